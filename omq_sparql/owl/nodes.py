"""What the asserted triples of all graphs say about a node."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar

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
    Triple,
)

from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.vocabulary_aliases import Aliases, Links, read_aliases
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Node, Term, is_hidden

T = TypeVar("T")
Description = dict[NamedNode, list[Term]]

MINIMUM = (OWL.minCardinality, OWL.minQualifiedCardinality)
MAXIMUM = (OWL.maxCardinality, OWL.maxQualifiedCardinality)
CARDINALITIES = (*MINIMUM, *MAXIMUM, OWL.cardinality, OWL.qualifiedCardinality)
RESTRICTIONS = (OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue, OWL.hasSelf, *CARDINALITIES)
BOOLEANS = (OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf)
CONSTRUCTORS = (*BOOLEANS, *RESTRICTIONS, OWL.onProperty, OWL.onProperties)
_DATA_CONSTRUCTORS = (OWL.onDatatype, OWL.datatypeComplementOf)
STRUCTURAL = (*CONSTRUCTORS, *_DATA_CONSTRUCTORS, OWL.onClass, OWL.onDataRange, RDF.first, RDF.rest)
_STRUCTURAL = frozenset(STRUCTURAL)
_DATATYPE_KINDS = frozenset({RDFS.Datatype, OWL.DataRange})
_ENDS = attrgetter("subject", "object")
_MAX_SORTED = 2000


def in_order(items: Collection[T], key: Callable[[T], Any]) -> list[T]:
    """Sorted, for reports that do not depend on the order of the triples. Too many keep the store's order."""
    return sorted(items, key=key) if len(items) <= _MAX_SORTED else list(items)


class Unreadable(Exception):
    """A structure that is broken, or that the reasoner has no use for."""


class Nodes:
    """`declarations` is where names are declared, if that is not in this store."""

    def __init__(self, store: Store, declarations: "Nodes | None" = None) -> None:
        self._store = store
        self._declarations = declarations or self
        self._descriptions: dict[Node, Description] = {}
        self._structures: dict[Term, Description] | None = None
        self._datatypes: set[Node] = set()

    def read_structures(self) -> None:
        """Read the triples of all expressions and lists at once, which is faster than node by node."""
        structures: dict[Term, Description] = {}
        for predicate in STRUCTURAL:
            for subject, value in self._pairs(predicate):
                structures.setdefault(subject, {}).setdefault(predicate, []).append(value)
        self._structures = structures
        self._datatypes = set(self.declared(*_DATATYPE_KINDS))

    def structure(self, node: Term) -> Description:
        """At least the `STRUCTURAL` part of the node's description."""
        return self.describe(node) if self._structures is None else self._structures.get(node, {})

    def quads(self, subject: Node | None, predicate: NamedNode | None, value: Term | None) -> Iterator[Quad]:
        """A triple of an alias is one of its built-in property too."""
        if self.aliases.below:
            return self.aliases.matches(self._stated, subject, predicate, value)
        return self._stated(subject, predicate, value)

    @cached_property
    def aliases(self) -> Aliases:
        return read_aliases(self._stated)

    def by_alias(self, subject: Node, built_in: NamedNode, value: Term) -> Links:
        """If only an alias states the triple: how it does, and the links from the alias to the built-in."""
        if built_in in self.aliases.below and not any(self._stated(subject, built_in, value)):
            for alias, links in self.aliases.below[built_in].items():
                start, end = (value, subject) if alias.inverse else (subject, value)
                for quad in () if isinstance(start, Literal) else self._stated(start, alias.iri, end):
                    return (quad.triple, *links)
        return ()

    def _stated(
        self, subject: Node | None, predicate: NamedNode | None, value: Term | None
    ) -> Iterator[Quad]:
        found = self._store.quads_for_pattern(subject, predicate, value, None)
        return (quad for quad in found if not is_hidden(quad.graph_name))

    def select(self, query: str) -> QuerySolutions | QueryBoolean | QueryTriples:
        """Evaluate a query on the union of the asserted graphs."""
        graphs = [DefaultGraph(), *(each for each in self._store.named_graphs() if not is_hidden(each))]
        return self._store.query(self.aliases.widened(query), default_graph=graphs)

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
        return in_order(self._pairs(predicate, value), key=lambda pair: (str(pair[0]), str(pair[1])))

    def _pairs(self, predicate: NamedNode, value: Term | None = None) -> Collection[tuple[Node, Term]]:
        is_plain = not self._has_hidden_graphs and predicate not in self.aliases.below
        read = self._store.quads_for_pattern if is_plain else self.quads
        ends = map(_ENDS, read(None, predicate, value))
        return {pair: None for pair in ends if type(pair[0]) is not Triple and type(pair[1]) is not Triple}

    @cached_property
    def _has_hidden_graphs(self) -> bool:
        return any(map(is_hidden, self._store.named_graphs()))

    def declared(self, *kinds: NamedNode) -> list[Node]:
        return [node for kind in kinds for node, _ in self.pairs(RDF.type, kind)]

    def one(self, node: Term, *predicates: NamedNode) -> Term:
        description = self.structure(node) if _STRUCTURAL.issuperset(predicates) else self.describe(node)
        values = [value for predicate in predicates for value in description.get(predicate, ())]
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
            source = self._declarations if isinstance(node, NamedNode) else self
            if node in source._datatypes:
                return True
            if not (description := source.structure(node)):
                return False
            if not _DATATYPE_KINDS.isdisjoint(description.get(RDF.type, ())):
                return True
            if any(predicate in description for predicate in _DATA_CONSTRUCTORS):
                return True
            # An undeclared list is of the kind of its first item.
            lists = [v for p in (OWL.oneOf, OWL.unionOf, OWL.intersectionOf) for v in description.get(p, ())]
            first = self.structure(lists[0]).get(RDF.first) if lists else None
            if not first:
                return False
            node = first[0]
            if isinstance(node, Literal):
                return True
        return False
