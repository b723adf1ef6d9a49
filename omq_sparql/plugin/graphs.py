"""The part of an rdflib store that a query runs on."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from rdflib import ConjunctiveGraph, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, QuotedGraph, ReadOnlyGraphAggregate
from rdflib.plugins import sparql
from rdflib.plugins.stores.memory import Memory
from rdflib.store import Store
from rdflib.term import Node

Triple = tuple[Node, Node, Node]
_ANY = (None, None, None)


@dataclass(frozen=True)
class Graphs:
    store: Store
    default: Graph | None  # None: the union of all graphs
    is_dataset: bool = False  # so the other graphs of the store are its named graphs
    unnamed: Node | None = None  # the graph of a dataset that GRAPH does not match
    is_computed: bool = False  # `default` has its own idea of its triples, so the store cannot tell them

    @staticmethod
    def of_graph(graph: Graph) -> "Graphs":
        if type(graph).triples not in (Graph.triples, ConjunctiveGraph.triples):
            return Graphs(graph.store, graph, isinstance(graph, ConjunctiveGraph), is_computed=True)
        if not isinstance(graph, ConjunctiveGraph):
            return Graphs(graph.store, graph)
        own = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
        is_union = graph.default_union and sparql.SPARQL_DEFAULT_GRAPH_UNION
        return Graphs(graph.store, None if is_union else own, True, own.identifier)

    @staticmethod
    def of_store(store: Store, name: str) -> "Graphs":
        """`name` is all that `Graph.query` tells a store of its caller."""
        if not isinstance(name, Node) and name == "__UNION__":
            return Graphs(store, None, True, DATASET_DEFAULT_GRAPH_ID)
        if name == DATASET_DEFAULT_GRAPH_ID:
            return Graphs(store, Graph(store, name), True, DATASET_DEFAULT_GRAPH_ID)
        return Graphs(store, Graph(store, name))

    @property
    def key(self) -> Hashable:
        """Tells apart those of one store."""
        default = None if self.default is None else self.default.identifier
        return default, self.is_dataset, self.unnamed, self.is_computed

    @property
    def reports_additions(self) -> bool:
        """Whether no triple can get in without an event. Other stores may be written from outside."""
        kind = type(self.store)
        return not self.is_computed and kind.add is Memory.add and kind.triples is Memory.triples

    def by_name(self) -> dict[Node | None, Graph | None]:
        """None is the name of the default graph."""
        named: Iterable[Graph] = ()
        if isinstance(self.default, ReadOnlyGraphAggregate):
            named = self.default.graphs
        elif self.is_dataset:
            contexts = self.store.contexts()
            named = (each if isinstance(each, Graph) else Graph(self.store, each) for each in contexts)
        return {
            None: self.default,
            **{
                each.identifier: each
                for each in named
                if each.identifier != self.unnamed and not isinstance(each, QuotedGraph)
            },
        }

    def triples(self, graph: Graph | None) -> set[Triple]:
        if graph is not None and self.is_computed:
            return set(graph.triples(_ANY))
        return {triple for triple, _ in self.store.triples(_ANY, graph)}

    def holds(self, graph: Graph | None, triple: Triple) -> bool:
        return any(True for _ in self.store.triples(triple, graph))

    def size(self, graph: Graph | None) -> int:
        return self.store.__len__(graph)
