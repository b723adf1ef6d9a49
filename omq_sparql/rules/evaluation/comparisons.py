"""Makes `<`, `<=`, `>` and `>=` go by value for decimals, large integers and times."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from clingo import Number, Symbol, SymbolType
from clingo.ast import AST, AggregateFunction, ASTType, ComparisonOperator

from omq_sparql.rules.language import trees
from omq_sparql.rules.language.constants import NUMBER, TIME, kind, value_key
from omq_sparql.rules.language.cq_program import safety_errors

_ORDERS: dict[int, Callable[[Any, Any], bool]] = {
    ComparisonOperator.LessThan.value: operator.lt,
    ComparisonOperator.LessEqual.value: operator.le,
    ComparisonOperator.GreaterThan.value: operator.gt,
    ComparisonOperator.GreaterEqual.value: operator.ge,
}
_AGGREGATES = (ASTType.Aggregate, ASTType.BodyAggregate, ASTType.HeadAggregate)


class ValueOrder:
    """Rewrites statements. `calls` is the context that grounds them."""

    def __init__(self) -> None:
        self.calls = _Calls()
        self._lines: list[int] = []  # of each aggregate

    def rewrite(self, statement: AST) -> AST:
        line = statement.location.begin.line
        for node in list(trees.walk(statement)):
            if node.ast_type == ASTType.Comparison and any(
                each.comparison in _ORDERS for each in node.guards
            ):
                changed = _replace(statement, node, _call(node))
                if not safety_errors([changed]):  # `1 <= X <= 5` gives values to X, as a call cannot
                    statement = changed
        return trees.transform(statement, lambda node: self._watch(node, line))

    def _watch(self, node: AST, line: int) -> AST | None:
        """clingo's aggregates cannot compare its integers with other numbers, so note where they meet."""
        if node.ast_type not in _AGGREGATES:
            return None
        number = trees.make_term(Number(len(self._lines)))
        self._lines.append(line)

        def noted(term: AST) -> AST:
            return trees.make_function("note", [number, term], external=True)

        for side in ("left_guard", "right_guard"):
            if (guard := getattr(node, side)) is not None and guard.comparison in _ORDERS:
                node = node.update(**{side: guard.update(term=noted(guard.term))})
        if node.ast_type == ASTType.Aggregate or node.function not in (
            AggregateFunction.Min,
            AggregateFunction.Max,
        ):
            self.calls.note(number.symbol, Number(0))
            return node
        return node.update(
            elements=[
                each.update(terms=[*map(noted, list(each.terms)[:1]), *list(each.terms)[1:]])
                for each in node.elements
            ]
        )

    def reasons(self) -> Iterator[str]:
        for number, kinds in self.calls.kinds.items():
            if len(kinds) > 1:
                yield (
                    f"the aggregate on line {self._lines[number]} compares 32-bit integers with other "
                    "numbers, and takes the others to be greater; compare in a rule body instead"
                )


class _Calls:
    def __init__(self) -> None:
        self.kinds: dict[int, set[SymbolType]] = defaultdict(set)

    def note(self, aggregate: Symbol, value: Symbol) -> Symbol:
        if kind(value) == NUMBER:
            self.kinds[aggregate.number].add(value.type)
        return value

    def holds(self, *chain: Symbol) -> Symbol:
        """Terms, with an operator between each two."""
        links = zip(pairwise(chain[::2]), chain[1::2], strict=True)
        return Number(int(all(_holds(left, sign.number, right) for (left, right), sign in links)))


def _holds(left: Symbol, sign: int, right: Symbol) -> bool:
    if sign not in _ORDERS:
        return (left == right) == (sign == ComparisonOperator.Equal)
    if kind(left) == kind(right) in (NUMBER, TIME):
        return _ORDERS[sign](value_key(left), value_key(right))
    return _ORDERS[sign](left, right)


def _call(comparison: AST) -> AST:
    chain = [comparison.term]
    for guard in comparison.guards:
        chain += [trees.make_term(Number(guard.comparison)), guard.term]
    return trees.make_equality(trees.make_function("holds", chain, external=True), trees.make_term(Number(1)))


def _replace(statement: AST, old: AST, new: AST) -> AST:
    return trees.transform(statement, lambda node: new if node == old else None)
