"""Finding a clash, within the time budget."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from itertools import count

import pytest

from omq_sparql import InconsistentError, Limits, Reasoner
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.trial import Trial
from tests.explaining.clash.workloads import family_tree, pigeons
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


def error_of(reasoner):
    with pytest.raises(InconsistentError) as raised:
        reasoner.query("ASK {}")
    return raised.value


def test_a_clash_is_explained_when_it_is_read_and_only_once(monkeypatch):
    searches, begin = [], Trial.__init__
    monkeypatch.setattr(Trial, "__init__", lambda *given: searches.append(begin(*given)))
    reasoner = Reasoner(data=PREFIXES + SEMINAR)
    error, report = error_of(reasoner), reasoner.check()
    assert not report.consistent
    assert not searches
    with ThreadPoolExecutor(3) as threads:
        (message,) = set(threads.map(str, [error] * 3))
    assert ":s a :Seminar" in message
    assert message == report.clash == asdict(report)["clash"] == str(error_of(reasoner))
    assert len(searches) == 1


@pytest.mark.parametrize(
    "read",
    [
        lambda error: error.args[0],
        repr,
        lambda error: str(pickle.loads(pickle.dumps(error))),
        lambda error: str(pickle.loads(pickle.dumps(error)).explanation),
    ],
)
def test_any_way_to_read_the_error_gives_the_clash(read):
    assert ":s a :Seminar" in read(error_of(Reasoner(data=PREFIXES + SEMINAR)))


@pytest.mark.parametrize(
    "update", ["CLEAR ALL", "DELETE DATA { :s a :Seminar } ; INSERT DATA { :t a :Seminar }"]
)
def test_after_an_update_it_is_the_earlier_data_that_is_explained(update):
    reasoner = Reasoner(data=PREFIXES + SEMINAR)
    error = error_of(reasoner)
    reasoner.update(update)
    reasoner.check()
    assert error.explanation == ask(SEMINAR)


def test_a_repair_is_tried_on_individuals_that_no_axiom_is_about():
    data = """:a owl:differentFrom :a . :b :unrelated :a . :a a :C .
    owl:Thing rdfs:subClassOf :C . :C omq:closed true ."""
    assert "another one remains" in ask(data).notes[0]


def test_the_limit_stops_a_single_search_that_would_take_hours():
    reasoner = Reasoner(data=PREFIXES + pigeons(16), limits=Limits(explanation_seconds=1.5))
    assert "explanation_seconds" in error_of(reasoner).explanation.notes[0]


def test_the_bad_fact_in_a_family_tree_is_named(monkeypatch):
    monkeypatch.setattr("omq_sparql.explaining.clash.repairs._TRIED", 0)  # they take most of the time
    explanation = ask(family_tree(20, "{man} :sister {father} ."))
    assert explanation.minimal
    assert {":Man DisjointWith :Woman", ":sister Range :Woman"} < texts(explanation)
