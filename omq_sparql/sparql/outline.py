"""How a query is put together: a tree of its parts, each with its place in the text.

Answering needs only the basic patterns (`syntax`). This is for what takes a query apart or writes into it.
`outliner.read_outline` makes one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import UnionType

from pyoxigraph import NamedNode, Variable

from omq_sparql.sparql.scope import Block
from omq_sparql.sparql.syntax import BasicPattern, Span, TriplePattern, path_ends


@dataclass(frozen=True, eq=False)
class Part:
    span: Span  # from its keyword, if it has one
    inner: tuple[Part, ...]  # the parts directly inside it, in the order of the text


class Group(Part):
    """A pair of braces. A subquery is the only part of its group."""


@dataclass(frozen=True, eq=False)
class Triples(Part):
    """A basic graph pattern. A FILTER may stand within its span, and comes after it in the group."""

    graph: NamedNode | Variable | None  # the name of the nearest GRAPH or SERVICE around it
    _block: Block

    @cached_property
    def pattern(self) -> BasicPattern:
        return self._block.freeze()  # what it exposes is known only once the whole query is read

    @property
    def variables(self) -> list[Variable]:
        terms = (*self._block.variables, *path_ends(self._block.paths), self.graph)
        return [each for each in terms if isinstance(each, Variable)]


class Union(Part):
    """Its inner parts are the branches."""


class Optional(Part):
    pass


class Minus(Part):
    pass


class Lateral(Part):
    pass


@dataclass(frozen=True, eq=False)
class Graph(Part):
    name: NamedNode | Variable


@dataclass(frozen=True, eq=False)
class Service(Part):
    variables: frozenset[Variable]  # that it binds


@dataclass(frozen=True, eq=False)
class Filter(Part):
    """Its inner parts are the groups of each EXISTS and NOT EXISTS."""

    exists: Group | None  # set where it is just `FILTER EXISTS { ... }`


@dataclass(frozen=True, eq=False)
class Bind(Part):
    """`(expression AS ?variable)`, after BIND, SELECT or GROUP BY. Inner parts are as in a `Filter`."""

    variable: Variable


@dataclass(frozen=True, eq=False)
class Values(Part):
    variables: tuple[Variable, ...]


@dataclass(frozen=True)
class Operand:
    """A variable in an expression."""

    span: Span
    variable: Variable
    is_tested: bool = False  # it stands in `BOUND(...)`, and the span is all of that


@dataclass(frozen=True, eq=False)
class Select(Part):
    """A subquery, or the query itself in any form.

    Its inner parts are `computed`, `where`, the group of each EXISTS in the modifiers, and `values`.
    """

    where: Group  # its span is empty in a DESCRIBE that has none
    head: Span | None = None  # what follows SELECT
    variables: tuple[Variable, ...] = ()  # the columns
    is_star: bool = False
    plain: Mapping[Variable, Span] = field(default_factory=dict)  # selected without an expression
    computed: tuple[Bind, ...] = ()
    keys: tuple[Variable, ...] | None = None  # those that have names; None unless it groups or aggregates
    computed_keys: tuple[Bind, ...] = ()  # the groups of an EXISTS in them are not their inner parts
    grouping: Span | None = None  # what follows GROUP BY
    operands: tuple[Operand, ...] = ()  # of the head, HAVING and ORDER BY, which are read after grouping
    values: Values | None = None  # the clause at its end


@dataclass(frozen=True)
class Outline:
    text: str  # what the spans point into; CONSTRUCT WHERE is written out in full
    top: Select  # it starts where the prologue ends
    dataset: Span  # the FROM clauses, or where they would stand
    mentions: tuple[tuple[int, Variable], ...]  # each occurrence of a variable, with its position
    from_graphs: tuple[NamedNode, ...]  # of FROM and FROM NAMED
    template: tuple[TriplePattern, ...]  # of a CONSTRUCT
    lang_calls: tuple[Span, ...]  # each keyword LANG

    @cached_property
    def parts(self) -> list[Part]:
        return [self.top, *walk(self.top)]

    @property
    def binds(self) -> list[Bind]:
        keys = (key for each in self.parts if isinstance(each, Select) for key in each.computed_keys)
        return [*(each for each in self.parts if isinstance(each, Bind)), *keys]

    def variables_in(self, span: Span) -> set[Variable]:
        return {variable for position, variable in self.mentions if span[0] <= position < span[1]}


def walk(part: Part, outside: type[Part] | UnionType | tuple[()] = ()) -> Iterator[Part]:
    """All that is inside the part, in the order of the text, but for what is inside the given kinds."""
    for each in part.inner:
        yield each
        if not isinstance(each, outside):
            yield from walk(each, outside)
