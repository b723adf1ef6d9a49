"""Data values, and the cells into which a set of data ranges divides them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.datatypes.automata import Pattern

Rational = int | Fraction


@dataclass(frozen=True, slots=True)
class Number:
    amount: Rational


@dataclass(frozen=True, slots=True)
class Floating:
    """`rank` numbers the floats or doubles in order, with +0 at 0 and -0 at -1. NaN has none."""

    space: NamedNode
    rank: int | None


@dataclass(frozen=True, slots=True)
class Boolean:
    truth: bool


@dataclass(frozen=True, slots=True)
class Word:
    """A string, a URI, or binary data with one character for each octet."""

    space: NamedNode
    text: str
    language: str = ""


@dataclass(frozen=True, slots=True)
class Moment:
    """A time, or the start of a day, month or year. The seconds are in UTC if it is zoned."""

    space: NamedNode
    seconds: Rational
    zoned: bool


@dataclass(frozen=True, slots=True)
class Duration:
    months: int
    seconds: Rational


@dataclass(frozen=True, slots=True)
class Xml:
    canonical: str


@dataclass(frozen=True, slots=True)
class Unknown:
    """What an ill-typed literal, or one of an unknown datatype, denotes."""

    literal: Literal


Value = Number | Floating | Boolean | Word | Moment | Duration | Xml | Unknown


@dataclass(frozen=True)
class Irrational:
    """An irrational number with no bound between it and `near`."""

    near: Fraction


@dataclass(frozen=True)
class SomeWord:
    """A word of which only this is known. None, or a missing pattern, leaves that part open."""

    space: NamedNode
    language: str | None
    length: int | None
    matches: Mapping[Pattern, bool]


@dataclass(frozen=True)
class Foreign:
    """A value of an unknown datatype, or without one, a value outside all the known spaces."""

    datatype: NamedNode | None = None


Sample = Value | Irrational | SomeWord | Foreign


@dataclass(frozen=True)
class Cell:
    """Values that only an enumeration can tell apart, so that one sample speaks for them all.

    `size` is None where counting costs too much. `members` is lazy, and is for finite cells only.
    """

    sample: Sample
    size: float | None
    members: Iterable[Value] = ()
