"""LOAD, from a server on loopback that sends each response byte for byte."""

import gzip
from socketserver import StreamRequestHandler, TCPServer
from threading import Thread

import pytest

from tests.server.support import App, rows

TURTLE = b"<#a> <urn:p> 'caf\xc3\xa9' ."
XML = b'<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:u="urn:"><r:Description u:p="1"/>'


def response(body, *headers, status="200 OK", version="1.0"):
    return "\r\n".join([f"HTTP/{version} {status}", *headers, "", ""]).encode() + body


GOOD = {
    "no-length": response(TURTLE, "Content-Type: text/turtle"),
    "no-length-1.1": response(TURTLE, "Content-Type: text/turtle", "Connection: close", version="1.1"),
    "chunked": response(
        b"%x\r\n%s\r\n0\r\n\r\n" % (len(TURTLE), TURTLE), "Transfer-Encoding: chunked", version="1.1"
    ),
    "no-type": response(TURTLE),
    "wrong-type": response(TURTLE, "Content-Type: text/plain"),
    "latin-1": response(TURTLE.decode().encode("latin-1"), "Content-Type: text/turtle; charset=ISO-8859-1"),
    "packed": response(gzip.compress(TURTLE, mtime=0), "Content-Encoding: gzip"),
    "moved": response(b"", "Location: no-length", status="303 See Other"),
}
BAD = {
    "absent": (response(b"", status="404 Not Found"), "404 Not Found"),
    "cut": (response(TURTLE, "Content-Length: 1000"), "IncompleteRead"),
    "cut-xml": (response(XML, "Content-Type: application/rdf+xml"), "ends early"),
    "page": (response(b"<!DOCTYPE html><html></html>", "Content-Type: text/html"), "not RDF/XML"),
    "graphs": (response(b"<urn:g> { %s }" % TURTLE), "must be one graph"),
    "context": (response(b'{"@context": "unlisted", "urn:p": 1}'), "is remote, and nothing is fetched"),
    "astray": (response(b"", "Location: unlisted", status="302 Found"), "allowed_loads does not list"),
    "circle": (response(b"", "Location: circle", status="302 Found"), "in a circle"),
}
RESPONSES = GOOD | {name: sent for name, (sent, _) in BAD.items()}


class Handler(StreamRequestHandler):
    def handle(self):
        name = self.rfile.readline().split()[1].decode().removeprefix("/")
        while self.rfile.readline().strip():
            pass
        self.server.asked.append(name)
        self.wfile.write(RESPONSES.get(name, GOOD["no-length"]))


@pytest.fixture(scope="module")
def remote():
    with TCPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_address[1]}/"
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def app(remote):
    with App(updates=True, allowed_loads=[remote.url + name for name in RESPONSES]) as app:
        yield app


@pytest.mark.parametrize("name", GOOD)
def test_the_whole_document_is_loaded(app, remote, name):
    update = f"DROP ALL ; LOAD <{remote.url}{name}> ; LOAD <{remote.url}{name}> INTO GRAPH <urn:g>"
    assert app.update(update).status_code == 204
    subject = f"{remote.url}{'no-length' if name == 'moved' else name}#a"
    assert rows(app.query("SELECT ?s ?o { ?s ?p ?o GRAPH <urn:g> { ?s ?p ?o } }")) == [(subject, "café")]


@pytest.mark.parametrize("name", BAD)
def test_a_failure_names_its_cause_unless_it_is_silent(app, remote, name):
    refusal = app.update(f"LOAD <{remote.url}{name}>")
    assert refusal.status_code == 400
    assert BAD[name][1] in refusal.text
    update = f"DROP ALL ; LOAD SILENT <{remote.url}{name}> ; INSERT DATA {{ <urn:s> <urn:p> 'after' }}"
    assert app.update(update).status_code == 204
    assert rows(app.query("SELECT ?o { ?s ?p ?o }")) == [("after",)]
    assert "unlisted" not in remote.asked


def test_the_server_respells_updates_too(app):
    update = "DROP ALL ; PREFIX e: <urn:> INSERT DATA { e:v1.2.3 e:p TRUE }"
    assert app.update(update).status_code == 204
    assert rows(app.query("SELECT ?s ?o { ?s ?p ?o }")) == [("urn:v1.2.3", "true")]
