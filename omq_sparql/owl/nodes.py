"""What the asserted triples of all graphs say about a node."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

from pyoxigraph import (
    BlankNode,
    DefaultGraph,
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QuerySolutions,
    QueryTriples,
    Store,
)

from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Node, Term, is_hidden

T = TypeVar("T")
Description = dict[NamedNode, list[Term]]

_DATA_CONSTRUCTORS = (OWL.onDatatype, OWL.datatypeComplementOf)


class Unreadable(Exception):
    """A structure that is broken, or that the reasoner has no use for."""


class Nodes:
    """`declarations` is where names are declared, if that is not in this store."""

    def __init__(self, store: Store, declarations: "Nodes | None" = None) -> None:
        self._store = store
        self._declarations = declarations or self
        self._descriptions: dict[Node, Description] = {}

    def quads(self, subject: Node | None, predicate: NamedNode | None, value: Term | None) -> Iterator[Quad]:
        found = self._store.quads_for_pattern(subject, predicate, value, None)
        return (quad for quad in found if not is_hidden(quad.graph_name))

    def select(self, query: str) -> QuerySolutions | QueryBoolean | QueryTriples:
        """Evaluate a query on the union of the asserted graphs."""
        graphs = [DefaultGraph(), *(each for each in self._store.named_graphs() if not is_hidden(each))]
        return self._store.query(query, default_graph=graphs)

    def describe(self, node: Term) -> Description:
        if not isinstance(node, NamedNode | BlankNode):
            return {}
        if node not in self._descriptions:
            found: dict[NamedNode, dict[Term, None]] = {}
            for quad in self.quads(node, None, None):
                if isinstance(value := quad.object, NamedNode | BlankNode | Literal):
                    found.setdefault(quad.predicate, {})[value] = None
            self._descriptions[node] = {predicate: list(values) for predicate, values in found.items()}
        return self._descriptions[node]

    def pairs(self, predicate: NamedNode, value: Term | None = None) -> list[tuple[Node, Term]]:
        found = {
            (subject, target)
            for subject, _, target, _ in self.quads(None, predicate, value)
            if isinstance(subject, Node) and isinstance(target, Term)
        }
        return sorted(found, key=lambda pair: (str(pair[0]), str(pair[1])))

    def declared(self, *kinds: NamedNode) -> list[Node]:
        return [node for kind in kinds for node, _ in self.pairs(RDF.type, kind)]

    def one(self, node: Term, *predicates: NamedNode) -> Term:
        values = [value for predicate in predicates for value in self.describe(node).get(predicate, ())]
        if len(values) != 1:
            name = predicates[0].value.rpartition("#")[2]
            raise Unreadable(f"{'more than one' if values else 'no'} {name} where one is needed")
        return values[0]

    def items(self, node: Term, read: Callable[[Term], T]) -> tuple[T, ...]:
        items, seen = [], set()
        while node != RDF.nil:
            if node in seen:
                raise Unreadable("a list that runs in a circle")
            seen.add(node)
            try:
                item, node = self.one(node, RDF.first), self.one(node, RDF.rest)
            except Unreadable as error:
                raise Unreadable(f"a broken list: {error}") from None
            items.append(read(item))
        return tuple(items)

    @cached_property
    def data_properties(self) -> frozenset[Node]:
        ranged = [prop for prop, target in self.pairs(RDFS.range) if self.is_data_range(target)]
        return frozenset(self.declared(OWL.DatatypeProperty) + ranged) - set(
            self.declared(OWL.ObjectProperty)
        )

    def is_data_range(self, node: Term) -> bool:
        seen = set()
        while node not in seen:
            seen.add(node)
            if isinstance(node, NamedNode) and is_datatype(node):
                return True
            description = (self._declarations if isinstance(node, NamedNode) else self).describe(node)
            if {RDFS.Datatype, OWL.DataRange} & set(description.get(RDF.type, ())):
                return True
            if any(predicate in description for predicate in _DATA_CONSTRUCTORS):
                return True
            # An undeclared list is of the kind of its first item.
            lists = [v for p in (OWL.oneOf, OWL.unionOf, OWL.intersectionOf) for v in description.get(p, ())]
            first = self.describe(lists[0]).get(RDF.first) if lists else None
            if not first:
                return False
            node = first[0]
            if isinstance(node, Literal):
                return True
        return False
