"""`on_clash="set-aside"` and scoped closures, over HTTP."""

import pytest
from pyoxigraph import RdfFormat, Store, parse

from tests.server.support import EX, App, Server, failure, rows, turtle

PEOPLE = """
    :Person owl:disjointWith :Firm . :Person rdfs:subClassOf :Party .
    :ann a :Person . :bob a :Person, :Firm .
"""
PARTIES, PERSONS = "SELECT ?x { ?x a :Party }", "SELECT ?x { ?x a :Person }"
NTRIPLES = {"Accept": "application/n-triples"}


def counted(response):
    return rows(response), response.headers.get("OMQ-Set-Aside")


@pytest.fixture
def people(tmp_path):
    return turtle(tmp_path, PEOPLE)


def test_the_count_comes_with_every_reasoning_result_and_follows_updates(people):
    with App(people, on_clash="set-aside", updates=True, cors_origins=["*"]) as app:
        for mode in ("certain", "certain", "w3c"):  # the second comes from the cache
            assert counted(app.query(PARTIES, reasoning=mode)) == ([("ann",)], "2")
        assert counted(app.query(PERSONS)) == ([("ann",)], "2")
        assert counted(app.query(PERSONS, reasoning="none")) == ([("ann",), ("bob",)], None)
        headers = app.query("CONSTRUCT WHERE { ?x a :Party }", {"Origin": "https://app.example"}).headers
        assert (headers["OMQ-Status"], headers["OMQ-Set-Aside"]) == ("exact", "2")
        assert "OMQ-Set-Aside" in headers["Access-Control-Expose-Headers"]
        for update, expected in (
            ("INSERT DATA { :ann a :Firm }", ([], "4")),
            ("DELETE DATA { :bob a :Firm }", ([("bob",)], "2")),
            ("DELETE WHERE { ?x a :Firm }", ([("ann",), ("bob",)], "0")),
        ):
            assert app.update(update).status_code == 204
            assert counted(app.query(PARTIES)) == counted(app.query(PERSONS)) == expected


def test_the_list(people):
    def listed(response, syntax=RdfFormat.N_TRIPLES):
        triples = [(each.subject.value, each.object.value) for each in parse(response.data, syntax)]
        assert response.headers["OMQ-Set-Aside"] == str(len(triples))
        return {" ".join(each).replace(EX, "") for each in triples}

    with App(people, on_clash="set-aside", updates=True) as app:
        assert app.update("INSERT DATA { GRAPH :g { :cy a :Person, :Firm } }").status_code == 204
        assert (response := app.get("/set-aside")).mimetype == "text/turtle"
        assert listed(response, RdfFormat.TURTLE) == {"bob Person", "bob Firm"}
        for syntax in (RdfFormat.JSON_LD, RdfFormat.RDF_XML):
            assert len(listed(app.get("/set-aside", headers={"Accept": syntax.media_type}), syntax)) == 2
        for dataset in ({"default-graph-uri": f"{EX}g"}, {"query": "ASK FROM :g {}"}):
            assert listed(app.post("/set-aside", data=dataset, headers=NTRIPLES)) == {"cy Person", "cy Firm"}
        assert app.get("/set-aside", headers={"Accept": "text/csv"}).status_code == 406
        assert app.update("DELETE DATA { :bob a :Firm }").status_code == 204
        assert listed(app.get("/set-aside", headers=NTRIPLES)) == set()


def test_the_stored_data_never_changes(people, tmp_path):
    asserted = {quad.triple for quad in parse(path=people)}
    everywhere = "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"
    options = {"on_clash": "set-aside", "updates": True, "union_default_graph": True}
    with App(people, store=tmp_path / "db", **options) as app:
        for update in (
            "COPY DEFAULT TO :copy",
            "INSERT { GRAPH :firms { ?x :in ?g } } WHERE { ?x a :Firm . GRAPH ?g { ?x a :Person } }",
            "INSERT { GRAPH :graphs { ?g :has :triples } } WHERE { GRAPH ?g { ?s ?p ?o } }",
        ):
            assert counted(app.query(PERSONS))[1] == "2"
            assert app.update(update).status_code == 204
        assert counted(app.query(PERSONS))[1] == "2"
        for mode in ("certain", "none"):
            assert rows(app.query(everywhere, reasoning=mode)) == [
                ("copy", "5"),
                ("firms", "1"),
                ("graphs", "2"),
            ]
        for graph in ("default", f"graph={EX}copy"):
            stored = parse(app.get(f"/store?{graph}", headers=NTRIPLES).data, RdfFormat.N_TRIPLES)
            assert {quad.triple for quad in stored} == asserted
    store = Store.read_only(str(tmp_path / "db"))
    assert {each.value for each in store.named_graphs()} == {f"{EX}copy", f"{EX}firms", f"{EX}graphs"}
    assert len(store) == 5 + 5 + 1 + 2


def test_in_front_of_another_store(people):
    with Server(people) as store, App(upstream=f"{store.url}?reasoning=none", on_clash="set-aside") as app:
        assert counted(app.query(f"SELECT ?x {{ ?x a <{EX}Person> }}")) == ([("ann",)], "2")
        assert app.get("/set-aside", headers=NTRIPLES).text.count(f"<{EX}bob>") == 2
        assert [each["focus"] for each in app.get("/check").json["violations"]] == [f"{EX}bob"]


def test_the_flag_and_the_environment(tmp_path):
    data = """
        :Order rdfs:subClassOf [ owl:onProperty :paidBy ; owl:someValuesFrom owl:Thing ] .
        :paid a :Order ; :paidBy :ann . :unpaid a :Order, :Final . :listed a :Order . :open a :Order .
    """
    scopes = {"OMQ_CLOSED_ON": ":paidBy :Final, ^:paidBy :Firm", "OMQ_COMPLETE": ":listed :paidBy"}
    with Server(turtle(tmp_path, data), "--on-clash", "set-aside", **scopes) as server:
        assert server.get("/health").status_code == 200
        assert counted(server.query("SELECT ?x { ?x a :Order }")) == ([("open",), ("paid",)], "3")


def test_scopes_from_the_file_and_from_updates(tmp_path):
    data = ":e1 a :Finished ; :hasPart :a . :e2 :hasPart :a . :e3 a :Sold ; :hasPart :a . :a a :Safe ."
    safe = "SELECT ?x { ?x a [ owl:onProperty :hasPart ; owl:allValuesFrom :Safe ] }"
    (config := tmp_path / "omq.toml").write_text('closed_on = [":hasPart :Finished"]\nupdates = true')
    with App(turtle(tmp_path, data), config=config) as app:
        assert counted(app.query(safe)) == ([("e1",)], None)
        for update, expected in (
            ("INSERT DATA { :e2 omq:complete :hasPart }", "e1 e2"),
            ("INSERT DATA { :hasPart omq:closedOn :Sold }", "e1 e2 e3"),
            ("DELETE DATA { :e2 omq:complete :hasPart }", "e1 e3"),
            ("DELETE WHERE { ?p omq:closedOn ?scope }", "e1"),
            ("INSERT DATA { :e1 :hasPart :b }", ""),
        ):
            assert app.update(update).status_code == 204
            assert [name for (name,) in rows(app.query(safe))] == expected.split()


def test_without_the_option_the_error_names_it(people):
    with App(people) as app:
        assert app.get("/health").status_code == 200
        assert failure(response := app.query(PARTIES)) == (409, "inconsistent")
        assert "set-aside" in response.json["message"]
        assert "set-aside" in app.query(PARTIES, {"Accept": "*/*"}).text
        assert app.get("/set-aside").status_code == 409
