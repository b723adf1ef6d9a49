"""Runs pieces of a query, to find a row and the solutions behind it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from uuid import uuid4

from pyoxigraph import BlankNode, QuerySolutions, Triple, Variable

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.direct import DIRECT
from omq_sparql.answering.evaluation import run_plan
from omq_sparql.answering.owl_patterns import OwlReading, read_pattern
from omq_sparql.answering.question import MODES, Question
from omq_sparql.errors import QueryError
from omq_sparql.explaining.row.conjuncts import (
    Assignment,
    all_conjuncts,
    assigned,
    conjuncts,
    exists,
)
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.sparql.outline import Bind, Optional, Part, Select, Triples, Values, walk
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, Span
from omq_sparql.sparql.terms import Source

Solution = dict[PatternTerm, Term]  # the keys are variables
Wanted = Mapping[PatternTerm, Term | None]  # None: unbound

_COMPARED = 50  # rows, to find the one that fits best


class Inquiry:
    """The query is planned with a comment at each place of interest, which shows where that ends up."""

    def __init__(self, answerer: Answerer, question: Question) -> None:
        self.answerer, self.question = answerer, question
        self.query = query = answerer.read_for_one_graph(question, "explained")
        if query.form not in ("SELECT", "ASK"):
            raise QueryError(
                f"only SELECT and ASK have rows to explain; put the triple of {query.form} in an ASK"
            )
        self.mode, self.limits = MODES[question.reasoning], answerer.settings.limits
        self.prefixes = {**answerer.prefixes, **dict(query.prefixes)}
        self.names = Names(_preferred(self.prefixes, query.text))
        self.asserted_graphs, self.named_graphs = answerer.dataset(question, query)
        source = Source(query.text, question.base, dict(question.prefixes), self.limits.query_depth)
        self.outline = read_outline(source, question.bound)
        self.top = self.outline.top
        self._tag = f"m{uuid4().hex[:12]}_"
        self._markers: dict[Part, Variable] = {}

    def plan(self) -> None:
        """Does the reasoning, which comes before any piece is run. Raises `InconsistentError`."""
        places = sorted(
            {*_places(self.top), *(at for each in self.outline.binds for at in self.target(each))}
        )
        text = splice(self.query.text, (((each, each), f" #{self._tag}{each}\n") for each in places))
        self._plan = self.answerer.plan(replace(self.question, text=text, piecewise=True))
        self.reasons, self.certain_graphs = self._plan.reasons, self._plan.default_graphs
        self.set_aside = self._plan.set_aside
        # The plan's graphs start with the asserted ones, or with copies that lack what is set aside.
        self.kept_graphs = self.certain_graphs[: len(self.asserted_graphs)]
        found = re.finditer(rf" #{self._tag}(\d+)\n", self._plan.text)
        self._moved = {int(each[1]): each.end() for each in found}

    def reading(self, pattern: BasicPattern) -> OwlReading:
        """A direct type or inclusion is read as a plain one, since only that follows from statements."""
        found = read_pattern(pattern, self.answerer.store, self.limits.ontology_depth)
        plain = (
            replace(each, predicate=DIRECT.get(each.predicate, each.predicate)) for each in found.triples
        )
        return replace(found, triples=tuple(plain))

    def excerpt(self, span: Span) -> str:
        """The user's own text, on one line."""
        text = " ".join(self.query.text[slice(*span)].split())
        return text if len(text) <= 100 else text[:97] + "..."

    def target(self, bind: Bind) -> Span:
        """That of the variable after AS."""
        start = max(at for at, _ in self.outline.mentions if at < bind.span[1])
        return start, start + len(str(bind.variable))

    def unused_variable(self, position: int) -> Variable:
        return Variable(f"{self._tag}at{position}")

    def admits(self, part: Assignment, wanted: Wanted) -> bool:
        """Whether the part, run by itself, can agree with the wanted values."""
        text = self.query.text[slice(*part.span)]
        variables = part.variables if isinstance(part, Values) else [part.variable]
        if isinstance(part, Bind) and (part.inner or self.outline.variables_in(part.span) != {part.variable}):
            return True  # it reads the rest of the query
        tests = (
            f"FILTER(!BOUND({each}) || {_test(each, wanted[each])})" for each in variables if each in wanted
        )
        query = f"{self._start} ASK {{ {'BIND' * isinstance(part, Bind)} {text} {' '.join(tests)} }}"
        return bool(run_plan(replace(self._plan, text=query), self.answerer.evaluator))

    def row(self, select: Select, wanted: Wanted, edits: Sequence[tuple[Span, str]] = ()) -> Solution | None:
        """A row of the result that has the wanted values, and as few others as possible."""
        rest = self._from_where(select, edits)
        if select.head is None:
            asked = replace(self._plan, text=f"{self._start} ASK {rest}")
            return {} if run_plan(asked, self.answerer.evaluator) else None
        rows = self._run(f"SELECT {self._text(select.head)} {rest}", wanted)
        is_whole = set(select.variables) <= wanted.keys()
        return min(islice(rows, 1 if is_whole else _COMPARED), key=len, default=None)

    def solutions(self, select: Select, row: Solution, outer: Solution | None = None) -> Iterator[Solution]:
        """The solutions of the WHERE clause that make the row, with markers for `took_part`.

        `outer` gives the values from around an EXISTS.
        """
        wanted: Wanted = {each: row.get(each) for each in select.variables}
        parts, required = all_conjuncts(select.where), conjuncts(select.where)
        edits = [edit for part in parts if part not in required for edit in self._marking(part)]
        markers = [self._markers[part] for part in parts if part in self._markers]
        inner = [each for part in parts if isinstance(part, Triples | Select) for each in part.variables]
        extra = dict.fromkeys([*markers, *inner, *sorted(assigned(select), key=str), *(outer or ())])
        where, values = self._text(select.where.span, edits), self._values(select)
        if select.keys is not None:
            shown = _words(dict.fromkeys([*select.keys, *extra])) or f"(1 AS ?{self._tag})"
            keys = self._extended(select.grouping, extra, select.keys)
            query = f"SELECT {shown} {where} {f'GROUP BY {keys}' if keys else ''} {values}"
            return self._run(query, self._keys(select, wanted))
        head = "" if select.is_star else self._extended(select.head, extra, select.variables)
        return self._run(f"SELECT {head or '*'} {where} {values}", wanted, outer)

    def _extended(self, span: Span | None, extra: Iterable[PatternTerm], has: Sequence[Variable]) -> str:
        """A list of variables and expressions in the query, with those of `extra` that it lacks."""
        return f"{self._text(span)} {_words(each for each in extra if each not in has)}".lstrip()

    def has_unnamed_key(self, select: Select) -> bool:
        """Whether the keys that have names fail to tell the groups apart."""
        if select.grouping is None or "(" not in self._text(select.grouping):
            return False
        keys = _words(dict.fromkeys(select.keys or ()))
        grouped = self._text((select.where.span[0], select.grouping[1]))
        groups = f"SELECT {keys} (1 AS ?{self._tag}) {grouped}"
        grouping = f"GROUP BY {keys}" if keys else ""
        return any(
            self._run(f"SELECT (1 AS ?{self._tag}x) {{ {groups} }} {grouping} HAVING(COUNT(*) > 1)", {})
        )

    def _keys(self, select: Select, wanted: Wanted) -> Wanted:
        """Those of the group that gives the row."""
        keys = select.keys or ()
        if hidden := [each for each in dict.fromkeys(keys) if each not in wanted]:
            head, rest = self._text(select.head), self._from_where(select)
            wanted = next(self._run(f"SELECT {head} {_words(hidden)} {rest}", wanted), {})
        return {each: wanted.get(each) for each in keys}

    def took_part(self, part: Part, solution: Solution) -> bool:
        return part not in self._markers or self._markers[part] in solution

    def _marking(self, part: Part) -> list[tuple[Span, str]]:
        if isinstance(part, Optional):
            return []
        marker = self._markers.setdefault(part, Variable(f"{self._tag}{len(self._markers)}"))
        start, end = part.span
        bind = f" BIND(true AS {marker}) "
        if isinstance(part, Select):  # it must be alone in its braces
            return [((start, start), "{ "), ((end, end), " }" + bind)]
        return [((end, end), bind)]

    @property
    def _start(self) -> str:
        return self._plan.text[: self._moved[self.top.span[0]]]

    def _from_where(self, select: Select, edits: Sequence[tuple[Span, str]] = ()) -> str:
        """The WHERE clause and all that follows it."""
        return self._text((select.where.span[0], select.span[1]), edits)

    def _values(self, select: Select) -> str:
        return self._text(select.values.span) if select.values else ""

    def _text(self, span: Span | None, edits: Sequence[tuple[Span, str]] = ()) -> str:
        """The planned text for a stretch of the query."""
        if span is None:
            return ""
        start, end = (self._moved[each] for each in span)
        moved = [((self._moved[a] - start, self._moved[b] - start), text) for (a, b), text in edits]
        return splice(self._plan.text[start:end], moved)

    def _run(self, select: str, wanted: Wanted, given: Solution | None = None) -> Iterator[Solution]:
        tests = " ".join(f"FILTER({_test(variable, value)})" for variable, value in wanted.items())
        plan = replace(self._plan, text=f"{self._start} SELECT * {{ {{ {select} }} {tests} }}")
        substitutions = {key: value for key, value in (given or {}).items() if isinstance(key, Variable)}
        # No query can name a blank node of the data.
        exact = {key: value for key, value in wanted.items() if isinstance(value, BlankNode | Triple)}
        return (
            each
            for each in as_solutions(run_plan(plan, self.answerer.evaluator, substitutions))
            if exact.items() <= each.items()
        )


def as_solutions(results: object) -> Iterator[Solution]:
    assert isinstance(results, QuerySolutions)
    variables = results.variables
    for row in results:
        yield {variable: value for variable, value in zip(variables, row, strict=True) if value is not None}


def _preferred(prefixes: Mapping[str, str], text: str) -> dict[str, str]:
    """Where a namespace has several prefixes, the query's own."""
    words = set(re.findall(r"(?<![\w.-])([\w.-]*):", text))
    used = {prefix: iri for prefix, iri in prefixes.items() if prefix in words}
    return {prefix: iri for prefix, iri in prefixes.items() if prefix in used or iri not in used.values()}


def _test(variable: PatternTerm, value: Term | Triple | None) -> str:
    if value is None:
        return f"!BOUND({variable})"
    if isinstance(value, Term):
        return f"isBlank({variable})" if isinstance(value, BlankNode) else f"sameTerm({variable}, {value})"
    return f"isTriple({variable})"


def _words(variables: Iterable[PatternTerm]) -> str:
    return " ".join(map(str, variables))


def _places(select: Select) -> Iterator[int]:
    """Where the stretches start and end that an inquiry may cut out or write next to."""
    values = select.values.span if select.values else None
    for span in (select.span, select.head, select.where.span, select.grouping, values):
        yield from span or ()
    yield from (at for each in walk(select.where) if isinstance(each, Values) for at in each.span)
    for part in all_conjuncts(select.where):
        yield from part.span
        if inner := part if isinstance(part, Select) else exists(part):
            yield from _places(inner)
