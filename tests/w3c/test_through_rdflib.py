"""The W3C's evaluation tests through the plugin. Where it and plain rdflib differ, the manifest decides."""

from collections import Counter

import pytest
import rdflib
from pyoxigraph import BlankNode, Triple
from rdflib.plugins.sparql.results.rdfresults import RS, RDFResult

from omq_sparql.plugin.codec import Codec
from tests.w3c.outcomes import expected
from tests.w3c.suite import FAULTS_OF_THE_STORE, PLAIN, assert_same, cases, graphs_of, plain

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib", "ignore::UserWarning:rdflib")

# The values are right, but in canonical form: the data has one in several spellings, or it is computed.
RESPELLED = {
    "sparql10/distinct/no-distinct-1",
    "sparql10/distinct/no-distinct-9",
    "sparql10/open-world/open-eq-03",
    "sparql11/functions/plus-1-corrected",
}


def outcome(result):
    encode = Codec().encode
    if result.type == "SELECT":
        return [
            {str(name): encode(term) for name, term in row.items() if term is not None}
            for row in result.bindings
        ]
    return result.askAnswer if result.type == "ASK" else {Triple(*map(encode, each)) for each in result.graph}


def as_written(path):
    """A result in RDF is read by rdflib, which keeps its spellings."""
    if path.suffix in (".ttl", ".rdf") and (None, None, RS.ResultSet) in (
        graph := rdflib.Graph().parse(path)
    ):
        return outcome(RDFResult(graph))
    return expected(path)


def spelled(found):
    """With each literal as it is, and all blank nodes alike."""
    if isinstance(found, bool):
        return found
    rows = (enumerate(row) if isinstance(row, Triple) else row.items() for row in found)
    return Counter(frozenset((key, isinstance(term, BlankNode) or term) for key, term in row) for row in rows)


@pytest.mark.parametrize("test", cases(PLAIN))
def test_evaluation_through_the_plugin(test, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    monkeypatch.setattr("rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS", False)
    dataset = rdflib.Dataset()
    for path in test.data:
        dataset.graph(rdflib.graph.DATASET_DEFAULT_GRAPH_ID).parse(path, publicID=path.as_uri())
    for path in graphs_of(test):
        dataset.graph(rdflib.URIRef(path.as_uri())).parse(path, publicID=path.as_uri())

    def ask(processor):
        return outcome(dataset.query(test.query.read_text(), processor=processor, base=test.query.as_uri()))

    found, is_fault = ask("omq"), test.name in FAULTS_OF_THE_STORE
    assert_same(test, found, plain(test) if is_fault else expected(test.result))
    if not is_fault and spelled(found) != (wanted := spelled(as_written(test.result))):
        assert (spelled(ask("sparql")) == wanted) == (test.name in RESPELLED), (
            "only rdflib has the spelling right"
        )
