"""The time that one explanation may take."""

import time


class Deadline:
    """It is looked at between two calls of the solver, as none can be interrupted."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self._end = seconds, time.monotonic() + seconds

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def __str__(self) -> str:
        return f"{self.seconds:g} s (the limit `explanation_seconds`)"
