"""Which names denote one thing."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from omq_sparql.datalog.relations import Ids, Relation, distinct


class Merging:
    """An equivalence on terms. Reasoning sees the least name of each class."""

    def __init__(self, pairs: Relation | None = None) -> None:
        self._pairs = pairs or Relation.empty(2)
        parent: dict[int, int] = {}

        def find(term: int) -> int:
            while (above := parent.get(term, term)) != term:
                parent[term] = parent.get(above, above)
                term = above
            return term

        for pair in self._pairs.rows.tolist():
            least, other = sorted(map(find, pair))
            if least != other:
                parent[other] = least
        self._least = np.arange(max(parent, default=-1) + 1)
        for term in list(parent):
            self._least[term] = find(term)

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

    def expand(self, rows: Ids) -> Ids:
        """The rows under every name of their terms."""
        for column in range(rows.shape[1]) if self else ():
            positions, names = self.aliases.successors(rows[:, column])
            more = rows[positions]
            more[:, column] = names
            rows = np.concatenate((rows, more))
        return rows

    def same(self) -> Relation:
        """All pairs of two names of one thing."""
        least = distinct(self.aliases.rows[:, 0])
        rows = self.expand(np.stack((least, least), axis=1))
        return Relation.of(rows[rows[:, 0] != rows[:, 1]])
