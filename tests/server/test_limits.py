import gzip
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.server.support import (
    ANN,
    ATTENDS,
    CLOSED,
    COURSES,
    RUNAWAY,
    App,
    failure,
    gate,
    needs_proc,
    rows,
    until,
)

LIMITS = {
    "body_bytes": 20_000,
    "result_bytes": 1_000_000,
    "decompressed_bytes": 100_000,
    "entity_bytes": 10_000,
}


@pytest.fixture(scope="module")
def running():
    with App(COURSES, CLOSED, updates=True, limits=LIMITS | {"memory_bytes": 50 * 2**20}) as app:
        yield app


@pytest.fixture
def app(running):
    yield running
    assert rows(running.query(ATTENDS)) == ANN


def test_body_size(app):
    def post(size):
        headers = {"Content-Type": "application/sparql-query", "Accept": "application/json"}
        return app.post("/sparql", data=ATTENDS.ljust(size), headers=headers)

    assert rows(post(20_000)) == ANN
    assert failure(post(20_001)) == failure(post(50_000)) == (413, "body-limit")


def test_query_nesting(app):
    assert failure(app.query("ASK " + "{" * 500 + "}" * 500)) == (400, "limit")


def test_bodies_that_expand(app):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    xml = f'<!DOCTYPE r [<!ENTITY e0 "x">{entities}]><r xmlns="urn:x"><p>&e9;</p></r>'
    for data, media_type in ((gzip.compress(b" " * 10**6), "text/turtle"), (xml, "application/rdf+xml")):
        assert app.put("/store?default", data=data, content_type=media_type).status_code == 413


def test_a_large_result_is_whole_or_an_error(app):
    query = "SELECT ?a ?d { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l } LIMIT "
    response = app.query(query + "5000", reasoning="none")
    assert int(response.headers["Content-Length"]) == len(response.data) > 2**18
    assert len(rows(response)) == 5000
    assert failure(app.query(query + "20000", reasoning="none")) == (413, "result-limit")
    construct = "CONSTRUCT { [] :p ?a } " + query[query.index("{") :] + "50000"
    assert failure(app.query(construct, reasoning="none")) == (413, "result-limit")


@needs_proc
def test_memory(app):
    query = RUNAWAY.replace("(COUNT(*) AS ?n)", "*") + " ORDER BY ?s0"
    assert failure(app.query(query)) == (503, "memory-limit")


def test_the_time_limit_stops_a_join_an_update_and_the_solver(tmp_path):
    pigeons = range(17)
    (tmp_path / "pigeons.trig").write_text(
        COURSES.read_text()
        + ":Hole <urn:omq:closed> true ."
        + ":Pigeon rdfs:subClassOf [ owl:onProperty :in ; owl:someValuesFrom :Hole ] ."
        + f"[] a owl:AllDisjointClasses ; owl:members ( {' '.join(f':Of{n}' for n in pigeons)} ) ."
        + "".join(
            f":P{n} rdfs:subClassOf [ owl:onProperty :in ; owl:allValuesFrom :Of{n} ] ." for n in pigeons
        )
        + "".join(f":g {{ :p{n} a :Pigeon, :P{n} . :h{max(n, 1)} a :Hole }}" for n in pigeons)
    )
    with App(tmp_path / "pigeons.trig", CLOSED, updates=True, limits={"seconds": 1.5}) as app:
        with ThreadPoolExecutor() as threads:
            responses = [
                threads.submit(app.query, RUNAWAY, reasoning="none"),
                threads.submit(app.query, "ASK FROM :g { ?x a :Pigeon }"),
                threads.submit(app.update, f"CLEAR GRAPH :g ; INSERT {{ :a :b ?n }} WHERE {{ {RUNAWAY} }}"),
            ]
        assert [failure(each.result()) for each in responses] == [(504, "time-limit")] * 3
        assert rows(app.query("SELECT ?x { GRAPH :g { ?x a :P0 } }", reasoning="none")) == [("p0",)]


def test_concurrent_work():
    with (
        ThreadPoolExecutor() as threads,
        gate() as slow,
        App(COURSES, CLOSED, allowed_services=slow.url, limits={"workers": 2, "queue": 1}) as app,
    ):
        first = threads.submit(app.query, slow.query)
        assert slow.arrivals.acquire(timeout=60)
        assert rows(app.query(ATTENDS)) == ANN
        second = threads.submit(app.query, slow.query + " ")
        assert slow.arrivals.acquire(timeout=60)
        assert rows(app.query(ATTENDS)) == ANN
        waiting = threads.submit(app.query, slow.query + "  ")
        until(lambda: app.metric("omq_waiting_requests") == 1)
        refused = app.query(ATTENDS)
        assert (failure(refused), refused.headers["Retry-After"]) == ((503, "busy"), "1")
        assert app.get("/health").status_code == 200
        slow.opened.set()
        assert [rows(each.result()) for each in (first, second, waiting)] == [[("1",)]] * 3
