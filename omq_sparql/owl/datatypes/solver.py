"""Counts and lists the values in a Boolean combination of data ranges.

The datatypes and facets divide all values into finitely many cells, and one sample decides each cell.
The values that enumerations list are the exceptions, so each of those is tested alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyoxigraph import Literal

from omq_sparql.owl.datatypes.intervals import ordered_cells
from omq_sparql.owl.datatypes.literals import KNOWN_DATATYPES, literal_of, value_of
from omq_sparql.owl.datatypes.membership import Test, membership
from omq_sparql.owl.datatypes.values import Boolean, Cell, Foreign, Unknown, Value, Xml
from omq_sparql.owl.datatypes.words import COUNTLESS, word_cells
from omq_sparql.owl.model import DataAnd, DataNot, DataRange, Datatype, Facets, Values, parts

MOST_LISTED = 64


@dataclass(frozen=True)
class Solutions:
    """`size` is an exact `int`, or infinity, which also stands for counts of 2**1023 and more.

    `literals` has one literal for each value if there are at most `MOST_LISTED`, and is otherwise empty.
    Unless `known`, nothing is claimed and `size` is infinity.
    """

    size: float
    literals: tuple[Literal, ...] = ()
    known: bool = True


_UNDECIDED = Solutions(math.inf, known=False)


def solve(inside: Sequence[DataRange], outside: Sequence[DataRange]) -> Solutions:
    """The values that are in every range of `inside` and in no range of `outside`."""
    if not set(inside).isdisjoint(outside):
        return Solutions(0)
    wanted = DataAnd((*inside, *map(DataNot, outside)))
    pieces = list(parts(wanted))
    test = membership(wanted, whole_cell=True)
    cells, size, decided = [], 0, True
    for cell in _cells(pieces, test):
        verdict = test(cell.sample)
        if verdict is False:
            continue
        if verdict is None or cell.size is None:
            decided = False
        elif cell.size >= COUNTLESS:
            return Solutions(math.inf)
        else:
            cells.append(cell)
            size += int(cell.size)

    listed = {
        value_of(item): item for piece in pieces if isinstance(piece, Values) for item in piece.literals
    }
    members = _listed_members(wanted, listed)
    # An unknown value may be any of those in the cells.
    if not decided or members is None or (cells and any(isinstance(value, Unknown) for value in listed)):
        return _UNDECIDED
    if cells:
        size -= sum(test(value) is True for value in listed)
    size += len(members)
    if size > MOST_LISTED:
        return Solutions(size if size < COUNTLESS else math.inf)
    unlisted = [value for cell in cells for value in cell.members if value not in listed]
    # A cell leaves a moment out of an interval whose bound is too close to order, where `contains` is
    # in doubt. Only literals that `contains` confirms are handed out.
    if not all(map(membership(wanted), unlisted)):
        return _UNDECIDED
    return Solutions(size, tuple(sorted([*members, *map(literal_of, unlisted)], key=str)))


def _cells(pieces: Sequence[object], test: Test) -> Iterator[Cell]:
    datatypes = {piece.iri for piece in pieces if isinstance(piece, Datatype)}
    facets = {
        (f, value_of(limit)) for piece in pieces if isinstance(piece, Facets) for f, limit in piece.facets
    }
    # An unknown datatype is taken to be infinite.
    yield from (Cell(Foreign(iri), math.inf) for iri in (None, *datatypes - KNOWN_DATATYPES))
    yield Cell(Xml(""), math.inf)
    yield from (Cell(value, 1, (value,)) for value in (Boolean(False), Boolean(True)))
    yield from ordered_cells(datatypes, facets)
    yield from word_cells(datatypes, facets, test)


def _listed_members(wanted: DataRange, listed: dict[Value, Literal]) -> list[Literal] | None:
    """None if it is open which of the listed values are solutions, or whether those differ."""
    test = membership(wanted)
    verdicts = {value: test(value) for value in listed}
    members = [value for value, verdict in verdicts.items() if verdict]
    if None in verdicts.values() or (len(members) > 1 and any(isinstance(v, Unknown) for v in members)):
        return None
    return [listed[value] for value in members]
