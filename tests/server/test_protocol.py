import json

import pytest
from pyoxigraph import NamedNode, QueryResultsFormat, RdfFormat, Triple, parse, parse_query_results

from omq_sparql.results.formats import GRAPH_TYPES, ROW_TYPES
from omq_sparql.server.web.responses import _reasons_header
from tests.server.support import ANN, ATTENDS, CLOSED, COURSES, EX, App, failure, rows

CONSTRUCT = "CONSTRUCT WHERE { ?s :attends ?o }"


@pytest.fixture(scope="module")
def app():
    with App(COURSES, CLOSED, cors_origins=["https://app.example"], allowed_hosts=["kb.example"]) as app:
        yield app


def test_the_three_ways_to_send_a_query(app):
    for response in (
        app.get("/sparql", query_string={"query": ATTENDS}),
        app.post("/sparql", data={"query": ATTENDS}),
        app.post("/sparql", data=ATTENDS, content_type="application/sparql-query"),
    ):
        assert rows(response) == ANN
        assert response.mimetype == "application/sparql-results+json"
        assert response.headers["OMQ-Status"] == "exact"
        assert "OMQ-Reasons" not in response.headers


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"reasoning": "none"}, []),
        ({"reasoning": "false"}, []),
        ({"infer": "false"}, []),
        ({"infer": "true"}, [("ann",)]),
        ({"reasoning": "w3c", "infer": "true"}, [("ann",)]),
        ({"reasoning": "", "default-graph-uri": "", "format": "json"}, [("ann",)]),
        ({"default-graph-uri": "urn:absent"}, []),
    ],
)
def test_parameters(app, parameters, expected):
    assert rows(app.query("SELECT ?x { ?x a :Student }", **parameters)) == expected


@pytest.mark.parametrize("media_type", ROW_TYPES)
def test_table_formats(app, media_type):
    response = app.query(ATTENDS, {"Accept": media_type})
    assert response.mimetype == media_type
    if media_type == "text/csv":
        assert response.text == f"student,course\r\n{EX}ann,{EX}databases\r\n"
    elif media_type == "text/x-spreadsheet-csv":
        assert response.text == f'\ufeffstudent,course\r\n"{EX}ann","{EX}databases"\r\n'
    else:
        (row,) = parse_query_results(
            response.data, QueryResultsFormat.from_media_type(ROW_TYPES[media_type].media_types[0])
        )
        assert row["course"] == NamedNode(EX + "databases")


@pytest.mark.parametrize("media_type", GRAPH_TYPES)
def test_graph_formats(app, media_type):
    response = app.query(CONSTRUCT, {"Accept": media_type})
    assert response.mimetype == media_type
    (quad,) = parse(response.data, RdfFormat.from_media_type(GRAPH_TYPES[media_type].media_types[0]))
    assert quad.triple == Triple(*(NamedNode(EX + name) for name in ("ann", "attends", "databases")))


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        ("*/*", "application/sparql-results+json"),
        ("text/csv;q=0.5, text/tab-separated-values;q=0.4", "text/csv"),
        ("*/*, text/csv", "text/csv"),
        ("TEXT/CSV; charset=utf-8; header=present", "text/csv"),
        ("application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
        ("text/html, image/gif, *; q=.2, */*; q=.2", "application/sparql-results+json"),
    ],
)
def test_negotiation(app, accept, chosen):
    assert app.query(ATTENDS, {"Accept": accept}).mimetype == chosen


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        ({"data": {"query": "SELECT * {\n ?s ?p }"}}, 400, "line 2"),
        ({"data": {"query": ATTENDS, "reasoning": "owl"}}, 400, "certain, w3c or none"),
        ({"data": {"query": ATTENDS, "reasoning": "none", "infer": "true"}}, 400, "contradict"),
        ({"data": {"query": ATTENDS, "infer": "maybe"}}, 400, "true or false"),
        ({"data": {"query": ATTENDS, "named-graph-uri": "a b"}}, 400, "named-graph-uri"),
        ({"data": {"query": ATTENDS, "update": "CLEAR ALL"}}, 400, "not both"),
        ({"data": {"other": "1"}}, 400, "query is missing"),
        ({"query_string": "query=ASK%7B%22%FF%22%7D"}, 400, "UTF-8"),
        ({"data": {"update": "CLEAR ALL"}}, 403, "--updates"),
        ({"method": "PUT"}, 405, "method"),
        ({"data": {"query": ATTENDS}, "headers": {"Accept": "text/turtle"}}, 406, "text/csv"),
        ({"data": {"query": CONSTRUCT}, "headers": {"Accept": "text/csv"}}, 406, "text/turtle"),
        ({"data": ATTENDS, "content_type": "text/plain"}, 415, "application/sparql-query"),
    ],
)
def test_refusals_name_their_cause(app, request_, status, cause):
    response = app.open("/sparql", **{"method": "POST", **request_})
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert cause in response.text
    assert "OMQ-Status" not in response.headers


def test_the_graph_store_is_off_by_default(app):
    assert app.get("/store?default").status_code == app.delete("/store?default").status_code == 403


def test_reasons_cannot_break_out_of_their_header(tmp_path):
    imports = ", ".join(f"<urn:é:{number}:{'x' * 900}>" for number in range(50))
    (tmp_path / "a.ttl").write_text(f"<urn:o> <http://www.w3.org/2002/07/owl#imports> {imports} .")
    with App(tmp_path / "a.ttl") as app:
        headers = app.query("ASK { ?s a <urn:C> }").headers
    assert headers["OMQ-Status"] == "incomplete"
    *shown, rest = json.loads(headers["OMQ-Reasons"])
    assert len(headers["OMQ-Reasons"]) <= 2000
    assert "urn:é:0" in shown[0]
    assert rest == f"and {50 - len(shown)} more"
    assert _reasons_header(["a\r\nSet-Cookie: \x7f⊑"]) == r'["a\r\nSet-Cookie: \u007f\u2291"]'


def test_service_description(app):
    response = app.get("/sparql")
    said = {
        (quad.predicate.value.partition("#")[2], quad.object.value)
        for quad in parse(response.data, RdfFormat.TURTLE)
    }
    assert ("endpoint", "http://localhost/sparql") in said
    assert ("resultFormat", "http://www.w3.org/ns/formats/SPARQL_Results_CSV") in said
    assert [value.partition("#")[2] for key, value in said if key == "supportedLanguage"] == ["SPARQL11Query"]


def test_cors_is_for_the_listed_origins_only(app):
    headers = app.options("/sparql", headers={"Origin": "https://app.example"}).headers
    assert headers["Access-Control-Allow-Origin"] == "https://app.example"
    assert "POST" in headers["Access-Control-Allow-Methods"]
    headers = app.query("bad", {"Origin": "https://app.example"}).headers
    assert "OMQ-Status" in headers["Access-Control-Expose-Headers"]
    assert "Access-Control-Allow-Origin" not in app.query(ATTENDS, {"Origin": "https://b.example"}).headers


def test_allowed_hosts(app):
    for host in ("localhost:1", "127.0.0.1", "[::1]:80", "KB.example:443", "a.localhost"):
        assert rows(app.query(ATTENDS, {"Host": host})) == ANN
    for host in ("other.example", "127.0.0.1.other.example", "localhost.other.example"):
        assert failure(app.query(ATTENDS, {"Host": host})) == (403, "forbidden")


def test_check_and_rewrite(app):
    report = app.get("/check").json
    assert (report["consistent"], report["closed"]) == (True, {":Course": "asserted"})
    rules = app.get("/rewrite", query_string={"query": ATTENDS}).json["program"]
    with_facts = app.post("/rewrite", data={"query": ATTENDS, "facts": "true"}).json["program"]
    assert "attends" in rules
    assert "logic" in with_facts
    assert "logic" not in rules


def test_explain(app):
    def explain(course):
        return app.post("/explain", data={"query": ATTENDS, "row": json.dumps({"course": course})})

    yes, no = explain(":databases").json, explain(f"<{EX}logic>").json
    assert ":ann a :BScStud" in yes["text"]
    assert yes["kind"] != no["kind"]
    assert app.get("/explain").json["kind"] == "consistent"
    assert explain(1).status_code == explain("<<").status_code == 400


def test_metrics_count_requests_without_naming_paths(app):
    names = ['omq_requests_total{route="/sparql",code="200"}', 'omq_failures_total{kind="not-found"}']
    names += ['omq_request_duration_seconds_bucket{route="/sparql",le="+Inf"}']
    before = [app.metric(name) for name in names]
    app.query(ATTENDS)
    app.get("/private-name")
    assert [app.metric(name) - 1 for name in names] == before
    assert "private-name" not in app.get("/metrics").text


def test_a_repeated_query_follows_the_data_the_format_and_chance():
    with App(COURSES, CLOSED, updates=True) as app:
        assert [rows(app.query(ATTENDS)) for _ in range(2)] == [ANN, ANN]
        as_csv = app.get("/sparql", query_string={"query": ATTENDS}, headers={"Accept": "text/csv"})
        assert as_csv.text.startswith("student,course")
        assert app.post("/sparql", data={"update": "INSERT DATA { :art a :Course }"}).status_code == 204
        assert rows(app.query(ATTENDS)) == []
        assert len({rows(app.query("SELECT (STRUUID() AS ?u) {}"))[0] for _ in range(3)}) == 3
