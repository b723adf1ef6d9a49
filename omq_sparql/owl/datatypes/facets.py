"""Whether a value meets a facet. None means that the facet, or its use on that value, is not understood.

With `whole_cell`, the answer is about every value in the sample's cell. So a change to what a facet
tells apart needs a matching change to the cuts in `intervals` or `words`.
"""

from __future__ import annotations

import re

from pyoxigraph import NamedNode

from omq_sparql.owl.datatypes.automata import Pattern, compiled
from omq_sparql.owl.datatypes.literals import BINARIES
from omq_sparql.owl.datatypes.numerals import fraction_digits
from omq_sparql.owl.datatypes.times import WIDEST_ZONE, month_start
from omq_sparql.owl.datatypes.values import (
    Duration,
    Floating,
    Irrational,
    Moment,
    Number,
    Rational,
    Sample,
    SomeWord,
    Value,
    Word,
)
from omq_sparql.rdf.vocabulary import RDF, XSD

# The signs of `value - limit` that each facet allows.
BOUNDS = {
    XSD.minInclusive: (0, 1),
    XSD.minExclusive: (1,),
    XSD.maxInclusive: (-1, 0),
    XSD.maxExclusive: (-1,),
}
LENGTHS = {XSD.length: (0,), XSD.minLength: (0, 1), XSD.maxLength: (-1, 0)}
MOST_DIGITS = 1000
UNORDERED = 2
# XSD orders two durations only if they come out in the same order from each of these months.
_REFERENCE_MONTHS = (1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6)
_LANGUAGE_RANGE = re.compile(r"([A-Za-z]{1,8}|\*)(-([A-Za-z0-9]{1,8}|\*))*")


def meets(sample: Sample, facet: NamedNode, limit: Value, whole_cell: bool) -> bool | None:
    if facet in BOUNDS:
        sign = compare(sample, limit, whole_cell)
        return None if sign is None else sign in BOUNDS[facet]
    count = natural(limit)
    match sample:
        case Word() | SomeWord() if facet in LENGTHS and count is not None:
            length = len(sample.text) if isinstance(sample, Word) else sample.length
            return None if length is None else _sign(length - count) in LENGTHS[facet]
        case Word() | SomeWord() if facet == XSD.pattern and sample.space not in BINARIES:
            pattern = pattern_of(limit)
            return matches(sample, pattern) if pattern else None
        case Word(XSD.string) | SomeWord(XSD.string) if facet == RDF.langRange:
            wanted = language_range(limit)
            return None if wanted is None or sample.language is None else _in_range(sample.language, wanted)
        case Number(amount) if count is not None and (amount.denominator == 1 or not whole_cell):
            return _within_digits(amount, facet, count)
    return None


def natural(limit: Value) -> int | None:
    if isinstance(limit, Number) and limit.amount.denominator == 1 and limit.amount >= 0:
        return int(limit.amount)
    return None


def pattern_of(limit: Value) -> Pattern | None:
    match limit:
        case Word(XSD.string, text, ""):
            return compiled(text)
    return None


def language_range(limit: Value) -> str | None:
    match limit:
        case Word(XSD.string, text, "") if _LANGUAGE_RANGE.fullmatch(text):
            return text.lower()
    return None


def matches(word: Word | SomeWord, pattern: Pattern) -> bool | None:
    return pattern.matches(word.text) if isinstance(word, Word) else word.matches.get(pattern)


def position(rank: int) -> int:
    """Where a float lies in the order. The two zeros are different values in the same place."""
    return rank + 1 if rank < 0 else rank


def _sign(difference: Rational) -> int:
    return (difference > 0) - (difference < 0)


def compare(sample: Sample, limit: Value, whole_cell: bool) -> int | None:
    match sample, limit:
        case Number(amount) | Irrational(amount), Number(bound):
            return _sign(amount - bound)
        case Floating(space, rank), Floating(other_space, other) if space == other_space:
            return UNORDERED if rank is None or other is None else _sign(position(rank) - position(other))
        case Moment(space, seconds, zoned), Moment(other_space, bound, other_zoned) if space == other_space:
            if zoned == other_zoned or max(seconds - bound, bound - seconds) > WIDEST_ZONE:
                return _sign(seconds - bound)
            # XSD leaves such a value out of the interval, which gives the interval a size. A literal
            # that someone wrote without its zone gets the benefit of the doubt.
            return UNORDERED if whole_cell else None
        case Duration(months, seconds), Duration(other_months, bound):
            signs = {_sign(months - other_months), _sign(seconds - bound)} - {0}
            if len(signs) == 2 and not whole_cell:
                signs = {
                    _sign(month_start(start + months) + seconds - month_start(start + other_months) - bound)
                    for start in _REFERENCE_MONTHS
                }
            return sum(signs) if len(signs) < 2 else None
    return None


def _within_digits(amount: Rational, facet: NamedNode, count: int) -> bool | None:
    places = fraction_digits(amount)
    if places is None:
        return None
    if facet == XSD.fractionDigits:
        return places <= count
    if facet == XSD.totalDigits and 0 < count <= MOST_DIGITS:
        return places <= count and bool(abs(amount.numerator) * 10**places < amount.denominator * 10**count)
    return None


def _in_range(tag: str, wanted: str) -> bool:
    """Extended filtering, RFC 4647 section 3.3.2."""
    (primary, *subtags), (wanted_primary, *wanted_subtags) = tag.split("-"), wanted.split("-")
    if not tag or wanted_primary not in ("*", primary):
        return False
    remaining = iter(subtags)
    # Subtags may be skipped on the way to a wanted one, but singletons may not.
    return all(
        subtag == "*" or subtag == next((s for s in remaining if s == subtag or len(s) == 1), None)
        for subtag in wanted_subtags
    )
