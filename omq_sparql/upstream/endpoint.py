"""Queries to the upstream store, and their results in a standard form."""

import json
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from math import inf
from typing import IO
from urllib.parse import parse_qs, urlencode, urlsplit
from xml.parsers.expat import ExpatError

from pyoxigraph import (
    Literal,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolution,
    QuerySolutions,
    parse_query_results,
)

from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.results.ill_formed import has_stand_in
from omq_sparql.upstream import tolerance, virtuoso
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.prologue import declared_once
from omq_sparql.upstream.transport import CHUNK, Reply, Request, Transport, mentions_time_limit

FORM = "application/x-www-form-urlencoded"
TABLES = "application/sparql-results+json, application/sparql-results+xml;q=0.5"
Parameters = Sequence[tuple[str, str]]
_DIGITS = "0 1 2 3 4 5 6 7 8 9"
# RDF4J's and GraphDB's word for it, and Blazegraph's. Other stores pass over them.
_ASSERTED_ONLY = (("infer", "false"), ("includeInferred", "false"))
_DIGESTS = ("MD5", "SHA1", "SHA256")
# With status 500, these tell a query that the store can never answer from a passing failure.
_UNSUPPORTED = re.compile(
    rb"(?i)not (yet )?(supported|implemented)|unsupported|unknown function|requiring a dataset"
)
# Fuseki's last line after a time-out. It is a comment in Turtle, so the triples before it would parse.
_CANCELLED = re.compile(rb"\n##[ *]+Incomplete results[ *]+##\s*\Z")
_UNREADABLE = (SyntaxError, ExpatError, ValueError, TypeError, LookupError, AttributeError, RecursionError)
# Only after this does pyoxigraph read JSON to its end, and so stop at an error that follows the rows.
_START_OF_JSON = re.compile(rb'\s*\{\s*"head"\s*:\s*\{[^{}]*\}\s*,\s*"results"')
_END_OF_XML = re.compile(rb"</(\w+:)?sparql\s*>\s*\Z")


@dataclass(frozen=True)
class Table:
    """A result of SELECT or ASK that is known to parse. Ill-formed terms have stand-ins."""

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
    """It remembers only what kind of store it is, so threads can share it.

    The store is asked to leave out the triples that it infers itself, unless `with_inferences`.
    """

    def __init__(self, config: UpstreamConfig, with_inferences: bool = False) -> None:
        self.config, self.transport = config, Transport(config)
        self.error = self.transport.error
        self._is_virtuoso: bool | None = None
        self.is_oxigraph = False  # known after the first result
        self._passed = 0, -inf  # the most rows that were seen to pass, and until when that is trusted
        has_chosen = not parse_qs(urlsplit(config.url).query).keys().isdisjoint(dict(_ASSERTED_ONLY))
        self._switches: Parameters = () if with_inferences or has_chosen else _ASSERTED_ONLY

    @property
    def is_virtuoso(self) -> bool:
        if self._is_virtuoso is None:
            self.ping()
        return bool(self._is_virtuoso)

    def ping(self) -> None:
        self.select("SELECT ?x { VALUES ?x { 1 } }")

    @cached_property
    def digest(self) -> str:
        """The name of a hash function that the store has."""
        for name in _DIGESTS:
            rows = self.probe(f'SELECT ?h {{ VALUES ?x {{ "a" "b" }} BIND({name}(?x) AS ?h) }}')
            if rows and all(row[0] is not None for row in rows):
                return name
        raise self.error(f"has none of {', '.join(_DIGESTS)}, so a copy cannot be shown to be whole")

    def query(self, text: str, accept: str, dataset: Parameters = (), max_bytes: int | None = None) -> Reply:
        if has_stand_in(text):  # it would match nothing, without a word
            raise self.error("has an ill-formed IRI or language tag, which a query to it cannot name")

        def send(switches: Parameters) -> Reply:
            body = urlencode([("query", declared_once(text)), *dataset, *switches]).encode()
            return self.transport.send(
                Request("POST", self.config.url, body, FORM, accept, max_bytes=max_bytes)
            )

        reply = send(switches := self._switches)
        if switches and reply.status == 400 and b"infer" in tolerance.tail(reply.body, CHUNK).lower():
            reply = send(())  # a store that refuses parameters that it does not know
            if reply.status == 200:
                self._switches = ()
        if "Fuseki-Request-Id" in reply.headers:  # it has no such switch, and logs a warning for each
            self._switches = ()
        self.refuse_interrupted(reply)
        return reply

    def refuse_interrupted(self, reply: Reply) -> None:
        """An interrupted query may have wrong rows and counts, unlike one that met a row cap."""
        if reply.headers.get("X-SQL-State", "").strip() == "S1TAT":
            raise self.error("ran out of time and sent a partial result (S1TAT)", timed_out=True)
        if reply.status == 206 and "X-SPARQL-MaxRows" not in reply.headers:
            raise self.error("sent a partial result (status 206)")
        if reply.status == 200 and _CANCELLED.search(tolerance.tail(reply.body, 200)):
            raise self.transport.interruption()

    def select(self, text: str, dataset: Parameters = ()) -> list[QuerySolution]:
        """The rows, which a cap may have cut."""
        return self._rows(self.query(text, TABLES, dataset))

    def probe(self, text: str) -> list[QuerySolution] | None:
        """The rows, or None if the store refuses the query twice, and answers another in between."""
        for is_first in (True, False):
            reply = self.query(text, TABLES)
            is_unsupported = reply.status == 500 and _UNSUPPORTED.search(tolerance.tail(reply.body, CHUNK))
            if not (is_unsupported or reply.status in (400, 422, 501)):
                return self._rows(reply)
            if is_first:
                self.ping()
        return None

    def _rows(self, reply: Reply) -> list[QuerySolution]:
        if reply.status not in (200, 206):
            raise self.transport.refusal(reply)
        rows: list[QuerySolution] = []

        def keep(solutions: QuerySolutions) -> int:
            rows[:] = solutions
            return len(rows)

        self.table(reply, keep)
        return rows

    def table(self, reply: Reply, count: Callable[[QuerySolutions], int] = _count) -> Table:
        with self.parsing(reply):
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
        self.is_oxigraph = reply.headers.get("Server", "").startswith("Oxigraph")
        if reply.headers.get_content_type().endswith("xml"):
            if _END_OF_XML.search(tolerance.tail(reply.body, 200)):  # pyoxigraph takes a document that is cut
                yield reply.body, QueryResultsFormat.XML
                reply.body.seek(0)
            results = tolerance.from_xml(reply.body)
        else:
            is_usual = _START_OF_JSON.match(reply.body.read(CHUNK))
            reply.body.seek(0)
            if is_usual and not is_virtuoso:
                tolerance.drop_meta(reply.body)
                yield reply.body, QueryResultsFormat.JSON
                reply.body.seek(0)
            results = json.load(reply.body, strict=False)
        results = tolerance.standard(virtuoso.repair(results) if is_virtuoso else results)
        yield BytesIO(json.dumps(results).encode()), QueryResultsFormat.JSON

    def numbers(self, text: str, dataset: Parameters = ()) -> list[int]:
        """The one row of an aggregate query. Some stores leave the sum of nothing unbound."""
        rows = self.select(text, dataset)
        with self.parsing():
            (row,) = rows
            if row[0] is None:
                raise ValueError("a count without a value")
            return [0 if each is None else integer(each) for each in row]

    def sends_more_than(self, size: int) -> bool:
        """Whether the store has no row cap at or below this size, by asking it for rows that bind nothing.

        A yes is remembered for `freshness` seconds, and holds for all smaller sizes.
        """
        (passed, expiry), now = self._passed, time.monotonic()
        if size < passed and now < expiry:
            return True
        tables = " ".join(f"VALUES ?d{place} {{ {_DIGITS} }}" for place in range(len(str(size))))
        reply = self.query(f"SELECT ?none {{ {tables} }} LIMIT {size + 1}", TABLES)
        if reply.status not in (200, 206):
            raise self.transport.refusal(reply)
        if self.table(reply).size <= size:
            return False
        self._passed = size + 1, now + self.config.freshness
        return True

    @contextmanager
    def parsing(self, reply: Reply | None = None) -> Iterator[None]:
        """With the `reply` that is being read, a time-out that the store put at its end is told as one."""
        try:
            with releasing_cursors():
                yield
        except _UNREADABLE as error:
            if reply and mentions_time_limit(reply.body):
                raise self.transport.interruption() from None
            raise self.error(
                f"sent a result that cannot be read: {self.transport.quote(str(error))}"
            ) from None


def integer(term: object) -> int:
    if not isinstance(term, Literal):
        raise ValueError(f"{term} in place of a number")
    return int(term.value.removesuffix(".0"))
