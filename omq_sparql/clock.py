"""Limits of time that the work itself keeps, and the one that its supervisor keeps by ending the process."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from threading import Event, Timer

from omq_sparql.errors import InconsistentError


class OutOfTime(Exception):
    """What the work has built may be half done. So only work on structures of its own is given an end."""


class TooHard(Exception):
    """An attempt has used up a budget of its own. Whoever made it goes on without its outcome."""


_end = ContextVar("end", default=inf)


@contextmanager
def stopping_at(end: float) -> Iterator[None]:
    """From this reading of `time.monotonic`, a `checkpoint` on this thread raises `OutOfTime`."""
    token = _end.set(min(end, _end.get()))
    try:
        yield
    finally:
        _end.reset(token)


def checkpoint() -> None:
    """For each loop that can run long."""
    if (end := _end.get()) < inf and time.monotonic() >= end:
        raise OutOfTime


@contextmanager
def interruptible(interrupt: Callable[[], None]) -> Iterator[None]:
    """For a call that has no checkpoints, but that another thread can cut short. Its outcome is then void."""
    if (end := _end.get()) == inf:
        yield
        return
    checkpoint()
    interrupted = Event()

    def stop() -> None:
        interrupted.set()
        interrupt()

    timer = Timer(min(end - time.monotonic(), 1e6), stop)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
    if interrupted.is_set():
        raise OutOfTime


@dataclass(frozen=True)
class Supervisor:
    """It ends the process at `end`. If it was told of a `verdict`, it reports that and not a time-out."""

    end: float = inf
    verdict: Callable[[InconsistentError], None] = lambda error: None


_supervisor = ContextVar("supervisor", default=Supervisor())  # noqa: B039 (it is frozen)
supervisor = _supervisor.get


@contextmanager
def supervised(seconds: float | None, verdict: Callable[[InconsistentError], None]) -> Iterator[None]:
    token = _supervisor.set(Supervisor(time.monotonic() + (seconds or inf), verdict))
    try:
        yield
    finally:
        _supervisor.reset(token)
