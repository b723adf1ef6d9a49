"""Clients that hang up, and slow queries whose clients stay."""

import socket
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse
from threading import Thread
from urllib.parse import urlencode

import pytest
from werkzeug.serving import make_server

from tests.server.support import ANN, ATTENDS, CLOSED, COURSES, RUNAWAY, App, Server, gate, rows, until

BUSY, WAITING = 'omq_workers{state="busy"}', "omq_waiting_requests"
GONE = 'omq_failures_total{kind="client-gone"}'


@pytest.fixture(scope="module")
def running():
    with Server(COURSES, CLOSED, "--updates", "--workers=2") as server:
        assert rows(server.query(ATTENDS)) == ANN
        yield server


@pytest.fixture
def server(running):
    yield running
    until(lambda: running.metric(BUSY) == running.metric(WAITING) == 0)
    assert rows(running.query(ATTENDS)) == ANN
    assert (running.metric("omq_reloads_total"), "Traceback" in running.log) == (0, False)


def send(port, repeat=1, **form):
    body = urlencode(form)
    head = "POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/x-www-form-urlencoded"
    connection = socket.create_connection(("127.0.0.1", port), timeout=60)
    connection.sendall(f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode() * repeat)
    return connection


def response_of(connection):
    (response := HTTPResponse(connection)).begin()
    return response.status, response.read().decode()


def test_quick_queries_pass_slow_ones_and_those_stop_with_their_clients(server):
    gone = server.metric(GONE)
    with ExitStack() as clients:
        for number in range(6):
            clients.enter_context(send(server.port, query=RUNAWAY + " " * (number % 4), reasoning="none"))
        until(lambda: server.metric(BUSY) + server.metric(WAITING) == 6)
        assert rows(server.query(ATTENDS)) == ANN
        assert server.update("INSERT DATA { <urn:a> <urn:b> <urn:c> }").status_code == 204
        assert rows(server.query("SELECT ?o { <urn:a> ?p ?o }", reasoning="none")) == [("urn:c",)]
        assert server.metric(GONE) == gone
    until(lambda: server.metric(GONE) == gone + 6)
    until(lambda: "POST /sparql 499 client-gone" in server.log)


def test_a_client_that_has_sent_requests_ahead(server):
    with send(server.port, repeat=3, query=RUNAWAY, reasoning="none"):
        until(lambda: server.metric(BUSY))
    until(lambda: not server.metric(BUSY))


def test_an_update_whose_client_hangs_up_leaves_nothing(server):
    changes = server.metric("omq_changes_total")
    endless = f"INSERT DATA {{ :half :done 1 }} ; INSERT {{ :half :done ?n }} WHERE {{ {RUNAWAY} }}"
    with send(server.port, update=endless):
        until(lambda: server.metric(BUSY))
        with send(server.port, update="INSERT DATA { :half :done 2 }"):
            until(lambda: server.metric(WAITING))
        until(lambda: not server.metric(WAITING))
    assert server.update("INSERT DATA { :half :done 3 }").status_code == 204
    assert rows(server.query("SELECT ?n { :half :done ?n }")) == [("3",)]
    assert server.metric("omq_changes_total") == changes + 1


def test_a_client_that_only_stops_sending_is_answered(server):
    for query, status, text in (("ASK {}", 200, "true"), (RUNAWAY, 499, "closed its side")):
        with send(server.port, query=query, reasoning="none") as connection:
            connection.shutdown(socket.SHUT_WR)
            found, body = response_of(connection)
        assert (found, text in body) == (status, True)


@contextmanager
def under_werkzeug(app):
    server = make_server("127.0.0.1", 0, app.app, threaded=True)
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield server.server_port
    finally:
        server.shutdown()
        server.server_close()


def test_a_forwarded_query_is_given_up_but_a_forwarded_update_is_not():
    with gate() as store, App(upstream=store.url, updates=True) as app, under_werkzeug(app) as port:
        with send(port, update="INSERT DATA { <urn:a> <urn:b> <urn:c> }"):
            assert store.arrivals.acquire(timeout=60)
        with send(port, query="SELECT * { ?s ?p ?o }", reasoning="none"):
            assert store.arrivals.acquire(timeout=60)
        assert store.departures.acquire(timeout=60)
        until(lambda: app.metric(GONE) == 1)
        store.opened.set()
        until(lambda: app.metric("omq_changes_total") == 1)
        assert not store.departures.acquire(blocking=False)
