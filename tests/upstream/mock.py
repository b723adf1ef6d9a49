"""A SPARQL endpoint on loopback with the faults of real ones."""

import json
import re
from dataclasses import dataclass
from email.message import Message
from hashlib import md5
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import chain, islice
from random import Random
from threading import Event, Thread
from urllib.parse import parse_qs
from uuid import uuid4

from pyoxigraph import (
    DefaultGraph,
    Literal,
    NamedNode,
    QueryResultsFormat,
    QueryTriples,
    RdfFormat,
    serialize,
)

HANG, DROP = "hang", "drop"


@dataclass
class Call:
    path: str
    headers: Message
    fields: dict

    @property
    def query(self):
        return self.fields.get("query", [""])[0]


class Mock:
    """`script` has the next replies: (status, headers, body), HANG, DROP, or None for a true one.

    `cap` cuts results without a word. `labels` is "counted" or "random" for blank node labels that
    last for one response. `shuffled` gives each unsorted page an order of its own. `before` is
    called with each request, and `edit` with each JSON result. `refuses` is an expression for the
    requests that get `refusal`. With `union`, the default graph has all graphs, the unnamed one too.
    `md5` is called with each digest of that function, and gives what the store is to have in its place.
    """

    def __init__(
        self,
        store,
        cap=None,
        labels=None,
        shuffled=False,
        headers=(),
        before=None,
        *,
        edit=None,
        refuses=None,
        refusal=(400, {}, b"malformed"),
        union=False,
        md5=None,
    ):
        self.edit, self.refuses, self.refusal, self.union, self.md5 = edit, refuses, refusal, union, md5
        self.store, self.cap, self.labels, self.shuffled = store, cap, labels, shuffled
        self.headers, self.before = dict(headers), before
        self.script, self.calls = [], []
        self._stopped, self._random = Event(), Random(0)
        mock = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                mock._handle(self)

            do_GET = do_PUT = do_DELETE = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/sparql"
        self.options = {"url": self.url}
        Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self._stopped.set()
        self._server.shutdown()
        self._server.server_close()

    def _handle(self, handler):
        body = handler.rfile.read(int(handler.headers.get("Content-Length", 0)))
        self.calls.append(call := Call(handler.path, handler.headers, parse_qs(body.decode())))
        if self.before:
            self.before(call)
        reply = (self.script and self.script.pop(0)) or self._answer(call)
        if reply == HANG:
            self._stopped.wait()
        if reply in (HANG, DROP):
            return
        status, headers, body = reply
        handler.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            handler.send_header(name, str(value))
        handler.end_headers()
        handler.wfile.write(body)

    def _answer(self, call):
        if self.refuses and re.search(self.refuses, " ".join(chain(call.fields, *call.fields.values()))):
            return self.refusal
        if not call.fields:
            return 404, {}, b""
        if "update" in call.fields:
            self.store.update(call.fields["update"][0])
            return 204, {}, b""
        text, graphs = call.query, {}
        if self.shuffled and "ORDER BY" not in text:
            order = f'ORDER BY MD5(CONCAT(STR(?s), "{self._random.random()}"))'
            text = text.replace(" LIMIT ", f" {order} LIMIT ") if "OFFSET" in text else text
        if "default-graph-uri" in call.fields:
            graphs = {
                "default_graph": list(map(NamedNode, call.fields["default-graph-uri"])),
                "named_graphs": list(map(NamedNode, call.fields.get("named-graph-uri", ()))),
            }
        elif self.union and "FROM" not in text:
            graphs = {"default_graph": [DefaultGraph(), *self.store.named_graphs()]}
        functions = {}
        if self.md5:
            text = text.replace("MD5(", "<urn:md5>(")
            functions[NamedNode("urn:md5")] = self._digest
        results = self.store.query(text, custom_functions=functions, **graphs)
        if isinstance(results, QueryTriples):
            body = serialize(islice(results, self.cap), format=RdfFormat.N_TRIPLES)
            return 200, {"Content-Type": "application/n-triples", **self.headers}, body
        document = json.loads(results.serialize(format=QueryResultsFormat.JSON))
        rows, labels = document.get("results", {}).get("bindings", []), {}
        if self.cap:
            del rows[self.cap :]
        for term in (term for row in rows for term in row.values() if term["type"] == "bnode"):
            if self.labels:
                fresh = f"b{len(labels)}" if self.labels == "counted" else uuid4().hex
                term["value"] = labels.setdefault(term["value"], fresh)
        if self.edit:
            self.edit(document)
        headers = {"Content-Type": "application/sparql-results+json", **self.headers}
        return 200, headers, json.dumps(document).encode()

    def _digest(self, text):
        digest = self.md5(md5(text.value.encode()).hexdigest())
        return None if digest is None else Literal(digest)
