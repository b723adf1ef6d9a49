"""`require_consistent` on data that has violations already."""

import pytest

from omq_sparql.auditing import Audit, Violations
from omq_sparql.options import Settings
from omq_sparql.server.config import Config
from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.changes import Update
from omq_sparql.server.workers.worker import State
from omq_sparql.sources import Sources, load
from tests.server.support import EX, App, Server, failure, rows, turtle

ORDERS = """
    :Order rdfs:subClassOf [ owl:onProperty :paidBy ; owl:someValuesFrom owl:Thing ] .
    :paidBy <urn:omq:closedOn> :Order . :Person owl:disjointWith :Firm .
    :o0 a :Order ; :paidBy :ann . :o1 a :Order . :o2 a :Order . :bob a :Person, :Firm .
"""
GUARDED = {"updates": True, "require_consistent": True}


def accepted(app, *updates):
    for update in updates:
        response = app.update(update)
        assert response.status_code == 204, response.text


def blamed(response):
    assert failure(response) == (409, "inconsistent")
    assert response.json["violation_count"] == len(response.json["violations"])
    return sorted(each["focus"].removeprefix(EX) for each in response.json["violations"])


def left(app):
    return sorted(each["focus"].removeprefix(EX) for each in app.get("/check").json["violations"])


def state_of(path):
    state = State()
    state.config, state.answerer = Config(**GUARDED), load(Sources([path]), Settings())
    return state


@pytest.mark.parametrize("on_clash", ["fail", "set-aside"])
def test_one_record_at_a_time(tmp_path, on_clash):
    with App(turtle(tmp_path, ORDERS), on_clash=on_clash, **GUARDED) as app:
        response = app.update("INSERT DATA { :o3 a :Order . :o1 :paidBy :ann }")
        assert blamed(response) == ["o3"]  # fewer violations, or as many, are not enough
        assert ":o3 a :Order" in response.json["explanation"]["text"]
        assert not any(old in response.text for old in (":o1", ":o2", ":bob"))
        accepted(app, "INSERT DATA { :o1 :paidBy :ann }", "INSERT DATA { :o4 a :Order ; :paidBy :cy }")
        assert blamed(app.update("DELETE WHERE { ?order :paidBy :ann }")) == ["o0", "o1"]
        assert blamed(app.update("INSERT DATA { :Order owl:disjointWith owl:Thing }"))
        assert left(app) == ["bob", "o2"]
        accepted(app, "DELETE DATA { :bob a :Firm }", "DELETE DATA { :absent a :Firm }")
        accepted(app, "INSERT DATA { :o2 :paidBy :bob }")
        assert rows(app.query("SELECT ?o { ?o a :Order }")) == [("o0",), ("o1",), ("o2",), ("o4",)]
        assert blamed(app.update("INSERT DATA { :bob a :Firm }")) == ["bob"]
        assert left(app) == []


@pytest.mark.parametrize("on_clash", ["fail", "set-aside"])
def test_the_first_update_cannot_spoil_consistent_data(tmp_path, on_clash):
    with App(turtle(tmp_path, ":Person owl:disjointWith :Firm ."), on_clash=on_clash, **GUARDED) as app:
        response = app.update("INSERT DATA { :ann a :Person, :Firm . :bob a :Person, :Firm }")
        assert blamed(response) == ["ann", "bob"]
        assert "set-aside" not in response.text
        assert all(each["message"] in response.json["message"] for each in response.json["violations"])


def test_the_graph_store_and_a_restart(tmp_path):
    options = {"store": tmp_path / "db", "union_default_graph": True, **GUARDED}
    headers = {"Accept": "application/json", "Content-Type": "text/turtle"}

    def put(graph, text):
        return app.put(f"/store?graph=urn:{graph}", data=f"PREFIX : <{EX}> {text}", headers=headers)

    with App(turtle(tmp_path, ORDERS), **options) as app:
        assert put("payers", ":o1 :paidBy [ a :Person ] .").status_code == 201
        assert put("notes", ":o1 :note 1 .").status_code == 201
        assert blamed(put("payers", ":o2 :paidBy :ann .")) == ["o1"]
    with App(**options) as app:
        assert blamed(app.delete("/store?graph=urn:payers", headers=headers)) == ["o1"]
        assert app.delete("/store?graph=urn:notes").status_code == 204
        assert rows(app.query("SELECT ?g { GRAPH ?g {} }", reasoning="none")) == [("urn:payers",)]
        assert left(app) == ["bob", "o2"]


def test_dirty_data_starts(tmp_path):
    with Server(turtle(tmp_path, ORDERS), "--updates", "--require-consistent") as server:
        assert server.get("/health").status_code == 200
        accepted(server, "DELETE DATA { :bob a :Firm }")


def test_a_scope_that_grows_keeps_its_old_violations(tmp_path):
    data = """
        :fits rdfs:subPropertyOf :hasPart . :e1 <urn:omq:complete> :hasPart .
        :e1 :fits :a . :e2 :hasPart :a . :e3 :fits :a .
    """
    with App(turtle(tmp_path, data), **GUARDED) as app:
        assert left(app) == ["e1"]
        accepted(app, "INSERT DATA { :e2 omq:complete :hasPart }")
        assert blamed(app.update("INSERT DATA { :e3 omq:complete :hasPart }")) == ["e3"]


def test_merged_names_can_be_taken_apart(tmp_path):
    data = f"{ORDERS} :email a owl:InverseFunctionalProperty . :ann :email :m . :bob :email :m ."
    with App(turtle(tmp_path, data), **GUARDED) as app:
        accepted(app, "DELETE DATA { :ann :email :m }")
        assert blamed(app.update("INSERT DATA { :ann a :Person, :Firm }")) == ["ann"]


def test_clashes_that_need_cases(tmp_path):
    data = """
        :Party rdfs:subClassOf [ owl:unionOf ( :Person :Firm ) ] . :Robot owl:disjointWith :Person, :Firm .
        :r1 a :Party, :Robot . :r2 a :Party, :Robot .
    """
    with App(turtle(tmp_path, data), **GUARDED) as app:
        assert blamed(app.update("INSERT DATA { :r3 a :Party, :Robot }")) == ["r3"]
        accepted(app, "DELETE DATA { :r1 a :Robot }", "INSERT DATA { :r3 a :Party }")
        assert left(app) == ["r2"]


def test_a_shortage_may_shrink_but_not_grow(tmp_path):
    data = """
        :Guest rdfs:subClassOf [ owl:onProperty :sitsOn ; owl:someValuesFrom :Seat ] .
        :sitsOn a owl:InverseFunctionalProperty . :Seat <urn:omq:closed> true .
        :s1 a :Seat . :s2 a :Seat . :g1 a :Guest . :g2 a :Guest . :g3 a :Guest . :g4 a :Guest .
    """
    with App(turtle(tmp_path, data), **GUARDED) as app:
        assert len(blamed(app.update("INSERT DATA { :g5 a :Guest }"))) == 1
        accepted(app, "DELETE DATA { :g1 a :Guest }")
        assert len(blamed(app.update("INSERT DATA { :g1 a :Guest }"))) == 1
        accepted(app, "INSERT DATA { :s3 a :Seat }")
        assert left(app) == []


def test_of_two_shortages_only_the_new_one_is_named(tmp_path):
    data = "".join(
        f""":{who} rdfs:subClassOf [ owl:onProperty :has{what} ; owl:someValuesFrom :{what} ] .
        :has{what} a owl:InverseFunctionalProperty . :{what} <urn:omq:closed> true .
        :{what}1 a :{what} . :{what}2 a :{what} . :{who}1 a :{who} . :{who}2 a :{who} ."""
        for who, what in (("Car", "Bay"), ("Guest", "Seat"))
    )
    with App(turtle(tmp_path, f"{data} :Guest3 a :Guest ."), **GUARDED) as app:
        assert blamed(app.update("INSERT DATA { :Car3 a :Car }")) == ["Car1"]


def test_with_a_partial_list_an_update_must_mend_something(tmp_path, monkeypatch):
    whole = Audit.violations
    monkeypatch.setattr(Audit, "violations", lambda self: Violations(whole(self), ["the time was up"]))
    state = state_of(turtle(tmp_path, ORDERS))
    Update("DELETE DATA { :bob a :Firm }", EX).run(state)
    with pytest.raises(Failure, match=r"mends no listed violation.*the time was up"):
        Update("INSERT DATA { :cy a :Person }", EX).run(state)


def test_each_version_is_listed_once_and_a_consistent_one_never(tmp_path, monkeypatch):
    listings, whole = [], Audit.violations
    monkeypatch.setattr(Audit, "violations", lambda self: listings.append(self) or whole(self))
    state = state_of(turtle(tmp_path, ORDERS))
    for update, total in (
        ("DELETE DATA { :bob a :Firm }", 2),
        ("DELETE DATA { :o1 a :Order }", 3),
        ("DELETE DATA { :o2 a :Order }", 3),
        ("INSERT DATA { :cy a :Person }", 3),
    ):
        Update(update, EX).run(state)
        assert len(listings) == total
