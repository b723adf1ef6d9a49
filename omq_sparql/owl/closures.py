"""The triples that close a class or a property, everywhere or within a scope."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.errors import InputError
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.nodes import Unreadable
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, XSD, Node, Term, is_built_in
from omq_sparql.rdf.written import canonical

_VALUES: dict[Term, Closure | None] = {
    Literal("true", datatype=XSD.boolean): Closure.ASSERTED,
    Literal("false", datatype=XSD.boolean): None,
    OMQ.entailed: Closure.ENTAILED,
}
_OWN = "only a class or property of your own, with an IRI, can be closed"


class Scope(NamedTuple):
    """As it is stated. A name that is no inverse may be that of a class."""

    closed: owl.Property
    within: owl.ClassExpression


def read_closures(nodes: Expressions, names: Names) -> dict[NamedNode, Closure]:
    values: dict[NamedNode, Term] = {}
    for subject, value in nodes.pairs(OMQ.closed):
        triple = f"{names.term(subject)} omq:closed {names.term(value)}"
        if (value := canonical(value)) not in _VALUES:
            raise InputError(f"{triple}: the value must be true, false or omq:entailed")
        if not isinstance(subject, NamedNode) or is_built_in(subject):
            raise InputError(f"{triple}: {_OWN}")
        if values.setdefault(subject, value) != value:
            raise InputError(f"{triple}: it is also closed with {names.term(values[subject])}; keep one")
    return {subject: closure for subject, value in values.items() if (closure := _VALUES[value])}


def read_scopes(nodes: Expressions, names: Names) -> Iterator[Scope]:
    """One that cannot be read is an error and is not skipped, since a user who states it relies on it."""
    readings: dict[NamedNode, Callable[[Node, Term], Scope]] = {
        OMQ.closedOn: lambda closed, within: Scope(_closed(nodes, closed), _class(nodes, within)),
        OMQ.complete: lambda thing, closed: Scope(_closed(nodes, closed), owl.OneOf((thing,))),
    }
    for predicate, read in readings.items():
        for subject, value in nodes.pairs(predicate):
            try:
                yield read(subject, value)
            except Unreadable as error:
                words = (
                    "[...]" if isinstance(each, BlankNode) else names.term(each)
                    for each in (subject, predicate, value)
                )
                raise InputError(f"{' '.join(words)}: {error}") from None


def _closed(nodes: Expressions, node: Term) -> owl.Property:
    is_inverse = isinstance(node, BlankNode) and OWL.inverseOf in nodes.describe(node)
    if not (is_inverse or isinstance(node, NamedNode)) or is_built_in(
        (read := nodes.property_expression(node)).iri
    ):
        raise Unreadable(f"{_OWN}, or the inverse of such a property")
    return read


def _class(nodes: Expressions, node: Term) -> owl.ClassExpression:
    if isinstance(node, Literal) or nodes.is_data_range(node):
        raise Unreadable("the scope must be a class")
    if isinstance(node, BlankNode) and not nodes.is_constructed(node):
        raise Unreadable("the scope must be a class with an IRI, or a class expression")
    return nodes.class_expression(node)


def as_axioms(
    scopes: Iterable[Scope],
    nodes: Expressions,
    classes: Collection[NamedNode],
    properties: Collection[NamedNode],
) -> Iterator[owl.ClosedOn]:
    """The individuals for which one name is complete make one scope, as they can be very many.

    A name that nothing else uses is closed both as a class and as a property.
    """
    within: dict[owl.Property, dict[owl.ClassExpression, None]] = defaultdict(dict)
    listed: dict[owl.Property, dict[Node, None]] = defaultdict(dict)
    for closed, scope in scopes:
        if isinstance(scope, owl.OneOf):
            listed[closed].update(dict.fromkeys(scope.individuals))
        else:
            within[closed][scope] = None
    for closed, individuals in listed.items():
        within[closed][owl.OneOf(tuple(individuals))] = None
    for closed, found in within.items():
        iri = closed.iri
        is_class = not closed.inverse and (iri in classes or any(nodes.quads(None, RDF.type, iri)))
        is_property = closed.inverse or iri in properties or any(nodes.quads(None, iri, None))
        if is_class or not is_property:
            yield from (owl.ClosedOn(owl.Class(iri), each) for each in found)
        if is_property or not is_class:
            yield from (owl.ClosedOn(closed, each) for each in found)
