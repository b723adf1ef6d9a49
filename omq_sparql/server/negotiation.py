"""The media types of results."""

from collections.abc import Mapping
from dataclasses import dataclass

from omq_sparql.server.failures import Failure

# From what a client may ask for to the standard name of that format. Of equals, the first is chosen.
TABLES = {
    "application/sparql-results+json": "application/sparql-results+json",
    "application/sparql-results+xml": "application/sparql-results+xml",
    "text/tab-separated-values": "text/tab-separated-values",
    "text/csv": "text/csv",
    "application/json": "application/sparql-results+json",
    "application/xml": "application/sparql-results+xml",
    "text/xml": "application/sparql-results+xml",
}
GRAPHS = {
    "text/turtle": "text/turtle",
    "application/n-triples": "application/n-triples",
    "application/rdf+xml": "application/rdf+xml",
    "application/ld+json": "application/ld+json",
    "application/n-quads": "application/n-quads",
    "application/trig": "application/trig",
    "text/n3": "text/turtle",
    "application/x-turtle": "text/turtle",
    "application/turtle": "text/turtle",
    "text/plain": "application/n-triples",
    "application/json": "application/ld+json",
    "application/xml": "application/rdf+xml",
    "text/xml": "application/rdf+xml",
}


@dataclass(frozen=True)
class Accepted:
    """The client's choice for either kind of result, since the front does not parse the query."""

    table: str | None
    graph: str | None


def not_acceptable(formats: Mapping[str, str]) -> Failure:
    choices = ", ".join(dict.fromkeys(formats.values()))
    return Failure(406, "not-acceptable", f"the Accept header allows none of {choices}")
