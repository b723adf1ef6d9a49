"""`omq:complete` triples. The reasoner has one axiom for each property, an explanation one for each thing."""

from collections.abc import Container, Iterable, Iterator

from pyoxigraph import NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Node


def closed_name(scope: owl.ClosedOn) -> NamedNode:
    name = scope.closed.iri if isinstance(scope.closed, owl.Property) else scope.closed.name
    assert isinstance(name, NamedNode)
    return name


def scopes_in(axioms: Iterable[object]) -> list[owl.ClosedOn]:
    return [each for each in axioms if isinstance(each, owl.ClosedOn)]


def split(axioms: Iterable[owl.Axiom], only: Container[Node] | None = None) -> Iterator[owl.Axiom]:
    """With a scope for each listed individual, or for `only` some of them."""
    for axiom in axioms:
        match axiom:
            case owl.ClosedOn(closed, owl.OneOf(individuals)):
                kept = (each for each in individuals if only is None or each in only)
                yield from (owl.ClosedOn(closed, owl.OneOf((each,))) for each in kept)
            case _:
                yield axiom


def joined(axioms: Iterable[owl.Axiom]) -> list[owl.Axiom]:
    """Undoes `split`."""
    others, listed = list[owl.Axiom](), dict[owl.Class | owl.Property, list[Node]]()
    for axiom in axioms:
        match axiom:
            case owl.ClosedOn(closed, owl.OneOf(individuals)):
                listed.setdefault(closed, []).extend(individuals)
            case _:
                others.append(axiom)
    return others + [owl.ClosedOn(closed, owl.OneOf(tuple(each))) for closed, each in listed.items()]
