"""Puts the Flask application together."""

import logging

from flask import Flask, Response, g, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, MethodNotAllowed, RequestEntityTooLarge

from omq_sparql.errors import OMQError
from omq_sparql.server.config import Config
from omq_sparql.server.failures import Failure, as_failure, internal_error
from omq_sparql.server.service import Service
from omq_sparql.server.web import graph_store, guards, inspection, monitoring, protocol
from omq_sparql.server.web.console import page
from omq_sparql.server.web.metrics import Metrics
from omq_sparql.server.web.reading import service, too_large
from omq_sparql.server.web.responses import failed

_log = logging.getLogger(__name__)


class _App(Flask):
    def dispatch_request(self) -> ResponseReturnValue:
        try:
            return super().dispatch_request()
        except BaseException as error:  # a panic in pyoxigraph, after which waitress would never answer
            if type(error).__name__ != "PanicException":
                raise
            raise RuntimeError("a library has panicked") from error


def build_app(config: Config) -> Flask:
    app = _App(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = config.limits.body_bytes + 1
    app.config["MAX_FORM_MEMORY_SIZE"] = None
    for module in (monitoring, protocol, graph_store, inspection):
        app.register_blueprint(module.routes)
    app.before_request(guards.check_host)
    app.before_request(guards.check_size)
    app.register_blueprint(page.routes)  # after the guard, since it too answers before a route
    app.after_request(guards.add_headers)
    app.register_error_handler(OMQError, _on_error)
    app.register_error_handler(HTTPException, _on_http_error)
    app.register_error_handler(Exception, _on_bug)
    app.extensions["omq-metrics"] = Metrics()
    app.extensions["omq"] = Service(config)
    return app


def _on_error(error: OMQError) -> Response:
    failure = as_failure(error)
    if failure.kind == "internal":
        _log.error("an internal error", exc_info=error)
    return _respond(failure)


def _on_bug(error: Exception) -> Response:
    _log.error("an internal error", exc_info=error)
    return _respond(internal_error())


def _respond(failure: Failure) -> Response:
    g.failure = failure.kind
    return failed(failure)


def _on_http_error(error: HTTPException) -> Response:
    """Flask's own refusals, and an exception after the route, once Flask has logged it."""
    if error.code == 500:
        return _respond(internal_error())
    if isinstance(error, RequestEntityTooLarge):
        return _on_error(too_large(service().config.limits.body_bytes))
    if error.code == 404:
        return _on_error(Failure(404, "not-found", "there is nothing here; the SPARQL endpoint is /sparql"))
    if error.code == 405 and request.path == "/":
        error.description = "the SPARQL endpoint is /sparql"
    kind = error.name.lower().replace(" ", "-")
    response = _on_error(Failure(error.code or 500, kind, error.description or error.name))
    if isinstance(error, MethodNotAllowed):
        response.headers["Allow"] = ", ".join(sorted(error.valid_methods or ()))
    return response
