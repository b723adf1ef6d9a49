"""Makes `<`, `<=`, `>` and `>=` go by value for decimals, large integers, times and durations."""

import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import Any

from clingo import Number, Symbol, SymbolType
from clingo.ast import AST, AggregateFunction, ASTType, ComparisonOperator

from omq_sparql.rules.language import trees
from omq_sparql.rules.language.constants import NAN, NUMBER, ORDERED, RESERVED, kind, value_keys
from omq_sparql.rules.language.cq_program import safety_errors
from omq_sparql.rules.language.trees import Statement

_ORDERS: dict[int, Callable[[Any, Any], bool]] = {
    ComparisonOperator.LessThan.value: operator.lt,
    ComparisonOperator.LessEqual.value: operator.le,
    ComparisonOperator.GreaterThan.value: operator.gt,
    ComparisonOperator.GreaterEqual.value: operator.ge,
}
_INTEGER_RANGE = (Number(-(2**31)), Number(2**31 - 1))  # of a count or a sum
_AGGREGATES = (ASTType.Aggregate, ASTType.BodyAggregate, ASTType.HeadAggregate)


class ValueOrder:
    """Rewrites statements. `calls` is the context that grounds them."""

    def __init__(self) -> None:
        self.calls = _Calls()
        self._lines: list[int] = []  # of each aggregate
        self._ranges: set[int] = (
            set()
        )  # the lines where a comparison makes integers of values that atoms give

    def rewrite(self, statement: AST) -> AST:
        line = statement.location.begin.line
        atoms = trees.positive_atoms(Statement(statement).body)
        for node in list(trees.walk(statement)):
            if node.ast_type == ASTType.Comparison and any(
                each.comparison in _ORDERS for each in node.guards
            ):
                changed = _replace(statement, node, _call(node))
                if not safety_errors([changed]):  # `1 <= X <= 5` gives values to X, as a call cannot
                    statement = changed
                elif trees.variables(node) & trees.variables(*atoms):
                    self._ranges.add(line)
        return trees.transform(statement, lambda node: self._watch(node, line))

    def _watch(self, node: AST, line: int) -> AST | None:
        """clingo's aggregates compare symbols and not values, so note what meets in each."""
        if node.ast_type not in _AGGREGATES:
            return None
        number = trees.make_term(Number(len(self._lines)))
        self._lines.append(line)

        def noted(term: AST, role: str = "element") -> AST:
            return trees.make_function(role, [number, term], external=True)

        for side in ("left_guard", "right_guard"):
            if (guard := getattr(node, side)) is not None and guard.comparison in _ORDERS:
                node = node.update(**{side: guard.update(term=noted(guard.term, "bound"))})
        if node.ast_type == ASTType.Aggregate or node.function not in (
            AggregateFunction.Min,
            AggregateFunction.Max,
        ):
            self.calls.elements[number.symbol.number].update(_INTEGER_RANGE)
            return node
        return node.update(
            elements=[
                each.update(terms=[*map(noted, list(each.terms)[:1]), *list(each.terms)[1:]])
                for each in node.elements
            ]
        )

    def reasons(self) -> Iterator[str]:
        for line in self._ranges:
            yield f"line {line}: a comparison that gives a variable its values takes integers only; use `..`"
        for number, line in enumerate(self._lines):
            if _is_misordered(self.calls.elements[number], self.calls.bounds[number]):
                yield (
                    f"the aggregate on line {line} compares values of different datatypes, or with no "
                    "order between them, and may misplace some; compare in a rule body instead"
                )


class _Calls:
    def __init__(self) -> None:
        self.elements: dict[int, set[Symbol]] = defaultdict(set)  # by the number of the aggregate
        self.bounds: dict[int, set[Symbol]] = defaultdict(set)

    def element(self, aggregate: Symbol, value: Symbol) -> Symbol:
        self.elements[aggregate.number].add(value)
        return value

    def bound(self, aggregate: Symbol, value: Symbol) -> Symbol:
        self.bounds[aggregate.number].add(value)
        return value

    def holds(self, *chain: Symbol) -> Symbol:
        """Terms, with an operator between each two."""
        links = zip(pairwise(chain[::2]), chain[1::2], strict=True)
        return Number(int(all(_holds(left, sign.number, right) for (left, right), sign in links)))


def _holds(left: Symbol, sign: int, right: Symbol) -> bool:
    if sign not in _ORDERS:
        return (left == right) == (sign == ComparisonOperator.Equal)
    return all(_ORDERS[sign](order, 0) for order in _orders(left, right))


def _orders(left: Symbol, right: Symbol) -> list[int]:
    """-1, 0 or 1 for less, equal or greater. Several, where it is open which."""
    kinds = kind(left), kind(right)
    if NAN in kinds:
        return [-1, 1]
    if kinds[0] == kinds[1] and kinds[0] in ORDERED:
        return list(map(_order, value_keys(left), value_keys(right)))
    if _shape(left) and _shape(left) == _shape(right):
        return next(filter(any, map(_orders, left.arguments, right.arguments)), [0])
    # Among other terms, every number stands where clingo's integers do.
    return [_order(*(Number(0) if kind(each) == NUMBER else each for each in (left, right)))]


def _order(left: Any, right: Any) -> int:
    return int(left > right) - int(left < right)


def _shape(symbol: Symbol) -> tuple[str, int, bool] | None:
    """Of a tuple or a function of the program's own. Two of one shape compare argument by argument."""
    if symbol.type != SymbolType.Function or symbol.name.startswith(RESERVED):
        return None
    return symbol.name, len(symbol.arguments), symbol.positive


def _is_misordered(elements: Collection[Symbol], bounds: Collection[Symbol]) -> bool:
    """Whether clingo's order differs from that of the values. Ties matter only at a bound."""
    if any(max(_orders(*pair)) > 0 for pair in pairwise(sorted({*elements, *bounds}))):
        return True
    places = {(kind(each), *value_keys(each)): each for each in bounds if kind(each) in ORDERED}
    return any(
        places.get((kind(each), *value_keys(each)), each) != each
        for each in (*elements, *bounds)
        if places and kind(each) in ORDERED
    )


def _call(comparison: AST) -> AST:
    chain = [comparison.term]
    for guard in comparison.guards:
        chain += [trees.make_term(Number(guard.comparison)), guard.term]
    return trees.make_equality(trees.make_function("holds", chain, external=True), trees.make_term(Number(1)))


def _replace(statement: AST, old: AST, new: AST) -> AST:
    return trees.transform(statement, lambda node: new if node == old else None)
