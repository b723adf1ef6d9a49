"""The edges that a regular chain gives between elements of the core, over paths through unnamed things.

    in   partOf ∘ hasPart ∘ shaped ⊑ echoes,  with the automaton  0 -partOf-> 1 -hasPart-> 2 -shaped-> 3
    out  whatever has an unnamed whole is in  trip(0, 2);      at2(S, X) :- at0(S, X), trip(0, 2)(X).

A path is cut where it touches the core. Each piece is an explicit edge, a round trip into the unnamed things
below one element, or leads from or to a named witness. The last two are concepts, by pairs of states.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.digraphs import reachable
from omq_sparql.engines.lazy.detail import Edges
from omq_sparql.logic.completion import Completion
from omq_sparql.logic.normal_form import Clause, Exists, Forall, Joint, Loop, Statement, clause
from omq_sparql.logic.roles import Roles, edge
from omq_sparql.logic.symbols import THING, Concept, Role, singleton
from omq_sparql.logic.theory import Theory
from omq_sparql.rdf.vocabulary import Term

State = Concept


def can_be_routed(theory: Theory, roles: Roles, role: Role) -> bool:
    return not theory.symbols.is_data(role) and all(map(roles.is_regular, roles.chains_below(role)))


class Excursions:
    """`statements` are complete already, and so are those that this adds."""

    def __init__(
        self, theory: Theory, roles: Roles, statements: Sequence[Statement], role: Role, exits: Edges
    ) -> None:
        self._symbols, self._roles = theory.symbols, roles
        self._origin = roles.chains_below(role)[0].origin
        start, end = self._symbols.helper("start", role), self._symbols.helper("end", role)
        whole = Forall(start, role, end, self._origin)
        automaton = Completion(theory, roles, [whole], (), roles.below(role)).statements
        free: dict[State, set[State]] = defaultdict(set)
        for move in automaton:
            if isinstance(move, Clause) and move.body:
                free[min(move.body)] |= move.head
        self._moves = [
            (move.trigger, move.role, state)
            for move in automaton
            if isinstance(move, Forall)
            for state in sorted({move.filler, *reachable(free, [move.filler])})
        ]
        self.statements: list[Statement] = []
        self.rules = [
            *(
                self._rule(self._at(each, "S"), Atom(THING, ("S",)))
                for each in {start, *reachable(free, [start])}
            ),
            *(self._rule(self._at(b, "Y"), self._at(a, "X"), edge(r, "X", "Y")) for a, r, b in self._moves),
            self._rule(edge(role, "S", "X"), self._at(end, "X")),
        ]
        self._on_loops = [
            (loop.concept, before, after)
            for loop in statements
            if isinstance(loop, Loop)
            for step in (loop.role, -loop.role)
            for before, after in self._over(step)
        ]
        self._round_trips({each.role for each in statements if isinstance(each, Exists)})
        for step, target in exits:
            self._through(step, target)

    def _at(self, state: State, term: str) -> Atom:
        """That a path from S leads to the term, and leaves the automaton in this state."""
        return Atom(self._symbols.helper("at", state, arity=2), ("S", term))

    def _rule(self, head: Atom, *body: Atom) -> Rule:
        return Rule((head,), body, self._origin)

    def _over(self, step: Role) -> list[tuple[State, State]]:
        above = self._roles.above(step)
        return [(before, after) for before, role, after in self._moves if role in above]

    def _round_trips(self, generators: Iterable[Role]) -> None:
        """A limit can put any two roles on one edge, so a trip may go down by one and up by another."""
        implicit = {
            role for each in generators for sign in (1, -1) for role in self._roles.above(sign * each)
        }
        arriving, leaving = defaultdict(list), defaultdict(list)
        for before, role, after in self._moves:
            if role in implicit:
                arriving[after].append((before, role))
                leaving[before].append((role, after))
        trips: dict[tuple[State, State], Concept] = {}
        todo = [(state, state, THING) for state in arriving]

        def trip(first: State, last: State) -> Concept:
            if (first, last) not in trips:
                trips[first, last] = concept = self._symbols.helper("trip", first, last)
                todo.append((first, last, concept))
                self.rules.append(
                    self._rule(self._at(last, "X"), self._at(first, "X"), Atom(concept, ("X",)))
                )
            return trips[first, last]

        for loop, before, after in self._on_loops:
            self.statements.append(clause([loop], [trip(before, after)], self._origin))
        starting: dict[State, list[tuple[State, Concept]]] = defaultdict(list)
        ending: dict[State, list[tuple[State, Concept]]] = defaultdict(list)
        while todo:
            checkpoint()
            first, last, inner = todo.pop()
            for before, down in arriving[first]:
                self.statements += [
                    Joint(frozenset({down, -up}), inner, trip(before, after), self._origin)
                    for up, after in leaving[last]
                ]
            if inner != THING:
                starting[first].append((last, inner))
                ending[last].append((first, inner))
                joins = [(first, end, other) for end, other in starting[last]]
                joins += ((begin, last, other) for begin, other in ending[first])
                self.statements += (
                    clause([inner, other], [trip(a, b)], self._origin) for a, b, other in joins
                )

    def _through(self, step: Role, target: Term) -> None:
        """The paths whose last edge is such a step to the target, or whose first is one back from it."""
        named = self._symbols.of(singleton(target))
        there, here = Atom(named, ("Y",)), self._symbols.helper
        for last in sorted({after for _, after in self._over(step)}):
            for state in self._spread(named, last, -1):
                leads = Atom(here("leads", named, last, -1, state), ("X",))
                self.rules.append(self._rule(self._at(last, "Y"), self._at(state, "X"), leads, there))
        for first in sorted({before for before, _ in self._over(-step)}):
            for state in self._spread(named, first, 1):
                leads = Atom(here("leads", named, first, 1, state), ("X",))
                self.rules.append(self._rule(self._at(state, "X"), self._at(first, "Y"), there, leads))

    def _spread(self, named: Concept, own: State, sign: int) -> Iterator[State]:
        """State which states the paths from the target reach, or with a negative `sign`, come to it from."""

        def leads(state: State) -> Concept:
            return self._symbols.helper("leads", named, own, sign, state)

        moves = [(*(before, after)[::sign], sign * role) for before, role, after in self._moves]
        loops = [(*(before, after)[::sign], loop) for loop, before, after in self._on_loops]
        todo, seen = [(own, named)], set()
        while todo:
            state, concept = todo.pop()
            for source, following, role in moves:
                if source == state:
                    self.statements.append(Forall(concept, role, leads(following), self._origin))
                    if following not in seen:
                        seen.add(following)
                        todo.append((following, leads(following)))
                        yield following
            self.statements += (
                clause([concept, loop], [leads(following)], self._origin)
                for source, following, loop in loops
                if source == state
            )
