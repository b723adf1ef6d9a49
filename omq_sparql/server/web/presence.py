"""Whether the client of a request is still there."""

import select
import socket
import time
from collections.abc import Callable
from functools import partial

from flask import g, request

from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.scheduling import Watch

# Quick work is finished: a new worker costs more, and a client that shuts only its sending side looks gone.
_GRACE_SECONDS = 0.5
_SOCKETS = ("gunicorn.socket", "werkzeug.socket")


def client_watch() -> Watch:
    """Stops the work for this request once its client has gone. Any thread may call it."""
    has_gone, start = _probe(), g.start

    def watch() -> None:
        if time.monotonic() - start > _GRACE_SECONDS and has_gone():
            raise Failure(499, "client-gone", "stopped, as the client closed its side of the connection")

    return watch


def _probe() -> Callable[[], bool]:
    for key in _SOCKETS:
        if connection := request.environ.get(key):
            return partial(has_hung_up, connection)
    probe: Callable[[], bool] = request.environ.get("waitress.client_disconnected", lambda: False)
    return probe


def has_hung_up(connection: socket.socket) -> bool:
    """Reads nothing, so it also sees past requests that the client has sent ahead."""
    poll = select.poll()
    try:
        if hasattr(select, "POLLRDHUP"):  # Linux
            poll.register(connection, select.POLLRDHUP)
            return bool(poll.poll(0))
        poll.register(connection, select.POLLIN)
        return bool(poll.poll(0)) and not socket.socket.recv(connection, 1, socket.MSG_PEEK)
    except (OSError, ValueError):  # it is reset, or closed
        return True
