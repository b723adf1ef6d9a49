"""`assume_consistent` changes no answer where there is a model."""

import pytest
import rdflib

from omq_sparql import InconsistentError
from tests.cases import read_cases
from tests.support import PREFIXES, exact, reasoner
from tests.upstream.support import Embedded, dataset

CLASH = ":Cat owl:disjointWith :Dog ; rdfs:subClassOf :Pet . :tom a :Cat, :Dog ."
PETS = "SELECT ?x { ?x a :Pet }"


@pytest.mark.parametrize("step", [12, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("file", ["random", "everyday", "standard-names", "unique-names", "scoped"])
def test_the_listed_cases(file, step):
    for case in read_cases(f"{file}.jsonl")[::step]:
        store, options = (
            dataset(case["data"]),
            {"unique_names": file != "standard-names", **case.get("options", {})},
        )
        if expected := Embedded(store, **options).answer(case["query"]):
            assert Embedded(store, **options, assume_consistent=True).answer(case["query"]) == expected, case[
                "id"
            ]


def test_only_check_and_explain_look_for_a_clash():
    assert exact(CLASH, PETS, assume_consistent=True) == exact(":tom a :Pet .", PETS) != []
    assuming = reasoner(CLASH, assume_consistent=True)
    assert not assuming.check().consistent
    assert assuming.explain().kind == reasoner(CLASH).explain().kind != "consistent"


def test_facts_are_still_set_aside():
    assert not exact(CLASH, PETS, assume_consistent=True, on_clash="set-aside")


def test_the_plugin_keeps_the_two_apart():
    graph, text = rdflib.Graph().parse(data=PREFIXES + CLASH), "SELECT ?x { ?x a <http://example.org/Pet> }"
    assert len(graph.query(text, processor="omq", assume_consistent=True)) == 1
    with pytest.raises(InconsistentError):
        graph.query(text, processor="omq")


def test_check_and_explain_say_what_the_check_leaves_in_doubt():
    data = ':age a owl:DatatypeProperty ; rdfs:range xsd:integer . :ann :age "old"^^xsd:integer .'
    checking, assuming = reasoner(data), reasoner(data, assume_consistent=True)
    assert assuming.check().partial == checking.check().partial != ()
    assert assuming.explain().notes == checking.explain().notes != ()


def test_an_engine_still_says_what_it_cannot_use():
    store = dataset(
        ":Pet rdfs:subClassOf [ owl:oneOf ( :tom :rex ) ] . :Cat rdfs:subClassOf :Pet . :tom a :Cat ."
    )
    text = "SELECT ?x { ?x a :Cat }"
    expected = Embedded(store, engine="horn").answer(text)
    assert expected[0] == "incomplete"
    assert Embedded(store, engine="horn", assume_consistent=True).answer(text) == expected
