"""OWL 2 class expressions, data ranges and axioms, as the user wrote them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from enum import Enum
from operator import attrgetter
from typing import get_args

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


@dataclass(frozen=True)
class ClosedOn:
    """A thing in the scope is in the class, or has a value of the property, only where that is asserted."""

    closed: Class | Property
    scope: ClassExpression


@dataclass(frozen=True)
class Variable:
    name: str


Argument = Variable | OneOf | Values  # those list one individual or literal


@dataclass(frozen=True)
class MemberAtom:
    kind: Filler
    member: Argument


@dataclass(frozen=True)
class PropertyAtom:
    property: Property
    subject: Argument
    object: Argument
    is_data: bool


@dataclass(frozen=True)
class IdentityAtom:
    """`sameAs`, or else `differentFrom`."""

    is_same: bool
    left: Argument
    right: Argument


@dataclass(frozen=True)
class BuiltInAtom:
    iri: NamedNode
    arguments: tuple[Argument, ...]


RuleAtom = MemberAtom | PropertyAtom | IdentityAtom | BuiltInAtom


@dataclass(frozen=True)
class Rule:
    """A SWRL rule. Its variables stand for names and literals only. An empty head forbids the body."""

    body: tuple[RuleAtom, ...]
    head: tuple[RuleAtom, ...]
    label: str = ""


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
    | ClosedOn
    | Rule
)


def parts(value: object) -> Iterator[object]:
    """The value and everything nested in it, down to the terms."""
    stack = [value]
    while stack:
        yield (part := stack.pop())
        if isinstance(part, tuple):
            stack += reversed(part)
        elif getter := _GETTERS.get(type(part)):
            stack += getter(part)


def _getter(kind: type) -> Callable[[object], Iterable[object]]:
    """For the fields of a dataclass, last first."""
    get = attrgetter(*(names := [field.name for field in reversed(fields(kind))]))
    return get if len(names) > 1 else lambda part: (get(part),)


_GETTERS = {kind: _getter(kind) for kind in (Property, *get_args(Filler | RuleAtom | Axiom))}


def names(axioms: Iterable[Axiom]) -> tuple[set[Node], set[NamedNode], set[Node]]:
    """The classes, properties and individuals. It is `parts`, cut down for ontologies of any size."""
    classes, properties, individuals = set[Node](), set[NamedNode](), set[Node]()
    stack: list[object] = list(axioms)
    while stack:
        part = stack.pop()
        if type(part) is Class:
            classes.add(part.name)
        elif type(part) is SubClassOf:
            stack += part.sub, part.sup
        elif type(part) is Property:
            properties.add(part.iri)
        elif type(part) is tuple:
            stack += part
        elif type(part) is OneOf or type(part) is DifferentIndividuals:
            individuals.update(part.individuals)
        elif type(part) is NegativeAssertion:
            properties.add(part.property.iri)
            individuals.update(term for term in (part.subject, part.object) if isinstance(term, Node))
        elif getter := _GETTERS.get(type(part)):
            stack += getter(part)
    return classes, properties, individuals
