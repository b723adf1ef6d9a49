"""The statements of an ontology, which of its predicates are closed, and what its names denote."""

from __future__ import annotations

import copy
from collections.abc import Collection, Container, Iterable
from enum import Enum

from pyoxigraph import NamedNode

from omq_sparql.collector import collector_paused
from omq_sparql.datalog.program import Rule
from omq_sparql.logic.normal_form import (
    Inclusion,
    Statement,
    clause,
)
from omq_sparql.logic.normalising import Normaliser
from omq_sparql.logic.occurrences import Occurrences
from omq_sparql.logic.symbols import (
    NOTHING,
    Concept,
)
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES


class Naming(Enum):
    UNIQUE = "two names denote two things"
    SEPARABLE = "they need not, but in some model they all do"
    FREE = "they need not"


class Theory(Normaliser):
    @collector_paused()
    def __init__(self, axioms: Iterable[owl.Axiom], naming: Naming = Naming.UNIQUE) -> None:
        super().__init__(axioms)
        self.naming = naming
        self._closed: frozenset[NamedNode] = frozenset(EMPTY_PROPERTIES)
        self._has_closures = False
        self._is_closed: dict[int, bool] = {NOTHING: True}
        self.translations: dict[Statement, list[Rule]] = {}  # kept for `CoreProgram`
        self._occurrences = Occurrences(self.statements)

    @property
    def occurrences(self) -> Occurrences:
        self._occurrences = self._occurrences.of(self.statements)
        return self._occurrences

    def fork(self) -> Theory:
        """A copy to which a query can add its definitions."""
        fork = copy.copy(self)
        fork.statements, fork._defined = list(self.statements), set(self._defined)
        return fork

    def closing(self, names: Collection[NamedNode] | None, bounded: Collection[NamedNode] = ()) -> Theory:
        """With these classes and properties closed and the scopes in force; or for None, with neither.

        The `bounded` ones have no members but the asserted ones either, though not each of those is a fact.
        """
        closed = self.fork() if bounded else copy.copy(self)
        closed._closed = frozenset((*(names or ()), *EMPTY_PROPERTIES)).difference(bounded)
        closed._has_closures, closed._is_closed, closed.translations = names is not None, {NOTHING: True}, {}
        for iri in sorted(bounded, key=str):
            concept, *roles = self.symbols.named(iri)
            origin = owl.ClosedOn(owl.Class(iri), owl.THING)
            closed.statements.append(clause([concept], [self.symbols.asserted(concept, True)], origin))
            origin = owl.ClosedOn(owl.Property(iri), owl.THING)
            closed.statements += (
                Inclusion((role,), self.symbols.asserted(role, True), origin) for role in roles
            )
        return closed

    def named(self, naming: Naming) -> Theory:
        named = copy.copy(self)
        named.naming = naming
        return named

    def opening(self, concepts: Iterable[Concept]) -> Theory:
        """The same statements, with these enumerations taken as classes that may have further members."""
        opened = self.closing(self._closed if self._has_closures else None)
        opened._is_closed.update(dict.fromkeys(concepts, False))
        return opened

    def is_closed(self, symbol: int) -> bool:
        """Whether the members are given, so that no statement can add one."""
        if symbol not in self._is_closed:
            symbols = self.symbols
            is_listed = abs(symbol) in symbols.listed and (
                self._has_closures or not symbols.is_of_scope(symbol)
            )
            self._is_closed[symbol] = is_listed or symbols.name(symbol) in self._closed
        return self._is_closed[symbol]

    def closed_among(self, symbols: Container[int]) -> set[int]:
        """It takes no longer for many symbols."""
        named = (symbol for name in self._closed for symbol in self.symbols.known(name))
        return {
            each
            for each in (NOTHING, *self.symbols.listed, *named)
            if each in symbols and self.is_closed(each)
        }
