"""The W3C's SPARQL evaluation tests. With no axioms, reasoning must change no result."""

import re

import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, Store

from omq_sparql.answering.question import Question
from omq_sparql.limits import Limits
from omq_sparql.options import Settings
from omq_sparql.rdf.loading import load_document
from omq_sparql.sources import Sources, load
from tests.conftest import SHARED
from tests.w3c.manifests import evaluations
from tests.w3c.outcomes import canonical, expected, outcome

ROOT = SHARED / "corpus" / "w3c"
EVERY = [test for path in sorted(ROOT.rglob("manifest.ttl")) for test in evaluations(path, ROOT)]
DIRECT = [test for test in EVERY if "OWL-Direct" in test.regimes]
PLAIN = [test for test in EVERY if test.name.startswith(("sparql10/", "sparql11/"))]

# pyoxigraph alone fails these. They are not skipped, but held to its results instead of the manifest's.
_ONE_SPELLING = "it keeps one spelling of each number"
_GRAPH_SCOPE = "it binds the variable of GRAPH inside the pattern, not after it"
_CONCAT = "its GROUP_CONCAT keeps a language tag that all values share"
_EMPTY_PATH = "its empty paths match only terms that are in the graph"
FAULTS_OF_THE_STORE = {
    "sparql10/distinct/distinct-1": _ONE_SPELLING,
    "sparql10/distinct/distinct-9": _ONE_SPELLING,
    "sparql10/graph/graph-optional": _GRAPH_SCOPE,
    "sparql10/graph/graph-variable-scope": _GRAPH_SCOPE,
    "sparql10/open-world/date-2": "it finds dates unequal whose order an absent time zone leaves open",
    "sparql10/open-world/open-eq-01": _ONE_SPELLING,
    "sparql11/aggregates/agg-empty-group-count-graph": _GRAPH_SCOPE,
    "sparql11/aggregates/agg-groupconcat-04": _CONCAT,
    "sparql11/aggregates/agg-groupconcat-06": _CONCAT,
    "sparql11/bindings/graph": _GRAPH_SCOPE,
    "sparql11/functions/bnode01": "its BNODE gives the same node for the same string in every solution",
    "sparql11/negation/graph-minus": _GRAPH_SCOPE,
    "sparql11/property-path/zero_or_more_set_end": _EMPTY_PATH,
    "sparql11/property-path/zero_or_more_set_start": _EMPTY_PATH,
    "sparql11/property-path/zero_or_one_set_end": _EMPTY_PATH,
    "sparql11/property-path/zero_or_one_set_start": _EMPTY_PATH,
}


def cases(tests):
    if not tests:
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared is absent"))]
    return [pytest.param(test, id=test.name) for test in tests]


def graphs_of(test):
    """FROM names files beside the query. Nothing fetches them, so they are loaded first."""
    named = re.findall(r"FROM\s+(?:NAMED\s+)?<([^>]+)>", test.query.read_text(), re.IGNORECASE)
    return dict.fromkeys([*test.graphs, *(test.query.parent / each for each in named)])


def plain(test):
    store = Store()
    for path in test.data:
        store.load(path=path, base_iri=path.as_uri())
    for path in graphs_of(test):
        store.load(path=path, base_iri=path.as_uri(), to_graph=NamedNode(path.as_uri()))
    return outcome(store.query(test.query.read_text(), base_iri=test.query.as_uri()))


def reasoned(test, mode):
    store = Store()
    for path in graphs_of(test):
        load_document(store, path, Limits(), to_graph=NamedNode(path.as_uri()))
    answerer = load(Sources(files=test.data), Settings(), store)
    plan = answerer.plan(Question(test.query.read_text(), mode, test.query.as_uri()))
    return outcome(answerer.run(plan)), plan.reasons


def assert_same(test, found, wanted):
    ordered = "ORDER BY" in test.query.read_text().upper().rpartition("}")[2]
    assert canonical(found, ordered) == canonical(wanted, ordered), f"found {found}\nwanted {wanted}"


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
