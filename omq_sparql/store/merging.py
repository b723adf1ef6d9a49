"""Which names denote one thing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.datalog.transitivity import least_connected


class Merging:
    """An equivalence on terms. Reasoning sees the least name of each class."""

    def __init__(self, pairs: Relation | None = None) -> None:
        self._pairs = pairs or Relation.empty(2)
        rows = self._pairs.rows
        self._least = least_connected(rows[rows[:, 0] != rows[:, 1]])

    def __bool__(self) -> bool:
        return bool(len(self._least))

    def __or__(self, pairs: Relation) -> Merging:
        return Merging(self._pairs | pairs)

    def canonical(self, ids: Ids) -> Ids:
        if not self:
            return ids
        return np.where(ids < len(self._least), self._least[np.minimum(ids, len(self._least) - 1)], ids)

    @cached_property
    def aliases(self) -> Relation:
        """From the least name of each class to its other names."""
        others = np.flatnonzero(self._least != np.arange(len(self._least)))
        return Relation.of(np.stack((self._least[others], others), axis=1))

    @cached_property
    def most_names(self) -> int:
        """That any one thing has."""
        return int(np.bincount(self._least).max(initial=1))

    def expand(self, rows: Ids, only: Sequence[Ids | None] = ()) -> Ids:
        """The rows under every name of their terms, or in each column under the `only` names given for it."""
        if not self and all(names is None for names in only):
            return rows
        columns = zip_longest(range(rows.shape[1]), only)
        for column, names in sorted(columns, key=lambda each: each[1] is None):  # first those that drop rows
            if names is None:
                kept, aliases = rows, self.aliases
            else:
                kept, aliases = rows[:0], Relation.of(np.stack((self.canonical(names), names), axis=1))
            positions, found = aliases.successors(rows[:, column])
            more = rows[positions]
            more[:, column] = found
            rows = np.concatenate((kept, more))
        return rows

    def same(self, lefts: Ids | None = None, rights: Ids | None = None) -> Relation:
        """The pairs of two names of one thing; all, or those with the given names."""
        least = distinct(self.aliases.rows[:, 0])
        rows = self.expand(np.stack((least, least), axis=1), (lefts, rights))
        return Relation.of(rows[rows[:, 0] != rows[:, 1]])
