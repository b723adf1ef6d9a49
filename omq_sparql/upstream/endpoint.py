"""Queries to the upstream store, and their results in a standard form."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import IO
from urllib.parse import urlencode

from pyoxigraph import (
    BlankNode,
    Literal,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolution,
    QuerySolutions,
    parse_query_results,
)

from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.transport import Reply, Request, Transport

FORM = "application/x-www-form-urlencoded"
TABLES = "application/sparql-results+json, application/sparql-results+xml;q=0.5"
Parameters = Sequence[tuple[str, str]]
ESCAPED = "escaped_"  # starts a blank node label that goes on with the hexadecimal of the real one
_DIGITS = "0 1 2 3 4 5 6 7 8 9"


@dataclass(frozen=True)
class Table:
    """A result of SELECT or ASK that is known to parse."""

    body: IO[bytes]
    format: QueryResultsFormat
    size: int

    def read(self) -> QuerySolutions | QueryBoolean:
        self.body.seek(0)
        return parse_query_results(self.body, self.format)


def _count(solutions: QuerySolutions) -> int:
    return sum(1 for _ in solutions)


def _table(body: IO[bytes], kind: QueryResultsFormat, count: Callable[[QuerySolutions], int]) -> Table:
    """A function of its own, so that the cursor is in a frame that `releasing_cursors` can clear."""
    results = parse_query_results(body, kind)
    return Table(body, kind, count(results) if isinstance(results, QuerySolutions) else 0)


class Endpoint:
    """It remembers only which product the store is, so threads can share it."""

    def __init__(self, config: UpstreamConfig) -> None:
        self.config, self.transport = config, Transport(config)
        self.error = self.transport.error
        self._is_virtuoso: bool | None = None

    @property
    def is_virtuoso(self) -> bool:
        if self._is_virtuoso is None:
            self.ping()
        return bool(self._is_virtuoso)

    def ping(self) -> None:
        self.select("SELECT ?x { VALUES ?x { 1 } }")

    def query(self, text: str, accept: str, dataset: Parameters = (), max_bytes: int | None = None) -> Reply:
        body = urlencode([("query", text), *dataset]).encode()
        reply = self.transport.send(Request("POST", self.config.url, body, FORM, accept, max_bytes=max_bytes))
        self.refuse_interrupted(reply)
        return reply

    def refuse_interrupted(self, reply: Reply) -> None:
        """An interrupted query may have wrong rows and counts, unlike one that met a row cap."""
        if reply.headers.get("X-SQL-State", "").strip() == "S1TAT":
            raise self.error("ran out of time and sent a partial result (S1TAT)", timed_out=True)
        if reply.status == 206 and "X-SPARQL-MaxRows" not in reply.headers:
            raise self.error("sent a partial result (status 206)")

    def select(self, text: str, dataset: Parameters = ()) -> list[QuerySolution]:
        """The rows, which a cap may have cut."""
        reply = self.query(text, TABLES, dataset)
        if reply.status not in (200, 206):
            raise self.transport.refusal(reply)
        rows: list[QuerySolution] = []

        def keep(solutions: QuerySolutions) -> int:
            rows[:] = solutions
            return len(rows)

        self.table(reply, keep)
        return rows

    def table(self, reply: Reply, count: Callable[[QuerySolutions], int] = _count) -> Table:
        with self.parsing():
            for body, kind in self._readings(reply):
                try:
                    return _table(body, kind, count)
                except SyntaxError as error:
                    cause = str(error)  # the error itself would keep the cursor alive, in a cycle
            raise SyntaxError(cause)

    def _readings(self, reply: Reply) -> Iterator[tuple[IO[bytes], QueryResultsFormat]]:
        """The body as it is, which is fast, and then with what pyoxigraph refuses put right."""
        is_virtuoso = virtuoso.is_author_of(reply)
        self._is_virtuoso = self._is_virtuoso or is_virtuoso
        if reply.headers.get_content_type().endswith("xml"):
            yield reply.body, QueryResultsFormat.XML
            return
        if not is_virtuoso:
            yield reply.body, QueryResultsFormat.JSON
            reply.body.seek(0)
        results = json.load(reply.body, object_hook=_with_valid_label, strict=False)
        repaired = virtuoso.repair(results) if is_virtuoso else results
        yield BytesIO(json.dumps(repaired).encode()), QueryResultsFormat.JSON

    def numbers(self, text: str, dataset: Parameters = ()) -> list[int]:
        """The one row of an aggregate query. Some stores leave the sum of nothing unbound."""
        rows = self.select(text, dataset)
        with self.parsing():
            (row,) = rows
            if row[0] is None:
                raise ValueError("a count without a value")
            return [0 if each is None else integer(each) for each in row]

    def sends_more_than(self, size: int) -> bool:
        """Whether the store has no row cap at or below this size, by asking it for rows of no data."""
        tables = " ".join(f"VALUES ?d{place} {{ {_DIGITS} }}" for place in range(len(str(size))))
        return len(self.select(f"SELECT ?d0 {{ {tables} }} LIMIT {size + 1}")) > size

    @contextmanager
    def parsing(self) -> Iterator[None]:
        try:
            with releasing_cursors():
                yield
        except (SyntaxError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise self.error(
                f"sent a result that cannot be read: {self.transport.quote(str(error))}"
            ) from None


def integer(term: object) -> int:
    if not isinstance(term, Literal):
        raise ValueError(f"{term} in place of a number")
    return int(term.value.removesuffix(".0"))


def _with_valid_label(term: dict[str, object]) -> dict[str, object]:
    """JSON allows any label, such as Virtuoso's `nodeID://b10000`; pyoxigraph allows Turtle's."""
    label = term.get("value")
    if term.get("type") == "bnode" and isinstance(label, str):
        try:
            BlankNode(label)
        except ValueError:
            term["value"] = ESCAPED + label.encode().hex()
    return term
