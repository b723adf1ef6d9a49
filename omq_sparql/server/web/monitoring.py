"""What an operator needs: health, metrics, a refresh, and a log of requests."""

import logging
import time
from urllib.parse import quote

from flask import Blueprint, Response, current_app, g, request

from omq_sparql.server.failures import Failure
from omq_sparql.server.web.guards import check_sender
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import service
from omq_sparql.server.web.responses import no_content
from omq_sparql.upstream import interruptible

routes = Blueprint("operation", __name__)
_log = logging.getLogger("omq_sparql.server.requests")
_POLLED = ("/health", "/metrics")


@routes.get("/health")
def health() -> Response:
    if not service().pool.is_ready():
        raise Failure(503, "unavailable", "the data is being loaded again")
    if "upstream" in request.args and (client := service().client):
        with service().admitted(), interruptible(client_watch()):
            client.ping()
    return Response("ok\n", mimetype="text/plain")


@routes.get("/metrics")
def metrics() -> Response:
    text = current_app.extensions["omq-metrics"].text(service().pool.census())
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")


@routes.post("/refresh")
def refresh() -> Response:
    check_sender()
    with service().admitted():
        service().refresh()
    return no_content()


@routes.before_app_request
def start_clock() -> None:
    g.start = time.monotonic()


@routes.after_app_request
def record(response: Response) -> Response:
    """Parameters and headers are left out of the log: they hold people's data, and tokens."""
    seconds, code = time.monotonic() - g.start, response.status_code
    route = request.url_rule.rule if request.url_rule else "other"
    status, failure = response.headers.get("OMQ-Status"), g.get("failure")
    current_app.extensions["omq-metrics"].record(route, code, seconds, status, failure)
    if service().config.log_requests and (route not in _POLLED or failure):
        _log.info(
            "%s %s %s %d %s %s %.3f",
            request.remote_addr,
            quote(request.method[:20]),
            quote(request.path[:200], errors="replace"),
            code,
            status or failure or "-",
            response.content_length or "-",
            seconds,
        )
    return response
