"""OWL 2 class expressions, data ranges and axioms, as the user wrote them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum

from pyoxigraph import Literal, NamedNode

from omq_sparql.rdf.vocabulary import OWL, RDFS, Node, Term


@dataclass(frozen=True)
class Property:
    iri: NamedNode
    inverse: bool = False

    def inverted(self) -> Property:
        return Property(self.iri, not self.inverse)


# Data ranges


@dataclass(frozen=True)
class Datatype:
    iri: NamedNode


@dataclass(frozen=True)
class Facets:
    base: DataRange
    facets: tuple[tuple[NamedNode, Literal], ...]


@dataclass(frozen=True)
class Values:
    literals: tuple[Literal, ...]


@dataclass(frozen=True)
class DataAnd:
    operands: tuple[DataRange, ...]


@dataclass(frozen=True)
class DataOr:
    operands: tuple[DataRange, ...]


@dataclass(frozen=True)
class DataNot:
    operand: DataRange


DataRange = Datatype | Facets | Values | DataAnd | DataOr | DataNot
LITERAL = Datatype(RDFS.Literal)

# Class expressions. A restriction is about data values when its filler is a data range.


@dataclass(frozen=True)
class Class:
    """A class by its name. A blank node names the expression of `:a a [ ... ]`."""

    name: Node


@dataclass(frozen=True)
class And:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True)
class Or:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True)
class Not:
    operand: ClassExpression


@dataclass(frozen=True)
class OneOf:
    individuals: tuple[Node, ...]


@dataclass(frozen=True)
class Some:
    """Also `owl:hasValue`, whose filler lists one individual or literal."""

    property: Property
    filler: Filler


@dataclass(frozen=True)
class Only:
    property: Property
    filler: Filler


@dataclass(frozen=True)
class AtLeast:
    count: int
    property: Property
    filler: Filler


@dataclass(frozen=True)
class AtMost:
    count: int
    property: Property
    filler: Filler


@dataclass(frozen=True)
class HasSelf:
    property: Property


ClassExpression = Class | And | Or | Not | OneOf | Some | Only | AtLeast | AtMost | HasSelf
Filler = ClassExpression | DataRange
THING = Class(OWL.Thing)
NOTHING = Class(OWL.Nothing)

# Axioms


@dataclass(frozen=True)
class SubClassOf:
    sub: ClassExpression
    sup: ClassExpression


@dataclass(frozen=True)
class EquivalentClasses:
    left: ClassExpression
    right: ClassExpression


@dataclass(frozen=True)
class DisjointClasses:
    operands: tuple[ClassExpression, ...]


@dataclass(frozen=True)
class SubPropertyOf:
    """A chain of one property is a plain inclusion."""

    chain: tuple[Property, ...]
    sup: Property


@dataclass(frozen=True)
class EquivalentProperties:
    """Also `owl:inverseOf`, with `right` inverted."""

    left: Property
    right: Property


@dataclass(frozen=True)
class DisjointProperties:
    operands: tuple[Property, ...]


@dataclass(frozen=True)
class Domain:
    property: Property
    domain: ClassExpression


@dataclass(frozen=True)
class Range:
    property: Property
    range: Filler


class Trait(Enum):
    FUNCTIONAL = "Functional"
    INVERSE_FUNCTIONAL = "InverseFunctional"
    TRANSITIVE = "Transitive"
    SYMMETRIC = "Symmetric"
    ASYMMETRIC = "Asymmetric"
    REFLEXIVE = "Reflexive"
    IRREFLEXIVE = "Irreflexive"


@dataclass(frozen=True)
class Characteristic:
    property: Property
    trait: Trait


@dataclass(frozen=True)
class HasKey:
    owner: ClassExpression
    properties: tuple[Property, ...]


@dataclass(frozen=True)
class NegativeAssertion:
    subject: Node
    property: Property
    object: Term


@dataclass(frozen=True)
class DifferentIndividuals:
    individuals: tuple[Node, ...]


Axiom = (
    SubClassOf
    | EquivalentClasses
    | DisjointClasses
    | SubPropertyOf
    | EquivalentProperties
    | DisjointProperties
    | Domain
    | Range
    | Characteristic
    | HasKey
    | NegativeAssertion
    | DifferentIndividuals
)


def parts(value: object) -> Iterator[object]:
    """The value and everything nested in it, down to the terms."""
    yield value
    if isinstance(value, tuple):
        for item in value:
            yield from parts(item)
    elif is_dataclass(value):
        for field in fields(value):
            yield from parts(getattr(value, field.name))
