"""Runs work in a child process, since nothing else stops clingo's grounder or the store."""

import os
import pickle
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from omq_sparql.errors import InputError, LimitError, OMQError

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T:
    """The child has a copy of the memory, so what it learns is not kept."""
    if not hasattr(os, "fork"):
        raise InputError("a time limit needs a system that can fork processes")
    deadline = time.monotonic() + seconds
    source, sink = os.pipe()
    if not (child := os.fork()):
        _serve(work, sink, seconds)
    os.close(sink)
    try:
        with os.fdopen(source, "rb") as pipe:
            waiting = select.poll()
            waiting.register(pipe, select.POLLIN)
            while not waiting.poll(1000 * min(max(deadline - time.monotonic(), 0), 3600)):
                if time.monotonic() >= deadline:
                    raise LimitError(f"stopped at the time limit of {seconds:g} s")
            outcome, error = pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        raise LimitError("the process that ran the rules was ended; it may have run out of memory") from None
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if error is not None:
        raise error
    result: T = outcome
    return result


def _serve(work: Callable[[], object], sink: int, seconds: float) -> None:
    try:
        # Should the parent die, the child still ends.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds + 1)
        try:
            message = pickle.dumps((work(), None))
        except Exception as error:
            message = _pickled(error)
        signal.setitimer(signal.ITIMER_REAL, 0)
        with os.fdopen(sink, "wb") as pipe:
            pipe.write(message)
    finally:
        os._exit(0)


def _pickled(error: Exception) -> bytes:
    try:
        return pickle.dumps((None, error))
    except Exception:
        kind = type(error) if isinstance(error, OMQError) else RuntimeError
        return pickle.dumps((None, kind(str(error))))
