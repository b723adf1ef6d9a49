"""A minimal subset that passes a test, within a time budget."""

from collections.abc import Callable, Sequence

import numpy as np

from omq_sparql.clock import OutOfTime
from omq_sparql.datalog.relations import Flags, Ids
from omq_sparql.explaining.deadline import Deadline


def contract(
    size: int,
    chunks: Sequence[Ids],
    passes: Callable[[Flags], bool],
    deadline: Deadline,
    monotone: bool = True,
) -> tuple[Flags, bool]:
    """Which items to keep of a set that passes, and whether none of them can be dropped.

    Each chunk is dropped if the rest passes, and is otherwise halved for the next round. That takes
    about as many tests as QuickXplain, but what is kept passes at all times. So it can stop at the
    deadline, and is safe with a test that is not monotone. Later items are dropped first.
    """
    keep, was_cut = np.ones(size, dtype=np.bool_), False

    def drop(chunk: Ids) -> bool:
        nonlocal was_cut
        keep[chunk] = False
        try:
            dropped = passes(keep)
        except OutOfTime:
            dropped, was_cut = False, True
        keep[chunk] = not dropped
        return dropped

    rounds = [[chunk] for chunk in chunks if len(chunk)]
    while rounds:
        needed = []
        for halves in rounds:
            alone = False  # the other half is gone, and the two could not go together
            for chunk in halves:
                if deadline.passed:
                    return keep, False
                if alone or not (alone := drop(chunk)):
                    needed.append(chunk)
        rounds = [np.array_split(chunk, 2)[::-1] for chunk in needed if len(chunk) > 1]
    while not monotone:
        monotone = True
        for item in np.flatnonzero(keep)[::-1, None]:
            if deadline.passed:
                return keep, False
            monotone &= not drop(item)
    return keep, not was_cut
