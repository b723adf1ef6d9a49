"""Equality and order. Numbers are compared across their types, and any other value within its own."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from omq_sparql.owl.built_ins.arithmetic import promoted
from omq_sparql.owl.built_ins.coercion import Undecided, amount
from omq_sparql.owl.datatypes.facets import UNORDERED, compare
from omq_sparql.owl.datatypes.numerals import nearest
from omq_sparql.owl.datatypes.values import Boolean, Duration, Floating, Moment, Number, Value, Word
from omq_sparql.rdf.vocabulary import XSD

# The signs of `left - right` for which each holds.
SIGNS = {
    "equal": (0,),
    "notEqual": (-1, 1, UNORDERED),
    "lessThan": (-1,),
    "lessThanOrEqual": (-1, 0),
    "greaterThan": (1,),
    "greaterThanOrEqual": (0, 1),
}


def _sign(left: Value, right: Value) -> int | None:
    """None if it depends on a time zone that is not given, or on the length of a month."""
    match left, right:
        case Number() | Floating(), Number() | Floating():
            (one, other), _ = promoted((left, right))
            return 0 if one == other else -1 if one < other else 1 if one > other else UNORDERED
        case Word(space, text, language), Word() if (space, language) == (right.space, right.language):
            return (text > right.text) - (text < right.text)
        case Boolean(truth), Boolean(other_truth):
            return truth - other_truth
        case Moment(space), Moment(other_space) if space == other_space:
            return compare(left, right, whole_cell=False)
        case Duration(), Duration():
            return compare(left, right, whole_cell=False)
    return 0 if left == right else UNORDERED


def _holds(name: str, left: Value, right: Value) -> bool:
    if (sign := _sign(left, right)) is None and name not in ("equal", "notEqual"):
        raise Undecided
    return (UNORDERED if sign is None else sign) in SIGNS[name]


def equality_keys(values: Sequence[Value]) -> list[Hashable]:
    """Those that are `equal` have the same key."""
    if not (spaces := {each.space for each in values if isinstance(each, Floating)}):
        return list(values)
    space = XSD.float if XSD.float in spaces else XSD.double
    return [nearest(amount(each), space) if isinstance(each, Number | Floating) else each for each in values]


TESTS: dict[str, Callable[..., bool]] = {name: partial(_holds, name) for name in SIGNS}
