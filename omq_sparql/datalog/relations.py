"""Sets of interned terms and of tuples of them, held so that bulk work stays out of Python.

A predicate of arity 1 is a bit set in a Python integer, and a proposition is its bit 0.
"""

from __future__ import annotations

from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omq_sparql.errors import LimitError

Ids = NDArray[np.int64]
Flags = NDArray[np.bool_]
Keys = NDArray[Any]
_MAX_ROWS = 80_000_000  # several gigabytes
SHIFT = 32  # the key of a pair has its first term above this many bits
LOW = (1 << SHIFT) - 1
_SLIGHT = 64  # a change to fewer rows than one in so many


def bits_of(ids: Ids) -> int:
    if not len(ids):
        return 0
    flags = np.zeros(int(ids.max()) + 1, dtype=np.bool_)
    flags[ids] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(bits: int, size: int = 0) -> Flags:
    length = (max(size, bits.bit_length()) + 7) // 8
    return np.unpackbits(np.frombuffer(bits.to_bytes(length, "little"), np.uint8), bitorder="little").view(
        np.bool_
    )


def ids_of(bits: int) -> Ids:
    return np.flatnonzero(flags_of(bits))


def members(bits: int) -> list[int]:
    if bits.bit_count() > 8:
        return ids_of(bits).tolist()  # type: ignore[no-any-return]
    found = []
    while bits:
        found.append(top := bits.bit_length() - 1)
        bits ^= 1 << top
    return found


def has(bits: int, ids: Ids) -> Flags:
    """The set may be infinite, as a negative number."""
    if bits < 0:
        return ~has(~bits, ids)
    # One false flag past the end stands for all larger ids.
    return flags_of(bits, bits.bit_length() + 1).take(ids, mode="clip")


def distinct(keys: Keys) -> Keys:
    """`np.unique`, by sorting, which is the faster way for keys that are nearly in order."""
    keys = np.sort(keys, kind="stable")
    return keys[np.concatenate(([True], keys[1:] != keys[:-1]))] if len(keys) else keys


def pack(rows: Ids) -> Keys:
    """One sortable key for each row."""
    width = rows.shape[1]
    if width == 2:
        return rows[:, 0] << SHIFT | rows[:, 1]
    if width < 2:
        return rows[:, 0].copy() if width else np.zeros(len(rows), dtype=np.int64)
    return np.ascontiguousarray(rows, dtype=">u4").view(f"S{4 * width}").ravel()


def unpack(keys: Keys, width: int) -> Ids:
    if width <= 2:
        rows = np.empty((len(keys), 2), dtype=np.int64)
        rows[:, 0], rows[:, 1] = keys >> SHIFT, keys & LOW
        return rows[:, 2 - width :]
    return np.ascontiguousarray(keys).view(">u4").reshape(-1, width).astype(np.int64)


def distinct_rows(rows: Ids) -> Ids:
    return unpack(distinct(pack(rows)), rows.shape[1])


class Relation:
    """An immutable set of rows of one width."""

    def __init__(self, keys: Keys, width: int) -> None:
        self.keys, self.width = keys, width

    @classmethod
    def of(cls, rows: Ids) -> Relation:
        return cls(distinct(pack(rows)), rows.shape[1])

    @classmethod
    def empty(cls, width: int) -> Relation:
        return cls.of(np.zeros((0, width), dtype=np.int64))

    @cached_property
    def rows(self) -> Ids:
        return unpack(self.keys, self.width)

    @cached_property
    def inverse(self) -> Relation:
        return Relation.of(self.rows[:, ::-1])

    @cached_property
    def digest(self) -> bytes:
        return blake2b(self.keys.tobytes(), digest_size=16).digest()

    def __len__(self) -> int:
        return len(self.keys)

    def holds(self, keys: Keys) -> Flags:
        if not len(self):
            return np.zeros(len(keys), dtype=np.bool_)
        places = np.minimum(np.searchsorted(self.keys, keys), len(self) - 1)
        return self.keys[places] == keys  # type: ignore[no-any-return]

    def __or__(self, other: Relation) -> Relation:
        if not len(self) or not len(other):
            return self if len(self) else other
        if len(other) * _SLIGHT < len(self) and self.width <= 2:
            return self._amended(other.keys[~self.holds(other.keys)], add=True)
        return Relation(distinct(np.concatenate((self.keys, other.keys))), self.width)

    def _amended(self, keys: Keys, add: bool) -> Relation:
        """With a few new rows, or without a few of its own. Neither it nor its inverse is sorted again."""
        if not len(keys):
            return self
        places = np.searchsorted(self.keys, keys)
        found = Relation(
            np.insert(self.keys, places, keys) if add else np.delete(self.keys, places), self.width
        )
        if "inverse" in vars(self):
            inverse = Relation(self.inverse.keys, self.width)
            found.inverse = inverse._amended(Relation(keys, self.width).inverse.keys, add)
        return found

    def __sub__(self, other: Relation) -> Relation:
        if other is self:
            return Relation(self.keys[:0], self.width)
        if len(other) * _SLIGHT < len(self) and self.width <= 2:
            return self._amended(other.keys[self.holds(other.keys)], add=False)
        return Relation(self.keys[~other.holds(self.keys)], self.width) if len(other) else self

    def __and__(self, other: Relation) -> Relation:
        return Relation(self.keys[other.holds(self.keys)], self.width)

    def ranges(self, sources: Ids) -> tuple[Ids, Ids]:
        """For a binary relation: where the rows of each source start, and how many they are."""
        starts = np.searchsorted(self.keys, sources << SHIFT)
        return starts, np.searchsorted(self.keys, (sources + 1) << SHIFT) - starts

    def successors(self, sources: Ids) -> tuple[Ids, Ids]:
        """Each pair (position in `sources`, successor of that source)."""
        positions, places = spread(*self.ranges(sources))
        return positions, self.keys[places] & LOW

    def starting_at(self, sources: Ids) -> Relation:
        """The rows of these sources, which are sorted and distinct."""
        return Relation(self.keys[spread(*self.ranges(sources))[1]], 2)


def spread(starts: Ids, counts: Ids) -> tuple[Ids, Ids]:
    """All pairs (i, j) with j in the range that has start i and count i."""
    if (total := int(counts.sum())) > _MAX_ROWS:
        raise LimitError(f"reasoning needs a join of {total:,} rows, and stops at {_MAX_ROWS:,}")
    positions = np.repeat(np.arange(len(starts)), counts)
    offsets = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    return positions, np.arange(len(positions)) + offsets


Extension = int | Relation


def as_relation(extension: Extension, arity: int) -> Relation:
    return extension if isinstance(extension, Relation) else Relation(ids_of(extension), arity)


def as_extension(relation: Relation) -> Extension:
    return bits_of(relation.keys) if relation.width < 2 else relation
