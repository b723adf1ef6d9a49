"""The SPARQL 1.1 Graph Store HTTP Protocol, at `/store`. It holds asserted triples only."""

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from omq_sparql.errors import LimitError
from omq_sparql.results.formats import GRAPH_TYPES, standard_types
from omq_sparql.server.failures import Failure, bad_request
from omq_sparql.server.web.guards import check_may_update, check_updates_are_on
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import Parameters, body, graph_type, service, unsupported
from omq_sparql.server.web.responses import no_content, relayed, streamed
from omq_sparql.server.workers.changes import ChangeGraph, Document, VetDocuments
from omq_sparql.server.workers.jobs import GetGraph
from omq_sparql.upstream import interruptible

routes = Blueprint("graph_store", __name__)


@routes.route("/store", methods=["GET", "PUT", "POST", "DELETE"])
def store() -> Response:
    check_updates_are_on()
    is_read = request.method in ("GET", "HEAD")
    if not is_read:
        check_may_update()
    parameters = Parameters(with_body=False)
    graphs = parameters.iris("graph")
    if len(graphs) + ("default" in parameters) != 1:
        raise bad_request("name one graph, with ?default or ?graph=IRI")
    graph = graphs[0] if graphs else None
    with service().admitted():
        return _read(graph) if is_read else _change(graph)


def _read(graph: NamedNode | None) -> Response:
    media_type = graph_type()
    if not (client := service().client):
        done = service().run(GetGraph(graph, media_type), client_watch())
        done.value()
        return streamed(done.body, media_type)
    standard = GRAPH_TYPES[media_type].media_types[0]
    name, limit = graph.value if graph else None, service().config.limits.result_bytes
    try:
        with interruptible(client_watch()):
            return relayed(client.forward_graph_store("GET", name, accept=standard, max_bytes=limit))
    except LimitError as error:
        raise Failure(413, "result-limit", str(error)) from None


def _change(graph: NamedNode | None) -> Response:
    documents = () if request.method == "DELETE" else _documents(graph.value if graph else request.base_url)
    if not (client := service().client):
        changed = service().change(ChangeGraph(request.method, graph, documents), client_watch())
        return no_content(201 if changed.is_new_graph else 204)
    triples = service().run(VetDocuments(documents), client_watch()).value()
    try:
        return relayed(
            client.forward_graph_store(
                request.method,
                graph.value if graph else None,
                body=triples,
                content_type="text/turtle" if documents else None,
            )
        )
    finally:
        service().refresh()


def _documents(base: str) -> tuple[Document, ...]:
    data = body(encodings=["gzip"])
    if request.mimetype == "multipart/form-data":
        files = [each for _, each in request.files.items(multi=True)]
        if not files or request.form:
            raise bad_request("each part of the form must be a file")
        return tuple(Document(each.read(), each.content_type, base) for each in files)
    if request.mimetype and request.mimetype not in GRAPH_TYPES:
        raise unsupported(f"the Content-Type must be one of {', '.join(standard_types(GRAPH_TYPES))}")
    return (Document(data, request.content_type, base),)
