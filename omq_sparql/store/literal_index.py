"""What the literals of a dictionary denote. Only those that their places cannot settle are read exactly."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import count

import numpy as np
from numpy.typing import NDArray
from pyoxigraph import Literal

from omq_sparql.datalog.relations import Flags, Ids
from omq_sparql.owl.datatypes import Value, place_of, read_place, value_of
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.rdf.written import canonical_texts

UNPLACED = 1  # the kind of a literal that has no place; 0 is that of a term that has not been read


class LiteralIndex:
    """With `placing` off, no literal has a place."""

    def __init__(
        self, texts: Callable[[], list[bytes]], terms: Callable[[Iterable[int]], list[Term]], placing: bool
    ) -> None:
        self._texts, self._terms, self._placing = texts, terms, placing
        self._kind_numbers: dict[str, int] = defaultdict(count(UNPLACED + 1).__next__)
        self._kinds, self._keys = np.zeros(0, dtype=np.int64), np.zeros(0)
        self._values: dict[int, Value | None] = {}
        self._first_at: dict[int, dict[float, int]] = defaultdict(dict)  # by kind and key
        self._first_of: dict[Hashable, int] = {}  # by value

    def values(self, ids: list[int]) -> list[Value | None]:
        """None for a triple term."""
        if new := [each for each in ids if each not in self._values]:
            for each, term in zip(new, self._terms(new), strict=True):
                self._values[each] = value_of(term) if isinstance(term, Literal) else None
        return [self._values[each] for each in ids]

    def places(self, ids: Ids) -> tuple[Ids, NDArray[np.float64]]:
        """The kinds, as numbers, and the keys."""
        if not self._placing:
            return np.full(len(ids), UNPLACED), np.zeros(len(ids))
        texts = self._texts()
        if len(texts) > len(self._kinds):
            room = (0, len(texts) + len(texts) // 4 - len(self._kinds))
            self._kinds, self._keys = np.pad(self._kinds, room), np.pad(self._keys, room)
        if new := ids[self._kinds[ids] == 0].tolist():
            places = list(map(read_place, canonical_texts([texts[each] for each in new])))
            unusual = [index for index, place in enumerate(places) if not place]
            for index, value in zip(unusual, self.values([new[each] for each in unusual]), strict=True):
                places[index] = place_of(value) if value else None
            self._keys[new] = [place[1] if place else 0 for place in places]
            self._kinds[new] = [self._kind_numbers[place[0]] if place else UNPLACED for place in places]
        return self._kinds[ids], self._keys[ids]

    def are_ordered(self, kinds: Ids) -> Flags:
        """The keys of words only tell them apart."""
        return np.isin(kinds, [number for kind, number in self._kind_numbers.items() if "@" not in kind])

    def repeats(self, ids: Ids) -> dict[int, int]:
        """Takes in more literals. For those whose value an earlier one has, gives the first that had it."""
        kinds, keys = self.places(ids)
        doubtful = []
        for each, kind, key in zip(ids.tolist(), kinds.tolist(), keys.tolist(), strict=True):
            if kind == UNPLACED:
                doubtful.append(each)
            elif (first := self._first_at[kind].setdefault(key, each)) != each:
                doubtful += first, each
        return {
            each: first
            for each, value in zip(doubtful, self.values(doubtful), strict=True)
            if value and (first := self._first_of.setdefault(value, each)) != each
        }
