"""The pieces of a query that can have a certain solution with no match of names.

Such a solution needs an existential variable, or a union of which different branches hold in different
models.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.answering.owl_patterns import Branch, OwlReading
from omq_sparql.answering.translation import (
    EQUALITY,
    Unknown,
    components,
    conjunctive_query,
    is_about_names,
    unknowns,
)
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.logic.modules import can_merge_names
from omq_sparql.logic.symbols import Meaning, NamedClass, NamedRole
from omq_sparql.owl import model as owl
from omq_sparql.owl.nodes import CONSTRUCTORS
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.sparql.syntax import BasicPattern, Query, TriplePattern, UnionPattern


@dataclass(frozen=True, eq=False)
class Subquery:
    """A union of conjunctive queries, still as triple patterns."""

    branches: Sequence[Branch]
    head: Sequence[Unknown]


@dataclass(frozen=True)
class Component:
    """Triples that existential variables connect. With no such variable, it has no subquery."""

    triples: Sequence[TriplePattern]
    subquery: Subquery | None


@dataclass(frozen=True)
class Decomposition:
    components: Mapping[BasicPattern, Sequence[Component]] = field(default_factory=dict)
    unions: Mapping[UnionPattern, Subquery] = field(default_factory=dict)
    caveats: Set[Caveat] = frozenset()

    @property
    def subqueries(self) -> list[Subquery]:
        parts = (each.subquery for found in self.components.values() for each in found)
        return [*filter(None, parts), *self.unions.values()]


def decompose(
    query: Query, readings: Mapping[BasicPattern, OwlReading], base: KnowledgeBase
) -> Decomposition:
    unions = {}
    for union in query.unions:
        branches = [(readings[pattern].triples, readings[pattern]) for pattern in union.branches]
        if any(_is_undetermined(base, each, reading) for triples, reading in branches for each in triples):
            unions[union] = Subquery(branches, exposed(union.branches[0], branches[0][1]))
    return Decomposition(
        {pattern: _components(pattern, each) for pattern, each in readings.items()},
        unions,
        _unread(readings, base) | _on_names_alone(query, readings, base),
    )


def around_templates(readings: Mapping[BasicPattern, OwlReading]) -> Decomposition:
    """For a mode in which every variable needs a name, but for the nodes of class expressions."""
    found = {}
    for pattern, reading in readings.items():
        if reading.templates:
            found[pattern] = [
                Component(
                    reading.triples, Subquery([(reading.triples, reading)], reading.named(reading.triples))
                )
            ]
    return Decomposition(found)


def _unread(readings: Mapping[BasicPattern, OwlReading], base: KnowledgeBase) -> set[Caveat]:
    """A pattern with RDF 1.2 syntax is never rewritten, so all its variables need names."""
    for pattern, reading in readings.items():
        if any(
            may_miss(base, each, reading)
            for each in pattern.triples
            if pattern.denied.intersection(unknowns([each]))
        ):
            return {Caveat("a pattern with RDF 1.2 syntax", "its variables and blank nodes match names only")}
    return set()


def _on_names_alone(
    query: Query, readings: Mapping[BasicPattern, OwlReading], base: KnowledgeBase
) -> set[Caveat]:
    """Without unique names, it can depend on the model who is the same as a thing, or differs from it."""
    if base.ontology.unique_names:
        return set()
    branches = {pattern for union in query.unions for pattern in union.branches}
    found = set()
    for pattern, reading in readings.items():
        for triple in (each for each in reading.triples if each.predicate in EQUALITY):
            is_existential = not set(unknowns([triple])).issubset(pattern.exposed)
            if triple.predicate == OWL.differentFrom:
                is_open = pattern in branches or is_existential
            elif pattern in branches:
                is_open = can_merge_names(base.theory, base.theory.statements)
            else:
                is_open = is_existential and base.cones.is_all_open
            if is_open:
                cause = "in a union, or with an existential variable, it matches only pairs that are certain"
                found.add(Caveat(f"the pattern with {triple.predicate}", cause))
    return found


def may_miss(base: KnowledgeBase, triple: TriplePattern, reading: OwlReading) -> bool:
    """Whether a model can have a match of it that is not a certain triple."""
    if isinstance(triple.predicate, Variable):
        return bool(base.witnesses.generators or base.cones.has_cases)
    roles = base.symbols.named(triple.predicate)[1:]
    return (
        triple.predicate in CONSTRUCTORS
        or any(map(base.witnesses.touches_unnamed, roles))
        or (triple.predicate == RDF.type and bool(base.witnesses.descending))
        or _is_undetermined(base, triple, reading)
    )


def exposed(pattern: BasicPattern, reading: OwlReading) -> list[Unknown]:
    return [term for term in unknowns(reading.triples, reading.expressions) if term in pattern.exposed]


def _components(pattern: BasicPattern, reading: OwlReading) -> list[Component]:
    existential = set(unknowns(reading.triples, reading.expressions)).difference(pattern.exposed)
    found = []
    for group in components(reading.triples, existential):
        subquery = None
        if existential.intersection(unknowns(group)):
            head = [term for term in unknowns(group) if term in pattern.exposed]
            # Edges between its exposed variables spare the search the pairs that they rule out.
            links = [each for each in reading.triples if each not in group and _links(each, head)]
            subquery = Subquery([([*group, *links], reading)], head)
        found.append(Component(group, subquery))
    return found


def _links(triple: TriplePattern, head: Sequence[Unknown]) -> bool:
    is_edge = (
        isinstance(triple.predicate, NamedNode)
        and triple.predicate != RDF.type
        and not is_about_names(triple)
    )
    return is_edge and triple.subject != triple.object and {triple.subject, triple.object} <= set(head)


def _is_undetermined(base: KnowledgeBase, triple: TriplePattern, reading: OwlReading) -> bool:
    if triple.object in reading.expressions or isinstance(triple.predicate, Variable):
        return True
    if triple.predicate == RDF.type and triple.object in reading.templates:
        return True
    if triple.predicate == RDF.type and isinstance(triple.object, Variable | BlankNode):
        return base.cones.has_cases
    query = conjunctive_query([triple], (), {}, {})
    return query is not None and is_disjunctive(base, query)


def is_disjunctive(base: KnowledgeBase, query: ConjunctiveQuery) -> bool:
    """Whether its matches of names can differ from one least model to the next."""
    if not all(isinstance(expression, owl.Class) for _, expression in query.classes):
        return True
    meanings: list[Meaning] = [
        NamedClass(each.name) for _, each in query.classes if isinstance(each, owl.Class)
    ]
    meanings += [NamedRole(iri, data) for _, iri, _ in query.edges for data in (False, True)]
    return any(base.cones.is_undetermined(base.symbols.of(meaning)) for meaning in meanings)
