"""The W3C's evaluation tests that are run, and those that pyoxigraph fails."""

import re

import pytest
from pyoxigraph import NamedNode, Store

from tests.conftest import SHARED
from tests.w3c.manifests import evaluations
from tests.w3c.outcomes import canonical, outcome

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


def assert_same(test, found, wanted):
    ordered = "ORDER BY" in test.query.read_text().upper().rpartition("}")[2]
    assert canonical(found, ordered) == canonical(wanted, ordered), f"found {found}\nwanted {wanted}"
