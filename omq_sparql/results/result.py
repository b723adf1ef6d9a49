"""The answer to a query, with its status."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO

from pyoxigraph import (
    BlankNode,
    Literal,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Triple,
    parse,
    parse_query_results,
)

from omq_sparql.collector import collector_paused
from omq_sparql.errors import InputError, LimitError
from omq_sparql.progress import profiled
from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.results.formats import GRAPH_FORMS, Format, by_name
from omq_sparql.results.plain_text import TRIPLE_COLUMNS
from omq_sparql.results.turtle_text import write_triples

Row = tuple[Term | Triple | None, ...]
_EMPTY_BYTES = 2**14  # more than a result with no rows takes


class Result:
    """Rows of pyoxigraph terms, with None where a variable is unbound.

    CONSTRUCT and DESCRIBE give a row for each triple. ASK gives one empty row or none, so
    `bool(result)` is its answer. `set_aside` is the number of facts that were left out because they clash.
    """

    def __init__(
        self,
        results: QuerySolutions | QueryBoolean | Iterator[Triple],
        form: str,
        reasons: tuple[str, ...],
        prefixes: Mapping[str, str],
        set_aside: int = 0,
    ) -> None:
        self.form = form
        self.reasons, self.set_aside = reasons, set_aside
        self.prefixes = dict(prefixes)
        self.variables: tuple[str, ...] = TRIPLE_COLUMNS
        # Held as bytes: pyoxigraph's own results can be read only once, and on one thread.
        if not isinstance(results, QuerySolutions | QueryBoolean):
            write_triples(RdfFormat.N_TRIPLES, results, output := BytesIO(), {})
            self._body = output.getvalue()
        else:
            self.variables = (
                tuple(each.value for each in results.variables) if isinstance(results, QuerySolutions) else ()
            )
            self._body = results.serialize(format=QueryResultsFormat.JSON) or b""

    @property
    def status(self) -> str:
        """`exact`, or `incomplete` if answers may be missing for the `reasons`."""
        return "incomplete" if self.reasons else "exact"

    def _reread(self) -> QuerySolutions | QueryBoolean | Iterator[Triple]:
        if self.form in GRAPH_FORMS:
            return (quad.triple for quad in parse(self._body, RdfFormat.N_TRIPLES, lenient=True))
        return parse_query_results(self._body, QueryResultsFormat.JSON)

    @cached_property
    def _rows(self) -> list[Row]:
        with _rereading(), collector_paused():
            return _as_rows(self._reread())

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Result of {self.form}: {len(self)} rows, {self.status}>"

    def serialize(self, format: str | None = None) -> bytes:
        """In the format of this name. The default is `json` for rows, and `turtle` for a graph."""
        choices = by_name(self.form)
        format = format or next(iter(choices))
        if format not in choices:
            raise InputError(
                f"the result of {self.form} cannot be written as {format}; choose {', '.join(choices)}"
            )
        is_as_held = format == ("ntriples" if self.form in GRAPH_FORMS else "json")
        return self._body if is_as_held else written(self, choices[format])


@profiled("writing the result")
def written(result: Result, format: Format) -> bytes:
    output = BytesIO()
    with _rereading():
        format.write(result._reread(), output, result.prefixes)
    return output.getvalue()


def found_nothing(result: Result) -> bool:
    """It is empty, or the one row of zeros that aggregates give for no matches. A large one is not read."""
    if len(result._body) > _EMPTY_BYTES or len(result) > 1:
        return False
    cells = [cell for row in result for cell in row if cell is not None]
    values = {cell.value if isinstance(cell, Literal) else None for cell in cells}
    return not result or ("0" in values and values <= {"0", ""})


def count_with_blank_nodes(graph: Result) -> int:
    """Of the triples. None of them is kept in memory."""
    if b"_:" not in graph._body:
        return 0
    with _rereading():
        return sum(
            _has_blank_node(quad.triple) for quad in parse(graph._body, RdfFormat.N_TRIPLES, lenient=True)
        )


def _has_blank_node(term: Term | Triple) -> bool:
    return any(map(_has_blank_node, term)) if isinstance(term, Triple) else isinstance(term, BlankNode)


def _as_rows(results: QuerySolutions | QueryBoolean | Iterator[Triple]) -> list[Row]:
    return [()] * bool(results) if isinstance(results, QueryBoolean) else list(map(tuple, results))


@contextmanager
def _rereading() -> Iterator[None]:
    try:
        with releasing_cursors():
            yield
    except MemoryError as error:
        if "buffer maximal size" not in str(error):  # of pyoxigraph's parsers
            raise
        raise LimitError(
            "the result has a term of more than 16 MiB; choose json for rows, or ntriples for a graph"
        ) from None
