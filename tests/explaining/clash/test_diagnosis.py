"""Finding a clash, within the time budget."""

from itertools import count

import pytest

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.explaining.deadline import Deadline
from tests.explaining.support import COURSES, PREFIXES, SEMINAR, ask, texts


def test_the_error_carries_the_clash_and_its_repairs():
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


def test_a_consistent_graph_is_called_so():
    assert ask(COURSES).kind == "consistent"


def test_whenever_time_runs_out_what_is_shown_still_clashes(monkeypatch):
    data = SEMINAR + ":s a :A, :B . :A rdfs:subClassOf :Seminar . :B rdfs:subClassOf :A ."
    outcomes = set()
    for looks in range(0, 60, 3):
        clock = count()
        monkeypatch.setattr(
            Deadline, "passed", property(lambda _, clock=clock, looks=looks: next(clock) >= looks)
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
