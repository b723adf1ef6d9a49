"""The reasoning on each named graph, for `reason_in_graphs`."""

from collections.abc import Iterable

from pyoxigraph import NamedNode, Store

from omq_sparql.answering.view import View
from omq_sparql.rdf.vocabulary import hidden_graph
from omq_sparql.store.export import GraphName
from omq_sparql.store.withheld import copy_graph

_KEPT_VIEWS = 4096
_KEPT_STATEMENTS = 500_000  # in all views together, as each indexes the ontology for itself


class GraphViews:
    """GRAPH takes one graph, so one that has inferred triples is evaluated on a hidden copy with both kinds.

    A copy only grows until it is dropped, and it outlives its view, so the plans that name it stay good.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._views: dict[GraphName, View] = {}
        self._copies: dict[tuple[GraphName, bool], NamedNode] = {}  # without and with tautologies
        self._copied: dict[tuple[GraphName, bool], int] = {}  # how many inferred triples the kept view had

    def get(self, graph: GraphName) -> View | None:
        return self._views.get(graph)

    def release(self, graph: GraphName, view: View, statements: int) -> None:
        """The first views are kept, and not the latest, which `GRAPH ?g` would push out in turn."""
        if graph in self._views or len(self._views) < min(
            _KEPT_VIEWS, 8 + _KEPT_STATEMENTS // (statements + 1)
        ):
            self._views[graph] = view
        else:
            view.clear()

    def evaluated(self, graph: GraphName, view: View, tautologies: bool) -> GraphName:
        """The one graph that has all that the view has."""
        (facts, *overlays), key = view.graphs(tautologies), (graph, tautologies)
        size = view.inferred_size(tautologies)
        exists = self._store.contains_named_graph(facts)
        if not size and facts == graph and exists and isinstance(graph, NamedNode):
            return graph
        if key not in self._copies:
            self._copies[key] = hidden_graph()
            self._store.add_graph(self._copies[key])
            if exists:  # FROM NAMED can list one that does not, which is then empty
                copy_graph(self._store, facts, self._copies[key])
        if graph not in self._views or self._copied.get(key) != size:
            for overlay in filter(self._store.contains_named_graph, overlays):
                copy_graph(self._store, overlay, self._copies[key])
            if graph in self._views:
                self._copied[key] = size
        return self._copies[key]

    def drop(self, graphs: Iterable[GraphName] | None = None) -> None:
        """Forget these graphs, or all. No plan may be kept."""
        for graph in {*self._views, *(each for each, _ in self._copies)} if graphs is None else graphs:
            if view := self._views.pop(graph, None):
                view.clear()
            for key in ((graph, False), (graph, True)):
                self._copied.pop(key, None)
                if copy := self._copies.pop(key, None):
                    self._store.remove_graph(copy)
