"""How the patterns of a query are put together, which answering it never needs to know."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from pyoxigraph import NamedNode, Variable

from omq_sparql.sparql.groups import Group, GroupReader, Projection
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.syntax import BasicPattern, Span
from omq_sparql.sparql.terms import Source

_Read = TypeVar("_Read")
_EXISTS = re.compile(r"EXISTS", re.IGNORECASE)


@dataclass(eq=False)
class Match:
    """A basic graph pattern, and the name after GRAPH if it is inside one."""

    block: Block
    graph: NamedNode | Variable | None

    @cached_property
    def pattern(self) -> BasicPattern:
        return self.block.freeze()

    @property
    def variables(self) -> list[Variable]:
        ends = (end for path in self.block.paths for end in (path.subject, path.object))
        return [each for each in (*self.block.variables, *ends, self.graph) if isinstance(each, Variable)]


@dataclass(eq=False)
class Branches:
    span: Span
    options: list[list[Part]]


@dataclass(eq=False)
class Maybe:
    """OPTIONAL."""

    span: Span
    parts: list[Part]


@dataclass(eq=False)
class Condition:
    """FILTER, MINUS or SERVICE: what takes solutions away, and is not explained any further."""

    span: Span
    is_monotone: bool
    exists: Select | None = None  # the pattern, where it is a plain FILTER EXISTS


@dataclass(eq=False)
class Select:
    """A query or a subquery. For ASK and EXISTS, the head is empty."""

    head: Span = (0, 0)
    where: Span = (0, 0)
    grouping: Span = (0, 0)  # what follows GROUP BY
    values: Span = (0, 0)  # the VALUES clause at the end
    end: int = 0
    braces: Span = (0, 0)  # around a subquery
    parts: list[Part] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)  # that it gives
    computed: list[Variable] = field(default_factory=list)  # those of them that the head computes
    assigned: set[Variable] = field(default_factory=set)  # by BIND, VALUES or SERVICE
    is_star: bool = False
    computes_exists: bool = False  # it has an EXISTS outside a FILTER
    keys: list[Variable] | None = None  # None without aggregation


Part = Match | Branches | Maybe | Condition | Select


def outline(source: Source, bound: Collection[Variable]) -> tuple[Select, int]:
    """For a valid SELECT or ASK query. The number is where its prologue ends."""
    reader = _Reader(source)
    reader.prologue()
    start = reader.position
    return reader.query(bound), start


def walk(parts: Sequence[Part], required: bool = True) -> Iterator[tuple[Part, bool]]:
    """Each part outside subqueries, and whether every solution has a match of it."""
    for part in parts:
        yield part, required
        if isinstance(part, Maybe):
            yield from walk(part.parts, False)
        elif isinstance(part, Branches):
            for option in part.options:
                yield from walk(option, False)


class _Reader(GroupReader):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._select, self._parts = Select(), list[Part]()
        self._name: NamedNode | Variable | None = None
        self._options: list[list[Part]] | None = None  # of the union whose branch is read next
        self._last_exists, self._in_filter = Select(), False

    def query(self, bound: Collection[Variable]) -> Select:
        is_select = self.expect_keyword("SELECT", "ASK") == "SELECT"
        projection = self.projection() if is_select else Projection()
        while self.keyword("FROM"):
            if not self.peek_name():
                self.keyword("NAMED")
            self.expect_iri()
        self.keyword("WHERE")
        scope = self.group().scope
        self.modifiers(projection, scope)
        scope.use(bound)
        return self._select

    def _apart(self, read: Callable[[], _Read]) -> tuple[_Read, list[Part]]:
        outer, self._parts = self._parts, []
        result = read()
        parts, self._parts = self._parts, outer
        return result, parts

    def group(self) -> Group:
        start, select, options = self.position, self._select, self._options
        self._options, is_where = None, select.where == (0, 0)
        if is_where:
            select.where = (start, start)
        group, parts = self._apart(super().group)
        if parts and isinstance(parts[0], Select) and parts[0].braces == (0, 0):
            parts[0].braces = (start, self.end)
        if is_where:
            select.where, select.parts = (start, self.end), parts
        elif options is not None:
            options.append(parts)
        else:
            self._parts += parts
        self._options = options
        return group

    def _triples(self, block: Block, group: Group) -> None:
        is_new = not block.spans
        super()._triples(block, group)
        if is_new and block.spans:
            self._parts.append(Match(block, self._name))

    def _union(self) -> Group:
        start, options = self.position, list[list[Part]]()
        self._options = options
        group = super()._union()
        self._options = None
        self._parts += options[0] if len(options) == 1 else [Branches((start, self.end), options)]
        return group

    def _element(self, word: str | None, group: Group) -> Group:
        start, read = self.end - len(word or ""), super()._element
        part, parts = self._apart(lambda: read(word, group))
        if word in ("BIND", "VALUES", "SERVICE"):
            self._select.assigned |= part.scope.visible
        if word in ("MINUS", "SERVICE"):
            self._parts.append(Condition((start, self.end), is_monotone=False))
        elif word == "OPTIONAL":
            self._parts.append(Maybe((start, self.end), parts))
        else:
            self._parts += parts
        return part

    def _named_group(self, name: NamedNode | Variable) -> Group:
        outer, self._name = self._name, name
        group = super()._named_group(name)
        self._name = outer
        return group

    def expect_constraint(self, scope: Scope) -> None:
        start, first, before = self.end - len("FILTER"), self.position, self._last_exists
        is_filter, outer = self.text[start : self.end].upper() == "FILTER", self._in_filter
        self._in_filter |= is_filter
        super().expect_constraint(scope)
        self._in_filter = outer
        if is_filter:
            is_plain = self._last_exists is not before and bool(_EXISTS.match(self.text, first))
            is_monotone = is_plain or self._last_exists is before
            self._parts.append(
                Condition((start, self.end), is_monotone, self._last_exists if is_plain else None)
            )

    def exists(self) -> Scope:
        outer, self._select = self._select, Select()
        in_filter, self._in_filter = self._in_filter, False
        outer.computes_exists |= not in_filter
        scope = super().exists()
        self._in_filter = in_filter
        self._select.end = self.end
        self._last_exists, self._select = self._select, outer
        return scope

    def _subquery(self) -> Group:
        outer, self._select = self._select, Select()
        group = super()._subquery()
        self._parts.append(self._select)
        self._select = outer
        return group

    def projection(self) -> Projection:
        start = self.position
        projection = super().projection()
        self._select.head = (start, self.end)
        return projection

    def modifiers(self, projection: Projection, scope: Scope) -> None:
        select = self._select
        super().modifiers(projection, scope)
        select.end, select.is_star = self.end, projection.star is not None
        places = {**projection.plain, **projection.computed}
        select.variables = sorted(places, key=places.__getitem__)
        if select.is_star:
            matched = (
                each
                for part, _ in walk(select.parts)
                if isinstance(part, Match | Select)
                for each in part.variables
            )
            in_order = dict.fromkeys([*matched, *sorted(scope.visible, key=str)])
            select.variables = [each for each in in_order if each in scope.visible]
        select.computed = list(projection.computed)
        if self.aggregates and select.keys is None:
            select.keys = []

    def _group_by(self, scope: Scope) -> list[Variable]:
        start, select = self.position + len("BY"), self._select
        select.keys = keys = super()._group_by(scope)
        select.grouping = (start, self.end)
        return keys

    def data_block(self) -> list[Variable]:
        start, select = self.end - len("VALUES"), self._select
        variables = super().data_block()
        select.assigned.update(variables)
        if select.where[0] < select.where[1]:  # the WHERE clause is over
            select.values = (start, self.end)
        return variables
