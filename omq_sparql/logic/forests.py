"""The roles along which witnesses form plain trees, in which an element sees only its parent and children."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from omq_sparql.logic.completion import Completion
from omq_sparql.logic.normal_form import (
    AtMost,
    Clause,
    Disjoint,
    Exists,
    Forall,
    Inclusion,
    Joint,
    Key,
    Loop,
    SafeRule,
    Statement,
    Within,
)
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import NOTHING, THING, Role
from omq_sparql.logic.theory import Theory


class Forest:
    """`asked` are the roles whose edges between named individuals must all be found."""

    def __init__(self, theory: Theory, statements: Sequence[Statement], asked: Collection[Role] = ()) -> None:
        self.theory, self._given, self._asked = theory, statements, set(asked)
        self.roles = Roles(statements)
        self.looping = {each.concept for each in statements if isinstance(each, Loop)}
        self._generators = {each.role for each in statements if isinstance(each, Exists)}
        self._functional: set[Role] = set()
        self._limited: set[Role] = set()
        self._watched = set(filter(theory.is_closed, self._generators))  # by statements that join edges
        for statement in statements:
            if not isinstance(statement, Clause | Exists | Forall):
                self._note(statement)
        self._functional_above = {
            role: self.roles.above(role) & self._functional for role in self._generators
        }
        # The roles of the existentials that can have a new element as their witness, whatever else holds.
        self.branches = self._generators - self._parts(self._watched) - self._counted()

    def _note(self, statement: Statement) -> None:
        match statement:
            case Inclusion(sup=role) if self.theory.is_closed(role):
                self._watched.add(role)
            case AtMost(guard, role, filler, count, otherwise) if self.roles.is_simple(role):
                is_plain = (guard, filler, count, otherwise) == (THING, THING, 1, NOTHING)
                (self._functional if is_plain else self._limited).add(role)
            case AtMost(role=role) | Loop(role=role) | Within(role=role):
                self._watched.add(role)
            case Disjoint(left, right):
                self._watched.update((left, right))
            case Key() | Joint():
                self._watched.update(statement.roles)
            case SafeRule(rule):
                self._asked.update(atom.predicate for atom in rule.body if len(atom.args) == 2)

    def _parts(self, roles: Iterable[Role]) -> set[Role]:
        return {sign * part for role in roles for part in self.roles.below(role) for sign in (1, -1)}

    def _counted(self) -> set[Role]:
        """Those under a limit other than functionality, and those whose witness may count its parent in."""
        above = self.roles.above
        used = (self._functional | self._limited) & set[Role]().union(*map(above, self._generators))
        return {role for role in self._generators if above(role) & self._limited or above(-role) & used}

    def functional(self, role: Role) -> frozenset[Role]:
        """The functional roles that include that of an existential."""
        return self._functional_above[role]

    @cached_property
    def detachable(self) -> set[Role]:
        """The branches whose edges meet no other edge of the parent, and are on no path between names."""
        paths = [self.roles.below(role) for role in self._asked if not self.roles.is_simple(role)]
        return {
            role
            for role in self.branches
            if not self.functional(role) and not any(role in parts and -role in parts for parts in paths)
        }

    @cached_property
    def _restated(self) -> list[Statement] | None:
        roles = self.roles
        if not roles.chains:
            return list(self._given)
        foralls = [each for each in self._given if isinstance(each, Forall)]
        ranges = {(each.role, each.filler) for each in foralls if each.trigger == THING}
        spread = {
            each: None
            for each in foralls
            if not roles.is_simple(each.role) and not self._is_range_of_last_steps(each, ranges)
        }
        unread = {chain.sup for chain in roles.chains} - self._parts({*self._asked, *self._watched})
        steps = {sign * role for role in self.branches for sign in (1, -1)}
        completion = Completion(self.theory, roles, list(spread), (), unread | steps)
        if completion.caveats:
            return None
        return completion.statements + [
            each
            for each in self._given
            if not (isinstance(each, Forall) and each in spread)
            and not (isinstance(each, Inclusion) and len(each.chain) > 1 and each.sup in unread)
        ]

    def _is_range_of_last_steps(self, forall: Forall, ranges: Collection[tuple[Role, int]]) -> bool:
        """Then the chains add nothing to it. OWL 2 EL asks this of every range."""
        above = self.roles.above
        return forall.trigger == THING and all(
            any((role, forall.filler) in ranges for role in above(chain.chain[-1]))
            for chain in self.roles.chains
            if forall.role in above(chain.sup)
        )

    @property
    def is_regular(self) -> bool:
        """Whether the chains could be restated. If not, there are no `statements`."""
        return self._restated is not None

    @property
    def statements(self) -> list[Statement]:
        """The given ones, with universal restrictions that look at one edge at a time."""
        assert self._restated is not None
        return self._restated
