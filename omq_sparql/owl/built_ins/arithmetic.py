"""Numbers, as XPath has them: exact, unless one of the operands is a float or a double."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.built_ins.coercion import MAX_LENGTH, NoResult, TooLong, amount, integer
from omq_sparql.owl.datatypes import numerals
from omq_sparql.owl.datatypes.values import Floating, Rational, Value
from omq_sparql.rdf.vocabulary import XSD

DIGITS = 18  # after the point, which is as many as SPARQL's operators take in the store
Amount = Rational | float


def promoted(values: Sequence[Value]) -> tuple[list[Amount], NamedNode | None]:
    """The amounts in the widest of their types, which is None if all are exact."""
    amounts = list(map(amount, values))
    if not (spaces := {each.space for each in values if isinstance(each, Floating)}):
        return amounts, None
    space = XSD.double if XSD.double in spaces else XSD.float
    return [numerals.nearest(each, space) for each in amounts], space


def written(result: Amount, space: NamedNode | None = None) -> Literal:
    if space:
        text = repr(numerals.nearest(result, space)).replace("inf", "INF").replace("nan", "NaN")
        return Literal(text, datatype=space)
    assert not isinstance(result, float)
    if result.numerator.bit_length() > 3 * MAX_LENGTH:
        raise TooLong
    return numerals.write_number(result if result.denominator == 1 else round(Fraction(result), DIGITS))


def _apply(operation: Callable[..., Any], *values: Value) -> Literal:
    amounts, space = promoted(values)
    try:
        return written(operation(*amounts), space)
    except (ArithmeticError, ValueError):
        raise NoResult from None


def _divide(left: Amount, right: Amount) -> Amount:
    if not (isinstance(left, float) or isinstance(right, float)):
        return Fraction(left, right)
    return left / right if right else left * math.copysign(math.inf, right)


def _remainder(left: Amount, right: Amount) -> Amount:
    """It has the sign of the dividend."""
    if isinstance(left, float):
        return math.fmod(left, right) if right and not math.isinf(left) else math.nan
    return left - right * math.trunc(_divide(left, right))


def _rounding(to_whole: Callable[[Any], Amount]) -> Callable[[Value], Literal]:
    def rounded(each: Amount) -> Amount:
        return each if isinstance(each, float) and not math.isfinite(each) else to_whole(Fraction(each))

    return lambda value: _apply(rounded, value)


def _round_half_to_even(value: Value, precision: Value | None = None) -> Literal:
    if abs(places := integer(precision) if precision else 0) > MAX_LENGTH:
        raise TooLong
    return _rounding(lambda each: round(each, places))(value)


def _integer_divide(left: Value, right: Value) -> Literal:
    try:
        return written(math.trunc(_divide(*promoted((left, right))[0])))
    except (ArithmeticError, ValueError):
        raise NoResult from None


def _power(base: Value, exponent: Value) -> Literal:
    (left, right), space = promoted((base, exponent))
    if isinstance(left, float) or isinstance(right, float) or right.denominator != 1:
        return _in_double(np.power, base, exponent, space=space or XSD.double)
    if (max(abs(left.numerator), left.denominator).bit_length() - 1) * abs(int(right)) > 3 * MAX_LENGTH:
        raise TooLong
    return _apply(lambda one, other: Fraction(one) ** other, base, exponent)


def _in_double(function: np.ufunc, *values: Value, space: NamedNode = XSD.double) -> Literal:
    """Unlike Python's functions, numpy's give an infinity or NaN where IEEE 754 does."""
    with np.errstate(all="ignore"):
        return written(float(function(*(numerals.nearest(amount(each), space) for each in values))), space)


FUNCTIONS: dict[str, Callable[..., Literal]] = {
    "add": lambda first, *more: _apply(lambda *each: reduce(operator.add, each), first, *more),
    "multiply": lambda first, *more: _apply(lambda *each: reduce(operator.mul, each), first, *more),
    "subtract": lambda left, right: _apply(operator.sub, left, right),
    "divide": lambda left, right: _apply(_divide, left, right),
    "integerDivide": _integer_divide,
    "mod": lambda left, right: _apply(_remainder, left, right),
    "pow": _power,
    "unaryPlus": lambda value: _apply(operator.pos, value),
    "unaryMinus": lambda value: _apply(operator.neg, value),
    "abs": lambda value: _apply(abs, value),
    "ceiling": _rounding(math.ceil),
    "floor": _rounding(math.floor),
    "round": _rounding(lambda each: math.floor(each + Fraction(1, 2))),
    "roundHalfToEven": _round_half_to_even,
    "sin": lambda value: _in_double(np.sin, value),
    "cos": lambda value: _in_double(np.cos, value),
    "tan": lambda value: _in_double(np.tan, value),
}
