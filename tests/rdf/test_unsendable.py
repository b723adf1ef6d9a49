"""An error must hold no cursor of pyoxigraph's, since another thread may be the one to drop it."""

import gc
import sys
from threading import Thread

import pytest

from omq_sparql import UpstreamError
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from omq_sparql.upstream import Client, UpstreamConfig
from tests.upstream.mock import Mock
from tests.upstream.support import dataset

JSON = {"Content-Type": "application/sparql-results+json"}
XML = {"Content-Type": "application/sparql-results+xml"}
ROWS = b'{"head":{"vars":["n"]},"results":{"bindings":['


@pytest.fixture
def complaints(monkeypatch):
    """Given a call that fails, what is reported when another thread frees its error."""

    def run(fail, kind):
        found, errors = [], []
        monkeypatch.setattr(sys, "unraisablehook", lambda each: found.append(str(each.exc_value)))
        try:
            fail()
        except kind as error:
            errors.append(error)
        assert errors
        other = Thread(target=lambda: (errors.clear(), gc.collect()))
        other.start()
        other.join()
        return found

    return run


@pytest.fixture
def server():
    yield (started := Mock(dataset("")))
    started.stop()


@pytest.mark.parametrize(
    "reply",
    [
        pytest.param((200, JSON, ROWS + b"{"), id="cut JSON"),
        pytest.param((200, JSON, ROWS + b'{"n":{"type":"url","value":" "}}]}}'), id="bad term"),
        pytest.param((200, XML, b"<sparql><head></head><results><result><x>"), id="bad XML"),
    ],
)
def test_an_upstream_result_that_cannot_be_read(complaints, server, reply):
    client, server.script = Client(UpstreamConfig(server.url)), [reply, reply]
    assert complaints(client.ping, UpstreamError) == []
    assert complaints(lambda: client.forward_query("SELECT * {}", accept="*/*"), UpstreamError) == []


def test_a_query_that_fails_while_its_rows_are_read(complaints, server):
    server.script = [(500, {}, b"")]
    answerer = load(Sources(), Settings(services=frozenset([server.url])))
    question = answerer.question(f"SELECT * {{ SERVICE <{server.url}> {{ ?s ?p ?o }} }}")
    assert complaints(lambda: answerer.answer(question), OSError) == []
