"""What holds in every core, beyond the definite rules: found in bulk, before anything is ground."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from functools import partial

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.contraposition import last_disjuncts, rule_out, rule_out_along_edges
from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Extension, Flags, Ids, Relation, bits_of, has, ids_of
from omq_sparql.datalog.unit_worklist import Support, UnitWorklist
from omq_sparql.engines.lazy.admissible import Admissible, Need
from omq_sparql.engines.lazy.assignment import Assignment
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.problem import Shortage, Unsatisfiable
from omq_sparql.logic.normal_form import AtMost, Exists
from omq_sparql.logic.symbols import THING
from omq_sparql.progress import profiled

_DEEP = 30  # rounds, each a pass over all the data, after which facts are followed one at a time
_MAX_ROUNDS = 100  # what is still open then is left to clingo


class Propagation:
    """It adds to the facts of `fixpoint`, which are the lower bound."""

    def __init__(self, program: CoreProgram, fixpoint: Fixpoint, terms: Sized, with_flows: bool) -> None:
        self._program, self._fixpoint, self.lower = program, fixpoint, fixpoint.facts
        self._terms, self._with_flows = terms, with_flows
        self.banned: dict[int, int] = {}  # by concept
        self.admissible = Admissible(program, self.lower, self.banned)

    @profiled("propagating")
    def run(self, rules: Sequence[Rule], flows: bool = True) -> None:
        """Raises `Unsatisfiable`, though not for every clash."""
        lower, banned = self.lower, self.banned
        for number in range(1, _MAX_ROUNDS):
            checkpoint()
            before, known = dict(banned), dict(lower.extensions)
            rule_out(lower, rules, banned)
            rule_out_along_edges(lower, rules, banned)
            grown = self.assume(
                each for found in self._program.assignable for each in self._on_closed_role(found)
            )
            grown |= self.assume(last_disjuncts(lower, rules, banned).items())
            if grown and not number % _DEEP:
                self._run_ahead(rules, known, before)
            if any(bits & lower.bits(concept) for concept, bits in banned.items()):
                raise Unsatisfiable
            if not grown and banned == before:
                limits = self._program.contested if flows and self._with_flows else {}
                if not self.assume(each for limit in limits for each in self._by_flow(limit)):
                    return

    def _run_ahead(
        self, rules: Sequence[Rule], known: Mapping[int, Extension], before: Mapping[int, int]
    ) -> None:
        """Follow what the last round found, one fact at a time."""
        admissible, lower, banned = self.admissible, self.lower, self.banned
        supports = (
            Support(each.trigger, admissible.edges(closed), each.filler, each.count)
            for each in self._program.assignable
            if (closed := admissible.closed_role(each))
        )
        arity = self._program.symbols.arity
        true = {
            each: lower.bits(each) & ~bits
            for each, bits in known.items()
            if isinstance(bits, int) and arity(each)
        }
        false = {each: bits & ~before.get(each, 0) for each, bits in banned.items()}
        true, false = UnitWorklist(lower, banned, rules, supports, len(self._terms)).follow(true, false)
        banned.update({each: bits | banned.get(each, 0) for each, bits in false.items()})
        self.assume(true.items())

    def assume(self, facts: Iterable[tuple[int, Extension]]) -> bool:
        """Returns whether any is new."""
        grown = False
        for predicate, extension in facts:
            before = self.lower[predicate]
            self._fixpoint.assume({predicate: extension})
            grown |= self.lower[predicate] is not before
        return grown

    def witnessing(self, existential: Exists, pairs: Ids) -> Iterator[tuple[int, Extension]]:
        """The facts that make the second of each pair a witness for the first."""
        role, filler, is_closed = existential.role, existential.filler, self._program.theory.is_closed
        if len(pairs) and not is_closed(role):
            yield abs(role), Relation.of(pairs if role > 0 else pairs[:, ::-1])
        if len(pairs) and filler != THING and not is_closed(filler):
            yield filler, bits_of(pairs[:, 1])

    @profiled(origins=lambda existential: [existential.origin])
    def _on_closed_role(self, existential: Exists) -> Iterator[tuple[int, Extension]]:
        """With too few possible witnesses the existential cannot hold, and with just enough they are sure."""
        admissible, trigger = self.admissible, existential.trigger
        if not (closed := admissible.closed_role(existential)):
            return
        able, subjects = 0, bits_of(admissible.edges(closed).rows[:, 0])
        for those, allowed in admissible.kinds(existential, subjects & admissible.allowed(trigger)):
            pairs = admissible.neighbours(ids_of(those), allowed, closed)
            able |= bits_of(np.flatnonzero(np.bincount(pairs[:, 0]) >= existential.count))
            yield from self._if_just_enough(existential, pairs[has(admissible.sure(trigger), pairs[:, 0])])
        self.banned[trigger] = self.banned.get(trigger, 0) | (EVERYONE & ~able)

    def _if_just_enough(self, existential: Exists, pairs: Ids) -> Iterator[tuple[int, Extension]]:
        """`pairs` has all possible witnesses of some owners. One that has none to spare takes them all."""
        owners = pairs[:, 0]
        return self.witnessing(existential, pairs[np.bincount(owners)[owners] == existential.count])

    def open_choices(self, rules: Sequence[Rule]) -> tuple[Database, list[Rule]]:
        """The lower bound and the rules, with no choice of witnesses for an owner that has enough."""
        facts, admissible, program, narrowed = self.lower.copy(), self.admissible, self._program, {}
        for existential in program.assignable:
            for rule in program.choices(existential):
                edges = admissible.edges(existential.role).rows
                counts = np.bincount(edges[has(admissible.sure(existential.filler), edges[:, 1]), 0])
                met = program.symbols.helper("met", existential.role, existential.filler, existential.count)
                facts.extensions[met] = bits_of(np.flatnonzero(counts >= existential.count))
                # Two existentials that differ only in their count have one rule.
                narrowed[rule] = rule if rule in narrowed else replace(rule, absent=(Atom(met, ("X",)),))
        return facts, [narrowed.get(rule, rule) for rule in rules]

    def needs_under(self, limit: AtMost, relaxed: bool) -> list[Need]:
        """For each owner that the limit counts, one existential: two of them may have the same witnesses."""
        needs: list[Need] = []
        owners = self.admissible.sure(limit.filler)
        for existential in sorted(self._program.contested[limit], key=lambda each: -each.count):
            for need in self.admissible.needs(existential, owners, -limit.role if relaxed else None):
                needs.append(need)
                owners &= ~bits_of(need.owners)
        return needs

    @profiled(
        "counting by flows",
        origins=lambda limit, needs: [limit.origin, *(each.existential.origin for each in needs)],
    )
    def _by_flow(self, limit: AtMost) -> Iterator[tuple[int, Extension]]:
        """Each model gives a flow that meets the needs, so what is in all flows is in all models."""
        if not (needs := self.needs_under(limit, relaxed=True)):
            yield from self._with_no_room(limit, 0, 0)
            return
        assignment = Assignment(needs, self.admissible, partial(self.admissible.room, limit))
        network = assignment.network
        if not network.is_met(flow := network.maximum_flow()):
            lefts, rights = network.hall_set(flow)
            owners = assignment.owners_in(lefts)
            witnesses = assignment.witnesses_in(rights[network.room[rights] > 0])
            asking = {need.existential: None for need in needs if np.isin(need.owners, owners).any()}
            needed, places = int(network.needs[lefts].sum()), int(flow[np.isin(network.left, lefts)].sum())
            raise Unsatisfiable(Shortage(tuple(asking), limit, owners, witnesses, needed, places))
        is_fixed, is_full = network.invariants(flow)
        forced = assignment.pairs(flow * (is_fixed & (flow == network.capacities)))
        for need, pairs in zip(needs, forced, strict=True):
            yield from self.witnessing(need.existential, pairs)
        in_flow = bits_of(np.concatenate([need.owners for need in needs]))
        filled = bits_of(assignment.witnesses_in(np.flatnonzero(is_full)))
        yield from self._with_no_room(limit, in_flow, filled)
        usable = (flow > 0) | ~is_fixed
        yield from self._of_full_witnesses(assignment, usable, is_full)
        yield from self._of_owners(assignment, usable)

    def _of_full_witnesses(
        self, assignment: Assignment, usable: Flags, is_full: Flags
    ) -> Iterator[tuple[int, Extension]]:
        """A witness that is always full has what each owner that can get to it would give it."""
        network, given = assignment.network, list(map(self._given, assignment.needs))
        for concept in set().union(*given):
            lacking = np.array([concept not in each for each in given])[assignment.need_of[network.left]]
            sure = is_full & (network.room > 0)
            sure[network.right[usable & lacking]] = False
            yield concept, bits_of(assignment.witnesses_in(np.flatnonzero(sure)))

    def _of_owners(self, assignment: Assignment, usable: Flags) -> Iterator[tuple[int, Extension]]:
        """An owner has what each witness that it can get to would give it."""
        is_closed = self._program.theory.is_closed
        for number, need in enumerate(assignment.needs):
            for each in self.admissible.pulled(need.existential):
                if THING not in (each.trigger, each.filler) and not is_closed(each.filler):
                    sure = assignment.confined(usable, self.admissible.sure(each.trigger))
                    nodes = np.flatnonzero(sure & (assignment.need_of == number))
                    yield each.filler, bits_of(assignment.owners_in(nodes))

    def _with_no_room(self, limit: AtMost, in_flow: int, filled: int) -> Iterator[tuple[int, Extension]]:
        """An owner outside the flow that can get no new witness has its witnesses among its neighbours."""
        admissible = self.admissible
        for existential in self._program.contested[limit]:
            owners = admissible.sure(existential.trigger) & admissible.sure(limit.filler) & ~in_flow
            for those, allowed in admissible.kinds(existential, owners):
                if allowed >= 0 and not admissible.room(limit, ids_of(allowed & ~filled)).any():
                    pairs = admissible.neighbours(ids_of(those), allowed, -limit.role)
                    yield from self._if_just_enough(existential, pairs)

    def _given(self, need: Need) -> set[int]:
        """The open concepts that each of these owners gives its witness."""
        owners, admissible = bits_of(need.owners), self.admissible
        pushed = (
            each
            for each in admissible.pushed(need.existential)
            if not owners & ~admissible.sure(each.trigger)
        )
        concepts = {need.existential.filler, *(each.filler for each in pushed)} - {THING}
        return {each for each in concepts if not self._program.theory.is_closed(each)}
