"""Requests that pass through to the upstream store."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from omq_sparql.upstream.config import UpstreamConfig


@dataclass(frozen=True)
class Response:
    """What to send on: `flask.Response(r.body, r.status, r.headers)`.

    The body has been received whole (a large one waits in a temporary file), so reading it cannot
    fail half way. It can be read once.
    """

    status: int
    headers: Mapping[str, str]
    body: Iterator[bytes]


class Client:
    """Holds no connection between calls, so threads and forked processes can share it.

    A refusal that is the caller's fault (400, 404 of a graph, 406, 415...) comes back as a
    `Response`. All else that goes wrong raises `UpstreamError`, with `timed_out` set for a 504.
    The caller checks the text (SERVICE, LOAD, nesting) before it forwards it.
    """

    def __init__(self, config: UpstreamConfig) -> None:
        self.config = config

    def forward_query(
        self,
        text: str,
        *,
        accept: str,
        default_graphs: Sequence[str] = (),
        named_graphs: Sequence[str] = (),
        base: str | None = None,
        max_bytes: int | None = None,
    ) -> Response:
        """A result that was cut raises `UpstreamError`; one above `max_bytes` raises `LimitError`."""
        raise NotImplementedError

    def forward_update(
        self,
        text: str,
        *,
        using_graphs: Sequence[str] = (),
        using_named_graphs: Sequence[str] = (),
        base: str | None = None,
    ) -> Response:
        """Call `Mirror.refresh` afterwards, even on an error: the update may have been applied."""
        raise NotImplementedError

    def forward_graph_store(
        self,
        method: str,
        graph: str | None,
        *,
        body: bytes = b"",
        content_type: str | None = None,
        accept: str | None = None,
        max_bytes: int | None = None,
    ) -> Response:
        """A request of the Graph Store Protocol; `graph` is None for the default graph."""
        raise NotImplementedError

    def ping(self) -> None:
        """Raise `UpstreamError` unless the store answers a trivial query now."""
        raise NotImplementedError
