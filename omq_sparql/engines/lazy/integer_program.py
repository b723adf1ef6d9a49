"""How many neighbours of each kind meet some minimums within some maximums.

in   kinds {B, r}, {C, r}, {B, C, r};  at least 2 of B and 2 of C;  at most 3 of r
out  0, 0, 2
"""

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from omq_sparql.clock import TooHard, checkpoint

_FEW = 64  # neighbours, which are tried one by one
_MAX_STEPS = 3000
_EXACT = 10**9  # the solver works with floats
_MAX_NODES = 20_000

Bounds = Mapping[Any, int]


def amounts(kinds: Sequence[Set[Hashable]], needs: Bounds, rooms: Bounds) -> list[int] | None:
    """A kind is the set of the rows that one such neighbour adds to. Earlier kinds are tried first."""
    needs = {row: need for row, need in needs.items() if need > 0}
    if any(room < 0 for room in rooms.values()) or not set[Hashable]().union(*kinds).issuperset(needs):
        return None
    if sum(needs.values()) <= _FEW:
        try:
            return _one_by_one(kinds, needs, rooms)
        except TooHard:
            pass
    return _by_branch_and_bound(kinds, needs, rooms)


def _one_by_one(kinds: Sequence[Set[Hashable]], needs: Bounds, rooms: Bounds) -> list[int] | None:
    """Most cases are this small, and take less time than importing the solver does."""
    serves = [[row in kind for row in needs] for kind in kinds]
    fills = [[row in kind for row in rooms] for kind in kinds]
    chosen, failed = [0] * len(kinds), set[object]()

    def extend(wanted: tuple[int, ...], left: tuple[int, ...]) -> bool:
        if not any(wanted):
            return True
        if (wanted, left) in failed:
            return False
        if len(failed) > _MAX_STEPS:
            raise TooHard
        row = wanted.index(max(wanted))
        for number in range(len(kinds)):
            if serves[number][row] and all(map(int.__ge__, left, fills[number])):
                fewer = tuple(max(0, need - one) for need, one in zip(wanted, serves[number], strict=True))
                if extend(fewer, tuple(map(int.__sub__, left, fills[number]))):
                    chosen[number] += 1
                    return True
        failed.add((wanted, left))
        return False

    return chosen if extend(tuple(needs.values()), tuple(rooms.values())) else None


def _by_branch_and_bound(kinds: Sequence[Set[Hashable]], needs: Bounds, rooms: Bounds) -> list[int] | None:
    from scipy.optimize import LinearConstraint, milp

    checkpoint()
    total = sum(needs.values())
    rooms = {row: room for row, room in rooms.items() if room < total}
    if total > _EXACT:
        raise TooHard
    matrix = np.array([[row in kind for kind in kinds] for row in (*needs, *rooms)], dtype=np.int64)
    low, high = [*needs.values(), *[0] * len(rooms)], [*[total] * len(needs), *rooms.values()]
    result = milp(
        np.ones(len(kinds)),
        constraints=LinearConstraint(matrix, low, high),
        integrality=[1] * len(kinds),
        options={"mip_rel_gap": 1, "node_limit": _MAX_NODES},
    )
    if result.status == 2:  # infeasible
        return None
    if result.x is not None:
        found = np.rint(result.x).astype(np.int64)
        if (found >= 0).all() and ((sums := matrix @ found) >= low).all() and (sums <= high).all():
            return found.tolist()  # type: ignore[no-any-return]
    raise TooHard
