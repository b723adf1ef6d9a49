"""Statements that let reasoning about one element and its neighbours see the whole module.

Unnamed elements are only ever looked at one edge at a time. What transitivity, chains, loops and
closed roles mean for them is therefore restated here as N1 and N3.
"""

from collections.abc import Collection, Sequence

from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.normal_form import (
    Disjoint,
    Exists,
    Forall,
    Inclusion,
    Loop,
    Origin,
    Statement,
    clause,
    conclusions,
)
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import THING, Concept, Role, Subjects
from omq_sparql.logic.theory import Theory
from omq_sparql.progress import profiled


def closed_above(theory: Theory, roles: Roles, role: Role) -> Role | None:
    """A closed role that includes this one, so that all its edges are among the asserted ones."""
    if theory.is_closed(role):
        return role
    return min(filter(theory.is_closed, roles.above(role)), default=None)


def looping_roles(statements: Sequence[Statement]) -> set[Role]:
    """The roles on which an unnamed element can have an edge to itself."""
    loops = [each for each in statements if isinstance(each, Loop)]
    if not loops:
        return set()
    concluded = {symbol for each in statements if not isinstance(each, Loop) for symbol in conclusions(each)}
    looping = {loop.role for loop in loops if loop.concept in concluded}
    inclusions = [each for each in statements if isinstance(each, Inclusion)]
    while new := {abs(each.sup) for each in inclusions if looping >= set(map(abs, each.chain))} - looping:
        looping |= new
    return looping


class Completion:
    """`watched` are the roles whose edges between named individuals must all be found.

    On the `unread` ones, chains are restated for named individuals as well.
    """

    def __init__(
        self,
        theory: Theory,
        roles: Roles,
        statements: Sequence[Statement],
        watched: Collection[Role],
        unread: Collection[Role] = (),
    ) -> None:
        self.caveats: set[Caveat] = set()
        self._theory, self._symbols, self._roles = theory, theory.symbols, roles
        self._found: dict[Statement, None] = {}
        self._spread_before: set[tuple[Concept, Role, Concept]] = set()
        existentials = [each for each in statements if isinstance(each, Exists)]
        self._generators = {each.role for each in existentials if not closed_above(theory, roles, each.role)}
        looping = looping_roles(statements)
        self._implicit = {direction for role in self._generators | looping for direction in (role, -role)}
        self._implicit.update(unread)

        for statement in statements:
            if isinstance(statement, Forall):
                self._spread(statement.trigger, statement.role, statement.filler, statement.origin, ())
            else:
                self._add(statement)
        for existential in existentials:
            if closed := closed_above(theory, roles, existential.role):
                self._add(clause([existential.trigger], [self._subjects(closed)], existential.origin))
        self._closed_chains()
        self._turns(watched)
        self._loops(looping)
        self.statements = list(self._found)

    def _add(self, statement: Statement) -> None:
        self._found[statement] = None

    def _subjects(self, closed: Role) -> Concept:
        return self._symbols.of(Subjects(closed))

    @profiled(origins=lambda origin: [origin])
    def _spread(
        self, source: Concept, role: Role, target: Concept, origin: Origin, outer: tuple[Role, ...]
    ) -> None:
        """State source ⊑ ∀role.target along every path that implies the role.

        The helper concepts are the states of the role's automaton (Horrocks and Sattler). Paths of
        named individuals need none, as the core program has the chains themselves.
        """
        roles = self._roles
        if roles.is_simple(role) or self._implicit.isdisjoint(roles.below(role)):
            self._add(Forall(source, role, target, origin))
            return
        if any(roles.equivalent(role, other) for other in outer):
            self._add(Forall(source, role, target, origin))
            cause = "chains that define each other apply only in part to things that have no name"
            self.caveats.update(
                Doubt(chain.origin, cause, roles=roles.below(chain.sup)) for chain in roles.chains_below(role)
            )
            return
        if (source, role, target) in self._spread_before:
            return
        self._spread_before.add((source, role, target))
        outer = (*outer, role)

        transitive, words, prefixes, suffixes = roles.grammar(role)
        start, end = source, target
        if transitive or suffixes:
            end = self._symbols.helper("after", role, target)
            self._add(clause([end], [target], origin))
        if prefixes:
            start = self._symbols.helper("before", role, target)
            self._add(clause([source], [start], origin))
        if transitive and prefixes:
            self._add(clause([end], [start], origin))
        for entry in (start, end) if transitive and not prefixes else (start,):
            self._add(Forall(entry, role, end, origin))
            for word in words:
                self._follow(entry, word, end, origin, outer)
        for word in suffixes:
            self._follow(end, word, end, origin, outer)
        for word in prefixes:
            self._follow(start, word, start, origin, outer)

    def _follow(
        self,
        source: Concept,
        word: tuple[Role, ...],
        target: Concept,
        origin: Origin,
        outer: tuple[Role, ...],
    ) -> None:
        for position, role in enumerate(word, 1):
            state = self._symbols.helper("along", word[position:], target) if word[position:] else target
            self._spread(source, role, state, origin, outer)
            source = state

    def _closed_chains(self) -> None:
        """A chain under a closed role may pass through unnamed elements, but not end in one."""
        for chain in self._roles.chains:
            closed = closed_above(self._theory, self._roles, chain.sup)
            if not closed or self._implicit.isdisjoint(self._roles.below(chain.sup)):
                continue
            if self._symbols.is_data(closed) and closed > 0:
                self.caveats.add(
                    Caveat(chain.origin, "values that have no name are not checked against the closure")
                )
            else:
                self._spread(
                    self._symbols.top(chain.sup), chain.sup, self._subjects(-closed), chain.origin, ()
                )

    def _turns(self, watched: Collection[Role]) -> None:
        """A step to a witness and back is a loop, if two steps make one edge (Cuenca Grau et al., 4.1)."""
        roles = self._roles
        steps = {direction for role in self._generators for direction in (role, -role)}
        for chain in {chain for role in watched for chain in roles.chains_below(role)}:
            if len(chain.chain) == 2:
                for step in steps:
                    if chain.chain[0] in roles.above(step) and chain.chain[1] in roles.above(-step):
                        self._add(Forall(THING, -step, self._loop(chain.sup, chain.origin), chain.origin))

    def _loop(self, role: Role, origin: Origin) -> Concept:
        concept = self._symbols.helper("self", abs(role))
        self._add(Loop(concept, abs(role), origin))
        return concept

    def _loops(self, looping: set[Role]) -> None:
        """An unnamed element has no edges, so it keeps its loops as concepts."""
        turning = [each for each in self._found if isinstance(each, Loop)]
        for loop in turning:
            for other in turning:
                if loop != other and {other.role, -other.role} & self._roles.above(loop.role):
                    self._add(clause([loop.concept], [other.concept], loop.origin))
        for statement in list(self._found):
            origin = statement.origin
            match statement:
                case Inclusion(chain, sup) if looping >= set(map(abs, chain)):
                    self._add(
                        clause(
                            [self._loop(role, origin) for role in chain], [self._loop(sup, origin)], origin
                        )
                    )
                case Forall(trigger, role, filler) if abs(role) in looping:
                    self._add(clause([trigger, self._loop(role, origin)], [filler], origin))
                case Disjoint(left, right) if looping >= {abs(left), abs(right)}:
                    self._add(clause([self._loop(left, origin), self._loop(right, origin)], [], origin))
        for role in filter(self._theory.is_closed, looping):
            self._add(clause([self._loop(role, "closure")], [self._subjects(role)], "closure"))
