"""Cuts the ordered value spaces into cells at the bounds that the data ranges mention."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from pyoxigraph import NamedNode

from omq_sparql.owl.datatypes.facets import BOUNDS, MOST_DIGITS, natural, position
from omq_sparql.owl.datatypes.numerals import INFINITY_RANK, INTEGER_BOUNDS
from omq_sparql.owl.datatypes.times import DAY, WIDEST_ZONE, month_start
from omq_sparql.owl.datatypes.values import (
    Cell,
    Duration,
    Floating,
    Irrational,
    Moment,
    Number,
    Rational,
    Value,
)
from omq_sparql.rdf.vocabulary import XSD

_ZONES = 2 * WIDEST_ZONE // 60 + 1


def ordered_cells(
    datatypes: Collection[NamedNode], facets: Collection[tuple[NamedNode, Value]]
) -> Iterator[Cell]:
    bounds = [limit for facet, limit in facets if facet in BOUNDS]
    cuts = {bound.amount for bound in bounds if isinstance(bound, Number)}
    cuts |= {end for iri in datatypes for end in INTEGER_BOUNDS.get(iri, ()) if isinstance(end, int)}
    digits = [natural(limit) for facet, limit in facets if facet == XSD.totalDigits]
    cuts |= {sign * 10**count for count in digits if count and count <= MOST_DIGITS for sign in (-1, 1)}
    yield from _numbers(cuts)
    for space in INFINITY_RANK:
        yield from _floats(space, [b.rank for b in bounds if isinstance(b, Floating) and b.space == space])
    for space in (XSD.dateTime, XSD.time, XSD.date, XSD.gYearMonth, XSD.gYear):
        for zoned in (False, True):
            yield from _moments(
                space, zoned, [b for b in bounds if isinstance(b, Moment) and b.space == space]
            )
    yield from _durations([bound for bound in bounds if isinstance(bound, Duration)])


def _point(value: Value) -> Cell:
    return Cell(value, 1, (value,))


def _numbers(cuts: Collection[Rational]) -> Iterator[Cell]:
    yield from _runs(Number, {edge for cut in cuts for edge in (math.ceil(cut), math.floor(cut) + 1)})
    yield from (_point(Number(cut)) for cut in cuts if cut.denominator != 1)
    for start, width in _gaps(cuts):
        decimal = start + width / 2
        for sample in (Number(decimal), Number(start + width / 3), Irrational(decimal)):
            yield Cell(sample, math.inf)


def _floats(space: NamedNode, ranks: Iterable[int | None]) -> Iterator[Cell]:
    edges = _edges(position, [position(rank) for rank in ranks if rank is not None])
    ends = {~INFINITY_RANK[space], INFINITY_RANK[space] + 1}
    yield from _runs(partial(Floating, space), edges | ends, unbounded=False)
    yield _point(Floating(space, None))


def _moments(space: NamedNode, zoned: bool, bounds: Iterable[Moment]) -> Iterator[Cell]:
    cuts = {
        bound.seconds + shift
        for bound in bounds
        for shift in ((0,) if bound.zoned == zoned else (-WIDEST_ZONE, WIDEST_ZONE))
    }
    moment = partial(Moment, space, zoned=zoned)
    if space == XSD.dateTime:
        yield from _continuum(moment, cuts)
    elif space == XSD.time:
        first, stop = (-WIDEST_ZONE, DAY + WIDEST_ZONE) if zoned else (0, DAY)
        for cell in _continuum(moment, cuts | {first, stop}):
            if isinstance(cell.sample, Moment) and first <= cell.sample.seconds < stop:
                yield cell
    else:
        start = partial(_start, space, zoned)
        yield from _runs(lambda index: moment(start(index)), _edges(start, cuts))


def _start(space: NamedNode, zoned: bool, index: int) -> int:
    """Numbers the instants at which a day, month or year starts, in order."""
    if space == XSD.date:
        # At every minute a day starts in some zone.
        return index * (60 if zoned else DAY)
    months = 12 if space == XSD.gYear else 1
    if not zoned:
        return month_start(index * months)
    period, zone = divmod(index, _ZONES)
    return month_start(period * months) - WIDEST_ZONE + zone * 60


def _durations(bounds: Collection[Duration]) -> Iterator[Cell]:
    edges = {months + step for months in (0, *(bound.months for bound in bounds)) for step in (0, 1)}
    cuts = {0, *(bound.seconds for bound in bounds)}
    cells = [cell for cut in cuts for cell in _runs(partial(Duration, seconds=cut), edges)]
    for start, width in _gaps(cuts):
        runs = _runs(partial(Duration, seconds=start + width / 2), edges)
        cells += [Cell(run.sample, math.inf) for run in runs]
    # The months and the seconds of a duration never have opposite signs.
    return (c for c in cells if isinstance(c.sample, Duration) and c.sample.months * c.sample.seconds >= 0)


def _continuum(value_at: Callable[[Rational], Value], cuts: Collection[Rational]) -> Iterator[Cell]:
    yield from (_point(value_at(cut)) for cut in cuts)
    yield from (Cell(value_at(start + width / 2), math.inf) for start, width in _gaps(cuts))


def _gaps(cuts: Collection[Rational]) -> Iterator[tuple[Fraction, Fraction]]:
    """In each gap, the start and width of a stretch that has decimal ends and no integer inside."""
    points = sorted(cuts) or [0]
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        width = Fraction(1, 1 << math.ceil(Fraction(2) / (high - low)).bit_length())
        yield (low // width + 1) * width, width


def _runs(value_at: Callable[[int], Value], edges: Collection[int], unbounded: bool = True) -> Iterator[Cell]:
    """The cells of a space that is numbered by integers. A new one begins at each edge."""
    starts = sorted(edges) or [0]
    for start, stop in pairwise(starts):
        yield Cell(value_at(start), stop - start, map(value_at, range(start, stop)))
    if unbounded:
        yield Cell(value_at(starts[0] - 1), math.inf)
        yield Cell(value_at(starts[-1]), math.inf)


def _edges(place: Callable[[int], int], cuts: Iterable[Rational]) -> set[int]:
    """The indices at which the rising function `place` reaches each cut, and passes it."""
    return {_first(place, target) for cut in cuts for target in (math.ceil(cut), math.floor(cut) + 1)}


def _first(place: Callable[[int], int], target: int) -> int:
    reach = 1
    while not place(-reach) < target <= place(reach):
        reach *= 2
    below, above = -reach, reach
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if place(middle) < target else (below, middle)
    return above
