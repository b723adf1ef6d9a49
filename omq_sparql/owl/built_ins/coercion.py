"""The values that built-ins take, and the ways in which one can fail."""

from omq_sparql.owl.datatypes.numerals import as_float
from omq_sparql.owl.datatypes.values import Boolean, Floating, Number, Rational, Value, Word
from omq_sparql.rdf.vocabulary import XSD

MAX_LENGTH = 100_000  # of a computed literal


class NoResult(Exception):
    """The built-in is false for these values, as when a string is added to a number."""


class Undecided(Exception):
    """It is not known whether the built-in holds."""


class TooLong(Exception):
    """The result would exceed `MAX_LENGTH`."""


def amount(value: Value) -> Rational | float:
    match value:
        case Number(exact):
            return exact
        case Floating(space, rank):
            return float("nan") if rank is None else as_float(space, rank)
    raise NoResult


def exact_amount(value: Value) -> Rational:
    if not isinstance(value, Number):
        raise NoResult
    return value.amount


def integer(value: Value) -> int:
    if (found := exact_amount(value)).denominator != 1:
        raise NoResult
    return int(found)


def text(value: Value) -> str:
    """Of a string, with or without a language, or of a URI."""
    if not (isinstance(value, Word) and value.space in (XSD.string, XSD.anyURI)):
        raise NoResult
    return value.text


def truth(value: Value) -> bool:
    if not isinstance(value, Boolean):
        raise NoResult
    return value.truth
