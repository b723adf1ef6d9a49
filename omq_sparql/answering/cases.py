"""A conjunctive query for each value of the variables that stand for classes, properties or names."""

from collections.abc import Iterable, Iterator, Sequence

from pyoxigraph import Variable

from omq_sparql.answering.owl_patterns import Branch, OwlReading
from omq_sparql.answering.template_rows import TemplateRows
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
from omq_sparql.knowledge.holes import Sort, holes_in, is_positive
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
        atoms = [each for each in triples if not is_about_names(each) and each not in reading.spelling]
        if not atoms:
            return
        typed = {each.object: reading.templates[each.object] for each in atoms if reading.templates_at(each)}
        if not all(is_positive(each.expression) for each in typed.values()):
            cause = "with a negation, a universal or a number, each variable and the member match names only"
            self.reasons.add(Caveat("a class expression with variables", cause))
            return
        values = {
            template.holes[name]
            for template in typed.values()
            for name, sort in holes_in(template.expression)
            if sort is Sort.VALUE
        }
        if not values.issubset(head) and self._view.base.witnesses.generators:
            cause = "an existential variable in the place of a value matches names only"
            self.reasons.add(Caveat("a class expression with variables", cause))
        spelled = {*reading.expressions, *typed}
        has_meta = any(
            isinstance(each.predicate, Variable)
            or (each.predicate == RDF.type and unknowns([each], spelled)[-1:] == [each.object])
            for each in atoms
        )
        predicates, classes = (self._view.predicates(), self._view.classes()) if has_meta else ([], [])
        rows = TemplateRows(self._view, self._tautologies, head)
        every = (
            instance
            for given in self._names([each for each in triples if each not in atoms], reading, rows)
            for binding in bindings(atoms, given, spelled, predicates, classes)
            for instance in (rows.instances(typed, binding) if typed else [(binding, {})])
        )
        for number, (binding, expressions) in enumerate(every):
            if number > 20 * self._limit:
                self.reasons.add(too_many(self._limit))
                return
            if query := conjunctive_query(atoms, head, binding, {**reading.expressions, **expressions}):
                yield query

    def _names(
        self, triples: Sequence[TriplePattern], reading: OwlReading, rows: TemplateRows
    ) -> Iterator[Binding]:
        """The spelling of a template counts only where the triple that uses it is among these."""
        triples = [each for each in triples if each not in reading.spelling]
        if not triples:
            yield {}
            return
        spelling = (part for each in triples for used in reading.templates_at(each) for part in used.spelling)
        variables = reading.named([*triples, *spelling])
        for row in rows.solutions((triples, reading), variables).tolist():
            yield dict(zip(variables, self._view.terms.terms(row), strict=True))
