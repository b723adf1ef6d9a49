"""Predicates as small integers, each with a fixed meaning.

A symbol means the same in every query, so what is learned about it for one holds for the next.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, Node, Term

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
class Asserted:
    """The members that a closure allows a class or a role. Unlike its facts, they need not hold."""

    symbol: int
    or_entailed: bool = False  # that of `omq:closed`, which can allow more than a scope does


@dataclass(frozen=True)
class Listed:
    """The edges of a role that are also edges of a closed one."""

    role: Role
    bound: Role


@dataclass(frozen=True)
class Given:
    """Those that the facts put in one of these concepts."""

    concepts: frozenset[Concept]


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


@dataclass(frozen=True)
class Has:
    """Those with at least `count` explicit neighbours in the filler."""

    role: Role
    filler: Concept
    count: int


@dataclass(frozen=True)
class More:
    """The same, where the explicit neighbours over the roles and fillers `among` can be chosen to count."""

    role: Role
    filler: Concept
    count: int
    among: frozenset[tuple[Role, Concept]]


Meaning = (
    NamedClass
    | NamedRole
    | Stronger
    | Weaker
    | Nominal
    | ValuesIn
    | Subjects
    | Asserted
    | Listed
    | Given
    | Helper
    | Witnessed
    | Has
    | More
)

_LISTED = (Nominal, ValuesIn, Subjects, Asserted)


def singleton(term: Term) -> Meaning:
    return ValuesIn(owl.Values((term,))) if isinstance(term, Literal) else Nominal(frozenset({term}))


NOTHING: Concept = 0
THING: Concept = 1
LITERAL: Concept = 2
HUB = BlankNode()  # stands for one individual of the data, and it does not matter which


class Symbols:
    def __init__(self) -> None:
        self._meanings: list[Meaning] = []
        self._ids: dict[Meaning, int] = {}
        self._arities: list[int] = []
        self._classes: dict[Node, Concept] = {}
        self._roles: dict[tuple[NamedNode, bool], Role] = {}
        self.listed: set[Concept] = set()  # those that are closed by what they mean
        for meaning in (NamedClass(OWL.Nothing), NamedClass(OWL.Thing), ValuesIn(owl.LITERAL)):
            self.of(meaning)

    def of(self, meaning: Meaning) -> int:
        symbol = self._ids.setdefault(meaning, len(self._meanings))
        if symbol == len(self._meanings):
            self._meanings.append(meaning)
            self._arities.append(
                self.arity(meaning.symbol) if isinstance(meaning, Asserted) else _arity(meaning)
            )
            if isinstance(meaning, _LISTED):
                self.listed.add(symbol)
        return symbol

    def concept(self, name: Node) -> Concept:
        if (concept := self._classes.get(name)) is None:
            concept = self._classes[name] = self.of(NamedClass(name))
        return concept

    def helper(self, kind: str, *parts: Hashable, arity: int = 1) -> int:
        return self.of(Helper(kind, parts, arity))

    def role(self, prop: owl.Property, data: bool = False) -> Role:
        if (role := self._roles.get((prop.iri, data))) is None:
            role = self._roles[prop.iri, data] = self.of(NamedRole(prop.iri, data))
        return -role if prop.inverse else role

    def named(self, iri: NamedNode) -> list[int]:
        """The name as a class, as a role to individuals, and as a role to literals."""
        return [self.of(meaning) for meaning in (NamedClass(iri), NamedRole(iri), NamedRole(iri, data=True))]

    def known(self, iri: NamedNode) -> list[int]:
        """Those of `named` that are in use."""
        meanings = (NamedClass(iri), NamedRole(iri), NamedRole(iri, data=True))
        return [self._ids[meaning] for meaning in meanings if meaning in self._ids]

    def __getitem__(self, symbol: int) -> Meaning:
        return self._meanings[abs(symbol)]

    def __len__(self) -> int:
        return len(self._meanings)

    def arity(self, symbol: int) -> int:
        return self._arities[abs(symbol)]

    def is_data(self, role: Role) -> bool:
        meaning = self._meanings[abs(role)]
        if isinstance(meaning, NamedRole):
            return meaning.data
        return isinstance(meaning, Asserted | Listed) and self.is_data(
            meaning.symbol if isinstance(meaning, Asserted) else meaning.role
        )

    def asserted(self, symbol: int, or_entailed: bool = False) -> int:
        bound = self.of(Asserted(abs(symbol), or_entailed))
        return bound if symbol > 0 else -bound

    def is_of_scope(self, symbol: int) -> bool:
        """Whether it is closed only because a closure is in force."""
        meaning = self[symbol]
        return isinstance(self[meaning.role] if isinstance(meaning, Subjects) else meaning, Asserted)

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
        meaning = self._meanings[abs(symbol)]
        if isinstance(meaning, NamedClass):
            return meaning.name
        return meaning.iri if isinstance(meaning, NamedRole) else None


def _arity(meaning: Meaning) -> int:
    if isinstance(meaning, Helper):
        return meaning.arity
    return 2 if isinstance(meaning, NamedRole | Listed) else 0 if isinstance(meaning, Witnessed) else 1
