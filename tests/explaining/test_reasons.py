"""Closures, merged names, mends and the time budget."""

from itertools import count
from pathlib import Path

import pytest

from omq_sparql import InconsistentError, Limits, Reasoner
from omq_sparql.explaining import explain
from omq_sparql.explaining.minimising import contraction
from tests.explaining.support import PREFIXES, ask, knowing, question, texts

COURSES = (Path(__file__).parents[2] / "examples/courses/courses.ttl").read_text()
ATTENDS = "SELECT * { ?student :attends ?course }"
SEMINAR = ":Seminar rdfs:subClassOf :Course . :s a :Seminar . :c a :Course . :Course omq:closed true ."


def test_the_course_example():
    assert texts(
        ask(COURSES + ":Course omq:closed true .", ATTENDS, student=":ann", course=":databases")
    ) == {
        ":ann a :BScStud",
        ":logic a :GradCourse",
        ":BScStud SubClassOf :Student",
        ":Student SubClassOf :attends some :Course",
        ":BScStud SubClassOf :attends only not :GradCourse",
        ":Course is closed to :databases and :logic",
    }


def test_the_course_example_without_its_closure():
    answerer = knowing(COURSES)
    row = {"student": ":ann", "course": ":databases"}
    explanation = explain(answerer, question(answerer, ATTENDS), row)
    assert ":ann :attends a :Course that has no name" in explanation.countermodel
    assert explanation.suggestions == ("close :Course: :Course omq:closed true",)
    assert not list(answerer.run(answerer.plan(question(answerer, ATTENDS)))), (
        "the trial left inferences behind"
    )


def test_no_closure_is_suggested_for_a_row_that_a_filter_would_drop():
    query = "SELECT * { ?student :attends ?course FILTER(?course != :databases) }"
    assert ask(COURSES, query, student=":ann", course=":databases").suggestions == ()


def test_a_member_of_a_closed_class_is_explained_by_its_facts():
    data = SEMINAR.replace("true", "omq:entailed")
    assert texts(ask(data, "ASK { :s a :Course }")) == {":s a :Seminar", ":Seminar SubClassOf :Course"}


def test_a_union_needs_less_than_its_certain_branch():
    data = ":c a :D . :D rdfs:subClassOf [ owl:unionOf ( :B :A ) ] . :B rdfs:subClassOf :A ."
    explanation = ask(data, "SELECT ?x { { ?x a :A } UNION { ?x a :B } }", x=":c")
    assert texts(explanation) == {":c a :D", ":D SubClassOf :B or :A"}


def test_a_long_closure_shows_the_members_that_matter():
    data = "".join(f":x{number} :has :y{number} ." for number in range(50)) + ":has omq:closed true ."
    data += ":A rdfs:subClassOf [ owl:onProperty :has ; owl:someValuesFrom :B ] . :x7 a :A ."
    closure = ask(data, "ASK { :y7 a :B }").statements[-1]
    assert closure.text == ":has is closed to 50 pairs; with a term from above: only (:x7 :y7)"


def test_what_merges_two_names_is_part_of_the_justification():
    data = ':a :mail "m" ; a :A . :b :mail "m" . :c :mail "n" . :mail a owl:InverseFunctionalProperty .'
    merge = {':a :mail "m"', ':b :mail "m"', "InverseFunctional: :mail"}
    assert texts(ask(data, "ASK { :b a :A }")) == {*merge, ":a a :A"}
    assert texts(ask(data, "ASK { :b owl:sameAs :a }")) == merge


def test_a_justification_does_not_take_merged_names_to_differ():
    data = """:a owl:sameAs :b . :x :r :a, :b, :c .
    :Many owl:equivalentClass [ owl:onProperty :r ; owl:minCardinality 2 ] ."""
    assert ":x :r :c" in texts(ask(data, "ASK { :x a :Many }"))


def test_a_class_expression_in_a_fact_has_no_internal_name():
    data = ":a a [ owl:onProperty :r ; owl:allValuesFrom :B ] ; :r :b ."
    assert texts(ask(data, "ASK { :b a :B }")) == {":a a (:r only :B)", ":a :r :b"}


def test_an_endless_model_is_told_in_a_few_lines():
    data = ":P rdfs:subClassOf [ owl:onProperty :parent ; owl:someValuesFrom :P ] . :a a :P ."
    assert ask(data, "ASK { :a :parent :a }").countermodel[1:3] == (
        ":a :parent a :P that has no name (#1)",
        "#1 :parent another thing like #1, and so on without end",
    )


def test_an_incomplete_status_is_passed_on():
    explanation = ask("<urn:o> owl:imports <urn:absent> . :a a :A . :b a :B .", "ASK { :a a :B }")
    assert "may still be certain" in explanation.notes[0]


def test_the_error_carries_the_clash_and_its_mends():
    with pytest.raises(InconsistentError) as raised:
        Reasoner(data=PREFIXES + SEMINAR).query("ASK {}")
    explanation = raised.value.explanation
    assert str(raised.value) == str(explanation)
    assert texts(explanation) == {":s a :Seminar", ":Seminar SubClassOf :Course", ":Course is closed to :c"}
    assert explanation.suggestions[:2] == (
        "add the fact :s a :Course",
        "close :Course to its entailed members instead: :Course omq:closed omq:entailed",
    )
    assert ask(SEMINAR, "ASK { :c a :Course }") == explanation


def test_a_mend_that_leaves_another_clash_gives_way_or_says_so():
    assert [each.split()[0] for each in ask(SEMINAR + ":t a :Seminar .").suggestions] == [
        "close",
        "leave",
        "remove",
    ]
    assert "another one remains" in ask(":a a owl:Nothing . :b a owl:Nothing .").notes[0]


def test_a_mend_respects_the_closures_outside_the_clash():
    explanation = ask(COURSES + ":Course omq:closed true . :attends omq:closed true .")
    assert explanation.suggestions[:2] == ("add the fact :ann :attends :databases", "leave :attends open")


def test_a_consistent_graph_is_called_so():
    assert ask(COURSES).kind == "consistent"


def test_whenever_time_runs_out_what_is_shown_still_clashes(monkeypatch):
    data = SEMINAR + ":s a :A, :B . :A rdfs:subClassOf :Seminar . :B rdfs:subClassOf :A ."
    outcomes = set()
    for looks in range(0, 60, 3):
        clock = count()
        monkeypatch.setattr(
            contraction.Deadline, "passed", property(lambda _, clock=clock, looks=looks: next(clock) >= looks)
        )
        explanation = ask(data)
        assert explanation.kind == "inconsistent"
        assert explanation.minimal or "explanation_seconds" in explanation.notes[0]
        if found := texts(explanation):
            assert {":Seminar SubClassOf :Course", ":Course is closed to :c"} < found
            assert any(each.startswith(":s a") for each in found)
        outcomes.add((bool(found), explanation.minimal))
    assert outcomes == {(False, False), (True, False), (True, True)}


def test_a_clash_by_cases_is_found_among_many_facts():
    data = "".join(f":x{number} a :A ; :r :x{number + 1} ." for number in range(3000))
    data += """:A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] . :x1234 a :D .
    :D owl:disjointWith :B, :C . :r rdfs:range :E . :E owl:disjointWith :F ."""
    facts = {each.text for each in ask(data).statements if each.kind == "fact"}
    assert facts == {":x1234 a :A", ":x1234 a :D"}


def test_pizza(shared):
    reasoner = Reasoner(shared / "corpus/ontologies/pizza/pizza.owl", limits=Limits(explanation_seconds=600))
    assert texts(reasoner.explain("ASK { :IceCream rdfs:subClassOf owl:Nothing }")) >= {
        ":IceCream SubClassOf :hasTopping some :FruitTopping",
        ":IceCream DisjointWith :Pizza",
    }
