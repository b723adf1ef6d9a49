"""The part of an rdflib store that a query runs on."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from rdflib import ConjunctiveGraph, Dataset, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, QuotedGraph, ReadOnlyGraphAggregate
from rdflib.plugins import sparql
from rdflib.plugins.stores.memory import Memory
from rdflib.store import Store
from rdflib.term import Node

Triple = tuple[Node, Node, Node]
_ANY = (None, None, None)


@dataclass(frozen=True)
class Graphs:
    queried: Graph
    default: Graph | None  # None: the union of all graphs
    is_dataset: bool = False  # so the other graphs of the store are its named graphs
    unnamed: Node | None = None  # the graph of a dataset that GRAPH does not match
    is_computed: bool = False  # `default` has its own idea of its triples, so the store cannot tell them

    @staticmethod
    def of_graph(graph: Graph) -> "Graphs":
        if type(graph).triples not in (Graph.triples, ConjunctiveGraph.triples):
            return Graphs(graph, graph, isinstance(graph, ConjunctiveGraph), is_computed=True)
        if not isinstance(graph, ConjunctiveGraph):
            return Graphs(graph, graph)
        own = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
        is_union = graph.default_union and sparql.SPARQL_DEFAULT_GRAPH_UNION
        return Graphs(graph, None if is_union else own, True, own.identifier)

    @staticmethod
    def of_store(store: Store, name: str, caller: object) -> "Graphs":
        """`Graph.query` tells a store just a `name`, which a dataset shares with its default graph."""
        if isinstance(caller, Graph) and caller.store is store:
            return Graphs.of_graph(caller)
        is_union = not isinstance(name, Node) and name == "__UNION__"
        if is_union or name == DATASET_DEFAULT_GRAPH_ID:
            return Graphs.of_graph(Dataset(store, default_union=is_union))
        return Graphs.of_graph(Graph(store, name))

    @property
    def store(self) -> Store:
        return self.queried.store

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
