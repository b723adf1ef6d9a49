"""Reads and writes dates, times and durations, in the calendar of XSD 1.1, which has a year 0."""

from __future__ import annotations

import re
from datetime import date

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.datatypes.numerals import UNSIGNED_DECIMAL, exact, numeral, whole
from omq_sparql.owl.datatypes.values import Duration, Moment, Rational
from omq_sparql.rdf.vocabulary import XSD

DAY = 86400
WIDEST_ZONE = 14 * 3600
_DAYS_IN_400_YEARS = 146097

_YEAR = "(?P<year>-?(?:[1-9][0-9]{4,}|[0-9]{4}))"
_MONTH = _YEAR + "-(?P<month>0[1-9]|1[0-2])"
_DATE = _MONTH + "-(?P<day>[0-9]{2})"
_TIME = r"(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
_ZONE = "(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
MOMENTS = {
    XSD.dateTime: re.compile(f"{_DATE}T{_TIME}{_ZONE}?"),
    XSD.dateTimeStamp: re.compile(f"{_DATE}T{_TIME}{_ZONE}"),
    XSD.time: re.compile(f"{_TIME}{_ZONE}?"),
    XSD.date: re.compile(f"{_DATE}{_ZONE}?"),
    XSD.gYearMonth: re.compile(f"{_MONTH}{_ZONE}?"),
    XSD.gYear: re.compile(f"{_YEAR}{_ZONE}?"),
}
_MONTHS = "(?:(?P<years>[0-9]+)Y)?(?:(?P<months>[0-9]+)M)?"
_SECONDS = (
    "(?:(?P<days>[0-9]+)D)?"
    f"(?:T(?=.)(?:(?P<hours>[0-9]+)H)?(?:(?P<minutes>[0-9]+)M)?(?:(?P<seconds>{UNSIGNED_DECIMAL})S)?)?"
)
DURATIONS = {
    XSD.duration: re.compile(f"-?P(?=.){_MONTHS}{_SECONDS}"),
    XSD.yearMonthDuration: re.compile(f"-?P(?=.){_MONTHS}"),
    XSD.dayTimeDuration: re.compile(f"-?P(?=.){_SECONDS}"),
}


def month_start(months: int) -> int:
    """Seconds from the start of year 1 to the month that comes `months` after January of year 0."""
    era, rest = divmod(months - 12, 400 * 12)
    return (era * _DAYS_IN_400_YEARS + date(rest // 12 + 1, rest % 12 + 1, 1).toordinal() - 1) * DAY


def read_moment(text: str, datatype: NamedNode) -> Moment | None:
    found = MOMENTS[datatype].fullmatch(text)
    if not found:
        return None
    fields = found.groupdict()
    months = whole(fields.get("year", "1")) * 12 + int(fields.get("month", 1)) - 1
    seconds: Rational = month_start(months) + (int(fields.get("day", 1)) - 1) * DAY
    if not month_start(months) <= seconds < month_start(months + 1):
        return None
    if time := fields.get("time"):
        seconds += int(time[:2]) * 3600 + int(time[3:5]) * 60 + exact(time[6:])
    if datatype == XSD.time:
        seconds %= DAY
    zone = fields["zone"]
    if zone and zone != "Z":
        seconds -= int(zone[:3]) * 3600 + int(zone[0] + zone[4:]) * 60
    return Moment(XSD.dateTime if datatype == XSD.dateTimeStamp else datatype, seconds, bool(zone))


def read_duration(text: str, datatype: NamedNode) -> Duration | None:
    found = DURATIONS[datatype].fullmatch(text)
    if not found:
        return None
    fields = found.groupdict("0")
    months = whole(fields.get("years", "0")) * 12 + whole(fields.get("months", "0"))
    units = {"days": DAY, "hours": 3600, "minutes": 60, "seconds": 1}
    seconds = sum(exact(fields.get(unit, "0")) * length for unit, length in units.items())
    return Duration(-months, -seconds) if text[0] == "-" else Duration(months, seconds)


def write_moment(moment: Moment) -> Literal:
    local = _local_seconds(moment)
    year, month, day = calendar_day(local)
    time = f"{local % DAY // 3600:02}:{local % 3600 // 60:02}:{numeral(local % 60, 2)}"
    full_date = f"{numeral(year, 4)}-{month:02}-{day:02}"
    text = {
        XSD.dateTime: f"{full_date}T{time}",
        XSD.time: time,
        XSD.date: full_date,
        XSD.gYearMonth: full_date[:-3],
        XSD.gYear: full_date[:-6],
    }[moment.space]
    if moment.zoned:
        east = (local - moment.seconds) // 60
        text += f"{'-' if east < 0 else '+'}{abs(east) // 60:02}:{abs(east) % 60:02}" if east else "Z"
    return Literal(text, datatype=moment.space)


def calendar_day(seconds: Rational) -> tuple[int, int, int]:
    era, days = divmod(seconds // DAY, _DAYS_IN_400_YEARS)
    day = date.fromordinal(days + 1)
    return era * 400 + day.year, day.month, day.day


def _local_seconds(moment: Moment) -> Rational:
    """The moment on the clock of a zone in which its datatype can spell it."""
    seconds = moment.seconds
    if not moment.zoned or moment.space == XSD.dateTime:
        return seconds
    if moment.space == XSD.time:
        return seconds + (WIDEST_ZONE if seconds < 0 else -WIDEST_ZONE if seconds >= DAY else 0)
    if moment.space == XSD.date:
        return (seconds + WIDEST_ZONE) // DAY * DAY
    year, month, _ = calendar_day(seconds + WIDEST_ZONE)
    return month_start(year * 12 + month - 1)


def write_duration(duration: Duration) -> Literal:
    sign = "-" if duration.months < 0 or duration.seconds < 0 else ""
    months = f"{numeral(abs(duration.months))}M" if duration.months else ""
    seconds = (
        f"T{numeral(max(duration.seconds, -duration.seconds))}S" if duration.seconds or not months else ""
    )
    return Literal(f"{sign}P{months}{seconds}", datatype=XSD.duration)
