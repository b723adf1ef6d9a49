"""Sets of upstream quads, and the SPARQL that matches them. Only IRIs are ever written into it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import product

from pyoxigraph import DefaultGraph, NamedNode

from omq_sparql.rdf.vocabulary import RDF


class Wildcard(Enum):
    NAMED_GRAPH = "named graph"
    BLANK_NODE = "blank node"


Scope = DefaultGraph | NamedNode | Wildcard
EVERY_GRAPH: tuple[Scope, ...] = (DefaultGraph(), Wildcard.NAMED_GRAPH)


@dataclass(frozen=True)
class Selection:
    """A quad pattern, in which None matches every term."""

    scope: Scope
    subject: NamedNode | None = None
    predicate: NamedNode | None = None
    object: NamedNode | Wildcard | None = None

    @property
    def is_narrowed(self) -> bool:
        """Whether it is less than a whole property or class."""
        return self.subject is not None or (self.object is not None and self.predicate != RDF.type)

    def widenings(self) -> Iterator["Selection"]:
        """Itself, and the selections that include it."""
        for terms in product({self.subject, None}, {self.predicate, None}, {self.object, None}):
            yield Selection(self.scope, *terms)


def without_overlap(selections: Collection[Selection]) -> set[Selection]:
    return {each for each in selections if all(w == each or w not in selections for w in each.widenings())}


@dataclass(frozen=True)
class Layout:
    """How the dataset that queries see is made of the store's graphs."""

    default_graphs: tuple[NamedNode, ...] | None  # None: the store's own
    ignored_graphs: tuple[NamedNode, ...]
    is_union: bool  # the store's own default graph is the union of its named graphs

    def pattern(self, selections: Iterable[Selection]) -> str:
        """Binds ?s, ?p, ?o and, outside the default graph, ?g. A quad matches once for each selection."""
        rows: dict[tuple[Scope, str, bool], list[str]] = defaultdict(list)
        for each in selections:
            terms = {"?s": each.subject, "?p": each.predicate, "?o": each.object}
            fixed = {variable: term for variable, term in terms.items() if isinstance(term, NamedNode)}
            row = f"({' '.join(map(str, fixed.values()))})"
            rows[each.scope, " ".join(fixed), each.object is Wildcard.BLANK_NODE].append(row)
        branches = []
        for (scope, variables, is_blank), values in rows.items():
            table = f"VALUES ({variables}) {{ {' '.join(sorted(values))} }} " if variables else ""
            branches.append(f"{{ {table}{self._within(scope)}{' FILTER(isBlank(?o))' * is_blank} }}")
        return " UNION ".join(sorted(branches))

    def _within(self, scope: Scope) -> str:
        if isinstance(scope, NamedNode):
            return f"GRAPH {scope} {{ ?s ?p ?o }} BIND({scope} AS ?g)"
        if scope is Wildcard.NAMED_GRAPH:
            return self._any_graph("?g")
        if self.default_graphs:
            return (
                "{ " + " UNION ".join(f"{{ GRAPH {g} {{ ?s ?p ?o }} }}" for g in self.default_graphs) + " }"
            )
        return self._any_graph("?source") if self.is_union else "?s ?p ?o ."

    def _any_graph(self, variable: str) -> str:
        filters = "".join(f" FILTER({variable} != {graph})" for graph in self.ignored_graphs)
        return f"GRAPH {variable} {{ ?s ?p ?o }}{filters}"
