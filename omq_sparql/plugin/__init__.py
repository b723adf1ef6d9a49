"""The rdflib plugins, which rdflib finds by their entry points.

>>> from rdflib import RDF, RDFS, Graph, Namespace
>>> X, graph = Namespace("urn:x:"), Graph()
>>> graph += [(X.ann, RDF.type, X.Student), (X.Student, RDFS.subClassOf, X.Person)]
>>> [str(row.x) for row in graph.query("SELECT ?x { ?x a <urn:x:Person> }", processor="omq")]
['urn:x:ann']

`Graph(store="OMQ")` does the same without `processor`.

Start at `querying`. `graphs` says which part of the rdflib store is queried. A `replica` of that part, which
the `registry` keeps with the store, has its terms translated by the `codec`. `bindings` writes `initBindings`
into the query, and `functions` lets it call those registered with rdflib. `conversion` makes rdflib's result,
with the `spelling` that each literal is due.
"""

import sys
from collections.abc import Mapping
from typing import Any

from rdflib import Graph, query
from rdflib.plugins.sparql.processor import SPARQLResult
from rdflib.plugins.sparql.sparql import Query
from rdflib.plugins.stores.memory import Memory
from rdflib.term import Identifier

from omq_sparql.plugin.graphs import Graphs
from omq_sparql.plugin.querying import IncompleteWarning, answer

__all__ = ["IncompleteWarning", "Processor", "ReasoningStore"]


class Processor(query.Processor):
    """Certain answers over a graph in any store."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def query(
        self,
        strOrQuery: str | Query,
        initBindings: Mapping[str, Identifier] | None = None,
        initNs: Mapping[str, Any] | None = None,
        DEBUG: bool = False,
        **options: Any,
    ) -> Mapping[str, Any]:
        return answer(Graphs.of_graph(self.graph), strOrQuery, initNs or {}, initBindings or {}, **options)


class ReasoningStore(Memory):
    """rdflib's memory store, with a `query` that reasons. All else sees the asserted triples."""

    def query(
        self,
        query: str | Query,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        DEBUG: bool = False,
        **options: Any,
    ) -> SPARQLResult:
        graphs = Graphs.of_store(self, queryGraph, sys._getframe(1).f_locals.get("self"))
        return SPARQLResult(answer(graphs, query, initNs, initBindings, **options))
