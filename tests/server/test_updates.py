import gzip
from io import BytesIO

import pytest
from pyoxigraph import Store

from tests.answering import test_in_graphs
from tests.server.support import ANN, ATTENDS, CLOSED, COURSES, EX, App, failure, gate, rows
from tests.support import PREFIXES

GRAPH = "/store?graph=urn:g"
TURTLE = {"Content-Type": "text/turtle"}


@pytest.fixture(scope="module")
def running():
    with App(COURSES, updates=True, cors_origins=["*", "https://app.example"]) as app:
        yield app


@pytest.fixture
def app(running):
    assert running.update("DROP ALL").status_code == 204
    for file in (COURSES, CLOSED):
        assert running.post("/store?default", data=file.read_bytes(), headers=TURTLE).status_code == 204
    assert rows(running.query(ATTENDS)) == ANN
    return running


def test_the_next_query_sees_facts_closures_and_axioms(app):
    for update, expected in (
        ("INSERT DATA { :art a :Course }", []),
        ("DELETE WHERE { :databases ?p ?o }", [("ann", "art")]),
        ("DELETE DATA { :Course omq:closed true }", []),
        ("INSERT DATA { :bob :takes :art . :takes rdfs:subPropertyOf :attends }", [("bob", "art")]),
    ):
        assert app.update(update).status_code == 204
        assert rows(app.query(ATTENDS)) == expected


def test_a_failed_update_changes_nothing(app):
    assert failure(app.update("INSERT DATA { :art a :Course } ; DROP GRAPH <urn:absent>"))[0] == 400
    assert rows(app.query(ATTENDS)) == ANN


def test_updates_and_the_graph_store_never_see_inferred_triples(app):
    for where in ("?s :attends ?o", "GRAPH ?g { ?s ?p ?o }", "FILTER EXISTS { GRAPH ?g { ?s ?p ?o } }"):
        assert rows(app.query(ATTENDS)) == ANN
        assert (
            f"<{EX}ann> <{EX}attends>" not in app.get("/store?default", headers={"Accept": "text/plain"}).text
        )
        assert app.update(f"INSERT {{ :copy :of :inferred }} WHERE {{ {where} }}").status_code == 204
        assert rows(app.query("SELECT ?o { :copy ?p ?o }")) == []
    for update in ("DROP NAMED", "DELETE WHERE { GRAPH ?g { ?s ?p ?o } }"):
        assert app.update(update).status_code == 204
        assert rows(app.query(ATTENDS)) == ANN


def test_an_inconsistent_knowledge_base_starts_and_can_be_mended(tmp_path):
    (tmp_path / "clash.ttl").write_text(f"<{EX}ann> <{EX}attends> <{EX}logic> .")
    with App(COURSES, CLOSED, tmp_path / "clash.ttl", updates=True) as app:
        assert app.get("/health").status_code == 200
        response = app.query(ATTENDS)
        assert failure(response) == (409, "inconsistent")
        assert ":ann :attends :logic" in response.json["explanation"]["text"]
        assert ":ann :attends :logic" in app.query(ATTENDS, {"Accept": "*/*"}).text
        assert app.get("/check").json["consistent"] is False
        assert rows(app.query(ATTENDS, reasoning="none")) == [("ann", "logic")]
        app.update("DELETE DATA { :ann :attends :logic }")
        assert rows(app.query(ATTENDS)) == ANN


def test_closures_as_integrity_constraints():
    with App(COURSES, CLOSED, updates=True, require_consistent=True) as app:
        response = app.update("INSERT DATA { :bob a :BScStud } ; DELETE DATA { :databases a :Course }")
        assert failure(response) == (409, "inconsistent")
        assert ":bob a :BScStud" in response.json["explanation"]["text"]
        assert app.post("/store?default", data=f"<{EX}ann> <{EX}attends> <{EX}logic> .").status_code == 409
        assert failure(app.update("INSERT DATA { :Student omq:closed 'yes' }"))[0] == 400
        assert rows(app.query(ATTENDS)) == ANN
        assert app.update("INSERT DATA { :bob a :BScStud }").status_code == 204
        assert rows(app.query(ATTENDS)) == [*ANN, ("bob", "databases")]


def test_the_token():
    with App(COURSES, CLOSED, updates=True, token="s3cret") as app:
        for header in ("", "Bearer", "Bearer wrong", "Basic s3cret", "Bearer s3creté"):
            response = app.update("CLEAR ALL", {"Authorization": header})
            assert failure(response) == (401, "unauthorized")
            assert response.headers["WWW-Authenticate"].startswith("Bearer")
        assert app.delete("/store?default").status_code == app.post("/refresh").status_code == 401
        assert rows(app.query(ATTENDS)) == ANN
        assert app.update("CLEAR ALL", {"Authorization": "bearer s3cret"}).status_code == 204
        assert rows(app.query(ATTENDS)) == []


def test_only_listed_pages_may_update(app):
    for origin in ("https://other.example", "null", "http://localhost:1", "*"):
        assert failure(app.update("CLEAR ALL", {"Origin": origin})) == (403, "forbidden")
        assert app.delete("/store?default", headers={"Origin": origin}).status_code == 403
    assert rows(app.query(ATTENDS)) == ANN
    for origin in ("https://app.example", "http://localhost"):
        assert app.update("CLEAR ALL", {"Origin": origin}).status_code == 204


def test_without_a_token_only_this_machine_may_update(app):
    assert failure(app.update("CLEAR ALL", {"Host": "other.example"})) == (403, "forbidden")
    assert app.delete("/store?default", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 403
    assert rows(app.query(ATTENDS, {"Host": "other.example"})) == ANN


def test_graph_store_protocol(app):
    def values():
        return rows(app.query("SELECT ?o { GRAPH <urn:g> { ?s ?p ?o } }"))

    assert app.get(GRAPH).status_code == app.delete(GRAPH).status_code == 404
    assert app.put(GRAPH, data="[] <urn:p> 1 .", headers=TURTLE).status_code == 201
    packed = gzip.compress(b"[] <urn:p> 2 .")
    assert app.post(GRAPH, data=packed, headers={**TURTLE, "Content-Encoding": "gzip"}).status_code == 204
    assert (
        app.post(GRAPH, data={"a": (BytesIO(b"[] <urn:p> 3 ."), "a.ttl", "text/turtle")}).status_code == 204
    )
    assert values() == [("1",), ("2",), ("3",)]
    json_ld = '{"@id": "urn:s", "urn:p": "4"}'
    assert app.put(GRAPH, data=json_ld, content_type="application/ld+json").status_code == 204
    assert app.get(GRAPH, headers={"Accept": "application/n-triples"}).text == '<urn:s> <urn:p> "4" .\n'
    assert app.head(GRAPH).status_code == 200
    for data, media_type, status in (
        ("[] <urn:p> 5 . oops", "text/turtle", 400),
        ("<urn:h> { [] <urn:p> 5 }", "application/trig", 400),
        ("[] <urn:p> 5 .", "image/png", 415),
    ):
        assert app.put(GRAPH, data=data, content_type=media_type).status_code == status
    assert values() == [("4",)]
    assert app.delete("/store").status_code == app.delete(f"{GRAPH}&default").status_code == 400
    assert app.delete(GRAPH).status_code == 204
    assert app.get(GRAPH).status_code == 404


def test_nothing_is_fetched_unless_it_is_allowed(app, tmp_path):
    (file := tmp_path / "private.ttl").write_text("<urn:s> <urn:p> 1 .")
    with gate() as remote:
        remote.opened.set()
        for response in (
            app.query(remote.query),
            app.query(remote.query, reasoning="none"),
            app.update(f"LOAD SILENT <{remote.url}>"),
            app.update(f"LOAD <{file.as_uri()}>"),
            app.update(f"INSERT {{ :a :b :c }} WHERE {{ SERVICE <{remote.url}> {{}} }}"),
            app.put(GRAPH, data=f'{{"@context": "{remote.url}"}}', content_type="application/ld+json"),
        ):
            assert response.status_code == 400
        assert (
            rows(app.query(f"SELECT ?s FROM <{remote.url}> FROM <{file.as_uri()}> {{ ?s <urn:p> ?o }}")) == []
        )
        app.update(f"INSERT DATA {{ :o owl:imports <{remote.url}>, <{file.as_uri()}> }}")
        response = app.query("SELECT ?s { ?s <urn:p> ?o }")
        assert (rows(response), response.headers["OMQ-Status"]) == ([], "incomplete")
        assert remote.calls == 0
        with App(updates=True, allowed_services=[remote.url], allowed_loads=[remote.url]) as allowing:
            assert rows(allowing.query(remote.query)) == [("1",)]
            assert allowing.update(f"LOAD <{remote.url}>").status_code == 204
            assert rows(allowing.query("SELECT ?o { ?s <urn:loaded> ?o }")) == [("1",)]
            remote.is_broken = True
            assert failure(allowing.query(remote.query)) == (502, "upstream")


def test_reasoning_in_graphs_follows_updates_and_stores_nothing_of_its_own(tmp_path):
    (data := tmp_path / "pets.trig").write_text(PREFIXES + test_in_graphs.DATA)
    with App(data, store=tmp_path / "db", updates=True, reason_in_graphs=True) as app:
        assert (
            rows(app.query(test_in_graphs.PETS))
            == rows(app.query(test_in_graphs.PETS))
            == [("g", "a"), ("h", "b")]
        )
        assert app.update("DELETE WHERE { GRAPH ?g { ?x a :Pet } } ; COPY :g TO :k").status_code == 204
        assert rows(app.query(test_in_graphs.PETS)) == [("g", "a"), ("k", "a")]
        assert app.update("INSERT DATA { GRAPH :k { :a a :Dog } }").status_code == 204
        assert app.query(test_in_graphs.PETS).status_code == 409
    assert len(list(Store.read_only(str(tmp_path / "db")).named_graphs())) == 3
