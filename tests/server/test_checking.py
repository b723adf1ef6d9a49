"""`/check` on data that has violations and merges."""

import pytest
from pyoxigraph import RdfFormat, Store

from tests.server.support import COURSES, EX, App, failure, turtle

DIRTY = """
    :Person owl:disjointWith :Firm . :email a owl:InverseFunctionalProperty .
    :Order rdfs:subClassOf [ owl:onProperty :paidBy ; owl:someValuesFrom owl:Thing ] .
    :paidBy <urn:omq:closed> true .
    :o0 a :Order ; :paidBy :ann . :o1 a :Order . :o2 a :Order . :o3 a :Order . :bob a :Person, :Firm .
    :ann :email :m1 . :anne :email :m1 . :cy :email :m2 . :sy :email :m2 .
"""
RESULTS = """PREFIX sh: <http://www.w3.org/ns/shacl#>
    SELECT ?focus { [] a sh:ValidationReport ; sh:conforms false ; sh:result/sh:focusNode ?focus }"""


@pytest.fixture(scope="module", params=["fail", "set-aside"])
def app(request, tmp_path_factory):
    with App(turtle(tmp_path_factory.mktemp("dirty"), DIRTY), on_clash=request.param) as app:
        yield app


def names(iris):
    return sorted(each.removeprefix(EX) for each in iris)


def focuses(response, syntax=RdfFormat.TURTLE):
    assert response.mimetype == syntax.media_type
    (store := Store()).load(response.data, syntax)
    return names(row["focus"].value for row in store.query(RESULTS))


def test_json(app):
    report = app.get("/check").json
    assert report["consistent"] is False and report["clash"] and report["closed"] == {":paidBy": "asserted"}
    assert names(each["focus"] for each in report["violations"]) == ["bob", "o1", "o2", "o3"]
    (first,) = (each for each in report["violations"] if each["focus"] == f"{EX}o1")
    assert first["facts"] == [{"text": ":o1 a :Order", "graph": None, "file": "data.ttl"}]
    assert [names(each["names"]) for each in report["merges"]] == [["ann", "anne"], ["cy", "sy"]]


def test_a_limit_cuts_the_lists_and_not_the_counts(app):
    report = app.get("/check?limit=1").json
    assert names(each["focus"] for each in report["violations"]) == ["bob", "o1"]
    assert sorted(report["violation_counts"].values()) == [1, 3]
    assert (len(report["merges"]), report["merge_count"], report["violation_notes"]) == (1, 2, [])
    assert focuses(response := app.get("/check?limit=2&format=shacl")) == ["bob", "o1", "o2"]
    assert "3 of 4 violations" in response.text


def test_the_choice_of_format(app):
    every = ["bob", "o1", "o2", "o3"]
    assert focuses(app.get("/check?format=shacl", headers={"Accept": "application/json"})) == every
    for syntax in (RdfFormat.TURTLE, RdfFormat.JSON_LD, RdfFormat.RDF_XML):
        assert focuses(app.get("/check", headers={"Accept": syntax.media_type}), syntax) == every
    for accept in ("*/*", "text/plain", "text/html,application/xml;q=0.9,*/*;q=0.8"):
        assert app.get("/check", headers={"Accept": accept}).is_json
    assert app.get("/check?format=json", headers={"Accept": "text/turtle"}).is_json
    for bad in ("format=xml", "limit=0", "limit=-1", "limit=many", "limit=" + "9" * 5000):
        assert app.get(f"/check?{bad}").status_code == 400


def test_the_limit_on_results_holds(tmp_path):
    with App(turtle(tmp_path, DIRTY), limits={"result_bytes": 500}) as app:
        for format in ("json", "shacl"):
            response = app.get(f"/check?format={format}", headers={"Accept": "application/json"})
            assert failure(response) == (413, "result-limit")


def test_it_follows_updates_and_names_only_files_that_have_the_fact():
    with App(COURSES, updates=True, union_default_graph=True) as app:
        assert (app.get("/check").json["violations"], focuses(app.get("/check?format=shacl"))) == ([], [])
        assert app.update("INSERT DATA { GRAPH :g { :ann :attends :logic } }").status_code == 204
        (violation,) = app.get("/check").json["violations"]
        places = {each["text"]: (each["file"], each["graph"]) for each in violation["facts"]}
        assert places[":ann :attends :logic"] == (None, ":g")
        assert places[":ann a :BScStud"] == ("courses.ttl", None)
