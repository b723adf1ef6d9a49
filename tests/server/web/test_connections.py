"""Requests that waitress would refuse in its own words, or never answer."""

import json
import socket
from http.client import HTTPResponse
from threading import Event, Thread

import pytest
from waitress import wasyncore

from omq_sparql.server.web.listening import bind, listen, turn
from tests.server.support import COURSES, App, Server, failure, until

LIMIT = 20_000
QUERY = {"Content-Type": "application/sparql-query", "Accept": "application/json"}
POST = "POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sparql-query\r\n"


@pytest.fixture(scope="module")
def server():
    with Server(COURSES, "--cors-origin=*", OMQ_LIMITS_BODY_BYTES=str(LIMIT)) as server:
        yield server
        assert "Traceback" not in server.log
        assert "uncaptured" not in server.log


def chunks(size, each):
    body = b"ASK {}".ljust(size)
    return (body[start : start + each] for start in range(0, size, each))


def first_line(port, text):
    with socket.create_connection(("127.0.0.1", port), timeout=60) as connection:
        connection.sendall(text.encode())
        return connection.makefile("rb").readline().decode().strip()


@pytest.mark.parametrize("size", [LIMIT + 1, 30_000_000])
@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_body_past_the_limit_gets_our_error(server, size, is_chunked):
    before = server.metric('omq_failures_total{kind="body-limit"}')
    data = chunks(size, 2**16) if is_chunked else b" " * size
    response = server.post("/sparql", data=data, headers=QUERY | {"Origin": "http://page.test"})
    assert failure(response) == (413, "body-limit")
    assert f"{LIMIT} bytes (limits.body_bytes)" in response.text
    assert response.headers["Access-Control-Allow-Origin"] == "*"
    assert server.metric('omq_failures_total{kind="body-limit"}') == before + 1


@pytest.mark.parametrize("each", [7, LIMIT])
def test_the_framing_of_chunks_does_not_count(server, each):
    assert json.loads(server.post("/sparql", data=chunks(LIMIT, each), headers=QUERY).text)["boolean"]


@pytest.mark.parametrize(
    ("request_text", "status"),
    [
        (f"{POST}Expect: 100-continue\r\nContent-Length: {LIMIT}\r\n\r\n", 100),
        (f"{POST}Expect: 100-continue\r\nContent-Length: {LIMIT + 1}\r\n\r\n", 413),
        (f"{POST}Expect: 100-continue\r\nContent-Length: 0\r\n\r\n", 400),
        (f"{POST}Content-Length: {'9' * 5000}\r\n\r\n", 400),
        (f"{POST}Transfer-Encoding: chunked\r\n\r\n{'0' * 100_000}", 400),
        ("GET http://[ HTTP/1.1\r\n\r\n", 400),
    ],
    ids=["continue", "too large", "empty", "length", "framing", "url"],
)
def test_the_answer_does_not_wait_for_a_body_that_will_not_be_read(server, request_text, status):
    assert first_line(server.port, request_text).split()[1] == str(status)


def test_a_long_url(server):
    response = server.get("/sparql?query=" + "x" * 300_000)
    assert (response.status_code, "send a long query with POST" in response.text) == (431, True)


@pytest.fixture(scope="module")
def waitress():
    """In this process, so that its patience can be shortened."""
    sockets, stopped = {}, Event()

    def run():
        while not stopped.is_set():
            turn(server, sockets, 0.01)

    with App(COURSES) as app:
        server = listen(app.app, bind("127.0.0.1", 0), app.app.extensions["omq"].config, sockets)
        server.adj.cleanup_interval = 0
        (thread := Thread(target=run)).start()
        yield server
        stopped.set()
        thread.join()
        server.task_dispatcher.shutdown()
        wasyncore.close_all(sockets)


def test_idle_connections_make_room_for_a_new_one(waitress, monkeypatch):
    monkeypatch.setattr(waitress.adj, "connection_limit", 5)
    idle = [socket.create_connection(waitress.socket.getsockname()) for _ in range(4)]
    assert first_line(int(waitress.effective_port), "GET /health HTTP/1.1\r\n\r\n") == "HTTP/1.1 200 OK"
    assert idle[0].recv(1) == b""
    for each in idle:
        each.close()


def test_a_client_that_never_reads_is_dropped(waitress, monkeypatch):
    query = f"SELECT ('{'x' * 10_000}' AS ?x) {{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }} LIMIT 2000"
    with socket.create_connection(waitress.socket.getsockname(), timeout=60) as connection:
        connection.sendall(f"{POST}Content-Length: {len(query)}\r\n\r\n{query}".encode())
        (response := HTTPResponse(connection)).begin()
        assert response.length > 20_000_000
        monkeypatch.setattr(waitress.adj, "channel_timeout", 0.2)
        until(lambda: not waitress.active_channels)
