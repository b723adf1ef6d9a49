"""Countermodels, missing closures, and rows that the query itself discards."""

import pytest

from omq_sparql.answering.evaluation import run_plan
from omq_sparql.explaining import explain
from tests.explaining.support import ATTENDS, COURSES, ask, knowing, question


@pytest.mark.parametrize(
    ("query", "row", "cause"),
    [
        ("SELECT ?x { ?x :weight ?w FILTER(?w > 9) }", {"x": ":tom"}, "does not pass FILTER(?w > 9)"),
        ("SELECT ?x { ?x a :Cat MINUS { ?x a :Lion } }", {"x": ":leo"}, "does not pass MINUS { ?x a :Lion }"),
        ("SELECT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1", {"x": ":tom"}, "lost in ORDER BY ?x LIMIT 1"),
        ("SELECT ?x { VALUES ?x { :leo } ?x a :Cat }", {"x": ":tom"}, "not pass VALUES ?x { :leo }"),
        ("SELECT ?x { VALUES ?x { :leo } ?x a :Cat }", {"x": ":rex"}, "not agree with VALUES ?x { :leo }"),
        ("SELECT ?x { ?x a :Cat } VALUES ?x { :leo }", {"x": ":tom"}, "not pass VALUES ?x { :leo }"),
        ("SELECT ?x { VALUES ?w { 190 } ?x :weight ?w }", {"x": ":tom"}, "not pass VALUES ?w { 190 }"),
        ("SELECT ?x { BIND(:leo AS ?x) ?x a :Cat }", {"x": ":tom"}, "not pass BIND(:leo AS ?x)"),
        ("SELECT * { ?x :weight ?w BIND(?w * 2 AS ?d) }", {"x": ":tom", "d": "9"}, "?d = 8"),
        (
            "SELECT ?x { { SELECT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1 } }",
            {"x": ":tom"},
            "subquery's ORDER BY ?x LIMIT 1",
        ),
        (
            "SELECT ?x { { SELECT ?x { ?x :feeds ?y } GROUP BY ?x HAVING(COUNT(*) > 2) } }",
            {"x": ":kim"},
            "subquery's HAVING(COUNT(*) > 2)",
        ),
        (
            "SELECT ?x { { SELECT (MAX(?v) AS ?w) { [] :weight ?v } } ?x :weight ?w }",
            {"x": ":tom"},
            "not pass (MAX(?v) AS ?w)",
        ),
        ("SELECT * { { SELECT (COUNT(*) AS ?n) { ?x a :Cat } } }", {"n": "3"}, "?n = 2"),
        (
            "SELECT ?x { ?x :weight ?w FILTER(?w > 9) FILTER(?w > 0) FILTER(?x = :leo) }",
            {"x": ":tom"},
            "not pass FILTER(?w > 9) and FILTER(?x = :leo)",
        ),
        (
            "SELECT ?x { ?x a :Cat FILTER EXISTS { ?x :weight ?w FILTER(?w > 9) } }",
            {"x": ":tom"},
            "not pass FILTER(?w > 9)",
        ),
        ("SELECT ?x ?z { ?x a :Cat }", {"z": ":tom"}, "gives a value to ?z"),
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


@pytest.mark.parametrize(
    ("query", "row"),
    [
        ("SELECT ?x { { SELECT ?x { ?x a :Cat } GROUP BY ?x } }", {}),
        ("SELECT * { { SELECT ?x (COUNT(*) AS ?n) { ?x a :Cat } GROUP BY ?x } }", {"n": "1"}),
        ("SELECT ?x { { SELECT ?x { ?x a :Cat } LIMIT 1 } }", {}),
        ("SELECT ?x { { ?x a :Cat } UNION { VALUES ?x { :kim } } }", {}),
        ("SELECT * { { ?x a :Pet BIND(1 AS ?k) } UNION { ?x a :Cat BIND(2 AS ?k) } }", {"k": "2"}),
        ("SELECT * { ?x a :Pet OPTIONAL { ?x a :Cat BIND(true AS ?cat) } }", {"cat": "true"}),
    ],
)
def test_a_model_is_blamed_where_the_rest_of_the_query_is_not_the_cause(zoo, query, row):
    assert "it is not true that :rex a :Cat" in zoo(query, x=":rex", **row).countermodel


@pytest.mark.parametrize(
    ("query", "lines"),
    [
        ("ASK { :a :knows :b }", [":a :knows :c"]),
        ("ASK { :a :knows [ :knows :b ] }", [":a :knows :c", ":f :knows :b", ":c :knows :g"]),
        ("ASK { :a a :Liked }", []),
        ("ASK { :a :owns :b }", [":e :owns :b"]),
    ],
)
def test_only_pairs_that_bear_on_the_row_are_listed(query, lines):
    data = """
        :a :knows :c ; :likes :h . :b :knows :d . :e :knows :a ; :owns :b . :f :knows :b . :c :knows :g .
        :likes rdfs:range :Liked . :owns a owl:InverseFunctionalProperty .
    """
    assert list(ask(data, query).countermodel[:-1]) == lines


def test_the_course_example_without_its_closure():
    answerer = knowing(COURSES)
    row = {"student": ":ann", "course": ":databases"}
    explanation = explain(answerer, question(answerer, ATTENDS), row)
    assert ":ann :attends a :Course that has no name" in explanation.countermodel
    assert explanation.suggestions == ("close :Course: :Course omq:closed true",)
    assert not list(run_plan(answerer.plan(question(answerer, ATTENDS)), answerer.evaluator)), (
        "the trial left inferences behind"
    )


def test_no_closure_is_suggested_for_a_row_that_a_filter_would_drop():
    query = "SELECT * { ?student :attends ?course FILTER(?course != :databases) }"
    assert ask(COURSES, query, student=":ann", course=":databases").suggestions == ()


def test_an_endless_model_is_told_in_a_few_lines():
    data = ":P rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :P ] . :a a :P ."
    assert ask(data, "ASK { :a :parent :a }").countermodel[1:3] == (
        ":a :parent a :P that has no name (#1)",
        "#1 :parent another thing like #1, and so on without end",
    )


def test_an_incomplete_status_is_passed_on():
    explanation = ask("<urn:o> owl:imports <urn:absent> . :a a :A . :b a :B .", "ASK { :a a :B }")
    assert "may still be certain" in explanation.notes[0]


def test_an_unknown_name_is_pointed_out(zoo):
    assert ":loe occurs nowhere in the data or the axioms." in zoo("SELECT ?x { ?x a :Cat }", x=":loe").notes
