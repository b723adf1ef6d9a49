"""Class expressions, data ranges and lists, read from their RDF form."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyoxigraph import (
    BlankNode,
    Literal,
    NamedNode,
    Store,
)

from omq_sparql.errors import LimitError
from omq_sparql.owl import model as owl
from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.kinds import Kinds
from omq_sparql.owl.nodes import BOOLEANS, CONSTRUCTORS, MAXIMUM, MINIMUM, RESTRICTIONS, Nodes, Unreadable
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD, Node, Term, is_built_in
from omq_sparql.rdf.written import canonical

_CONSTRUCTORS = frozenset(CONSTRUCTORS)
_RANKS = {kind: rank for rank, kind in enumerate((*BOOLEANS, *RESTRICTIONS))}
# Shared blank nodes can spell an exponentially large expression in a few triples.
_MAX_PARTS = 200_000


class Expressions(Nodes):
    """Reads the expression that a node stands for, in any graph of a store."""

    has_built_in_property = False  # in any expression so far

    def __init__(self, store: Store, max_depth: int, declarations: "Expressions | None" = None) -> None:
        super().__init__(store, declarations)
        self._declarations: Expressions = declarations or self
        self._max_depth = max_depth
        self._open: list[Term] = []
        self._parts = 0
        self._classes: dict[Term, owl.Class] = {RDFS.Resource: owl.THING}
        self._properties: dict[Term, owl.Property] = {}
        self.kinds = Kinds(self)

    def individual(self, node: Term) -> Node:
        if isinstance(node, Literal):
            raise Unreadable("a literal where an individual is needed")
        return node

    def property_expression(self, node: Term) -> owl.Property:
        if known := self._properties.get(node):
            return known
        if isinstance(node, BlankNode):
            with self._nested(node):
                return self.property_expression(self.one(node, OWL.inverseOf)).inverted()
        if isinstance(node, Literal):
            raise Unreadable("a literal where a property is needed")
        if node == OWL.topDataProperty:
            raise Unreadable("OWL 2 allows owl:topDataProperty only as a superproperty")
        self.has_built_in_property |= is_built_in(node)
        return self._properties.setdefault(node, owl.Property(node))

    def class_expression(self, node: Term) -> owl.ClassExpression:
        if isinstance(node, NamedNode):
            return self._classes.get(node) or self._classes.setdefault(node, owl.Class(node))
        if isinstance(node, Literal):
            raise Unreadable("a literal where a class is needed")
        if not self.is_constructed(node) and OWL.Restriction not in self.describe(node).get(RDF.type, ()):
            return owl.Class(node)
        return self.definition(node)

    def is_constructed(self, node: Term) -> bool:
        return not _CONSTRUCTORS.isdisjoint(self.structure(node))

    def definition(self, node: Node) -> owl.ClassExpression:
        """What the constructors on a node say. Several of them, as OWL 1 allowed, all hold."""
        with self._nested(node):
            found = list(self._constructed(node))
        if not found:
            raise Unreadable("a restriction that does not say what it restricts to")
        return found[0] if len(found) == 1 else owl.And(tuple(found))

    def _constructed(self, node: Node) -> Iterator[owl.ClassExpression]:
        description = self.structure(node)
        if OWL.onProperties in description:
            raise Unreadable("restrictions on several properties at once are not supported")
        for kind in sorted(filter(_RANKS.__contains__, description), key=_RANKS.__getitem__):
            for value in description[kind]:
                if _RANKS[kind] >= len(BOOLEANS):
                    prop = self.property_expression(self.one(node, OWL.onProperty))
                    yield self._restriction(node, prop, kind, value)
                elif kind == OWL.intersectionOf:
                    yield owl.And(self.items(value, self.class_expression))
                elif kind == OWL.unionOf:
                    yield owl.Or(self.items(value, self.class_expression))
                elif kind == OWL.complementOf:
                    yield owl.Not(self.class_expression(value))
                else:
                    yield owl.OneOf(self.items(value, self.individual))

    def _restriction(
        self, node: Node, prop: owl.Property, kind: NamedNode, value: Term
    ) -> owl.ClassExpression:
        if kind == OWL.someValuesFrom:
            return owl.Some(prop, self.filler(prop, value))
        if kind == OWL.allValuesFrom:
            return owl.Only(prop, self.filler(prop, value))
        if kind == OWL.hasValue:
            if isinstance(value, Literal):
                return owl.Some(_forward(prop), owl.Values((value,)))
            return owl.Some(prop, owl.OneOf((value,)))
        if kind == OWL.hasSelf:
            if value.value.strip() not in ("true", "1"):
                raise Unreadable("hasSelf with a value other than true")
            return owl.HasSelf(prop)
        digits = canonical(value).value.strip().removeprefix("+")
        if not (isinstance(value, Literal) and digits.isascii() and digits.isdigit() and len(digits) < 10):
            raise Unreadable("a cardinality that is not a natural number of at most nine digits")
        description = self.describe(node)
        qualified = "ualified" in kind.value or OWL.onClass in description or OWL.onDataRange in description
        filler = self.filler(prop, self.one(node, OWL.onClass, OWL.onDataRange) if qualified else OWL.Thing)
        least, most = owl.AtLeast(int(digits), prop, filler), owl.AtMost(int(digits), prop, filler)
        return least if kind in MINIMUM else most if kind in MAXIMUM else owl.And((least, most))

    def filler(self, prop: owl.Property, node: Term) -> owl.Filler:
        declarations = self._declarations
        if node in (OWL.Thing, RDFS.Resource):
            return (
                owl.LITERAL if not prop.inverse and declarations.kinds.takes_values(prop.iri) else owl.THING
            )
        unknown_datatype = (
            isinstance(node, NamedNode)
            and node != OWL.Nothing
            and prop.iri in declarations.data_properties
            and not {OWL.Class, RDFS.Class} & set(declarations.describe(node).get(RDF.type, ()))
        )
        if unknown_datatype or self.is_data_range(node):
            _forward(prop)
            return self.data_range(node)
        return self.class_expression(node)

    def data_range(self, node: Term) -> owl.DataRange:
        if isinstance(node, Literal):
            raise Unreadable("a literal where a datatype is needed")
        if isinstance(node, NamedNode):
            if is_datatype(node):
                return owl.Datatype(node)
            if self._declarations is not self:
                return self._declarations.data_range(node)
        with self._nested(node):
            description = self.describe(node)
            if OWL.onDatatype in description:
                facets = self.items(self.one(node, OWL.withRestrictions), self._facets)
                base = self.data_range(self.one(node, OWL.onDatatype))
                return owl.Facets(base, tuple(facet for group in facets for facet in group))
            if OWL.oneOf in description:
                return owl.Values(self.items(self.one(node, OWL.oneOf), _literal))
            if OWL.intersectionOf in description:
                return owl.DataAnd(self.items(self.one(node, OWL.intersectionOf), self.data_range))
            if OWL.unionOf in description:
                return owl.DataOr(self.items(self.one(node, OWL.unionOf), self.data_range))
            if OWL.datatypeComplementOf in description or OWL.complementOf in description:
                return owl.DataNot(
                    self.data_range(self.one(node, OWL.datatypeComplementOf, OWL.complementOf))
                )
            if OWL.equivalentClass in description:
                return self.data_range(self.one(node, OWL.equivalentClass))
        if isinstance(node, BlankNode):
            raise Unreadable("a data range that does not say what its values are")
        return owl.Datatype(node)

    def _facets(self, node: Term) -> list[tuple[NamedNode, Literal]]:
        facets = [
            (facet, _literal(value))
            for facet, values in self.describe(node).items()
            if facet in XSD or facet == RDF.langRange
            for value in values
        ]
        if not facets:
            raise Unreadable("a datatype restriction without a facet")
        return sorted(facets, key=str)

    @contextmanager
    def _nested(self, node: Term) -> Iterator[None]:
        if node in self._open:
            raise Unreadable("an expression that contains itself")
        self._parts = self._parts + 1 if self._open else 0
        if len(self._open) >= self._max_depth:
            raise LimitError(
                f"a class expression is nested more than {self._max_depth} deep (ontology_depth)"
            )
        if self._parts > _MAX_PARTS:
            raise LimitError(f"a class expression has more than {_MAX_PARTS:,} parts")
        self._open.append(node)
        try:
            yield
        finally:
            self._open.pop()


def _literal(term: Term) -> Literal:
    if not isinstance(term, Literal):
        raise Unreadable("an individual where a literal is needed")
    return term


def _forward(prop: owl.Property) -> owl.Property:
    if prop.inverse:
        raise Unreadable("literals as the values of an inverse property")
    return prop
