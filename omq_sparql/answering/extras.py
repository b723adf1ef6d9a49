"""Solutions that are certain although no match of names shows them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.answering.conjunctive import (
    Binding,
    Unknown,
    bindings,
    components,
    conjunctive_query,
    is_about_names,
    unknowns,
)
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.spelled import Reading
from omq_sparql.answering.view import View
from omq_sparql.limits import Limits
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.rewriting.problem import Doubt
from omq_sparql.rewriting.queries import ConjunctiveQuery
from omq_sparql.rewriting.splitting import Splitter
from omq_sparql.rewriting.symbols import Meaning, NamedClass, NamedRole
from omq_sparql.rewriting.theory import Theory
from omq_sparql.rewriting.witnesses import Witnesses
from omq_sparql.solving.knowledge import KnowledgeBase, Reason
from omq_sparql.solving.relations import Ids, Relation
from omq_sparql.sparql.syntax import BasicPattern, TriplePattern

Branch = tuple[Sequence[TriplePattern], Reading]


def splitter_for(base: KnowledgeBase, readings: Iterable[Reading], limit: int) -> tuple[Theory, Splitter]:
    """A fork of the theory that knows the query's class expressions, which can have existentials too."""
    theory = base.theory.fork()
    for reading in readings:
        for expression in reading.expressions.values():
            theory.weaker(expression)
    unchanged = len(theory.statements) == len(base.theory.statements)
    return theory, Splitter(
        theory, base.witnesses if unchanged else Witnesses(theory, base.facts), base.facts, limit
    )


def _exposed(pattern: BasicPattern, reading: Reading) -> list[Unknown]:
    return [term for term in unknowns(reading.triples, reading.expressions) if term in pattern.exposed]


def _links(triple: TriplePattern, head: Sequence[Unknown]) -> bool:
    is_edge = (
        isinstance(triple.predicate, NamedNode)
        and triple.predicate != RDF.type
        and not is_about_names(triple)
    )
    return is_edge and triple.subject != triple.object and {triple.subject, triple.object} <= set(head)


class Extras:
    def __init__(self, view: View, matcher: Matcher, limits: Limits) -> None:
        self._view, self._base, self._matcher, self._limits = view, view.base, matcher, limits
        self.reasons: set[Reason] = set()

    def of_pattern(self, pattern: BasicPattern, reading: Reading) -> str | None:
        """A pattern that gives the exposed variables, once, each certain solution that has no match."""
        matcher, exposed = self._matcher, _exposed(pattern, reading)
        existential = set(unknowns(reading.triples, reading.expressions)).difference(exposed)
        groups = components(reading.triples, existential)
        tables = {}
        for index, group in enumerate(groups):
            head = [term for term in unknowns(group) if term in pattern.exposed]
            if existential.intersection(unknowns(group)):
                # Edges between its exposed variables spare the search the pairs that they rule out.
                links = [each for each in reading.triples if each not in group and _links(each, head)]
                if len(rows := self._unmatched([([*group, *links], reading)], head)):
                    tables[index] = matcher.table(rows, head)
        if not tables or len(groups) == 1:
            return tables.get(0)
        certain = [matcher.text(group, reading) for group in groups]
        for index, table in tables.items():
            certain[index] = f"{{ {certain[index]} }} UNION {{ {table} }}"
        # A solution has no match if one of its components has none.
        ways = (" ".join((table, *certain[:index], *certain[index + 1 :])) for index, table in tables.items())
        text = " UNION ".join(f"{{ {way} }}" for way in ways)
        open_triples = [each for each in reading.triples if unknowns([each])]
        if exposed and len(components(open_triples, [*exposed, *existential])) > 1:
            # The product of unconnected parts is left to the store, which may need little of it.
            projection = " ".join(str(matcher.term(each)) for each in exposed)
            return f"{{ SELECT DISTINCT {projection} {{ {text} }} }}"
        rows = matcher.distinct(text, exposed)
        return matcher.table(rows, exposed) if len(rows) else None

    def of_union(
        self, branches: Sequence[tuple[BasicPattern, Reading]], known: Iterable[str | None]
    ) -> str | None:
        """Likewise for the solutions of which some branch holds in each model, and no one branch in all.

        `known` is what `of_pattern` gave for the branches.
        """
        if not any(
            self._is_undetermined(triple, reading) for _, reading in branches for triple in reading.triples
        ):
            return None
        head = _exposed(*branches[0])
        found = Relation.of(self._unmatched([(reading.triples, reading) for _, reading in branches], head))
        for text in filter(None, known if found else ()):
            found -= Relation.of(self._matcher.distinct(text, head))
        return self._matcher.table(found.rows, head) if found else None

    def _is_undetermined(self, triple: TriplePattern, reading: Reading) -> bool:
        if triple.object in reading.expressions or isinstance(triple.predicate, Variable):
            return True
        if triple.predicate == RDF.type and isinstance(triple.object, Variable | BlankNode):
            return bool(self._base.cones.undetermined)
        query = conjunctive_query([triple], (), {}, {})
        return query is not None and self._has_cases(query)

    def _has_cases(self, query: ConjunctiveQuery) -> bool:
        """Whether its matches of names can differ from one least model to the next."""
        if not all(isinstance(expression, owl.Class) for _, expression in query.classes):
            return True
        meanings: list[Meaning] = [
            NamedClass(each.name) for _, each in query.classes if isinstance(each, owl.Class)
        ]
        meanings += [NamedRole(iri, data) for _, iri, _ in query.edges for data in (False, True)]
        return any(self._base.symbols.of(meaning) in self._base.cones.undetermined for meaning in meanings)

    def _unmatched(self, branches: Sequence[Branch], head: Sequence[Unknown]) -> Ids:
        """The certain answers to a union of conjunctive queries that no branch has a match for."""
        base = self._base
        nothing = Relation.empty(len(head)).rows
        if not (
            base.witnesses.descending
            or base.cones.undetermined
            or any(len(each.expressions) > 2 for _, each in branches)
        ):
            return nothing
        theory, splitter = splitter_for(base, (reading for _, reading in branches), self._limits.splittings)
        # The store finds every answer to the other queries, and they add none to a union.
        # A class expression of the query can bring a case distinction to any of them.
        spells = len(theory.statements) > len(base.theory.statements)
        union = (query for branch in branches for query in self.queries(branch, head))
        hard = list(
            islice(
                (
                    each
                    for each in union
                    if spells or self._has_cases(each) or splitter.may_match_unnamed(each)
                ),
                self._limits.splittings + 1,
            )
        )
        if not hard:
            return nothing
        if len(hard) > self._limits.splittings:
            self._too_many()
        goal = theory.symbols.helper("answer", arity=len(head))
        rules = splitter.rules(goal, hard)
        solution = base.solve(theory, [goal], rules)
        asked = {atom.predicate for rule in rules for atom in rule.body}
        self.reasons |= base.reasons(theory, asked, solution.doubts | splitter.doubts)
        if not (certain := solution.certain[goal]):
            return nothing
        patterns = " UNION ".join(f"{{ {self._matcher.text(*branch)} }}" for branch in branches)
        matched = self._matcher.distinct(patterns, head)
        found = Relation.of(self._view.names(certain.rows)) - Relation.of(self._by_value(matched))
        return base.facts.as_in_axioms(found.rows)

    def _by_value(self, rows: Ids) -> Ids:
        terms, rows = self._view.terms, rows.copy()
        if terms.spellings:
            literals = terms.is_literal(rows)
            rows[literals] = terms.by_value(rows[literals])
        return rows

    def _too_many(self) -> None:
        cause = f"a pattern has more than {self._limits.splittings} cases to try (the limit `splittings`)"
        self.reasons.add(Doubt("the query", cause))

    def queries(self, branch: Branch, head: Sequence[Unknown]) -> Iterator[ConjunctiveQuery]:
        """One for each value of the variables that stand for classes, properties or names."""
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
            if number > 20 * self._limits.splittings:
                self._too_many()
                return
            if query := conjunctive_query(atoms, head, binding, reading.expressions):
                yield query

    def _names(self, triples: Sequence[TriplePattern], reading: Reading) -> Iterator[Binding]:
        if not triples:
            yield {}
            return
        variables = unknowns(triples, reading.expressions)
        for row in self._matcher.distinct(self._matcher.text(triples, reading), variables).tolist():
            yield dict(zip(variables, self._view.terms.terms(row), strict=True))
