"""The W3C's SPARQL evaluation tests. With no axioms, reasoning must change no result."""

import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, Store

from omq_sparql.answering.evaluation import shown_results
from omq_sparql.answering.question import Question
from omq_sparql.limits import Limits
from omq_sparql.options import Settings
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.loading import load_document
from omq_sparql.sources import Sources, load
from tests.w3c.outcomes import canonical, expected, outcome
from tests.w3c.suite import DIRECT, FAULTS_OF_THE_STORE, PLAIN, assert_same, cases, graphs_of, plain

ON_LITERALS = ("sparql10/distinct/", "sparql10/expr-", "sparql10/sort/", "sparql11/cast/")


def reasoned(test, mode, literals="canonical"):
    store, settings = Store(), Settings(literals=literals)
    for path in graphs_of(test):
        load_document(intake(store, settings.as_written), path, Limits(), to_graph=NamedNode(path.as_uri()))
    answerer = load(Sources(files=test.data), settings, store)
    plan = answerer.plan(Question(test.query.read_text(), mode, test.query.as_uri()))
    return outcome(shown_results(plan, answerer.evaluator)), plan.reasons


@pytest.mark.parametrize("test", cases(DIRECT))
def test_direct_semantics_in_w3c_mode(test):
    assert_same(test, reasoned(test, "w3c")[0], expected(test.result))


@pytest.mark.parametrize("test", cases(PLAIN))
def test_evaluation_in_certain_mode(test):
    wanted = expected(test.result)
    if test.name in FAULTS_OF_THE_STORE:
        assert canonical(plain(test)) != canonical(wanted), "the store passes it now"
        wanted = plain(test)
    found, reasons = reasoned(test, "certain")
    assert_same(test, found, wanted)
    assert not reasons


@pytest.mark.parametrize("test", cases([each for each in PLAIN if each.name.startswith(ON_LITERALS)]))
def test_evaluation_with_literals_as_written(test):
    assert_same(test, reasoned(test, "certain", "as-written")[0], expected(test.result))


def test_every_test_is_found(shared):
    assert len(DIRECT) == 47
    assert len(PLAIN) == 370
    assert FAULTS_OF_THE_STORE.keys() <= {test.name for test in PLAIN}


def test_the_comparison_tells_results_apart():
    a, b, one = BlankNode(), BlankNode(), Literal(1)
    assert canonical([{"x": a}, {"x": one}]) == canonical([{"x": one}, {"x": b}])
    assert canonical([{"x": a}, {"x": one}], True) != canonical([{"x": one}, {"x": b}], True)
    assert canonical([{"x": a, "y": a}]) != canonical([{"x": a, "y": b}])
    assert canonical([{"x": one}]) != canonical([{"x": one}, {"x": one}])
    assert canonical([{}]) != canonical([])
