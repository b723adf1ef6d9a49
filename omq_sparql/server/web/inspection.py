"""JSON about the knowledge base and its queries."""

import json
from typing import Any

from flask import Blueprint, Response, jsonify

from omq_sparql.server.failures import Failure, bad_request
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import Parameters, service
from omq_sparql.server.workers.jobs import Check, Explain, Rewrite
from omq_sparql.server.workers.worker import Job

routes = Blueprint("inspection", __name__)


@routes.get("/check")
def check() -> Response:
    return _json(Check())


@routes.route("/rewrite", methods=["GET", "POST"])
def rewrite() -> Response:
    parameters = Parameters()
    return _json(Rewrite(parameters.question(), bool(parameters.flag("facts"))))


@routes.route("/explain", methods=["GET", "POST"])
def explain() -> Response:
    parameters = Parameters()
    question = parameters.question() if parameters.one("query") else None
    try:
        row = json.loads(parameters.one("row") or "{}")
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict) or not all(isinstance(term, str) for term in row.values()):
        raise bad_request('the parameter row must be a JSON object of terms, such as {"x": "<urn:ann>"}')
    return _json(Explain(question, tuple(row.items())))


def _json(job: Job[dict[str, Any]]) -> Response:
    with service().admitted():
        response = jsonify(service().run(job, client_watch(), topic=job).value())
    if (response.content_length or 0) > (limit := service().config.limits.result_bytes):
        raise Failure(413, "result-limit", f"the result is larger than {limit} bytes (limits.result_bytes)")
    return response
