"""What the existentials of a theory can add to a model, read off the statements alone."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Protocol

from pyoxigraph import NamedNode

from omq_sparql.logic.completion import closed_above, looping_roles
from omq_sparql.logic.normal_form import AtMost, Exists, Forall, Inclusion, Loop, SafeRule, conclusions
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import NOTHING, Concept, NamedRole, Role, Subjects, ValuesIn
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Term

# Each data range on a role doubles the combinations that may leave few values.
_MAX_RANGES = 7


class Data(Protocol):
    def has_facts(self, symbol: int) -> bool: ...
    def members(self, concept: int) -> list[Term]: ...
    def canonical(self, term: Term) -> Term: ...


class Witnesses:
    def __init__(self, theory: Theory, data: Data) -> None:
        self._theory, self._symbols, self._data = theory, theory.symbols, data
        self._statements = list(theory.statements)
        self.roles = Roles(self._statements)
        self._existentials = [each for each in self._statements if isinstance(each, Exists)]
        self._open = [each for each in self._existentials if not closed_above(theory, self.roles, each.role)]
        self.generators = {each.role for each in self._open}
        # The roles over which an unnamed element can hang below its parent.
        self.descending = {each.role for each in self._open if not self._is_listed(each.filler)}
        self.looping = looping_roles(self._statements)

    def _is_listed(self, filler: Concept) -> bool:
        meaning = self._symbols[filler]
        return (
            isinstance(meaning.range, owl.Values)
            if isinstance(meaning, ValuesIn)
            else self._theory.is_closed(filler)
        )

    def takes_values(self, iri: NamedNode) -> bool:
        role = self._symbols.of(NamedRole(iri, data=True))
        return any(map(self._has_values, filter(self._symbols.is_data, self.roles.below(role))))

    def _has_values(self, role: Role) -> bool:
        givers = (each for each in self._statements if isinstance(each, Exists | SafeRule))
        return self._data.has_facts(role) or any(role in conclusions(each) for each in givers)

    def touches_unnamed(self, role: Role) -> bool:
        return any(
            part in self.generators or -part in self.generators or abs(part) in self.looping
            for part in self.roles.below(role)
        )

    def may_loop(self, role: Role) -> bool:
        """Where a limit counts a loop, an element may have to be its own witness."""
        if self._symbols.is_data(role) or not self.looping:
            return False
        return abs(role) in self.looping or any(isinstance(each, AtMost) for each in self._statements)

    def can_be_merged(self, role: Role) -> bool:
        """Whether a limit can make one edge of those of several existentials, one under this role."""
        for limit in self._statements:
            if isinstance(limit, AtMost):
                steps = {
                    step
                    for each in self.generators
                    for step in (each, -each)
                    if limit.role in self.roles.above(step)
                }
                related = any({role, -role} & self.roles.above(step) for step in steps)
                if related and not all(self.roles.equivalent(step, min(steps)) for step in steps):
                    return True
        return False

    def targets(self, role: Role) -> list[Term] | None:
        """The given terms that an unnamed element can have an edge to; None if they cannot be listed."""
        found: set[Term] = set()
        for existential in self._open:
            if role not in self.roles.above(existential.role):
                continue
            if self._symbols.is_data(role):
                if (values := self._values(existential)) is None:
                    return None
                found.update(map(self._data.canonical, values))
            elif self._theory.is_closed(existential.filler):
                found.update(self._data.members(existential.filler))
            else:
                found |= self._pinned
        return sorted(found, key=str)

    @cached_property
    def _pinned(self) -> set[Term]:
        """The individuals that some statement can force a witness to be."""
        return {
            member for concept in set(self._closed_conclusions()) for member in self._data.members(concept)
        }

    def _closed_conclusions(self) -> Iterator[Concept]:
        for statement in self._statements:
            match statement:
                case Exists(role=role) | Loop(role=role) | Inclusion(chain=(_, _, *_), sup=role):
                    if closed := closed_above(self._theory, self.roles, role):
                        yield self._symbols.of(Subjects(closed))
                        if isinstance(statement, Inclusion) and not self._symbols.is_data(closed):
                            yield self._symbols.of(Subjects(-closed))
            for symbol in conclusions(statement):
                is_class = self._symbols.arity(symbol) == 1 and not isinstance(
                    self._symbols[symbol], ValuesIn
                )
                if is_class and symbol != NOTHING and self._theory.is_closed(symbol):
                    yield symbol

    def _values(self, existential: Exists) -> list[Term] | None:
        """The values that the ranges on a data role can leave as the only few."""
        own = self._symbols.range(existential.filler)
        if isinstance(own, owl.Values):
            return list(own.literals)
        above = self.roles.above(existential.role)
        ranges = set()
        for statement in self._statements:
            match statement:
                case Forall(concept, role) if -role in above:
                    ranges.add(self._symbols.range(concept))
                case Exists(_, role, concept) if above & self.roles.above(role):
                    ranges.add(self._symbols.range(concept))
                case AtMost(role=role, filler=concept) if role in above:
                    ranges.add(self._symbols.range(concept))
        ranges -= {own, owl.LITERAL}
        if len(ranges) > _MAX_RANGES:
            return None
        values: list[Term] = []
        most = sum(each.count for each in self._open if self._symbols.is_data(each.role))  # for one thing
        for cell in product(*([each, owl.DataNot(each)] for each in ranges)):
            solutions = datatypes.solve([own, *cell], [])
            if not solutions.known or (not solutions.literals and 0 < solutions.size <= most):
                return None
            values += solutions.literals
        return values
