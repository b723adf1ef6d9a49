"""The rdflib plugins, which rdflib finds by their entry points.

graph.query(text, processor="omq")
rdflib.Graph(store="OMQ").query(text)
"""

from collections.abc import Mapping
from typing import Any

from rdflib import Graph, query
from rdflib.plugins.sparql.processor import SPARQLResult
from rdflib.plugins.sparql.sparql import Query
from rdflib.plugins.stores.memory import Memory
from rdflib.term import Identifier

from omq_sparql.plugin.conversion import IncompleteWarning
from omq_sparql.plugin.graphs import Selection
from omq_sparql.plugin.querying import answer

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
        return answer(Selection.of_graph(self.graph), strOrQuery, initNs or {}, initBindings or {}, **options)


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
        return SPARQLResult(
            answer(Selection.of_store(self, queryGraph), query, initNs, initBindings, **options)
        )
