"""`literals = "as-written"` on the server, and in its store."""

import json

import pytest

from omq_sparql import InputError
from tests.server.support import EX, App, rows
from tests.support import PREFIXES

ALL = "SELECT ?x ?v { ?x :n ?v }"
OPTIONS = {"literals": "as-written", "updates": True}


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "data.ttl").write_text(PREFIXES + ":a :n 01 .")
    return path


def version(store):
    return json.loads((store / "omq-sparql.json").read_text())["version"]


def test_updates_and_the_graph_store_keep_spellings(file, tmp_path):
    with App(file, store=tmp_path / "store", **OPTIONS) as app:
        app.post("/store?default", data=f"<{EX}b> <{EX}n> 2.50 .", content_type="text/turtle")
        app.update("INSERT DATA { :c :n +1, 03 } ; DELETE { ?x :n 1 } INSERT { ?x :n 04 } WHERE { ?x :n 1 }")
        body = app.get("/store?default", headers={"Accept": "application/n-triples"}).text
        assert '"2.50"^^<http://www.w3.org/2001/XMLSchema#decimal>' in body and "written" not in body
        assert rows(app.query("SELECT ?x { ?x :n 4 }")) == [("a",), ("c",)]
    with App(store=tmp_path / "store", **OPTIONS) as app:
        assert rows(app.query(ALL)) == [("a", "04"), ("b", "2.50"), ("c", "03"), ("c", "04")]


def test_a_store_with_spellings_does_not_open_without_the_option(file, tmp_path):
    with App(file, store=(store := tmp_path / "store"), **OPTIONS):
        assert version(store) == 2
    with pytest.raises(InputError, match="give --literals as-written"):
        App(store=store)
    with App(store=store, **OPTIONS) as app:
        assert rows(app.query(ALL)) == [("a", "01")]


def test_a_store_keeps_its_version_until_it_takes_in_a_spelling(file, tmp_path):
    with App(file, store=(store := tmp_path / "store")):
        assert version(store) == 1
    with App(file, store=store, **OPTIONS) as app:
        app.update("INSERT DATA { :b :n 2 }")
        assert version(store) == 1
        app.update("INSERT DATA { :c :n 03 }")
        assert version(store) == 2
        assert rows(app.query(ALL)) == [("a", "1"), ("b", "2"), ("c", "03")]


def test_the_capitals_of_tags_outlast_the_server(tmp_path):
    (file := tmp_path / "data.ttl").write_text(PREFIXES + ":a :l 'colour'@en-GB .")
    query, expected = "SELECT (LANG(?l) AS ?t) { ?x :l ?l }", [("de-CH",), ("en-GB",), ("pt-BR",)]
    with App(file, store=(store := tmp_path / "store"), **OPTIONS) as app:
        app.update("INSERT DATA { :b :l 'cor'@pt-BR }")
        app.post("/store?default", data=f"<{EX}c> <{EX}l> 'Farbe'@de-CH .", content_type="text/turtle")
        assert rows(app.query(query)) == expected
    with App(file, store=store, **OPTIONS) as app:
        assert (version(store), rows(app.query(query))) == (2, expected)


def test_it_is_refused_in_front_of_another_store():
    with pytest.raises(InputError, match="cannot work with an upstream"):
        App(upstream="http://127.0.0.1/sparql", literals="as-written")
