"""Predicates as small integers, each with a fixed meaning.

A symbol means the same in every query, so what is learned about it for one holds for the next.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum

from pyoxigraph import BlankNode, NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, Node

Concept = int
Role = int  # the inverse of r is -r


@dataclass(frozen=True)
class NamedClass:
    name: Node


@dataclass(frozen=True)
class NamedRole:
    """The triples of a property that lead to literals (`data`), or those that do not."""

    iri: NamedNode
    data: bool = False


@dataclass(frozen=True)
class Stronger:
    """A name for an expression where it is concluded: name ⊑ expression."""

    expression: owl.ClassExpression


@dataclass(frozen=True)
class Weaker:
    """A name for an expression where it is a premise: expression ⊑ name."""

    expression: owl.ClassExpression


@dataclass(frozen=True)
class Nominal:
    """An enumeration. It is a closed class whose members the ontology lists."""

    individuals: frozenset[Node]


class Membership(Enum):
    """How to take a literal whose datatype is unknown, so that it causes no false conclusion."""

    SURE = "in"
    POSSIBLE = "maybe in"
    COUNTED = "counted in"  # sure, and known to differ from other literals


@dataclass(frozen=True)
class ValuesIn:
    """The literals of a data range. Never derived: the datatypes decide it."""

    range: owl.DataRange
    membership: Membership = Membership.SURE


@dataclass(frozen=True)
class Subjects:
    """Those that have an edge of a closed role, which is a closed class."""

    role: Role


@dataclass(frozen=True)
class Helper:
    """A predicate that a transformation introduces. The parts tell those of one kind apart."""

    kind: str
    parts: tuple[Hashable, ...]
    arity: int = 1


@dataclass(frozen=True)
class Witnessed:
    """The proposition that `count` members of the closed classes have `need` and lack `shun`."""

    closed: frozenset[Concept]
    need: frozenset[Concept]
    shun: frozenset[Concept]
    count: int


Meaning = NamedClass | NamedRole | Stronger | Weaker | Nominal | ValuesIn | Subjects | Helper | Witnessed

NOTHING: Concept = 0
THING: Concept = 1
LITERAL: Concept = 2
HUB = BlankNode()  # stands for one individual of the data, and it does not matter which


class Symbols:
    def __init__(self) -> None:
        self._meanings: list[Meaning] = []
        self._ids: dict[Meaning, int] = {}
        self._arities: list[int] = []
        for meaning in (NamedClass(OWL.Nothing), NamedClass(OWL.Thing), ValuesIn(owl.LITERAL)):
            self.of(meaning)

    def of(self, meaning: Meaning) -> int:
        symbol = self._ids.setdefault(meaning, len(self._meanings))
        if symbol == len(self._meanings):
            self._meanings.append(meaning)
            self._arities.append(_arity(meaning))
        return symbol

    def helper(self, kind: str, *parts: Hashable, arity: int = 1) -> int:
        return self.of(Helper(kind, parts, arity))

    def role(self, prop: owl.Property, data: bool = False) -> Role:
        role = self.of(NamedRole(prop.iri, data))
        return -role if prop.inverse else role

    def named(self, iri: NamedNode) -> list[int]:
        """The name as a class, as a role to individuals, and as a role to literals."""
        return [self.of(meaning) for meaning in (NamedClass(iri), NamedRole(iri), NamedRole(iri, data=True))]

    def __getitem__(self, symbol: int) -> Meaning:
        return self._meanings[abs(symbol)]

    def __len__(self) -> int:
        return len(self._meanings)

    def arity(self, symbol: int) -> int:
        return self._arities[abs(symbol)]

    def is_data(self, role: Role) -> bool:
        meaning = self[role]
        return isinstance(meaning, NamedRole) and meaning.data

    def top(self, role: Role) -> Concept:
        """The concept of everything that can be the source of the role."""
        return LITERAL if role < 0 and self.is_data(role) else THING

    def property(self, role: Role) -> owl.Property:
        meaning = self[role]
        assert isinstance(meaning, NamedRole)
        return owl.Property(meaning.iri, role < 0)

    def range(self, concept: Concept) -> owl.DataRange:
        meaning = self[concept]
        assert isinstance(meaning, ValuesIn)
        return meaning.range

    def name(self, symbol: int) -> Node | None:
        """The user's name for a class or property."""
        match self[symbol]:
            case NamedClass(name) | NamedRole(name):
                return name
        return None


def _arity(meaning: Meaning) -> int:
    match meaning:
        case NamedRole():
            return 2
        case Witnessed():
            return 0
        case Helper(arity=arity):
            return arity
    return 1
