"""Runs work in a child process, since nothing else stops clingo's grounder or the store."""

import os
import pickle
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from omq_sparql.clock import supervised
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
    error: Exception = LimitError(f"stopped at the time limit of {seconds:g} s")
    try:
        with os.fdopen(source, "rb") as pipe:
            waiting = select.poll()
            waiting.register(pipe, select.POLLIN)
            while (left := deadline - time.monotonic()) > 0:
                if waiting.poll(1000 * min(left, 3600)):
                    kind, value = pickle.load(pipe)
                    if kind == "result":
                        return cast("T", value)
                    error = value
                    if kind == "error":
                        break
    except (EOFError, pickle.UnpicklingError):
        raise LimitError("the process that ran the rules was ended; it may have run out of memory") from None
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    raise error


def _serve(work: Callable[[], object], sink: int, seconds: float) -> None:
    """Sends a result or an error, and before that perhaps a verdict, which stands if time runs out."""
    try:
        # Should the parent die, the child still ends.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds + 1)
        with os.fdopen(sink, "wb") as pipe:

            def announce(verdict: Exception) -> None:
                pipe.write(_pickled("verdict", verdict))
                pipe.flush()

            with supervised(seconds, announce):
                try:
                    message = pickle.dumps(("result", work()))
                except Exception as error:
                    message = _pickled("error", error)
            signal.setitimer(signal.ITIMER_REAL, 0)
            pipe.write(message)
    finally:
        os._exit(0)


def _pickled(kind: str, error: Exception) -> bytes:
    try:
        return pickle.dumps((kind, error))
    except Exception:
        plain = type(error) if isinstance(error, OMQError) else RuntimeError
        return pickle.dumps((kind, plain(str(error))))
