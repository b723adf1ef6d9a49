"""The answer to a query, with its status."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from pyoxigraph import (
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    QueryTriples,
    RdfFormat,
    Triple,
    parse,
    parse_query_results,
    serialize,
)

from omq_sparql.errors import InputError
from omq_sparql.rdf.vocabulary import Term

Row = tuple[Term | Triple | None, ...]
TABLE_FORMATS = {
    "json": QueryResultsFormat.JSON,
    "xml": QueryResultsFormat.XML,
    "csv": QueryResultsFormat.CSV,
    "tsv": QueryResultsFormat.TSV,
}
GRAPH_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "ntriples": RdfFormat.N_TRIPLES,
    "xml": RdfFormat.RDF_XML,
    "json": RdfFormat.JSON_LD,
}


class Result:
    """Rows of pyoxigraph terms, with None where a variable is unbound.

    CONSTRUCT and DESCRIBE give a row for each triple. ASK gives one empty row or none, so
    `bool(result)` is its answer.
    """

    def __init__(
        self,
        results: QuerySolutions | QueryBoolean | QueryTriples,
        form: str,
        reasons: tuple[str, ...],
        prefixes: Mapping[str, str],
    ) -> None:
        self.form = form
        self.reasons = reasons
        self.prefixes = dict(prefixes)
        self.variables: tuple[str, ...] = ("subject", "predicate", "object")
        # Held as bytes: pyoxigraph's own results can be read only once, and on one thread.
        if isinstance(results, QueryTriples):
            self._body = results.serialize(format=RdfFormat.N_TRIPLES) or b""
        else:
            self.variables = (
                tuple(each.value for each in results.variables) if isinstance(results, QuerySolutions) else ()
            )
            self._body = results.serialize(format=QueryResultsFormat.JSON) or b""

    @property
    def status(self) -> str:
        """`exact`, or `incomplete` if answers may be missing for the `reasons`."""
        return "incomplete" if self.reasons else "exact"

    @property
    def _is_graph(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")

    @cached_property
    def _rows(self) -> list[Row]:
        if self._is_graph:
            return [tuple(quad.triple) for quad in parse(self._body, RdfFormat.N_TRIPLES, lenient=True)]
        results = parse_query_results(self._body, QueryResultsFormat.JSON)
        return [()] * bool(results) if isinstance(results, QueryBoolean) else list(map(tuple, results))

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Result of {self.form}: {len(self)} rows, {self.status}>"

    def serialize(self, format: str | None = None) -> bytes:
        """Rows as json (the default), xml, csv or tsv; graphs as turtle (default), ntriples, xml or json."""
        choices = GRAPH_FORMATS if self._is_graph else TABLE_FORMATS
        format = format or next(iter(choices))
        if format not in choices:
            raise InputError(
                f"the result of {self.form} cannot be written as {format}; choose {', '.join(choices)}"
            )
        if format == ("ntriples" if self._is_graph else "json"):
            return self._body
        if self._is_graph:
            triples = (quad.triple for quad in parse(self._body, RdfFormat.N_TRIPLES, lenient=True))
            return serialize(triples, format=GRAPH_FORMATS[format], prefixes=self.prefixes) or b""
        return (
            parse_query_results(self._body, QueryResultsFormat.JSON).serialize(format=TABLE_FORMATS[format])
            or b""
        )
