"""The graphs that a question reads, as parts of the upstream store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from pyoxigraph import BlankNode, DefaultGraph, NamedNode

from omq_sparql.answering.question import Question
from omq_sparql.sparql.syntax import Query
from omq_sparql.store.export import GraphName
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.selection import Layout, Scope, Selection, Wildcard

Graphs = tuple[GraphName, ...]


@dataclass(frozen=True)
class Dataset:
    """`given` are the default and the named graphs, if the question lists any."""

    given: tuple[Graphs, Graphs] | None
    layout: Layout
    is_union: bool  # the option `union_default_graph`

    @property
    def graphs(self) -> Graphs | None:
        """For `Answerer.view`."""
        return self.given and self.given[0]

    @property
    def default(self) -> tuple[Scope, ...]:
        if self.given:
            return _as_scopes(self.given[0])
        own = (DefaultGraph(),) if self.layout.has_own_default_graph or not self.is_union else ()
        return (*own, *([Wildcard.NAMED_GRAPH] if self.is_union else ()))

    @property
    def named(self) -> tuple[Scope, ...]:
        return _as_scopes(self.given[1]) if self.given else (Wildcard.NAMED_GRAPH,)

    @property
    def sources(self) -> tuple[NamedNode, ...] | None:
        """The graphs to ask the store to take as the default graph: none for its own. None if it cannot."""
        if not self.given:
            return None if self.is_union else self.layout.default_graphs or ()
        found = tuple(each for each in self.given[0] if isinstance(each, NamedNode))
        is_whole = found == self.given[0] and set(found).isdisjoint(self.layout.ignored_graphs)
        return found if found and is_whole else None

    @property
    def intruders(self) -> tuple[NamedNode, ...]:
        """The ignored graphs that the store then reads all the same."""
        return () if self.given or self.layout.is_expressible else self.layout.ignored_graphs

    @property
    def may_match_twice(self) -> bool:
        return len(self.given[0]) > 1 if self.given else self.layout.may_match_twice


def listed_graphs(question: Question, query: Query) -> tuple[Graphs, Graphs] | None:
    for default, named in ((each.default_graphs, each.named_graphs) for each in (question, query)):
        if default or named:
            return tuple(dict.fromkeys(default)), tuple(dict.fromkeys(named))
    return None


def can_forward(question: Question, query: Query, union_default_graph: bool) -> bool:
    """Whether the protocol can say all that the question means."""
    graphs = (*question.default_graphs, *question.named_graphs)
    return (
        not question.bound
        and all(isinstance(graph, NamedNode) for graph in graphs)
        and bool(listed_graphs(question, query) or not union_default_graph)
    )


def within(scopes: Iterable[Scope], shapes: Iterable[Shape]) -> set[Selection]:
    return {Selection(scope, *shape) for scope, shape in product(scopes, shapes)}


def _as_scopes(graphs: Sequence[GraphName]) -> tuple[Scope, ...]:
    return tuple(Wildcard.NAMED_GRAPH if isinstance(graph, BlankNode) else graph for graph in graphs)
