"""Reads and writes numbers of any length. `Decimal` has none of the digit limits of `int` and `str`."""

from __future__ import annotations

import math
import re
import struct
from decimal import Decimal
from fractions import Fraction

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.datatypes.values import Floating, Number, Rational
from omq_sparql.rdf.vocabulary import OWL, XSD

INTEGER_BOUNDS: dict[NamedNode, tuple[float, float]] = {
    XSD.integer: (-math.inf, math.inf),
    XSD.nonNegativeInteger: (0, math.inf),
    XSD.positiveInteger: (1, math.inf),
    XSD.nonPositiveInteger: (-math.inf, 0),
    XSD.negativeInteger: (-math.inf, -1),
    XSD.long: (-(2**63), 2**63 - 1),
    XSD.int: (-(2**31), 2**31 - 1),
    XSD.short: (-(2**15), 2**15 - 1),
    XSD.byte: (-(2**7), 2**7 - 1),
    XSD.unsignedLong: (0, 2**64 - 1),
    XSD.unsignedInt: (0, 2**32 - 1),
    XSD.unsignedShort: (0, 2**16 - 1),
    XSD.unsignedByte: (0, 2**8 - 1),
}
INFINITY_RANK = {XSD.float: 0xFF << 23, XSD.double: 0x7FF << 52}
_LAYOUT = {XSD.float: struct.Struct(">f"), XSD.double: struct.Struct(">d")}

UNSIGNED_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_INTEGER = re.compile("[+-]?[0-9]+")
_DECIMAL = re.compile(f"[+-]?{UNSIGNED_DECIMAL}")
_RATIONAL = re.compile("([+-]?[0-9]+)/(0*[1-9][0-9]*)")
_FLOATING = re.compile(f"[+-]?(?:{UNSIGNED_DECIMAL}(?:[eE][+-]?[0-9]+)?|INF)")


def whole(text: str) -> int:
    return int(text) if len(text) < 100 else int(Decimal(text))


def exact(text: str) -> Rational:
    """An `int` where that will do, as it is far faster to add, compare and hash."""
    return Fraction(Decimal(text)) if "." in text else whole(text)


def read_integer(text: str, datatype: NamedNode) -> Number | None:
    if not _INTEGER.fullmatch(text):
        return None
    amount = whole(text)
    least, greatest = INTEGER_BOUNDS[datatype]
    return Number(amount) if least <= amount <= greatest else None


def read_decimal(text: str, _: NamedNode) -> Number | None:
    return Number(exact(text)) if _DECIMAL.fullmatch(text) else None


def read_rational(text: str, _: NamedNode) -> Number | None:
    found = _RATIONAL.fullmatch(text)
    return Number(Fraction(whole(found[1]), whole(found[2]))) if found else None


def read_floating(text: str, space: NamedNode) -> Floating | None:
    if text == "NaN":
        return Floating(space, None)
    if not _FLOATING.fullmatch(text):
        return None
    unsigned = text.lstrip("+-")
    size = _rounded_to_odd(unsigned) if space == XSD.float else float(unsigned)
    try:
        rank = int.from_bytes(_LAYOUT[space].pack(size))
    except OverflowError:
        rank = INFINITY_RANK[space]
    return Floating(space, ~rank if text[0] == "-" else rank)


def _rounded_to_odd(text: str) -> float:
    """The nearest double may be a tie between two floats that the text is not. An odd one never is."""
    size = float(text)
    if 0 < size < math.inf and _LAYOUT[XSD.double].pack(size)[-1] % 2 == 0:
        wanted, found = Decimal(text), Decimal.from_float(size)
        if wanted != found:
            return math.nextafter(size, math.inf if wanted > found else 0)
    return size


def fraction_digits(amount: Rational) -> int | None:
    """The digits after the decimal point, or None if they never end."""
    denominator = amount.denominator
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    return max(twos, fives) if 5**fives == denominator >> twos else None


def numeral(amount: Rational, width: int = 1) -> str:
    """A decimal number, with at least `width` digits before the point."""
    places = fraction_digits(amount) or 0
    digits = str(Decimal(int(abs(amount) * 10**places))).zfill(width + places)
    return ("-" if amount < 0 else "") + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def write_number(amount: Rational) -> Literal:
    places = fraction_digits(amount)
    if places is None:
        return Literal(f"{numeral(amount.numerator)}/{numeral(amount.denominator)}", datatype=OWL.rational)
    return Literal(numeral(amount), datatype=XSD.decimal if places else XSD.integer)


def write_floating(value: Floating) -> Literal:
    if value.rank is None:
        return Literal("NaN", datatype=value.space)
    size = abs(as_float(value.space, value.rank))
    text = "INF" if size == math.inf else repr(size)
    return Literal("-" + text if value.rank < 0 else text, datatype=value.space)


def as_float(space: NamedNode, rank: int) -> float:
    layout = _LAYOUT[space]
    size: float = layout.unpack(max(rank, ~rank).to_bytes(layout.size))[0]
    return -size if rank < 0 else size


def nearest(amount: Rational | float, space: NamedNode) -> float:
    """The float or double, which is infinite for an amount that is too large."""
    layout = _LAYOUT[space]
    try:
        size: float = layout.unpack(layout.pack(float(amount)))[0]
    except OverflowError:
        return math.inf if amount > 0 else -math.inf
    return size
