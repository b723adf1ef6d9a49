"""The knowledge base as it would be after a suggested change. The store stays as it is."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

from pyoxigraph import NamedNode

from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.explaining.minimising.parts import (
    NO_FACTS,
    NO_PARTS,
    Parts,
    Whole,
    by_predicate,
    individuals_in,
)
from omq_sparql.explaining.minimising.scope_lists import joined, split
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.store.export import Export


def edited(
    whole: Whole,
    added: Ids = NO_FACTS,
    removed: Parts = NO_PARTS,
    closures: Mapping[NamedNode, Closure] = {},
    scopes: tuple[owl.ClosedOn, ...] = (),
) -> KnowledgeBase | None:
    """None if it would have no model."""
    opened = {each.iri for each in removed.closures}
    kept = {iri: kind for iri, kind in whole.ontology.closures.items() if iri not in opened}
    ontology = replace(whole.ontology, closures={**kept, **closures})
    if removed.axioms or scopes:
        axioms = (*joined(each for each in split(ontology.axioms) if each not in removed.axioms), *scopes)
        terminology = Terminology(
            replace(ontology, axioms=axioms, individuals=frozenset(individuals_in(axioms)))
        )
    else:
        terminology = copy(whole.base.terminology)
        terminology.ontology = ontology
    try:
        return KnowledgeBase.open(
            terminology, Edited(whole.export, added, removed.facts), whole.base.optimisations
        )
    except Unsatisfiable:
        return None


class Edited(Export):
    """Where facts are set aside, closures go on allowing what they did."""

    def __init__(self, source: Export, added: Ids, removed: Ids) -> None:
        super().__init__(source.store, [], source.terms)
        self._source, self.bounded = source, source.bounded
        more, less = by_predicate(added, self.terms), by_predicate(removed, self.terms)
        none = Relation.empty(2)
        self._edited = {
            each: (source.triples(each) | more.get(each, none)) - less.get(each, none) for each in more | less
        }

    @property
    def whole(self) -> Export:
        return self if self._source.whole is self._source else self._source.whole

    @property
    def listing(self) -> Export:
        return self._source.listing if self.bounded else self.whole

    def triples(self, predicate: NamedNode) -> Relation:
        return self._edited[predicate] if predicate in self._edited else self._source.triples(predicate)

    def predicates(self) -> list[NamedNode]:
        return list(dict.fromkeys([*self._source.predicates(), *self._edited]))
