"""Giving up a request to the store, once its result is not wanted. Hanging up lets the store stop too."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Event, Thread

from omq_sparql.errors import OMQError

_POLL_SECONDS = 0.1
_watch: ContextVar[Callable[[], None] | None] = ContextVar("watch", default=None)


@contextmanager
def interruptible(watch: Callable[[], None]) -> Iterator[None]:
    """In this block, a request ends with the error that `watch` raises. Another thread calls it."""
    token = _watch.set(watch)
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def watched(channel: socket.socket) -> Iterator[None]:
    if not (watch := _watch.get()):
        yield
        return
    done, errors = Event(), []

    def guard() -> None:
        try:
            while not done.wait(_POLL_SECONDS):
                watch()
        except OMQError as error:
            errors.append(error)
            with suppress(OSError):
                plain.shutdown(socket.SHUT_RDWR)

    watch()
    with socket.socket(fileno=os.dup(channel.fileno())) as plain:  # TLS is not for two threads at once
        (thread := Thread(target=guard, name="omq-watch", daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            if errors:
                raise errors[0]
