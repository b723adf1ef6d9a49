"""The time that one explanation may take."""

import time
from contextlib import AbstractContextManager

from omq_sparql.clock import stopping_at, supervisor

_SHARE = 0.8  # of the time until the process is ended; the rest is for writing down what was found


class Deadline:
    def __init__(self, seconds: float) -> None:
        now = time.monotonic()
        left = _SHARE * (supervisor().end - now)
        self._end = now + min(seconds, left)
        self._text = (
            "the time limit" if left < seconds else f"{seconds:g} s (the limit `explanation_seconds`)"
        )

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def enforced(self, share: float = 1) -> AbstractContextManager[None]:
        """Reasoning in this block raises `OutOfTime`, so it must not be on the reasoner's own state.

        It gets a `share` of the time that is left.
        """
        now = time.monotonic()
        return stopping_at(now + share * (self._end - now))

    def __str__(self) -> str:
        return self._text
