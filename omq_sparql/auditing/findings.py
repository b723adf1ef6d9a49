"""What an audit tells the user. Texts use the user's prefixes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pyoxigraph import NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Term


@dataclass(frozen=True)
class Fact:
    """An asserted triple. `graph` is None for the default graph, and `file` if it is not known."""

    text: str
    triple: tuple[Term, Term, Term]
    graph: str | None = None
    file: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, "graph": self.graph, "file": self.file}

    def __str__(self) -> str:
        places = ", ".join(filter(None, (self.file, self.graph and f"graph {self.graph}")))
        return f"{self.text}  ({places})" if places else self.text


@dataclass(frozen=True)
class Violation:
    """One thing that breaks one axiom. Its message and facts are worked out when they are first read."""

    axiom: str
    focus: Term | None  # None if no one thing is at fault
    value: Term | None  # the offending one, if there is one
    component: str = field(compare=False)  # the nearest in SHACL, such as "MinCount"
    path: owl.Property | None = field(compare=False)
    _message: Callable[[], str] = field(compare=False, repr=False)
    _facts: Callable[[], tuple[Fact, ...]] = field(compare=False, repr=False)

    @property
    def key(self) -> Hashable:
        """The same in each version of the data that has this violation."""
        return self.axiom, json_term(self.focus), json_term(self.value)

    @cached_property
    def message(self) -> str:
        return self._message()

    @cached_property
    def facts(self) -> tuple[Fact, ...]:
        return self._facts()

    def to_json(self) -> dict[str, Any]:
        return {
            "axiom": self.axiom,
            "focus": json_term(self.focus),
            "value": json_term(self.value),
            "message": self.message,
            "facts": [each.to_json() for each in self.facts],
        }

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "message": self.message, "facts": self.facts, "_message": None, "_facts": None}


class Violations(tuple[Violation, ...]):
    """Those of one axiom are next to each other. The `notes` say why there may be more."""

    notes: tuple[str, ...]
    keys: frozenset[Hashable]  # an update that adds none of these has made nothing worse

    def __new__(
        cls,
        found: Iterable[Violation] = (),
        notes: Iterable[str] = (),
        keys: Iterable[Hashable] | None = None,
    ) -> Violations:
        self = super().__new__(cls, found)
        self.notes = tuple(notes)
        self.keys = frozenset((each.key for each in self) if keys is None else keys)
        return self

    @property
    def complete(self) -> bool:
        return not self.notes

    def by_axiom(self) -> dict[str, list[Violation]]:
        groups: dict[str, list[Violation]] = {}
        for each in self:
            groups.setdefault(each.axiom, []).append(each)
        return groups


@dataclass(frozen=True)
class Merge:
    """Names that denote one thing, though `owl:sameAs` alone does not say so."""

    names: tuple[Term, ...]
    message: str
    axioms: tuple[str, ...]  # none if the merge runs through a thing with no name
    facts: tuple[Fact, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "names": list(map(json_term, self.names)),
            "message": self.message,
            "axioms": list(self.axioms),
            "facts": [each.to_json() for each in self.facts],
        }


def json_term(term: Term | None) -> str | None:
    """An IRI as it is, and any other term as in N-Triples."""
    return term.value if isinstance(term, NamedNode) else None if term is None else str(term)
