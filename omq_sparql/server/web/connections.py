"""Waitress's connections, changed where a client would get no answer, or not ours."""

import socket
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.receiver import ChunkedReceiver
from waitress.task import ErrorTask, Task, WSGITask
from waitress.utilities import BadRequest, RequestEntityTooLarge, RequestHeaderFieldsTooLarge

from omq_sparql.server.failures import Failure
from omq_sparql.server.web.guards import REFUSAL
from omq_sparql.server.web.presence import has_hung_up
from omq_sparql.server.web.reading import too_large

_FRAMING_BYTES = 2**16  # of a chunk's first line, or of the trailer
_LINGER_SECONDS = 30
_FRESH_SECONDS = 1  # in which a client may be just about to send its request


class _Parser(HTTPRequestParser):
    def received(self, data: bytes) -> int:
        try:
            consumed = super().received(data)
        except ValueError:  # as for the URL `http://[`
            self.error, consumed = BadRequest("The URL or the Content-Length is invalid"), len(data)
        if isinstance(body := self.body_rcv, ChunkedReceiver):
            self.body_bytes_received = 0  # waitress would count the framing against the limit
            if isinstance(self.error, RequestEntityTooLarge):
                self.error, self.completed = body.error, body.completed
            if len(body) >= self.adj.max_request_body_size:
                self.error = RequestEntityTooLarge("")
            elif len(body.control_line) + len(body.trailer) > _FRAMING_BYTES:
                self.error = BadRequest("The framing of a chunk is too long")
        if self.error or self.completed:
            # After a 100 Continue, waitress would wait for a body that it has refused, or that is empty.
            self.completed, self.expect_continue = True, False
        return consumed


class _Refusal(WSGITask):
    """Has the application answer, so that the error is negotiated, logged and counted as any other."""

    def __init__(self, channel: HTTPChannel, request: Any, failure: Failure) -> None:
        super().__init__(channel, request)
        self.get_environment()[REFUSAL] = failure

    def start(self) -> None:
        super().start()
        self.set_close_on_finish()


class Connection(HTTPChannel):
    parser_class = _Parser
    _has_refused = False

    def check_client_disconnected(self) -> bool:  # type: ignore[override]
        """Waitress's `channel_request_lookahead` would never answer a client that shuts its sending side."""
        connection = self.socket
        return connection is None or not self.connected or has_hung_up(connection)

    def error_task_class(self, _: HTTPChannel, request: Any) -> Task:  # type: ignore[override]
        self._has_refused = True
        if isinstance(request.error, RequestEntityTooLarge):
            return _Refusal(self, request, too_large(self.adj.max_request_body_size - 1))
        if isinstance(request.error, RequestHeaderFieldsTooLarge):
            message = (
                f"the URL and the headers must be less than {self.adj.max_request_header_size} bytes; "
                "send a long query with POST"
            )
            return _Refusal(self, request, Failure(431, "header-limit", message))
        return ErrorTask(self, request)

    def handle_close(self) -> None:
        if self._has_refused and self.connected and self.socket:
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                _Lingering(self.socket.dup(), self._map)  # type: ignore[attr-defined]
        super().handle_close()

    def is_idle(self) -> bool:
        return not (self.request or self.requests or self.total_outbufs_len)


class _Lingering(wasyncore.dispatcher):
    """Discards the rest of a refused request.

    Closing would reset the connection, and most clients read the response only when they have sent all.
    """

    def __init__(self, connection: socket.socket, dispatchers: Any) -> None:
        super().__init__(connection, dispatchers)
        self.deadline = time.monotonic() + _LINGER_SECONDS

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        self.recv(2**18)

    def handle_close(self) -> None:
        self.close()


def sweep(dispatchers: Iterable[object], is_full: bool) -> None:
    """Close the connections that waitress would keep at the cost of other clients."""
    idle = []
    for each in list(dispatchers):
        if isinstance(each, _Lingering) and time.monotonic() > each.deadline:
            each.close()
        elif isinstance(each, Connection) and each.will_close and not each.requests:
            each.handle_close()  # waitress waits until it can write, so for ever if the client does not read
        elif is_full and isinstance(each, Connection) and each.is_idle():
            idle.append(each)
    oldest = min(idle, key=lambda each: each.last_activity, default=None)
    if oldest and time.time() - oldest.last_activity > _FRESH_SECONDS:
        oldest.handle_close()
