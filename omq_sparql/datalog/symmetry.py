"""Groups of individuals that nothing tells apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import xor

import numpy as np
from numpy.typing import NDArray

from omq_sparql.datalog.relations import Ids, bits_of, ids_of, pack

Hashes = NDArray[np.uint64]


_FEW_GROUPS = 64
# The groups do not depend on the draws, short of a collision of 128 bits.
_RANDOM = np.random.default_rng(0)


@dataclass(frozen=True)
class Marks:
    """A feature of one kind for each of some terms."""

    owners: Ids
    hashes: Hashes

    @classmethod
    def of(cls, owners: Ids, rows: Ids) -> "Marks":
        """Each owner's row, as a feature of a new kind."""
        hashes = _RANDOM.bit_generator.random_raw((2, 1))
        for key in _two_by_two(rows):
            hashes = mix(hashes + key)
        return cls(owners, hashes)


class Features:
    """Each term's features, summed as 128-bit hashes, so that no Python loop runs over terms."""

    def __init__(self, size: int) -> None:
        self._sets: set[int] = set()
        self._marks: list[Marks] = []
        self._pinned = np.zeros(size, dtype=np.bool_)

    def add_sets(self, extensions: Iterable[int]) -> None:
        self._sets.update(filter(None, extensions))

    def add(self, marks: Marks) -> None:
        self._marks.append(marks)

    def pin(self, ids: Ids | list[int] | slice) -> None:
        """Keep these alone in their groups."""
        self._pinned[ids] = True

    def representatives(self) -> Ids:
        """For each term, a member of its group."""
        chosen = np.arange(len(self._pinned))
        if not (self._marks or self._pinned.any()) and (cells := self._cells()):
            for ids in map(ids_of, cells):
                chosen[ids] = ids[0]
            return chosen
        sums, free = self._sums(), np.flatnonzero(~self._pinned)
        _, first, group = np.unique(sums[0, free], return_index=True, return_inverse=True)
        leaders = free[first[group]]
        alike = sums[1, free] == sums[1, leaders]
        chosen[free[alike]] = leaders[alike]
        return chosen

    def _cells(self) -> list[int] | None:
        """The groups as bit sets, which is the quicker way while they are few."""
        cells = [(1 << len(self._pinned)) - 1]
        for bits in self._sets:
            inside = [cell & bits for cell in cells]
            cells = [*filter(None, inside), *filter(None, map(xor, cells, inside))]
            if len(cells) > _FEW_GROUPS:
                return None
        return cells

    def _sums(self) -> Hashes:
        sums = np.zeros((2, len(self._pinned)), dtype=np.uint64)
        salts = _RANDOM.integers(0, 2**64, (len(self._sets), 2), dtype=np.uint64)
        for bits, salt in zip(self._sets, salts, strict=True):
            ids = ids_of(bits)
            sums[0, ids] += salt[0]
            sums[1, ids] += salt[1]
        for marks in self._marks:
            for lane in (0, 1):
                np.add.at(sums[lane], marks.owners, marks.hashes[lane])
        return sums


def _two_by_two(rows: Ids) -> Iterator[Hashes]:
    for start in range(0, rows.shape[1], 2):
        yield pack(rows[:, start : start + 2]).view(np.uint64)


def mix(value: Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    value = (value ^ value >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ value >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return value ^ value >> np.uint64(31)


class Groups:
    def __init__(self, features: Features) -> None:
        self.representative = features.representatives()
        self.sizes = np.bincount(self.representative, minlength=len(self.representative))
        self.leaders = bits_of(np.flatnonzero(self.sizes))

    def everyone(self, leaders: Iterable[int]) -> Ids:
        return np.flatnonzero(np.isin(self.representative, list(leaders)))
