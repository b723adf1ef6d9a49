"""Conjunctive queries, and rolling up the trees in them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode

from omq_sparql.datalog.program import Argument
from omq_sparql.owl import model as owl

Edge = tuple[Argument, NamedNode, Argument]


@dataclass(frozen=True)
class ConjunctiveQuery:
    """Variables outside the head are existential."""

    head: tuple[Argument, ...]
    classes: frozenset[tuple[Argument, owl.ClassExpression]]
    edges: frozenset[Edge]
    somewhere: frozenset[owl.ClassExpression] = frozenset()  # each has a member

    @property
    def existentials(self) -> list[str]:
        terms = {term for term, _ in self.classes} | {end for edge in self.edges for end in edge[::2]}
        return sorted(term for term in terms.difference(self.head) if isinstance(term, str))

    def edges_of(self, term: Argument) -> list[Edge]:
        return sorted((edge for edge in self.edges if term in edge[::2]), key=str)

    def classes_of(self, term: Argument) -> list[owl.ClassExpression]:
        return sorted((expression for member, expression in self.classes if member == term), key=repr)

    def is_individual(self, term: Argument) -> bool:
        """Whether the query itself shows that the term is no literal."""
        if not isinstance(term, str):
            return not isinstance(term, Literal)
        return any(edge[0] == term for edge in self.edges) or any(
            member == term for member, _ in self.classes
        )

    def without(self, variable: str) -> ConjunctiveQuery:
        classes = frozenset(atom for atom in self.classes if atom[0] != variable)
        return replace(self, classes=classes, edges=self.edges.difference(self.edges_of(variable)))

    def plus(
        self, term: Argument, expression: owl.ClassExpression, instead_of: Edge | None = None
    ) -> ConjunctiveQuery:
        return replace(self, classes=self.classes | {(term, expression)}, edges=self.edges - {instead_of})

    def substitute(self, values: Mapping[Argument, Argument]) -> ConjunctiveQuery:
        def value(term: Argument) -> Argument:
            return values.get(term, term)

        return ConjunctiveQuery(
            tuple(map(value, self.head)),
            frozenset((value(term), expression) for term, expression in self.classes),
            frozenset((value(source), iri, value(target)) for source, iri, target in self.edges),
            self.somewhere,
        )

    @property
    def is_impossible(self) -> bool:
        subjects = (*(term for term, _ in self.classes), *(edge[0] for edge in self.edges))
        return any(isinstance(term, Literal) for term in subjects)


def conjunction(operands: Iterable[owl.ClassExpression]) -> owl.ClassExpression:
    operands = tuple(operands)
    return owl.THING if not operands else operands[0] if len(operands) == 1 else owl.And(operands)


def disjunction(operands: Iterable[owl.ClassExpression]) -> owl.ClassExpression:
    operands = tuple(operands)
    return operands[0] if len(operands) == 1 else owl.Or(operands)


def has_value(edge: Edge, holder: Argument) -> owl.ClassExpression:
    """The edge as a class of one end, the other being a constant."""
    source, iri, target = edge
    value = target if holder == source else source
    assert not isinstance(value, str)
    filler = owl.Values((value,)) if isinstance(value, Literal) else owl.OneOf((value,))
    return owl.Some(owl.Property(iri, holder != source), filler)


def roll_up(query: ConjunctiveQuery, takes_values: Callable[[NamedNode], bool]) -> ConjunctiveQuery:
    """An equivalent query whose existential variables all lie on cycles, or between named terms.

    A query is c-acyclic when none is left that an unnamed element could match.
    """
    while not query.is_impossible and (smaller := _roll_once(query, takes_values)):
        query = smaller
    return query


def _roll_once(query: ConjunctiveQuery, takes_values: Callable[[NamedNode], bool]) -> ConjunctiveQuery | None:
    for edge in sorted(query.edges, key=str):
        source, iri, target = edge
        if source == target:
            return query.plus(source, owl.HasSelf(owl.Property(iri)), edge)
        if not isinstance(target, str):
            return query.plus(source, has_value(edge, source), edge)
        if not isinstance(source, str) and (query.is_individual(target) or not takes_values(iri)):
            return query.plus(target, has_value(edge, target), edge)
    for variable in query.existentials:
        filler, rest = conjunction(query.classes_of(variable)), query.without(variable)
        match query.edges_of(variable):
            case []:
                return replace(rest, somewhere=query.somewhere | {filler})
            case [(source, iri, target)] if target == variable:
                ways: list[owl.ClassExpression] = [owl.Some(owl.Property(iri), filler)]
                if takes_values(iri) and not query.is_individual(variable):
                    ways.append(owl.Some(owl.Property(iri), owl.LITERAL))
                return rest.plus(source, disjunction(ways))
            case [(_, iri, target)] if query.is_individual(target) or not takes_values(iri):
                return rest.plus(target, owl.Some(owl.Property(iri, inverse=True), filler))
    return None
