"""Which literals of the data are in a data range."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from omq_sparql.datalog.relations import Ids, bits_of, ids_of
from omq_sparql.logic.symbols import Membership, ValuesIn
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.store.literal_index import UNPLACED, LiteralIndex

OUTSIDE, INSIDE, UNKNOWN = _CODES = range(3)
_CODE_OF = dict(zip((False, True, None), _CODES, strict=True))


class DataRanges:
    def __init__(self, literals: LiteralIndex) -> None:
        self._literals = literals
        self._exact: dict[owl.DataRange | None, dict[int, int]] = defaultdict(dict)

    def members(self, values: ValuesIn, pool: int, constant: Callable[[Term], int]) -> tuple[int, int]:
        """The literals of the pool that are taken to be in the range, and those for which it is not known."""
        if isinstance(values.range, owl.Values) and values.membership is not Membership.COUNTED:
            return bits_of(np.fromiter(map(constant, values.range.literals), np.int64)), 0
        ids = ids_of(pool)
        verdicts = self.verdicts(values.range, ids)
        if values.membership is Membership.COUNTED:
            verdicts = np.where(verdicts == INSIDE, self.verdicts(None, ids), verdicts)
        sure, unknown = bits_of(ids[verdicts == INSIDE]), bits_of(ids[verdicts == UNKNOWN])
        return sure | unknown if values.membership is Membership.POSSIBLE else sure, unknown

    def verdicts(self, range: owl.DataRange | None, ids: Ids) -> NDArray[np.int8]:
        """Which literals are in the range; or with no range, which have a known value.

        One literal speaks for all of its kind that lie between the same two cuts.
        """
        cuts = [] if range is None else datatypes.cuts(range)
        if cuts is None:
            return self._one_by_one(range, ids)
        kinds, keys = self._literals.places(ids)
        gaps = np.searchsorted(cuts, keys)
        alone = (kinds == UNPLACED) | (gaps != np.searchsorted(cuts, keys, side="right"))
        cells = np.where(alone, ~ids, kinds * (len(cuts) + 1) + gaps)
        _, speakers, cell_of = np.unique(cells, return_index=True, return_inverse=True)
        return self._one_by_one(range, ids[speakers])[cell_of]

    def _one_by_one(self, range: owl.DataRange | None, ids: Ids) -> NDArray[np.int8]:
        verdicts = self._exact[range]
        if new := [each for each in ids.tolist() if each not in verdicts]:
            test = _is_known if range is None else datatypes.membership_test(range)
            for each, value in zip(new, self._literals.values(new), strict=True):
                verdicts[each] = _CODE_OF[test(value)] if value else UNKNOWN
        return np.fromiter(map(verdicts.__getitem__, ids.tolist()), np.int8, len(ids))


def _is_known(value: datatypes.Value) -> bool | None:
    return not isinstance(value, datatypes.Unknown) or None
