"""The asserted triples without some of them, for reasoning and for the store's own matching."""

from collections.abc import Collection, Mapping

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Store

from omq_sparql.datalog.relations import Relation
from omq_sparql.rdf.vocabulary import hidden_graph
from omq_sparql.store.export import Export, GraphName

Triples = Mapping[NamedNode, Relation]  # the subjects and objects of each predicate


class Extended(Export):
    def __init__(self, source: Export, added: Triples) -> None:
        super().__init__(source.store, source.graphs, source.terms, source.aliases)
        self._source = source
        self._triples = {predicate: source.triples(predicate) | rows for predicate, rows in added.items()}

    def triples(self, predicate: NamedNode) -> Relation:
        return self._triples[predicate] if predicate in self._triples else self._source.triples(predicate)

    def predicates(self) -> list[NamedNode]:
        return sorted({*self._source.predicates(), *self._triples}, key=str)


class Withheld(Extended):
    """The `bounded` closures still allow all that `listing` has."""

    def __init__(
        self, source: Export, removed: Triples, listing: Export, bounded: Collection[NamedNode]
    ) -> None:
        super().__init__(source, {})
        self._triples = {predicate: source.triples(predicate) - rows for predicate, rows in removed.items()}
        self.removed, self._listing, self.bounded = removed, listing, frozenset(bounded)

    @property
    def whole(self) -> Export:
        return self._source.whole

    @property
    def listing(self) -> Export:
        return self._listing

    @property
    def count(self) -> int:
        if self.aliases.below:  # the triple of a built-in may be stated by an alias alone
            return len({quad.triple for graph in self.graphs for quad in self.quads(graph)})
        return sum(map(len, self.removed.values()))

    def quads(self, graph: GraphName) -> list[Quad]:
        """The withheld triples that this graph has."""
        found: list[Quad] = []
        for predicate, rows in self.removed.items():
            ends = self.terms.terms(rows.rows.ravel().tolist())
            found += (Quad(s, predicate, o, graph) for s, o in zip(ends[::2], ends[1::2], strict=True))  # type: ignore[arg-type]
        return [each for each in found if each in self.store]


def in_every_spelling(removed: Triples, export: Export) -> Triples:
    """A triple of a built-in property, and those that state it by an alias, are withheld together."""
    found, empty = dict(removed), Relation.empty(2)
    pairs = [(built_in, alias) for built_in, aliases in export.aliases.below.items() for alias in aliases]
    is_growing = bool(pairs)
    while is_growing:
        is_growing = False
        for built_in, alias in pairs:
            for source, target in ((alias.iri, built_in), (built_in, alias.iri)):
                if rows := found.get(source):
                    rows = (rows.inverse if alias.inverse else rows) & export.triples(target)
                    if new := rows - found.get(target, empty):
                        found[target], is_growing = found.get(target, empty) | new, True
    return found


class Masks:
    """A hidden copy of each graph that has a withheld triple, since a query can only take whole graphs."""

    def __init__(self, export: Withheld) -> None:
        self._store, self._copies = export.store, list[NamedNode]()
        self.graphs = [self._masked(graph, export.quads(graph)) for graph in export.graphs]

    def _masked(self, graph: GraphName, withheld: list[Quad]) -> GraphName:
        if not withheld:
            return graph
        self._copies.append(copy := hidden_graph())
        copy_graph(self._store, graph, copy)
        for quad in withheld:
            self._store.remove(Quad(quad.subject, quad.predicate, quad.object, copy))
        return copy

    def drop(self) -> None:
        for copy in self._copies:
            self._store.remove_graph(copy)


def copy_graph(store: Store, source: GraphName, target: NamedNode) -> None:
    if isinstance(source, BlankNode):
        quads = store.quads_for_pattern(None, None, None, source)
        store.bulk_extend([Quad(each.subject, each.predicate, each.object, target) for each in quads])
    else:
        store.update(f"ADD {'DEFAULT' if isinstance(source, DefaultGraph) else source} TO {target}")
