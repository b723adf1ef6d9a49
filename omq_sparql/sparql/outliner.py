"""Reads the outline of a query.

>>> outline = read_outline(Source("SELECT * { ?x a ?c OPTIONAL { ?x ?p 1 } }", None, {}, max_depth=64))
>>> [(type(each).__name__, outline.text[slice(*each.span)]) for each in outline.top.where.inner]
[('Triples', '?x a ?c'), ('Optional', 'OPTIONAL { ?x ?p 1 }')]
>>> [str(each) for each in outline.top.variables]
['?x', '?c', '?p']
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode, Variable

from omq_sparql.sparql import groups, lexer
from omq_sparql.sparql.outline import (
    Bind,
    Filter,
    Graph,
    Group,
    Lateral,
    Minus,
    Operand,
    Optional,
    Outline,
    Part,
    Select,
    Service,
    Triples,
    Union,
    Values,
    walk,
)
from omq_sparql.sparql.parser import QueryReader
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import Span
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.validation import checked

_BOUND = re.compile(rf"(?i:BOUND){lexer.SPACE}\({lexer.SPACE}{lexer.VARIABLE.pattern}{lexer.SPACE}\)")
_LANG = re.compile(rf"(?i:LANG)(?={lexer.SPACE}\()")
_ALIAS = re.compile(rf"(?:\({lexer.SPACE})+{lexer.VARIABLE.pattern}(?:{lexer.SPACE}\))*{lexer.SPACE}(?i:AS)")
_FILTER_EXISTS = lexer.keywords(f"FILTER{lexer.SPACE}EXISTS")
_AROUND_A_GROUP = {"OPTIONAL": Optional, "MINUS": Minus, "LATERAL": Lateral}


def read_outline(source: Source, bound: Collection[Variable] = ()) -> Outline:
    """Like `parse_query`, but pyoxigraph does not judge the text, so it may still reject it."""

    def read(diagnosing: bool) -> Outline:
        reader = _Outliner(source, diagnosing=diagnosing)
        outline = reader.outline(bound)
        if reader.expansion:
            return _Outliner(replace(source, text=splice(source.text, reader.expansion))).outline(bound)
        return outline

    return checked(source, read)


@dataclass
class _Level:
    """What has been read directly inside one pair of braces, or outside all, for a `Select` there."""

    start: int
    head: Span | None = None
    keys: tuple[Variable, ...] | None = None
    grouping: Span | None = None
    computed_keys: list[Bind] = field(default_factory=list)
    operands: list[Operand] = field(default_factory=list)


class _Outliner(QueryReader):
    """Builds the tree from the leaves: a part that ends takes those that were read since it began."""

    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        self._parts: list[Part] = []  # not yet inside another
        self._level = _Level(0)
        self._names: list[NamedNode | Variable] = []  # of each open GRAPH and SERVICE
        self._mentions: list[tuple[int, Variable]] = []
        self._from = (0, 0)
        self._from_graphs: tuple[NamedNode, ...] = ()
        self._constructed = Block()
        self._lang_calls: list[Span] = []

    def outline(self, bound: Collection[Variable]) -> Outline:
        self.prologue()
        self._level.start = self.position
        self.query(bound)
        (top,) = self._parts
        assert isinstance(top, Select)
        return Outline(
            self.text,
            top,
            self._from,
            tuple(self._mentions),
            self._from_graphs,
            self._constructed.freeze().triples,
            tuple(self._lang_calls),
        )

    def _since(self, start: int) -> tuple[Span, tuple[Part, ...]]:
        """The span and the inner parts of a part that ends here."""
        inner = []
        while self._parts and self._parts[-1].span[0] >= start:
            inner.append(self._parts.pop())
        return (start, self.end), tuple(sorted(inner, key=lambda part: part.span))

    def variable(self) -> Variable | None:
        start = self.position
        if variable := super().variable():
            self._mentions.append((start, variable))
        return variable

    def _dataset(self) -> tuple[list[NamedNode], list[NamedNode]]:
        start = self.position
        graphs = super()._dataset()
        self._from = start, self.position
        self._from_graphs = (*graphs[0], *graphs[1])
        return graphs

    def _template(self) -> Block:
        self._constructed = super()._template()
        return self._constructed

    def group(self) -> groups.Group:
        start, outer = self.position, self._level
        self._level = _Level(self.skip_space(start + 1))
        group = super().group()
        self._level = outer
        self._parts.append(Group(*self._since(start)))
        return group

    def _after_pattern(self, block: Block) -> None:
        span = block.spans[0][0], block.spans[-1][1]
        self._parts.append(Triples(span, (), self._names[-1] if self._names else None, block))

    def _after_element(self, word: str | None, start: int, scope: Scope) -> None:
        span, inner = self._since(start)
        first = inner[0] if inner else None
        if word == "FILTER":
            is_plain = _FILTER_EXISTS.match(self.text, start)
            self._parts.append(Filter(span, inner, first if is_plain and isinstance(first, Group) else None))
        elif word == "GRAPH":
            self._parts.append(Graph(span, inner, self._names.pop()))
        elif word == "SERVICE":
            self._names.pop()
            self._parts.append(Service(span, inner, frozenset(scope.visible)))
        elif word in _AROUND_A_GROUP:
            self._parts.append(_AROUND_A_GROUP[word](span, inner))
        elif len(inner) > 1:
            self._parts.append(Union(span, inner))
        else:  # a lone group, BIND or VALUES
            self._parts += inner

    def _named_group(self, name: NamedNode | Variable) -> groups.Group:
        self._names.append(name)
        return super()._named_group(name)

    def _assignment(self, scope: Scope) -> tuple[Variable, int]:
        start = self.position
        variable, position = super()._assignment(scope)
        self._parts.append(Bind(*self._since(start), variable))
        return variable, position

    def data_block(self) -> list[Variable]:
        start = self.end - len("VALUES")
        variables = super().data_block()
        self._parts.append(Values((start, self.end), (), tuple(variables)))
        return variables

    def _operand(self, scope: Scope) -> None:
        if found := self.peek(lexer.VARIABLE):
            self._level.operands.append(Operand(found.span(), Variable(found[1])))
        super()._operand(scope)

    def _built_in(self, scope: Scope) -> bool:
        if call := self.peek(_LANG):
            self._lang_calls.append(call.span())
        test, found = self.peek(_BOUND), super()._built_in(scope)
        if test:
            self._level.operands[-1] = Operand(test.span(), Variable(test[1]), is_tested=True)
        return found

    def projection(self) -> groups.Projection:
        start = self.position
        projection = super().projection()
        self._level.head = start, self.end
        return projection

    def _group_by(self, scope: Scope) -> list[Variable]:
        level = self._level
        start, before = self.position + len("BY"), len(level.operands)
        keys = super()._group_by(scope)
        del level.operands[before:]  # these are read before grouping
        # pyoxigraph takes `(?x AS ?key)` for `?x`, and leaves the new name unbound.
        aliases = [each.variable for each in level.computed_keys if _ALIAS.match(self.text, each.span[0])]
        level.keys, level.grouping = tuple(each for each in keys if each not in aliases), (start, self.end)
        return keys

    def _after_named_key(self, start: int, variable: Variable) -> None:
        self._level.computed_keys.append(Bind((start, self.position + len(")")), (), variable))

    def modifiers(self, projection: groups.Projection, scope: Scope) -> None:
        if not self._parts or not isinstance(where := self._parts[-1], Group):
            self._parts.append(where := Group((self.end, self.end), ()))
        super().modifiers(projection, scope)
        level = self._level
        span, inner = self._since(level.start)
        is_star, places = projection.star is not None, projection.plain | projection.computed
        select = Select(
            span,
            inner,
            where,
            head=level.head,
            variables=_visible(where, scope) if is_star else tuple(sorted(places, key=places.__getitem__)),
            is_star=is_star,
            plain={each: (start, start + len(str(each))) for each, start in projection.plain.items()},
            computed=tuple(each for each in inner if isinstance(each, Bind)),
            keys=() if level.keys is None and self.aggregates else level.keys,
            computed_keys=tuple(level.computed_keys),
            grouping=level.grouping,
            operands=tuple(level.operands),
            values=inner[-1] if isinstance(inner[-1], Values) else None,
        )
        self._parts.append(select)


def _visible(where: Group, scope: Scope) -> tuple[Variable, ...]:
    """What `*` stands for: the variables of patterns as they appear, and then the others by name."""
    parts = walk(where, outside=Select | Filter | Bind | Minus | Service)
    matched = (each for part in parts if isinstance(part, Triples | Select) for each in part.variables)
    in_order = dict.fromkeys([*matched, *sorted(scope.visible, key=str)])
    return tuple(each for each in in_order if each in scope.visible)
