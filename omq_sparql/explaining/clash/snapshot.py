"""The facts as they were when a clash was found. The store may change before the clash is explained."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from pyoxigraph import NamedNode, Store

from omq_sparql.datalog.relations import Relation
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.normal_form import Clause, Loop
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.export import Export


@dataclass(frozen=True)
class Snapshot:
    """It copies nothing: relations never change, and the table of terms only grows."""

    triples: Mapping[NamedNode, Relation]
    terms: Terms

    @classmethod
    def of(cls, export: Export, terminology: Terminology) -> Snapshot:
        """The check that found the clash has exported most of this."""
        predicates = {RDF.type, OWL.sameAs, OWL.differentFrom, *terminology.mentioned}
        predicates.update(terminology.ontology.aliases.meanings)  # to cite their triples
        # Any other triple only shows that an individual exists.
        if any(
            isinstance(each, Loop) or (isinstance(each, Clause) and not each.body)
            for each in terminology.theory.statements
        ):
            predicates.update(export.predicates())
        return cls({each: export.triples(each) for each in sorted(predicates, key=str)}, export.terms)

    def export(self) -> Export:
        """One that shares nothing that can change, so that any thread can reason on it."""
        return Held({each: rows for each, rows in self.triples.items() if rows}, self.terms.copy())


class Held(Export):
    def __init__(self, triples: Mapping[NamedNode, Relation], terms: Terms) -> None:
        super().__init__(Store(), [], terms)
        self._held = triples

    def triples(self, predicate: NamedNode) -> Relation:
        return self._held.get(predicate) or Relation.empty(2)

    def predicates(self) -> list[NamedNode]:
        return list(self._held)
