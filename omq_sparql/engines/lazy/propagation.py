"""What holds in every core, beyond the definite rules: found in bulk, before anything is ground."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.contraposition import last_disjuncts, rule_out, rule_out_along_edges
from omq_sparql.datalog.database import EVERYONE
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Extension, Ids, Relation, bits_of, has, ids_of
from omq_sparql.engines.lazy.admissible import Admissible, Need
from omq_sparql.engines.lazy.assignment import Assignment
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.flows import PLENTY
from omq_sparql.engines.problem import Shortage, Unsatisfiable
from omq_sparql.logic.normal_form import AtMost, Exists
from omq_sparql.logic.symbols import THING

_MAX_ROUNDS = 100  # each passes over all the data, so what lies deeper is left to clingo


class Propagation:
    """It adds to the facts of `fixpoint`, which are the lower bound."""

    def __init__(self, program: CoreProgram, fixpoint: Fixpoint, with_flows: bool) -> None:
        self._program, self._fixpoint, self.lower = program, fixpoint, fixpoint.facts
        self._with_flows = with_flows
        self.banned: dict[int, int] = {}  # by concept
        self.admissible = Admissible(program, self.lower, self.banned)

    def run(self, rules: Sequence[Rule], flows: bool = True) -> None:
        """Raises `Unsatisfiable`, though not for every clash."""
        lower, banned = self.lower, self.banned
        for _ in range(_MAX_ROUNDS):
            checkpoint()
            before = dict(banned)
            rule_out(lower, rules, banned)
            rule_out_along_edges(lower, rules, banned)
            grown = self.assume(
                each for found in self._program.assignable for each in self._on_closed_role(found)
            )
            grown |= self.assume(last_disjuncts(lower, rules, banned).items())
            if any(bits & lower.bits(concept) for concept, bits in banned.items()):
                raise Unsatisfiable
            if not grown and banned == before:
                limits = self._program.contested if flows and self._with_flows else {}
                if not self.assume(each for limit in limits for each in self._by_flow(limit)):
                    return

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

    def _on_closed_role(self, existential: Exists) -> Iterator[tuple[int, Extension]]:
        """With too few possible witnesses the existential cannot hold, and with just enough they are sure."""
        admissible, trigger = self.admissible, existential.trigger
        if not (closed := admissible.closed_role(existential)):
            return
        able, subjects = 0, bits_of(admissible.edges(closed).rows[:, 0])
        for those, allowed in admissible.kinds(existential, subjects & admissible.allowed(trigger)):
            owners = ids_of(those)
            places, targets = admissible.options(owners, allowed, closed)
            counts = np.bincount(places, minlength=len(owners))
            able |= bits_of(owners[counts >= existential.count])
            is_forced = (counts == existential.count) & has(admissible.sure(trigger), owners)
            yield from self.witnessing(
                existential, np.stack((owners[places], targets), axis=1)[is_forced[places]]
            )
        self.banned[trigger] = self.banned.get(trigger, 0) | (EVERYONE & ~able)

    def needs_under(self, limit: AtMost, relaxed: bool) -> list[Need]:
        """For each owner that the limit counts, one existential: two of them may have the same witnesses."""
        needs: list[Need] = []
        owners = self.admissible.sure(limit.filler)
        for existential in sorted(self._program.contested[limit], key=lambda each: -each.count):
            for need in self.admissible.needs(existential, owners, -limit.role if relaxed else None):
                needs.append(need)
                owners &= ~bits_of(need.owners)
        return needs

    def _by_flow(self, limit: AtMost) -> Iterator[tuple[int, Extension]]:
        """Each model gives a flow that meets the needs, so what is in all flows is in all models."""
        if not (needs := self.needs_under(limit, relaxed=True)):
            return
        assignment = Assignment(needs, self.admissible, partial(self.admissible.room, limit, plenty=PLENTY))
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
        if len(taken := assignment.witnesses_in(np.flatnonzero(is_full & (network.room > 0)))):
            yield from ((concept, bits_of(taken)) for concept in self._given_to_all(needs))

    def _given_to_all(self, needs: Sequence[Need]) -> set[int]:
        """The open concepts that any of these owners would give its witness."""
        admissible, given = self.admissible, []
        for need in needs:
            owners = bits_of(need.owners)
            pushed = (
                each
                for each in admissible.pushed(need.existential)
                if not owners & ~admissible.sure(each.trigger)
            )
            given.append({need.existential.filler, *(each.filler for each in pushed)})
        return {
            each for each in set.intersection(*given) - {THING} if not self._program.theory.is_closed(each)
        }
