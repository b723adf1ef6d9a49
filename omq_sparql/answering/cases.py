"""A conjunctive query for each value of the variables that stand for classes, properties or names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pyoxigraph import Variable

from omq_sparql.answering.lookups import look_up
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.owl_patterns import Branch, OwlReading
from omq_sparql.answering.translation import (
    Binding,
    Unknown,
    bindings,
    conjunctive_query,
    is_about_names,
    unknowns,
)
from omq_sparql.answering.view import View
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.logic.splitting import Splitter
from omq_sparql.logic.theory import Theory
from omq_sparql.logic.witnesses import Witnesses
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.sparql.syntax import TriplePattern


def splitter_for(base: KnowledgeBase, readings: Iterable[OwlReading], limit: int) -> tuple[Theory, Splitter]:
    """A fork of the theory that knows the query's class expressions, which can have existentials too."""
    theory = base.theory.fork()
    for reading in readings:
        for expression in reading.expressions.values():
            theory.weaker(expression)
    unchanged = len(theory.statements) == len(base.theory.statements)
    return theory, Splitter(
        theory, base.witnesses if unchanged else Witnesses(theory, base.facts), base.facts, limit
    )


def too_many(limit: int) -> Caveat:
    return Caveat("the query", f"a pattern has more than {limit} cases to try (the limit `splittings`)")


class Cases:
    """`reasons` says afterwards whether some were left out for the `limit`."""

    def __init__(self, view: View, limit: int, tautologies: bool = False) -> None:
        self._view, self._limit, self._tautologies = view, limit, tautologies
        self.reasons: set[Reason] = set()

    def queries(self, branch: Branch, head: Sequence[Unknown]) -> Iterator[ConjunctiveQuery]:
        triples, reading = branch
        atoms = [triple for triple in triples if not is_about_names(triple)]
        if not atoms:
            return
        has_meta = any(
            isinstance(each.predicate, Variable)
            or (each.predicate == RDF.type and unknowns([each], reading.expressions)[-1:] == [each.object])
            for each in atoms
        )
        predicates, classes = (self._view.predicates(), self._view.classes()) if has_meta else ([], [])
        every = (
            binding
            for given in self._names([triple for triple in triples if is_about_names(triple)], reading)
            for binding in bindings(atoms, given, reading.expressions, predicates, classes)
        )
        for number, binding in enumerate(every):
            if number > 20 * self._limit:
                self.reasons.add(too_many(self._limit))
                return
            if query := conjunctive_query(atoms, head, binding, reading.expressions):
                yield query

    def _names(self, triples: Sequence[TriplePattern], reading: OwlReading) -> Iterator[Binding]:
        if not triples:
            yield {}
            return
        variables, view = unknowns(triples, reading.expressions), self._view
        lookups = look_up(view, [replace(reading, triples=tuple(triples))], self._tautologies)
        matcher = Matcher(view, lookups.tables, self._tautologies)
        for row in matcher.distinct(matcher.text(triples), variables).tolist():
            yield dict(zip(variables, view.terms.terms(row), strict=True))
