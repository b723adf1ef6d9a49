"""The SPARQL 1.1 Protocol, at `/sparql`."""

from collections.abc import Iterable

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from omq_sparql.answering.question import Question
from omq_sparql.errors import LimitError
from omq_sparql.options import SET_ASIDE
from omq_sparql.results.formats import GRAPH_TYPES, ROW_TYPES
from omq_sparql.server.failures import Failure, bad_request
from omq_sparql.server.negotiation import Accepted, not_acceptable
from omq_sparql.server.web.description import service_description
from omq_sparql.server.web.guards import check_may_update
from omq_sparql.server.web.presence import client_watch
from omq_sparql.server.web.reading import Parameters, preferred, service
from omq_sparql.server.web.responses import no_content, relayed, streamed, with_status
from omq_sparql.server.workers.changes import Update, VetUpdate
from omq_sparql.server.workers.jobs import Answer, Answered
from omq_sparql.upstream import interruptible

routes = Blueprint("protocol", __name__)


@routes.route("/sparql", methods=["GET", "POST"])
@routes.route("/sparql/", methods=["GET", "POST"])
def sparql() -> Response:
    parameters = Parameters()
    if (update := parameters.one("update")) is not None:
        return _update(update, parameters)
    if "query" not in parameters and request.method != "POST":
        return service_description()
    question, accepted = parameters.question(), Accepted(preferred(ROW_TYPES), preferred(GRAPH_TYPES))
    if not (accepted.rows or accepted.graph):
        raise not_acceptable(GRAPH_TYPES | ROW_TYPES)
    with service().admitted():
        done = service().run(Answer(question, accepted), client_watch(), topic=question)
        answered = done.value()
        if answered.forward is not None:
            with interruptible(client_watch()):
                return _forward(answered.forward, question, answered)
    return _labelled(streamed(done.body, answered.media_type), question, answered)


def _labelled(response: Response, question: Question, answered: Answered) -> Response:
    if service().config.on_clash == SET_ASIDE and question.reasoning != "none":
        response.headers["OMQ-Set-Aside"] = str(answered.set_aside)
    return with_status(response, answered.reasons)


def _forward(text: str, question: Question, answered: Answered) -> Response:
    client = service().client
    assert client
    client = client.with_inferences if question.reasoning == "none" else client
    try:
        response = client.forward_query(
            text,
            accept=answered.media_type,
            default_graphs=_iris(question.default_graphs),
            named_graphs=_iris(question.named_graphs),
            base=question.base,
            max_bytes=service().config.limits.result_bytes,
        )
    except LimitError as error:
        raise Failure(413, "result-limit", str(error)) from None
    return _labelled(relayed(response), question, answered) if response.status < 300 else relayed(response)


def _update(text: str, parameters: Parameters) -> Response:
    if "query" in parameters:
        raise bad_request("a request holds either a query or an update, not both")
    if request.method != "POST":
        raise bad_request("an update must be sent with POST")
    check_may_update()
    update = Update(
        text, request.base_url, parameters.iris("using-graph-uri"), parameters.iris("using-named-graph-uri")
    )
    with service().admitted():
        if not (client := service().client):
            service().change(update, client_watch())
            return no_content()
        text = service().run(VetUpdate(update), client_watch()).value()
        try:
            return relayed(
                client.forward_update(
                    text,
                    using_graphs=_iris(update.using),
                    using_named_graphs=_iris(update.using_named),
                    base=update.base,
                )
            )
        finally:
            service().refresh()  # also after an error, since it may have been applied


def _iris(graphs: Iterable[object]) -> list[str]:
    return [graph.value for graph in graphs if isinstance(graph, NamedNode)]
