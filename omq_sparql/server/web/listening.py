"""Runs the application on waitress until a signal asks it to stop."""

import logging
import signal
import socket
import time
from collections.abc import Sequence
from typing import Any

from flask import Flask
from waitress import wasyncore
from waitress.server import BaseWSGIServer, create_server

from omq_sparql.errors import OMQError
from omq_sparql.server.config import Config
from omq_sparql.server.web.connections import Connection, sweep

_log = logging.getLogger(__name__)
_SPARE_THREADS = 4  # to refuse requests, and to answer /health, while the queue is full


def bind(host: str, port: int) -> socket.socket:
    """Not listening yet, so that a port in use is noticed at once, and no client waits for the loading."""
    listener = None
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or error
        raise OMQError(
            f"cannot listen on {host}, port {port}: {cause}; choose with --host and --port"
        ) from None
    return listener


def listen(app: Flask, listener: socket.socket, config: Config, sockets: dict[int, Any]) -> BaseWSGIServer:
    """It adds itself and its connections to `sockets`, and is served by each `turn`."""
    places = config.limits.workers + config.limits.queue
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        app,
        map=sockets,
        sockets=[listener],
        threads=places + _SPARE_THREADS,
        connection_limit=max(500, 2 * places),
        max_request_body_size=config.limits.body_bytes + 1,
        # Else a client that reads a forwarded result slowly would hold a thread. The rest waits in a file.
        outbuf_high_watermark=config.limits.result_bytes + 2**20,
        ident="omq-sparql",
    )
    assert isinstance(server, BaseWSGIServer)
    server.channel_class = Connection
    return server


def turn(server: BaseWSGIServer, sockets: dict[int, Any], seconds: float) -> None:
    wasyncore.loop(seconds, use_poll=True, map=sockets, count=1)
    sweep(sockets.values(), is_full=len(sockets) >= server.adj.connection_limit)


def serve(app: Flask, listener: socket.socket, config: Config) -> None:
    """After SIGTERM or SIGINT, the requests under way get `shutdown_seconds`. A second signal ends them."""
    signals: list[int] = []
    sockets: dict[int, Any] = {}
    server = listen(app, listener, config, sockets)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, _: signals.append(number))
    host, port = listener.getsockname()[:2]
    _log.info("serving http://%s:%d/sparql", f"[{host}]" if ":" in host else host, port)
    while not signals:
        turn(server, sockets, 0.1)
    _log.info("shutting down")
    wasyncore.dispatcher.close(server)  # the listener alone: the server's own `close` ends its wake-ups too
    deadline = time.monotonic() + config.shutdown_seconds
    while _close_idle(list(sockets.values())) and len(signals) == 1 and time.monotonic() < deadline:
        turn(server, sockets, 0.05)
    app.extensions["omq"].close()
    deadline = time.monotonic() + 1  # for those that were cut short to get their 503
    while _close_idle(list(sockets.values())) and time.monotonic() < deadline:
        turn(server, sockets, 0.05)


def _close_idle(dispatchers: Sequence[Any]) -> bool:
    """Returns whether any connection is still in use."""
    channels = [each for each in dispatchers if isinstance(each, Connection)]
    idle = [each for each in channels if each.is_idle()]
    for channel in idle:
        channel.will_close = True
    return len(idle) < len(channels)
