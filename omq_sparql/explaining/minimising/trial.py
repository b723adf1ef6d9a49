"""Reasoning over some parts of a knowledge base, as if they were all of it."""

from collections.abc import Callable, Collection
from copy import copy
from dataclasses import replace

import numpy as np
from pyoxigraph import NamedNode, QueryResultsFormat, parse_query_results

from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.explaining.minimising.parts import (
    NO_FACTS,
    Closed,
    Parts,
    Whole,
    by_predicate,
    individuals_in,
    triples,
)
from omq_sparql.explaining.minimising.scope_lists import joined, scopes_in
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import stated_merging
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, Node
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts

# The solver's arrays are as long as the table of terms, so few facts get a table of their own.
_FEW = 20_000

Goal = Callable[[KnowledgeBase], bool]


class Trial:
    """Tests parts for a goal about `individuals`, or with no goal, for a clash."""

    def __init__(self, whole: Whole, goal: Goal | None = None, individuals: Collection[Node] = ()) -> None:
        self._ontology = whole.ontology
        self._whole, self._goal, self._terms = whole, goal, whole.terms
        self._individuals = self._terms.ids(individuals)
        self._optimisations = replace(
            whole.base.optimisations, hints=False
        )  # they pay off only on large data
        self._last: tuple[object, Terminology] | None = None

    def passes(self, parts: Parts) -> bool:
        """With the names merged as in the whole, which makes this monotone.

        Otherwise dropping the reason why two names are merged would make them differ, and much
        would follow from that which is not so.
        """
        if len(aliases := self._whole.merging.aliases.rows):
            lists = (*parts.closures, *self._scope_lists(parts))
            members = (each.ravel() for closed in lists for each in (closed.individuals, closed.pairs))
            used = np.concatenate((self._whole.individuals(parts), self._individuals, *members))
            aliases = aliases[np.isin(aliases[:, 1], used)]
        same = triples(aliases[:, 0], self._terms.id(OWL.sameAs), aliases[:, 1])
        parts = replace(parts, facts=np.concatenate((parts.facts, same)))
        if self._goal is None:
            return self.passes_alone(parts)
        # Part of what has a model has one, so there is nothing to check or to merge.
        terminology, export = self._terminology(parts), self._export(parts)
        facts = Facts(export, terminology.ontology, terminology.theory.symbols, stated_merging(export))
        try:
            return self._goal(
                KnowledgeBase(terminology, facts, terminology.ontology.closures, self._optimisations, None)
            )
        except Unsatisfiable:
            return False

    def passes_alone(self, parts: Parts) -> bool:
        """With only the names merged that the parts themselves merge."""
        try:
            base = self.open(parts)
            return self._goal is not None and self._goal(base)
        except Unsatisfiable:
            return self._goal is None

    def open(self, parts: Parts) -> KnowledgeBase:
        """Raises `Unsatisfiable`."""
        return KnowledgeBase.open(self._terminology(parts), self._export(parts), self._optimisations)

    def without_unique_names(self, parts: Parts) -> KnowledgeBase:
        """Raises `Unsatisfiable`."""
        free = copy(self)
        free._ontology, free._last = replace(self._ontology, unique_names=False), None
        return KnowledgeBase.unmerged(free._terminology(parts), free._export(parts), self._optimisations)

    def _export(self, parts: Parts) -> Export:
        term = self._terms.id
        facts = [parts.facts, triples(self._individuals, term(RDF.type), term(OWL.NamedIndividual))]
        for closed in parts.closures:
            bound = term(_bound(closed))
            facts += (
                triples(closed.individuals, term(RDF.type), bound),
                triples(closed.pairs[:, 0], bound, closed.pairs[:, 1]),
            )
            if not self._ontology.unique_names:  # only an individual can be another's thing
                facts.append(triples(closed.individuals, term(RDF.type), term(OWL.NamedIndividual)))
        allowed = [NO_FACTS]
        for closed in self._scope_lists(parts):
            own = term(closed.iri)
            allowed += (
                triples(closed.individuals, term(RDF.type), own),
                triples(closed.pairs[:, 0], own, closed.pairs[:, 1]),
            )
        return _listed(self._whole.export, np.concatenate(facts), np.concatenate(allowed))

    def _scope_lists(self, parts: Parts) -> list[Closed]:
        """Like a closure's members, they stay the same when facts are dropped."""
        listed = self._whole.listed_within if self._ontology.unique_names else self._whole.listed
        return list(dict.fromkeys(map(listed, scopes_in(joined(parts.axioms)))))

    def _terminology(self, parts: Parts) -> Terminology:
        """A closure puts its predicate under a new one, which is closed and has the fixed members."""
        key = parts.axioms, [each.iri for each in parts.closures]
        if not self._last or self._last[0] != key:
            axioms = joined(parts.axioms)
            for closed in parts.closures:
                axioms += (
                    owl.SubClassOf(owl.Class(closed.iri), owl.Class(_bound(closed))),
                    owl.SubPropertyOf((owl.Property(closed.iri),), owl.Property(_bound(closed))),
                )
            ontology = replace(
                self._ontology,
                axioms=tuple(axioms),
                closures=dict.fromkeys(map(_bound, parts.closures), Closure.ASSERTED),
                skipped=(),
                individuals=frozenset(individuals_in(parts.axioms)),
            )
            self._last = key, Terminology(ontology)
        return self._last[1]


def _bound(closed: Closed) -> NamedNode:
    return NamedNode(f"{OMQ.iri}bound:{closed.iri.value.encode().hex()}")


def _listed(source: Export, facts: Ids, allowed: Ids) -> Export:
    """The `allowed` triples are no facts, but scopes take them as asserted."""
    terms, both = source.terms, np.concatenate((facts, allowed))
    if len(both) < _FEW:
        used, places = np.unique(both, return_inverse=True)
        texts, terms = terms.texts, Terms()
        table = b"\n".join([b"?x", *(texts[each] for each in used.tolist()), b""])
        both = terms.read(parse_query_results(table, QueryResultsFormat.TSV))[places.reshape(-1, 3), 0]
    whole = _Listed(source, terms, both, None) if len(allowed) else None
    return _Listed(source, terms, both[: len(facts)], whole)


class _Listed(Export):
    """Triples that are in no store."""

    def __init__(self, source: Export, terms: Terms, facts: Ids, whole: Export | None) -> None:
        super().__init__(source.store, [], terms)
        self._listed, self._whole = by_predicate(facts, terms), whole

    @property
    def whole(self) -> Export:
        return self._whole or self

    def triples(self, predicate: NamedNode) -> Relation:
        return self._listed.get(predicate) or Relation.empty(2)

    def predicates(self) -> list[NamedNode]:
        return list(self._listed)
