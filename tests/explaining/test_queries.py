"""Rows of every kind of query."""

import json
import pickle

import pytest
from pyoxigraph import Literal, NamedNode

from omq_sparql import InputError, QueryError, Reasoner
from omq_sparql.explaining import explain
from tests.explaining.support import PREFIXES, ask, knowing, question, texts

ZOO = """
:Lion rdfs:subClassOf :Cat . :Cat rdfs:subClassOf :Animal .
:Animal rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :eats ; owl:someValuesFrom :Food ] .
:Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] .
:Cat owl:disjointWith :Dog .
:feeds rdfs:subPropertyOf :knows ; rdfs:domain :Keeper .
:weight rdfs:subPropertyOf :measure .
:leo a :Lion ; :weight 190 ; :in :pen . :tom a :Cat ; :weight 4 . :rex a :Pet .
:kim :feeds :leo, :tom . :pen :in :north . :north :in :zoo .
:g { :kim :signed :form }
"""
LEO = {":leo a :Lion", ":Lion SubClassOf :Cat"}
KNOWS = {":kim :feeds :leo", ":feeds SubPropertyOf :knows"}
WAY = {":leo :in :pen", ":pen :in :north", ":north :in :zoo"}


@pytest.fixture(scope="module")
def zoo():
    answerer = knowing(ZOO)
    return lambda query, mode="certain", **row: explain(answerer, question(answerer, query, mode), row)


@pytest.mark.parametrize(
    ("query", "row", "expected"),
    [
        ("SELECT ?x { ?x a :Lion }", {"x": ":leo"}, {":leo a :Lion"}),
        ("SELECT DISTINCT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1", {"?x": ":leo"}, LEO),
        ("select?x{?x a:Cat}#end", {"x": "<http://example.org/leo>"}, LEO),
        ("PREFIX z: <http://example.org/> ASK { z:leo a z:Lion }", {}, {"z:leo a z:Lion"}),
        (
            "SELECT ?x { ?x :eats [] }",
            {"x": ":leo"},
            {*LEO, ":Cat SubClassOf :Animal", ":Animal SubClassOf :eats some :Food"},
        ),
        (
            "SELECT ?x { ?x :knows ?y . FILTER(?w > 100) ?y :weight ?w }",
            {"x": ":kim"},
            {*KNOWS, ":leo :weight 190"},
        ),
        ("SELECT * { ?x :measure ?w }", {"w": "4"}, {":tom :weight 4", ":weight SubPropertyOf :measure"}),
        ("SELECT (?w * 2 AS ?d) { ?x :weight ?w }", {"d": "8"}, {":tom :weight 4"}),
        ("SELECT ?d { ?x :weight ?w BIND(?w + 1 AS ?d) }", {"d": "191"}, {":leo :weight 190"}),
        ("SELECT ?c { ?x a ?c } VALUES ?x { :leo }", {"c": ":Cat"}, LEO),
        ("SELECT * { ?x a :Cat OPTIONAL { ?k :knows ?x } }", {"x": ":leo", "k": ":kim"}, LEO | KNOWS),
        (
            "SELECT ?x { { ?x a :Lion FILTER(false) } UNION { ?x :in :pen } }",
            {"x": ":leo"},
            {":leo :in :pen"},
        ),
        (
            "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } }",
            {"x": ":rex"},
            {":rex a :Pet", ":Pet SubClassOf :Cat or :Dog"},
        ),
        (
            "SELECT ?x { { SELECT ?x { ?x a :Cat } } FILTER EXISTS { :kim :knows ?x } }",
            {"x": ":leo"},
            LEO | KNOWS,
        ),
        (
            "SELECT ?x { ?x :weight ?w FILTER EXISTS { ?y :weight ?v FILTER(?v > ?w) } }",
            {"x": ":tom"},
            {":tom :weight 4", ":leo :weight 190"},
        ),
        (
            "SELECT ?x { ?x :in :pen { ?x a :Dog } UNION { ?x a :Food } UNION { VALUES ?x { :leo } } }",
            {"x": ":leo"},
            {":leo :in :pen"},
        ),
        ("SELECT ?y { :leo :in+ ?y }", {"y": ":zoo"}, WAY),
        ("SELECT ?y { :zoo ^:in* ?y }", {"y": ":leo"}, WAY),
        (
            "SELECT ?x { ?x :knows/:in [ :in :north ] }",
            {"x": ":kim"},
            {*KNOWS, ":leo :in :pen", ":pen :in :north"},
        ),
        (
            "ASK { :kim :feeds/^:feeds :kim FILTER EXISTS { :kim :feeds :leo, :tom } }",
            {},
            {":kim :feeds :leo", ":kim :feeds :tom"},
        ),
        ("SELECT * { ?s ?p ?o }", {"s": ":kim", "p": ":knows", "o": ":leo"}, KNOWS),
        (
            "SELECT * { ?s ?p ?o }",
            {"s": ":Lion", "p": "rdfs:subClassOf", "o": ":Cat"},
            {":Lion rdfs:subClassOf :Cat"},
        ),
        (
            "SELECT ?c { :Lion rdfs:subClassOf ?c }",
            {"c": ":Animal"},
            {":Lion SubClassOf :Cat", ":Cat SubClassOf :Animal"},
        ),
        ("ASK { :leo a [ owl:complementOf :Dog ] }", {}, {*LEO, ":Cat DisjointWith :Dog"}),
        (
            "SELECT ?p { ?x ?p :Keeper FILTER(?x = :kim) ?x :feeds :leo }",
            {"p": "rdf:type"},
            {":kim :feeds :leo", ":feeds Domain :Keeper"},
        ),
        ("SELECT * { GRAPH ?g { ?x :signed [] } }", {"x": ":kim"}, {"GRAPH :g { :kim :signed :form }"}),
        ("SELECT * FROM :g { ?x ?p ?y }", {"x": ":kim"}, {":kim :signed :form"}),
    ],
)
def test_a_row_gets_just_what_it_follows_from(zoo, query, row, expected):
    explanation = zoo(query, **row)
    assert (explanation.kind, texts(explanation), explanation.notes) == ("answer", expected, ())
    assert explanation.minimal


@pytest.mark.parametrize(
    ("query", "row", "expected", "uncovered"),
    [
        ("SELECT ?x { ?x a :Cat MINUS { ?x a :Dog } }", {"x": ":leo"}, LEO, "MINUS { ?x a :Dog }"),
        ("SELECT ?x { ?x a :Cat FILTER NOT EXISTS { ?x a :Pet } }", {"x": ":leo"}, LEO, "NOT EXISTS"),
        ("SELECT * { ?x a :Cat OPTIONAL { ?x :age ?a } }", {"x": ":leo"}, LEO, "OPTIONAL { ?x :age ?a }"),
        ("SELECT ?b { :leo a :Cat BIND(EXISTS { ?x a :Pet } AS ?b) }", {"b": "true"}, LEO, "EXISTS"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Dog }", {"n": "0"}, set(), "there are none"),
        ("SELECT ?x { GRAPH :g { SELECT ?x { ?x :signed [] } } }", {"x": ":kim"}, set(), "not explained"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Cat }", {"n": "2"}, {*LEO, ":tom a :Cat"}, "no others"),
        ("SELECT (SUM(?w) AS ?n) { ?x :weight ?w } GROUP BY ?x", {"n": "4"}, {":tom :weight 4"}, "no others"),
        (
            "SELECT ?k (COUNT(*) AS ?n) { ?x :weight ?w } GROUP BY (?w > 9 AS ?k)",
            {"k": "false"},
            {":tom :weight 4"},
            "no others",
        ),
        ("SELECT (SUM(?w) AS ?n) { ?x :weight ?w } GROUP BY (?w > 9)", {"n": "4"}, set(), "name each key"),
    ],
)
def test_what_is_not_covered_is_said(zoo, query, row, expected, uncovered):
    explanation = zoo(query, **row)
    assert (explanation.kind, texts(explanation)) == ("answer", expected)
    (note,) = explanation.notes
    assert uncovered in note


@pytest.mark.parametrize(
    ("query", "row", "cause"),
    [
        ("SELECT ?x { ?x :weight ?w FILTER(?w > 9) }", {"x": ":tom"}, "does not pass FILTER(?w > 9)"),
        ("SELECT ?x { ?x a :Cat MINUS { ?x a :Lion } }", {"x": ":leo"}, "does not pass MINUS { ?x a :Lion }"),
        ("SELECT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1", {"x": ":tom"}, "lost in ORDER BY ?x LIMIT 1"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Cat }", {"n": "3"}, "?n = 2"),
        ("SELECT ?x { ?x :eats ?y } ORDER BY ?y", {"x": ":leo"}, "?y must have one name"),
        ("ASK { :zoo :in+ :leo }", {}, ":zoo :in+ :leo must match certain triples"),
        ("SELECT ?x { GRAPH :g { ?x :signed :form } }", {"x": ":leo"}, "asserted triples of the graph"),
        ("ASK { :knows rdfs:subPropertyOf :feeds }", {}, "does not follow"),
    ],
)
def test_a_row_that_the_query_itself_discards(zoo, query, row, cause):
    explanation = zoo(query, **row)
    assert (explanation.kind, explanation.countermodel) == ("non-answer", ())
    assert any(cause in note for note in explanation.notes), explanation


@pytest.mark.parametrize(
    ("query", "row", "lines"),
    [
        (
            "SELECT ?x { ?x a :Cat }",
            {"x": ":rex"},
            [":rex is a :Dog and a :Pet", "it is not true that :rex a :Cat"],
        ),
        (
            "SELECT * { ?x a :Cat OPTIONAL { ?x :eats ?y } }",
            {"x": ":leo", "y": ":tom"},
            [":leo :eats a :Food that has no name"],
        ),
        (
            "SELECT ?x { { ?x a :Dog } UNION { ?x a :Food } }",
            {"x": ":leo"},
            ["it is not true that :leo a :Dog", "it is not true that :leo a :Food"],
        ),
        ("SELECT ?x { { SELECT ?x { ?x :feeds ?y } } }", {"x": ":leo"}, ["nothing matches :leo :feeds ?y"]),
        ("SELECT ?x { ?x a :Lion, :Dog }", {}, ["nothing matches ?x a :Lion . ?x a :Dog"]),
        ("ASK { :leo :eats [ a :Cat ] }", {}, ["nothing matches :leo :eats _:1 . _:1 a :Cat"]),
        ("ASK { :Cat rdfs:subClassOf :Lion }", {}, ["#1 is in :Cat, but not in :Lion"]),
    ],
)
def test_a_missing_row_gets_a_countermodel(zoo, query, row, lines):
    explanation = zoo(query, **row)
    assert explanation.kind == "non-answer"
    assert set(lines) <= set(explanation.countermodel), explanation


def test_the_other_modes(zoo):
    assert texts(zoo("SELECT ?x { ?x a :Lion ; :in/:in [] }", "none", x=":leo")) == {
        ":leo a :Lion",
        ":leo :in :pen",
        ":pen :in :north",
    }
    assert "reasoning is off" in zoo("SELECT ?x { ?x a :Cat }", "none", x=":leo").notes[0]
    assert texts(zoo("ASK { [] :knows :leo }", "w3c")) == KNOWS
    assert "one name" in zoo("ASK { :leo :eats [] }", "w3c").notes[0]
    tautology = zoo("SELECT ?c { :leo a ?c }", "w3c", c="owl:Thing")
    assert (tautology.kind, tautology.statements) == ("answer", ())


def test_an_unknown_name_is_pointed_out(zoo):
    assert ":loe occurs nowhere in the data or the axioms." in zoo("SELECT ?x { ?x a :Cat }", x=":loe").notes


def test_a_row_may_hold_terms_and_blank_nodes():
    reasoner = Reasoner(data=PREFIXES + ':A rdfs:subClassOf :B . [] a :A ; :n "a\\n\\"} #" . [] a :C .')
    ((blank,),) = reasoner.query("SELECT ?x { ?x a :B }")
    ((other,),) = reasoner.query("SELECT ?x { ?x a :C }")
    query = "SELECT * { ?x a :B ; :n ?n }"
    for row in ({"x": blank, "n": Literal('a\n"} #')}, {"x": str(blank)}):
        assert texts(reasoner.explain(query, row)) == {
            f"{blank} a :A",
            rf'{blank} :n "a\n\"}} #"',
            ":A SubClassOf :B",
        }
    assert f"it is not true that {other} a :B" in reasoner.explain(query, {"x": other}).countermodel
    assert reasoner.explain(query, {"x": Literal("text"), "n": NamedNode("urn:x")}).kind == "non-answer"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"y": ":leo"}, r"'y', but the query gives \?x"),
        ({"x": "leo"}, "not a term"),
        ({"x": "nope:leo"}, "not a term"),
        ({"x": ":leo) } #"}, "not a term"),
        ({"x": '"open'}, "cannot be read"),
        ({"x": "_:"}, "cannot be read"),
        ({"x": '"\ud800"'}, "cannot be read"),
        ({"x": 3}, "must be a pyoxigraph term"),
    ],
)
def test_a_bad_row_is_refused(zoo, row, message):
    with pytest.raises(InputError, match=message):
        zoo("SELECT ?x { ?x a :Cat }", **row)


def test_only_rows_are_explained(zoo):
    with pytest.raises(QueryError, match="only SELECT and ASK"):
        zoo("DESCRIBE :leo")
    with pytest.raises(InputError, match="together with its query"):
        ask(ZOO, x=":leo")


def test_an_explanation_can_be_sent(zoo):
    explanation = zoo("ASK { :leo a :Cat }")
    assert pickle.loads(pickle.dumps(explanation)) == explanation
    assert (
        json.loads(json.dumps(explanation.to_json()))
        == explanation.to_json()
        == {
            "kind": "answer",
            "summary": "The answer is true.",
            "statements": [
                {"kind": "fact", "text": ":leo a :Lion"},
                {"kind": "axiom", "text": ":Lion SubClassOf :Cat"},
            ],
            "minimal": True,
            "countermodel": [],
            "suggestions": [],
            "notes": [],
            "text": str(explanation),
        }
    )
