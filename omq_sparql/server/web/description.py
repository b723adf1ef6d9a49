"""The SPARQL 1.1 Service Description."""

from collections.abc import Iterator
from io import BytesIO

from flask import Response, request
from pyoxigraph import BlankNode, NamedNode, Triple

from omq_sparql.rdf.vocabulary import OMQ, RDF, Namespace
from omq_sparql.results.formats import FORMATS, GRAPH_TYPES
from omq_sparql.server.config import Config
from omq_sparql.server.failures import bad_request
from omq_sparql.server.web.reading import graph_type, service

_SD = Namespace("http://www.w3.org/ns/sparql-service-description#")


def service_description() -> Response:
    media_type = graph_type()
    try:
        endpoint = NamedNode(request.base_url)
    except ValueError:
        raise bad_request("the Host header is not valid") from None
    subject = BlankNode("service")
    triples = [Triple(subject, *each) for each in _statements(endpoint, service().config)]
    GRAPH_TYPES[media_type].write(triples, body := BytesIO(), {"sd": _SD.iri})
    return Response(body.getvalue(), mimetype=media_type)


def _statements(endpoint: NamedNode, config: Config) -> Iterator[tuple[NamedNode, NamedNode]]:
    yield RDF.type, _SD.Service
    yield _SD.endpoint, endpoint
    yield _SD.supportedLanguage, _SD.SPARQL11Query
    if config.updates:
        yield _SD.supportedLanguage, _SD.SPARQL11Update
    if config.union_default_graph:
        yield _SD.feature, _SD.UnionDefaultGraph
    # Not the regime of the OWL Direct Semantics: that is `reasoning=w3c`, which is not the default.
    yield _SD.defaultEntailmentRegime, OMQ.certain
    for format in FORMATS:
        if format.iri:
            yield _SD.resultFormat, NamedNode(format.iri)
