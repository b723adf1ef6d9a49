"""Reports on the knowledge base and its queries."""

import json
from typing import Any

from flask import Blueprint, Response, jsonify

from omq_sparql.results.formats import GRAPH_TYPES, standard_types
from omq_sparql.server.failures import bad_request, too_large
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import Parameters, graph_type, preferred, service
from omq_sparql.server.web.responses import streamed
from omq_sparql.server.workers.check_jobs import Check, Validate
from omq_sparql.server.workers.jobs import Explain, ListSetAside, Rewrite
from omq_sparql.server.workers.worker import Job

routes = Blueprint("inspection", __name__)
_JSON = "application/json"
_RDF = tuple(standard_types(GRAPH_TYPES))  # not application/xml, which a browser asks for


@routes.get("/check")
def check() -> Response:
    parameters = Parameters()
    format, limit = parameters.one("format"), parameters.count("limit")
    if format not in (None, "json", "shacl"):
        raise bad_request("the parameter format must be json or shacl")
    offered = {None: (_JSON, *_RDF), "json": (_JSON,), "shacl": _RDF}[format]
    if (media_type := preferred(offered) or offered[0]) == _JSON:
        return _json(Check(limit))
    with service().admitted():
        done = service().run(job := Validate(limit, media_type), client_watch(), topic=job)
    done.value()
    return streamed(done.body, media_type)


@routes.route("/set-aside", methods=["GET", "POST"])
def set_aside() -> Response:
    job = ListSetAside(Parameters().question(default="ASK {}"), graph_type())
    with service().admitted():
        done = service().run(job, client_watch(), topic=job)
    count, response = done.value(), streamed(done.body, job.media_type)
    response.headers["OMQ-Set-Aside"] = str(count)
    return response


@routes.route("/rewrite", methods=["GET", "POST"])
def rewrite() -> Response:
    parameters = Parameters()
    if (is_upstream := parameters.flag("upstream")) and not service().client:
        raise bad_request("this server has no upstream store")
    return _json(Rewrite(parameters.question(), bool(parameters.flag("facts")), not is_upstream))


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
        raise too_large(limit)
    return response
