"""Dates, times and durations. A result keeps the time zone of its operand."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.built_ins.arithmetic import DIGITS, written
from omq_sparql.owl.built_ins.coercion import NoResult, Undecided, amount, exact_amount, integer, text
from omq_sparql.owl.datatypes.numerals import numeral
from omq_sparql.owl.datatypes.times import DAY, calendar_day, month_start, read_moment, write_moment
from omq_sparql.owl.datatypes.values import Duration, Moment, Rational, Value
from omq_sparql.rdf.vocabulary import XSD

_ZONE = re.compile(r"(Z|[+-][0-9]{2}:[0-9]{2})?$")
_DAYS = (XSD.dateTime, XSD.date)


@dataclass(frozen=True, slots=True)
class Local(Moment):
    """A moment with the zone in which it is written."""

    zone: str

    @staticmethod
    def of(moment: Moment, spelling: str) -> "Local":
        found = _ZONE.search(spelling)
        assert found
        return Local(moment.space, moment.seconds, moment.zoned, found[0] if moment.zoned else "")

    @property
    def on_clock(self) -> Rational:
        east = int(self.zone[:3]) * 3600 + int(self.zone[0] + self.zone[4:]) * 60 if self.zone[1:] else 0
        return self.seconds + east

    def at(self, on_clock: Rational) -> Literal:
        seconds = on_clock % DAY if self.space == XSD.time else on_clock
        return Literal(
            write_moment(Moment(self.space, seconds, False)).value + self.zone, datatype=self.space
        )


def _local(value: Value, *spaces: NamedNode) -> Local:
    if not (isinstance(value, Local) and value.space in spaces):
        raise NoResult
    return value


def _months(value: Value) -> int:
    if not isinstance(value, Duration) or value.seconds:
        raise NoResult
    return value.months


def _seconds(value: Value) -> Rational:
    if not isinstance(value, Duration) or value.months:
        raise NoResult
    return value.seconds


def _in_months(months: Rational) -> Literal:
    whole = math.floor(months + Fraction(1, 2))
    return Literal(f"{'-' * (whole < 0)}P{numeral(abs(whole))}M", datatype=XSD.yearMonthDuration)


def _in_seconds(seconds: Rational) -> Literal:
    size = numeral(round(abs(Fraction(seconds)), DIGITS))
    return Literal(f"{'-' * (seconds < 0)}PT{size}S", datatype=XSD.dayTimeDuration)


def _scaled(
    size: Callable[[Value], Rational], write: Callable[[Rational], Literal], power: int
) -> Callable[[Value, Value], Literal]:
    def scaled(duration: Value, factor: Value) -> Literal:
        try:
            return write(size(duration) * Fraction(str(amount(factor))) ** power)  # so that 0.1e0 is a tenth
        except (ArithmeticError, ValueError):
            raise NoResult from None

    return scaled


def _months_later(moment: Local, months: int) -> Rational:
    """On its clock. A day that the month lacks becomes the last one."""
    year, month, day = calendar_day(moment.on_clock)
    start, end = (month_start(year * 12 + month - 1 + months + step) for step in (0, 1))
    return min(start + (day - 1) * DAY, end - DAY) + moment.on_clock % DAY


def _by_months(space: NamedNode, sign: int) -> Callable[[Value, Value], Literal]:
    def shifted(value: Value, duration: Value) -> Literal:
        moment = _local(value, space)
        return moment.at(_months_later(moment, sign * _months(duration)))

    return shifted


def _by_seconds(space: NamedNode, sign: int) -> Callable[[Value, Value], Literal]:
    def shifted(value: Value, duration: Value) -> Literal:
        moment = _local(value, space)
        return moment.at(moment.on_clock + sign * _seconds(duration))

    return shifted


def _comparable(left: Value, right: Value, *spaces: NamedNode) -> tuple[Local, Local]:
    one, other = _local(left, *spaces), _local(right, *spaces)
    if one.zoned != other.zoned:
        raise Undecided
    return one, other


def _seconds_between(left: Value, right: Value, *spaces: NamedNode) -> Literal:
    later, earlier = _comparable(left, right, *spaces)
    return _in_seconds(later.seconds - earlier.seconds)


def _months_between(left: Value, right: Value) -> Literal:
    """The whole ones."""
    later, earlier = _comparable(left, right, *_DAYS)
    end = replace(earlier, seconds=later.seconds).on_clock
    (end_year, end_month, _), (year, month, _) = calendar_day(end), calendar_day(earlier.on_clock)
    months = (end_year - year) * 12 + end_month - month
    beyond = _months_later(earlier, months) - end
    return _in_months(months - (months > 0 and beyond > 0) + (months < 0 and beyond < 0))


def _built(space: NamedNode, spelling: str, zone: Value | None) -> Literal:
    spelling += text(zone) if zone else ""
    if not read_moment(spelling, space):
        raise NoResult
    return Literal(spelling, datatype=space)


def _day(year: Value, month: Value, day: Value) -> str:
    return f"{numeral(integer(year), 4)}-{numeral(integer(month), 2)}-{numeral(integer(day), 2)}"


def _time(hour: Value, minute: Value, second: Value) -> str:
    seconds = numeral(round(Fraction(exact_amount(second)), DIGITS), 2)
    return f"{numeral(integer(hour), 2)}:{numeral(integer(minute), 2)}:{seconds}"


def _split(total: Rational, *units: int) -> list[Literal]:
    """So many of each unit, and the rest. All have the sign of the total."""
    parts: list[Rational] = []
    for unit in units:
        parts.append(whole := math.trunc(Fraction(total, unit)))
        total -= whole * unit
    return list(map(written, (*parts, total)))


def _fields(value: Value, *spaces: NamedNode) -> list[Literal]:
    """From the year to the second, and the zone."""
    moment = _local(value, *spaces)
    day = map(written, calendar_day(moment.on_clock))
    return [*day, *_split(moment.on_clock % DAY, 3600, 60), Literal(moment.zone)]


FUNCTIONS: dict[str, Callable[..., Literal]] = {
    "yearMonthDuration": lambda years, months: _in_months(12 * integer(years) + integer(months)),
    "dayTimeDuration": lambda days, hours, minutes, seconds: _in_seconds(
        ((integer(days) * 24 + integer(hours)) * 60 + integer(minutes)) * 60 + exact_amount(seconds)
    ),
    "dateTime": lambda year, month, day, hour, minute, second, zone=None: _built(
        XSD.dateTime, f"{_day(year, month, day)}T{_time(hour, minute, second)}", zone
    ),
    "date": lambda year, month, day, zone=None: _built(XSD.date, _day(year, month, day), zone),
    "time": lambda hour, minute, second, zone=None: _built(XSD.time, _time(hour, minute, second), zone),
    "addYearMonthDurations": lambda first, *more: _in_months(sum(map(_months, (first, *more)))),
    "subtractYearMonthDurations": lambda left, right: _in_months(_months(left) - _months(right)),
    "addDayTimeDurations": lambda first, *more: _in_seconds(sum(map(_seconds, (first, *more)))),
    "subtractDayTimeDurations": lambda left, right: _in_seconds(_seconds(left) - _seconds(right)),
    "subtractDates": lambda left, right: _seconds_between(left, right, *_DAYS),
    "subtractTimes": lambda left, right: _seconds_between(left, right, XSD.time),
    "subtractDateTimesYieldingDayTimeDuration": lambda left, right: _seconds_between(left, right, *_DAYS),
    "subtractDateTimesYieldingYearMonthDuration": _months_between,
    **{  # SWRL has some of these in the singular and some in the plural, so both are in use
        f"{verb}{unit}Duration{plural}": _scaled(size, write, power)
        for verb, power in (("multiply", 1), ("divide", -1))
        for unit, size, write in (("YearMonth", _months, _in_months), ("DayTime", _seconds, _in_seconds))
        for plural in ("", "s")
    },
    **{
        f"{verb}{unit}Duration{preposition}{kind}": shift(space, sign)
        for verb, preposition, sign in (("add", "To", 1), ("subtract", "From", -1))
        for unit, shift in (("YearMonth", _by_months), ("DayTime", _by_seconds))
        for kind, space in (("DateTime", XSD.dateTime), ("Date", XSD.date), ("Time", XSD.time))
        if (unit, kind) != ("YearMonth", "Time")
    },
}
# The other way round: from the first argument to all the others.
PARTS: dict[str, Callable[[Value], list[Literal]]] = {
    "yearMonthDuration": lambda value: _split(_months(value), 12),
    "dayTimeDuration": lambda value: _split(_seconds(value), DAY, 3600, 60),
    "dateTime": lambda value: _fields(value, XSD.dateTime),
    "date": lambda value: (fields := _fields(value, *_DAYS))[:3] + fields[-1:],
    "time": lambda value: _fields(value, XSD.time, XSD.dateTime)[3:],
}
