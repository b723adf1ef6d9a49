"""A copy of an rdflib graph or dataset in a store of ours, kept in step by its differences."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache

import pyoxigraph as ox
from rdflib import Graph, Literal
from rdflib.term import Node

from omq_sparql.answering.answerer import Answerer
from omq_sparql.plugin.codec import Codec
from omq_sparql.plugin.graphs import Graphs, Triple
from omq_sparql.rdf.vocabulary import Node as Resource

_LONGEST_JOURNAL = 100_000  # beyond it, comparing all triples is as fast


class Replica:
    """rdflib's memory store reports additions but not removals. Given the former, sizes show the latter."""

    def __init__(self, answerer: Answerer) -> None:
        self.answerer = answerer
        self.codec = Codec(answerer.settings.as_written)
        self._copied: dict[Node | None, set[Triple]] = {}
        self._journal: list[tuple[Node | None, Triple]] = []

    def note_addition(self, graph: Node | None, triple: Triple) -> None:
        if len(self._journal) < _LONGEST_JOURNAL:
            self._journal.append((graph, triple))

    def update(self, graphs: Graphs) -> None:
        journal, self._journal = self._journal, []
        is_whole = graphs.reports_additions and len(journal) < _LONGEST_JOURNAL
        noted = defaultdict(list)
        for name, triple in journal:
            noted[name].append(triple)

        named, store = graphs.by_name(), self.answerer.store
        has_other_graphs = named.keys() != self._copied.keys()
        predicates: set[Node] = set()
        for name in self._copied.keys() - named.keys():
            predicates |= self._apply(name, (), set(self._copied[name]))
            store.remove_graph(self._graph_name(name))
            del self._copied[name]
        for name, graph in named.items():
            candidates = None
            if name not in self._copied:
                self._copied[name] = set()
                store.add_graph(self._graph_name(name))
            elif is_whole:
                candidates = [triple for _, triple in journal] if graph is None else noted[graph.identifier]
            added, removed = _difference(graphs, graph, self._copied[name], candidates)
            if added or removed:
                predicates |= self._apply(name, added, removed)
        if predicates or has_other_graphs:
            self.answerer.changed([self._predicate(each) for each in predicates])

    def _apply(self, name: Node | None, added: Collection[Triple], removed: Collection[Triple]) -> set[Node]:
        """Returns the predicates."""
        copied, store = self._copied[name], self.answerer.store
        copied.difference_update(removed)
        gone = (triple for triple in removed if not self._has_other_spelling(triple, copied))
        for quad in self._quads(gone, name):
            store.remove(quad)
        self.codec.release(_literals(removed))
        copied.update(added)
        self.codec.use(_literals(added))
        store.bulk_extend(self._quads(added, name))
        return {triple[1] for triples in (added, removed) for triple in triples}

    def _has_other_spelling(self, triple: Triple, copied: set[Triple]) -> bool:
        subject, predicate, value = triple
        return isinstance(value, Literal) and any(
            (subject, predicate, each) in copied for each in self.codec.spellings(value)
        )

    def _quads(self, triples: Iterable[Triple], name: Node | None) -> Iterator[ox.Quad]:
        """By way of text, since parsing a quad is several times as fast as constructing it."""
        end = " .\n" if name is None else f" {self._resource(name)} .\n"
        subjects = cache(lambda term: str(self._resource(term)))
        predicates = cache(lambda term: str(self._predicate(term)))
        values = cache(lambda term: str(self.codec.encode(term)))
        text = "".join([f"{subjects(s)} {predicates(p)} {values(o)}{end}" for s, p, o in triples])
        return ox.parse(text.encode(), ox.RdfFormat.N_QUADS, lenient=True)

    def _resource(self, term: Node) -> Resource:
        encoded = self.codec.encode(term)
        return self.codec.stand_in(term) if isinstance(encoded, ox.Literal) else encoded

    def _predicate(self, term: Node) -> ox.NamedNode:
        encoded = self.codec.encode(term)
        return encoded if isinstance(encoded, ox.NamedNode) else self.codec.stand_in(term)

    def _graph_name(self, name: Node | None) -> Resource | ox.DefaultGraph:
        return ox.DefaultGraph() if name is None else self._resource(name)


def _difference(
    graphs: Graphs, graph: Graph | None, copied: set[Triple], candidates: Iterable[Triple] | None
) -> tuple[set[Triple], set[Triple]]:
    """What was added and what was removed. Any addition is among the `candidates`, if they are known."""
    if candidates is not None:
        added = {each for each in candidates if each not in copied and graphs.holds(graph, each)}
        if graphs.size(graph) == len(copied) + len(added):
            return added, set()
    current = graphs.triples(graph)
    return current - copied, copied - current


def _literals(triples: Iterable[Triple]) -> list[Literal]:
    return [value for _, _, value in triples if isinstance(value, Literal)]
