"""A rough place for each value: a kind, and a float that orders the values of that kind.

Equal values have the same place. A float may stand for several values, but never reverses their order. So
places tell most literals apart, and put them between the bounds of a range, with no exact arithmetic.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from zlib import crc32

from omq_sparql.owl.datatypes.facets import BOUNDS, LENGTHS, natural
from omq_sparql.owl.datatypes.literals import STRING_TYPES, value_of
from omq_sparql.owl.datatypes.numerals import INTEGER_BOUNDS, as_float, fraction_digits
from omq_sparql.owl.datatypes.times import DAY, WIDEST_ZONE
from omq_sparql.owl.datatypes.values import Duration, Floating, Moment, Number, Rational, Value, Word
from omq_sparql.owl.model import DataRange, Datatype, Facets, Values, parts
from omq_sparql.rdf.vocabulary import RDF, XSD

Place = tuple[str, float]

_DECIMAL = re.compile(rb"-?[0-9]+(\.[0-9]*[1-9])?")
_FLOATING = re.compile(rb"-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_CALENDAR_DAY = rb"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ZONE = rb"(?:Z|[+-](?:0[0-9]|1[0-3]):[0-5][0-9])?"
_DATE = re.compile(_CALENDAR_DAY + _ZONE)
_DATE_TIME = re.compile(
    _CALENDAR_DAY + rb"T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.([0-9]{1,18}))?" + _ZONE
)
_TAG = re.compile(rb"@[a-z]+(?:-[a-z0-9]+)*")
_ESCAPE = re.compile(rb"\\(.)")
_ESCAPED = {b"t": b"\t", b"n": b"\n", b"r": b"\r", b'"': b'"', b"\\": b"\\"}
_NOT_XML = re.compile(rb"\x00|\xef\xbf[\xbe\xbf]")
_SINGLE = struct.Struct("<f")
_START, _START_IN_UTC = datetime(1, 1, 1), datetime(1, 1, 1, tzinfo=UTC)


def place_of(value: Value) -> Place | None:
    match value:
        case Number(amount) if amount.denominator == 1:
            return "integer", _rounded(amount)
        case Number(amount):
            return "rational" if fraction_digits(amount) is None else "decimal", _rounded(amount)
        case Floating(space, rank) if rank is not None:
            return space.value.removeprefix(XSD.iri), as_float(space, rank)
        case Moment(space, seconds, zoned):
            return space.value.removeprefix(XSD.iri) + "Z" * zoned, _rounded(seconds)
        case Duration(0, seconds):
            return "dayTimeDuration", _rounded(seconds)
        case Word(space, text, language):
            return f"{space.value.removeprefix(XSD.iri)}@{language}", _word_key(len(text), text.encode())
    return None


def read_place(turtle: bytes) -> Place | None:
    """The place of a literal, straight from its text. None unless that has one of the usual forms."""
    quoted, quote, suffix = turtle.rpartition(b'"')
    if not quote:
        return _read_decimal(turtle)
    if read := _READERS.get(suffix):
        return read(quoted[1:])
    return _read_word(f"string{suffix.decode()}", quoted[1:]) if _TAG.fullmatch(suffix) else None


def cuts(range: DataRange) -> list[float] | None:
    """Keys between which the range treats all values of a kind alike. None if it looks at more than order."""
    found: set[float] = set()
    for part in parts(range):
        match part:
            case Datatype(iri) if iri in STRING_TYPES:
                return None
            case Datatype(XSD.yearMonthDuration):
                found.add(0)
            case Datatype(iri):
                found.update(map(float, INTEGER_BOUNDS.get(iri, ())))
            case Values(literals):
                found.update(place[1] for each in literals if (place := place_of(value_of(each))))
            case Facets(_, facets):
                for facet, literal in facets:
                    limit = value_of(literal)
                    if isinstance(limit, Duration) and limit.months:
                        return None  # months differ in length
                    if facet in BOUNDS:
                        found.update(_cuts_at(limit))
                    elif facet in LENGTHS:
                        length = natural(limit) or 0
                        found.update((_rounded(length), _rounded(length + 1)))
                    elif facet != RDF.langRange:  # the language is part of the kind
                        return None
    return sorted(found)


def _cuts_at(bound: Value) -> Iterator[float]:
    if place := place_of(bound):
        yield place[1]
    if isinstance(bound, Moment):  # between these, a time with a zone and one without have no order
        yield from (_rounded(bound.seconds + shift) for shift in (-WIDEST_ZONE, WIDEST_ZONE))


def _rounded(amount: Rational) -> float:
    try:
        return float(amount)
    except OverflowError:
        return math.inf if amount > 0 else -math.inf


def _word_key(length: int, encoded: bytes) -> float:
    """Facets order words by their length. The fraction tells most words of one length apart."""
    return length + (crc32(encoded) + 0.5) / 2**32


def _read_word(kind: str, text: bytes) -> Place | None:
    if b"\\" in text:
        try:
            text = _ESCAPE.sub(lambda found: _ESCAPED[found[1]], text)
        except KeyError:
            return None
    if text.isascii():
        return None if 0 in text else (kind, _word_key(len(text), text))
    return None if _NOT_XML.search(text) else (kind, _word_key(len(text.decode()), text))


def _read_decimal(text: bytes) -> Place | None:
    found = _DECIMAL.fullmatch(text)
    return ("decimal" if found[1] else "integer", float(text)) if found else None


def _read_double(text: bytes) -> Place | None:
    return ("double", float(text)) if _FLOATING.fullmatch(text) else None


def _read_float(text: bytes) -> Place | None:
    if not _FLOATING.fullmatch(text) or abs(size := float(text)) > 1e38:
        return None
    # Rounding twice goes wrong next to a tie between two floats.
    below, above = (_SINGLE.pack(math.nextafter(size, side)) for side in (-math.inf, math.inf))
    return ("float", _SINGLE.unpack(below)[0]) if below == above else None


def _read_date(text: bytes) -> Place | None:
    return _moment("date", text[:10] + b"T00:00" + text[10:]) if _DATE.fullmatch(text) else None


def _read_date_time(text: bytes) -> Place | None:
    found = _DATE_TIME.fullmatch(text)
    return _moment("dateTime", text, found[1]) if found else None


def _moment(kind: str, text: bytes, fraction: bytes | None = None) -> Place | None:
    try:
        moment = datetime.fromisoformat(text.decode())  # it cuts the fraction short
    except ValueError:  # no such day, or the year 0
        return None
    kind, since = (kind + "Z", moment - _START_IN_UTC) if moment.tzinfo else (kind, moment - _START)
    if not fraction:
        return kind, since.total_seconds()
    scale = 10 ** len(fraction)
    return kind, ((since.days * DAY + since.seconds) * scale + int(fraction)) / scale


_READERS: dict[bytes, Callable[[bytes], Place | None]] = {
    b"": partial(_read_word, "string@"),
    f"^^{XSD.anyURI}".encode(): partial(_read_word, "anyURI@"),
    f"^^{XSD.decimal}".encode(): _read_decimal,
    f"^^{XSD.double}".encode(): _read_double,
    f"^^{XSD.float}".encode(): _read_float,
    f"^^{XSD.date}".encode(): _read_date,
    f"^^{XSD.dateTime}".encode(): _read_date_time,
}
