"""Rules, as every engine writes them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from omq_sparql.rdf.vocabulary import Term

Argument = str | Term  # a string is a variable


class Atom(NamedTuple):
    predicate: int
    args: tuple[Argument, ...] = ()


@dataclass(frozen=True, slots=True)
class Count:
    """At least `bound` values of `variable` make all of `atoms` true."""

    bound: int
    variable: str
    atoms: tuple[Atom, ...]


@dataclass(frozen=True)
class Call:
    """An atom whose rows are computed from its inputs, by the `Builtins` of the database."""

    predicate: int
    function: Hashable
    inputs: tuple[Argument, ...]
    outputs: tuple[Argument, ...] = ()
    equates: bool = False  # it tests its two inputs for equality, so it can serve as a join

    @property
    def atom(self) -> Atom:
        return Atom(self.predicate, self.outputs + self.inputs)


@dataclass(frozen=True)
class Rule:
    """If the body holds, so does some head atom; with `choice`, any of them may."""

    head: tuple[Atom, ...]
    body: tuple[Atom, ...]
    origin: Any = field(compare=False)  # the caller's note of where it comes from
    absent: tuple[Atom, ...] = ()  # under `not`; only predicates that no rule derives
    unequal: tuple[tuple[Argument, Argument], ...] = ()
    enough: Count | None = None  # holds in the body
    too_few: Count | None = None  # fails in the body; constraints only
    choice: bool = False
    checks: bool = False  # it derives nothing, so other rules must give one of the heads
    calls: tuple[Call, ...] = ()  # further conditions of the body

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.body, self.absent, self.choice))

    @cached_property
    def is_definite(self) -> bool:
        return len(self.head) == 1 and not (self.choice or self.checks)

    @cached_property
    def premises(self) -> frozenset[int]:
        """The predicates whose growth can make it apply."""
        return frozenset(atom.predicate for atom in (*self.body, *(self.enough.atoms if self.enough else ())))

    @cached_property
    def is_monadic(self) -> bool:
        """Whether it is about one individual X and propositions, so that bit sets evaluate it."""
        return (
            not (self.unequal or self.calls)
            and all(atom.args in ((), ("X",)) for atom in (*self.head, *self.body))
            and all([arg for arg in atom.args if isinstance(arg, str)] == ["X"] for atom in self.absent)
        )

    def atoms(self) -> tuple[Atom, ...]:
        counted = (self.enough.atoms if self.enough else ()) + (self.too_few.atoms if self.too_few else ())
        return self.head + self.body + self.absent + counted


def constants_in(rules: Iterable[Rule]) -> set[Term]:
    return {arg for rule in rules for atom in rule.atoms() for arg in atom.args if not isinstance(arg, str)}


@dataclass(frozen=True)
class Program:
    rules: tuple[Rule, ...]
    # Whether several heads are a disjunction under minimal models, rather than a choice of some.
    disjunctive: bool = False
