"""Sets of upstream quads, and the SPARQL that matches them. Only IRIs are ever written into it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import product

from pyoxigraph import DefaultGraph, Literal, NamedNode

from omq_sparql.rdf.vocabulary import RDF, UNNAMED_GRAPH
from omq_sparql.results.ill_formed import as_stored, has_stand_in

# What RDF4J and QLever call their unnamed graph, which `GRAPH ?g` does not match.
_UNNAMED = (
    NamedNode("http://rdf4j.org/schema/rdf4j#nil"),
    NamedNode("http://qlever.cs.uni-freiburg.de/builtin-functions/default-graph"),
)


class Wildcard(Enum):
    NAMED_GRAPH = "named graph"
    UNNAMED_GRAPH = "unnamed graph"  # the store's, where `default_graphs` take its place


@dataclass(frozen=True)
class BlankEnd:
    """Any blank node at an end of a triple of these predicates, in any graph."""

    predicates: frozenset[NamedNode]


Scope = DefaultGraph | NamedNode | Wildcard
EVERY_GRAPH: tuple[Scope, ...] = (DefaultGraph(), Wildcard.NAMED_GRAPH, Wildcard.UNNAMED_GRAPH)


@dataclass(frozen=True)
class Selection:
    """A quad pattern, in which None matches every term."""

    scope: Scope
    subject: NamedNode | None = None
    predicate: NamedNode | None = None
    object: NamedNode | BlankEnd | None = None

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
    is_union: bool  # the store's own default graph has the triples of its named graphs
    has_unnamed_graph: bool = True  # it may have triples that are in no named graph
    has_named_graphs: bool = True  # if not, it refuses GRAPH
    is_settled: bool = True  # if not, `is_union` is a guess, which other triples could refute

    @property
    def is_expressible(self) -> bool:
        """Whether the protocol can ask for the default graph that queries are to see.

        It cannot take a graph out of a union. Virtuoso's system graphs count as ignored.
        """
        return bool(self.default_graphs) or not (self.is_union and self.ignored_graphs)

    @property
    def may_match_twice(self) -> bool:
        """Whether the default graph is made of several, so that a store may match a triple once in each."""
        return len(self.default_graphs) > 1 if self.default_graphs else self.is_union

    @property
    def has_own_default_graph(self) -> bool:
        """Whether the default graph is more than a view of named graphs."""
        return self.has_unnamed_graph and not self.default_graphs

    def pattern(self, selections: Iterable[Selection]) -> str:
        """Binds ?s, ?p, ?o and, outside the default graph, ?g. A quad matches once for each selection."""
        rows: dict[tuple[Scope, str, str], list[str]] = defaultdict(list)
        branches: list[str] = []
        for each in selections:
            if isinstance(each.object, BlankEnd):
                branches += self._with_blank_end(each, each.object)
                continue
            terms = {"?s": each.subject, "?p": each.predicate, "?o": each.object}
            fixed = {variable: term for variable, term in terms.items() if isinstance(term, NamedNode)}
            filters = ""
            for variable in [variable for variable, term in fixed.items() if has_stand_in(term.value)]:
                filters += _spelled(variable, as_stored(fixed.pop(variable).value))
            rows[each.scope, " ".join(fixed), filters].append(f"({' '.join(map(str, fixed.values()))})")
        for (scope, variables, filters), values in rows.items():
            table = f"VALUES ({variables}) {{ {' '.join(sorted(values))} }} " if variables else ""
            if triples := self._within(scope):
                branches.append(f"{{ {table}{triples}{filters} }}")
        return " UNION ".join(sorted(branches)) or "{ VALUES ?p { <urn:omq:nothing> } ?s ?p ?o }"

    def _with_blank_end(self, selection: Selection, end: BlankEnd) -> Iterator[str]:
        """OPTIONAL has the store look each node up, where a join has it read the whole predicate."""
        if triples := self._within(selection.scope):
            nodes = f"SELECT DISTINCT ?o {{ VALUES ?k {{ {' '.join(sorted(map(str, end.predicates)))} }} "
            nodes += f"{self.anywhere('?o ?k ?z', '?z ?k ?o')} FILTER(isBlank(?o)) }}"
            found = f"{{ {nodes} }} VALUES ?p {{ {selection.predicate} }} OPTIONAL {{ {triples} }}"
            yield f"{{ {found} FILTER(BOUND(?s)) }}"

    def anywhere(self, *triples: str) -> str:
        """Matches any of the triple patterns in any graph, be it ignored."""
        named = (f"GRAPH ?where {{ {each} }}" for each in triples if self.has_named_graphs)
        return " UNION ".join(f"{{ {each} }}" for each in (*triples, *named))

    def _within(self, scope: Scope) -> str | None:
        """None if the scope is empty whatever the store has."""
        if isinstance(scope, DefaultGraph):
            return in_graphs(self.default_graphs) if self.default_graphs else self._own_default_graph()
        if scope is Wildcard.UNNAMED_GRAPH:
            if not (self.default_graphs and self.has_unnamed_graph):
                return None
            only = f" FILTER(NOT EXISTS {{ {in_any_graph('?source', ())} }} || {_IS_UNNAMED})"
            return f"?s ?p ?o .{only * self.is_union} BIND({UNNAMED_GRAPH} AS ?g)"
        if not self.has_named_graphs or scope in self.ignored_graphs:
            return None
        if isinstance(scope, NamedNode):
            return f"GRAPH {scope} {{ ?s ?p ?o }} BIND({scope} AS ?g)"
        return in_any_graph("?g", self.ignored_graphs)

    def _own_default_graph(self) -> str:
        elsewhere = in_any_graph("?source", self.ignored_graphs)
        if not self.has_unnamed_graph:
            return elsewhere
        if self.is_expressible:
            return "?s ?p ?o ."
        ignored = in_graphs(self.ignored_graphs)
        return f"?s ?p ?o . FILTER(NOT EXISTS {{ {ignored} }} || EXISTS {{ {elsewhere} }} || {_IS_UNNAMED})"


def in_graphs(graphs: Iterable[NamedNode]) -> str:
    return "{ " + " UNION ".join(f"{{ GRAPH {graph} {{ ?s ?p ?o }} }}" for graph in graphs) + " }"


def in_any_graph(variable: str, but: Iterable[NamedNode]) -> str:
    return f"GRAPH {variable} {{ ?s ?p ?o }}" + "".join(f" FILTER({variable} != {graph})" for graph in but)


_IS_UNNAMED = f"EXISTS {{ {in_graphs(_UNNAMED)} }}"


def _spelled(variable: str, iri: str) -> str:
    """A test for an IRI that SPARQL cannot write. No store can find an escape in a string that is cut so."""
    pieces = ", ".join(str(Literal(piece)) for piece in re.split(r"(?<=\\)", iri))
    return f" FILTER(isIRI({variable}) && STR({variable}) = CONCAT({pieces}))"
