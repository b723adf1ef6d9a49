"""The console's page and files, and the routes that only it uses."""

from flask import Blueprint, Response, jsonify, render_template, request

from omq_sparql.results.formats import GRAPH_TYPES
from omq_sparql.server.web.console.assistance import Completions, Hints
from omq_sparql.server.web.console.context import Context
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import Parameters, preferred, service

routes = Blueprint(
    "console",
    __name__,
    static_folder="static",
    static_url_path="/console/static",
    template_folder="templates",
)

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_JAVA = "text/html, image/gif"  # how the default Accept header of Java's HttpURLConnection starts


@routes.get("/")
def index() -> Response:
    if _is_browser():
        return _page()
    return Response(f"omq-sparql. The SPARQL endpoint is {request.url_root}sparql\n", mimetype="text/plain")


@routes.before_app_request
def at_endpoint() -> Response | None:
    """Takes the place of the service description."""
    if request.endpoint != "protocol.sparql" or request.method not in ("GET", "HEAD") or not _is_browser():
        return None
    parameters = Parameters()
    return None if "query" in parameters or "update" in parameters else _page()


@routes.get("/console/context")
def context() -> Response:
    with service().admitted():
        return jsonify(service().run(Context(), client_watch()).value())


@routes.get("/console/names")
def names() -> Response:
    with service().admitted():
        return jsonify(service().run(Completions(), client_watch()).value())


@routes.post("/console/hints")
def hints() -> Response:
    job = Hints(Parameters().question())
    with service().admitted():
        return jsonify(hints=service().run(job, client_watch()).value())


@routes.get("/console/version")
def version() -> Response:
    """Two results were computed from the same data if this is the same before and after them."""
    census = service().pool.census()
    return jsonify(data=f"{census.reloads}.{census.changes}", upstream=service().client is not None)


def _is_browser() -> bool:
    is_java = request.headers.get("Accept", "").startswith(_JAVA)
    return preferred((*GRAPH_TYPES, "text/html")) == "text/html" and not is_java


def _page() -> Response:
    # Every address is relative, so that a proxy may add a path prefix without telling us.
    root = "../" * (request.path.count("/") - 1)
    headers = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"}
    return Response(render_template("console.html", files=f"{root}console/static"), headers=headers)
