"""Requests that pass through to the upstream store."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import IO, TypeVar
from urllib.parse import urlencode
from xml.parsers import expat

from pyoxigraph import NamedNode, RdfFormat, Triple, Variable, parse
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from omq_sparql.answering.question import Question
from omq_sparql.errors import LimitError, QueryError, UpstreamError
from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.results.formats import GRAPH_TYPES, ROW_FORMS, ROW_TYPES, Format, standard_types
from omq_sparql.results.ill_formed import as_stored
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.syntax import Query
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.derived_queries import ANY_DEPTH, counting
from omq_sparql.upstream.endpoint import FORM, TABLES, Endpoint, Parameters, Table
from omq_sparql.upstream.prologue import declared_once
from omq_sparql.upstream.tolerance import usable_triples
from omq_sparql.upstream.transport import CHUNK, Reply, Request, spool

T = TypeVar("T")
_GRAPHS = "application/n-triples, text/turtle;q=0.9"
_METHODS = ("GET", "HEAD", "PUT", "POST", "DELETE")
_CALLERS_FAULTS = (400, 406, 409, 412, 413, 415, 422)
_ADVICE = "narrow the query, page it with LIMIT and OFFSET, or raise the store's cap"


@dataclass(frozen=True)
class Response:
    """What to send on: `flask.Response(r.body, r.status, r.headers)`.

    The body has been received whole (a large one waits in a temporary file), so reading it cannot
    fail half way. It can be read once.
    """

    status: int
    headers: Mapping[str, str]
    body: Iterator[bytes]


class Client:
    """Holds no connection between calls, so threads and forked processes can share it.

    A refusal that is the caller's fault (400, 404 of a graph, 406, 415...) comes back as a
    `Response`. All else that goes wrong raises `UpstreamError`, with `timed_out` set for a 504.
    The caller checks the text (SERVICE, LOAD, nesting) before it forwards it.
    """

    def __init__(self, config: UpstreamConfig, with_inferences: bool = False) -> None:
        self.config = config
        self.endpoint = Endpoint(config, with_inferences)
        self._transport = self.endpoint.transport

    @cached_property
    def with_inferences(self) -> "Client":
        """For queries that the store is to answer as it would answer anyone, with what it infers itself."""
        return Client(self.config, with_inferences=True)

    def forward_query(
        self,
        text: str,
        *,
        accept: str,
        default_graphs: Sequence[str] = (),
        named_graphs: Sequence[str] = (),
        base: str | None = None,
        max_bytes: int | None = None,
    ) -> Response:
        """A result that was cut raises `UpstreamError`; one above `max_bytes` raises `LimitError`.

        Results are read and written again, so that they are counted, and standard in every format.
        """
        query = parse_query(_with_base(text, base), max_depth=ANY_DEPTH)
        dataset = self._dataset(query, default_graphs, named_graphs)
        if query.form in ROW_FORMS:
            return self._table(query, dataset, accept, max_bytes)
        reply = self.endpoint.query(query.text, _GRAPHS, dataset, max_bytes)
        return self._graph(reply, accept, max_bytes) if reply.status in (200, 206) else self._refusal(reply)

    def evaluate(
        self, text: str, question: Question, query: Query, max_bytes: int | None
    ) -> Table | list[Triple]:
        """The results of a text that stands for the query. A refusal or a cut raises `UpstreamError`."""
        default, named = (
            [each.value for each in graphs if isinstance(each, NamedNode)]
            for graphs in (question.default_graphs, question.named_graphs)
        )
        has_rows, dataset = query.form in ROW_FORMS, self._dataset(query, default, named)
        text, limit = _with_base(text, question.base), max_bytes and 16 * max_bytes + CHUNK
        reply = self.endpoint.query(text, TABLES if has_rows else _GRAPHS, dataset, limit)
        if reply.status != 200:
            raise self._transport.refusal(reply)
        if not has_rows:
            return list(dict.fromkeys(self._triples(reply, _listed)))
        table = self.endpoint.table(reply)
        if "X-SPARQL-MaxRows" in reply.headers or not self.endpoint.sends_more_than(table.size):
            raise self.endpoint.error(f"may have cut the result to {table.size:,} rows")
        return table

    def _dataset(self, query: Query, default: Sequence[str], named: Sequence[str]) -> Parameters:
        if not (default or named or query.default_graphs or query.named_graphs):
            default = self.config.default_graphs
            if default:  # a request that names its default graph has no named graphs but those it lists
                names = [graph.name for graph in query.graphs]
                has_variable = any(isinstance(name, Variable) for name in names)
                named = self._graph_names() if has_variable else sorted({name.value for name in names})
        return [
            *(("default-graph-uri", iri) for iri in default),
            *(("named-graph-uri", iri) for iri in named),
        ]

    def _graph_names(self) -> list[str]:
        rows = self.endpoint.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")
        if not self.endpoint.sends_more_than(len(rows)):
            raise self.endpoint.error("cut the list of its graphs; name them with FROM NAMED")
        return [as_stored(row[0].value) for row in rows if isinstance(row[0], NamedNode)]

    def _table(self, query: Query, dataset: Parameters, accept: str, max_bytes: int | None) -> Response:
        if not (format := _negotiate(accept, ROW_TYPES)):
            return _not_acceptable(ROW_TYPES)
        shortfall = None
        for _ in range(2):
            # JSON is several times the size of CSV, and the limit is on what the caller gets.
            reply = self.endpoint.query(query.text, TABLES, dataset, max_bytes and 16 * max_bytes + CHUNK)
            if reply.status not in (200, 206):
                return self._refusal(reply)
            table = self.endpoint.table(reply)
            total = self._count(query, dataset) if query.form == "SELECT" else 0
            if total is not None and total <= table.size:
                break
            # Below a cap, the data may just have grown since; but not twice in the same way.
            is_capped = "X-SPARQL-MaxRows" in reply.headers or not self.endpoint.sends_more_than(table.size)
            if is_capped or shortfall == (table.size, total):
                whole = "" if total is None else f" of {total:,}"
                raise self.endpoint.error(f"cut the result to {table.size:,}{whole} rows; {_ADVICE}")
            if total is None:
                break
            shortfall = table.size, total
        body, media_type = spool(), format.media_types[0]
        with releasing_cursors():
            format.write(table.read(), body, {})
        return _whole(body, media_type + "; charset=utf-8" * media_type.startswith("text/"), max_bytes)

    def _count(self, query: Query, dataset: Parameters) -> int | None:
        """None if the store cannot take the query as a subquery."""
        try:
            return self.endpoint.numbers(counting(query), dataset)[0]
        except UpstreamError as error:
            if error.timed_out:
                raise
            return None

    def _graph(self, reply: Reply, accept: str, max_bytes: int | None) -> Response:
        if not (format := _negotiate(accept, GRAPH_TYPES)):
            return _not_acceptable(GRAPH_TYPES)
        return _whole(self._triples(reply, partial(_serialized, format)), format.media_types[0], max_bytes)

    def _triples(self, reply: Reply, read: Callable[[Iterable[Triple]], tuple[T, int]]) -> T:
        """What `read` makes of a whole graph, whose triples it counts. Ill-formed terms have stand-ins."""
        is_xml = reply.headers.get_content_type() == RdfFormat.RDF_XML.media_type
        syntax = RdfFormat.RDF_XML if is_xml else RdfFormat.TURTLE
        with self.endpoint.parsing(reply):
            if is_xml:  # pyoxigraph takes a document that is cut
                expat.ParserCreate().ParseFile(reply.body)
                reply.body.seek(0)
            try:
                with releasing_cursors():
                    found, size = read(quad.triple for quad in parse(reply.body, syntax))
            except SyntaxError:
                reply.body.seek(0)
                found, size = read(list(usable_triples(reply.body.read(), syntax)))
        # No query counts a graph's triples, and Virtuoso cuts a graph without saying so.
        if "X-SPARQL-MaxRows" in reply.headers or not self.endpoint.sends_more_than(size):
            raise self.endpoint.error(
                f"may have cut the result: its {size:,} triples reach its cap; {_ADVICE}"
            )
        return found

    def forward_update(
        self,
        text: str,
        *,
        using_graphs: Sequence[str] = (),
        using_named_graphs: Sequence[str] = (),
        base: str | None = None,
    ) -> Response:
        """Call `Mirror.refresh` afterwards, even on an error: the update may have been applied."""
        fields = [
            ("update", declared_once(_with_base(text, base))),
            *(("using-graph-uri", iri) for iri in using_graphs),
            *(("using-named-graph-uri", iri) for iri in using_named_graphs),
        ]
        if len(self.config.default_graphs) == 1 and self.endpoint.is_virtuoso:
            fields.append(("default-graph-uri", self.config.default_graphs[0]))  # where it then writes
        url = self.config.update_url or self.config.url
        reply = self._transport.send(Request("POST", url, urlencode(fields).encode(), FORM, writes=True))
        if reply.status == 400 and not self.config.update_url:
            hint = "if it takes updates at another URL, set upstream.update_url"
            return _text(400, f"the upstream store refused: {self._transport.excerpt(reply)}; {hint}")
        return self._written(reply)

    def forward_graph_store(
        self,
        method: str,
        graph: str | None,
        *,
        body: bytes = b"",
        content_type: str | None = None,
        accept: str | None = None,
        max_bytes: int | None = None,
    ) -> Response:
        """A request of the Graph Store Protocol; `graph` is None for the default graph."""
        url, defaults = self.config.graph_store_url, self.config.default_graphs
        if url is None:
            return _text(501, "the Graph Store Protocol needs upstream.graph_store_url in the configuration")
        if method not in _METHODS:
            return _text(405, f"the Graph Store Protocol has the methods {', '.join(_METHODS)}")
        if graph is None and len(defaults) > 1:
            return _text(400, "the default graph is made of several graphs; name one of them")
        if content_type is not None and not (content_type.isascii() and content_type.isprintable()):
            return _text(400, "the content type is not valid")
        graph = defaults[0] if graph is None and defaults else graph
        url = url.partition("#")[0] + ("&" if "?" in url else "?")
        url += "default" if graph is None else urlencode({"graph": graph})
        if method in ("GET", "HEAD"):
            reply = self._transport.send(Request("GET", url, accept=_GRAPHS, max_bytes=max_bytes))
            self.endpoint.refuse_interrupted(reply)
            if reply.status in (200, 206):
                return self._graph(reply, accept or "", max_bytes)
            return self._refusal(reply, also=(404,))
        request = Request(method, url, None if method == "DELETE" else body, content_type, writes=True)
        return self._written(self._transport.send(request), also=(404,))

    def ping(self) -> None:
        """Raise `UpstreamError` unless the store answers a trivial query now."""
        self.endpoint.ping()

    def _written(self, reply: Reply, also: Sequence[int] = ()) -> Response:
        self.endpoint.refuse_interrupted(reply)
        if reply.status in (200, 201, 202, 204):
            return Response(204 if reply.status == 200 else reply.status, {}, iter(()))
        return self._refusal(reply, also)

    def _refusal(self, reply: Reply, also: Sequence[int] = ()) -> Response:
        if reply.status not in (*_CALLERS_FAULTS, *also):
            raise self._transport.refusal(reply)
        return _text(reply.status, f"the upstream store refused: {self._transport.excerpt(reply)}")


def _listed(triples: Iterable[Triple]) -> tuple[list[Triple], int]:
    return (found := list(triples)), len(found)


def _serialized(format: Format, triples: Iterable[Triple]) -> tuple[IO[bytes], int]:
    """The document, and how many triples it has."""
    body, counter = spool(), count()
    format.write((triple for triple, _ in zip(triples, counter, strict=False)), body, {})
    return body, next(counter)


def _with_base(text: str, base: str | None) -> str:
    try:
        return text if base is None else f"BASE {NamedNode(base)} {text}"
    except ValueError:
        raise QueryError(f"the base {base!r} is not an absolute IRI") from None


def _negotiate(accept: str, offers: Mapping[str, Format]) -> Format | None:
    wanted = parse_accept_header(accept or "*/*", MIMEAccept)
    best = MIMEAccept([(kind.partition(";")[0], weight) for kind, weight in wanted]).best_match(offers)
    return offers[best] if best else None


def _not_acceptable(offers: Mapping[str, Format]) -> Response:
    return _text(406, f"the result can be sent as {', '.join(standard_types(offers))}")


def _text(status: int, message: str) -> Response:
    return Response(status, {"Content-Type": "text/plain; charset=utf-8"}, iter([f"{message}\n".encode()]))


def _whole(body: IO[bytes], media_type: str, max_bytes: int | None) -> Response:
    size = body.tell()
    if max_bytes is not None and size > max_bytes:
        raise LimitError(f"the upstream result has more than {max_bytes:,} bytes")

    def chunks() -> Iterator[bytes]:
        with body:
            body.seek(0)
            while chunk := body.read(CHUNK):
                yield chunk

    return Response(200, {"Content-Type": media_type, "Content-Length": str(size)}, chunks())
