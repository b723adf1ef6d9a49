"""Choices made in bulk, in the hope of a model. The result is checked like any core."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from omq_sparql.datalog.contraposition import unsatisfied
from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Extension, Flags, Ids, Relation, bits_of, has, ids_of, pack
from omq_sparql.engines.lazy.admissible import Need
from omq_sparql.engines.lazy.assignment import Assignment
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.propagation import Propagation
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.logic.normal_form import Exists
from omq_sparql.progress import profiled

# With more cases open than these, they are likely to be entangled, and are left to clingo.
_MAX_DISJUNCTIONS = 60
_MAX_PASSES = 30


@dataclass(frozen=True)
class Guess:
    """Which models to look among."""

    assumed: dict[int, Relation] = field(default_factory=dict)
    unlike: Database | None = None  # an earlier model, to differ from where there is a choice
    seed: int = 0


class Chooser:
    def __init__(self, guess: Guess, program: CoreProgram, propagation: Propagation) -> None:
        self._unlike, self._program, self._propagation = guess.unlike, program, propagation
        self._lower, self._admissible = propagation.lower, propagation.admissible
        self._random = np.random.default_rng(guess.seed)
        self._shortages = 0  # so far

    @profiled("guessing a model")
    def choose(self, rules: Sequence[Rule]) -> None:
        """Raises `Unsatisfiable` if the choices turn out wrong."""
        for _ in range(_MAX_PASSES):
            if not (self._choose_disjuncts(rules) | self._choose_witnesses(rules)):
                return

    def _choose_disjuncts(self, rules: Sequence[Rule]) -> bool:
        lower, propagation = self._lower, self._propagation
        waiting = [
            rule for rule in rules if unsatisfied(lower, rule) and all(atom.args for atom in rule.head)
        ]
        if len(waiting) > _MAX_DISJUNCTIONS:
            return False
        triggers = {each.trigger for each in self._program.statements if isinstance(each, Exists)}
        for rule in waiting:
            holders, chosen = unsatisfied(lower, rule), []
            heads = sorted(
                (atom.predicate for atom in rule.head), key=lambda each: self._leads_to(each, triggers, rules)
            )
            for is_picky in (True, False):
                for concept in heads:
                    those = holders & self._admissible.allowed(concept)
                    if (
                        is_picky
                        and self._unlike
                        and isinstance(earlier := self._unlike.extensions.get(concept), int)
                    ):
                        those &= ~earlier
                    chosen.append((concept, those))
                    holders &= ~those
            if propagation.assume(chosen):
                propagation.run(rules, flows=False)
        return bool(waiting)

    def _leads_to(self, concept: int, triggers: set[int], rules: Sequence[Rule]) -> int:
        """How many calls for a witness follow within a step."""
        following = (atom.predicate for rule in rules if concept in rule.premises for atom in rule.head)
        return len(triggers.intersection((concept, *following)))

    def _choose_witnesses(self, rules: Sequence[Rule]) -> bool:
        """Owners that compete go together, and those of the narrower limits first."""
        grown = False
        for limit in sorted(self._program.contested, key=lambda each: (each.count, -each.filler)):
            if self._program.roles.equivalent(limit.role, -limit.role):
                grown |= self._pair_off(self._propagation.needs_under(limit, relaxed=False))
            grown |= self._assign(self._propagation.needs_under(limit, relaxed=False))
        for existential in self._program.assignable:
            grown |= self._assign(list(self._admissible.needs(existential, EVERYONE)))
        if grown:
            self._propagation.run(rules, flows=False)
        return grown

    @profiled("counting by flows", origins=lambda needs: [each.existential.origin for each in needs])
    def _assign(self, needs: Sequence[Need]) -> bool:
        admissible = self._admissible
        limits = [
            limit
            for limit, existentials in self._program.contested.items()
            if any(
                need.existential in existentials and bits_of(need.owners) & admissible.sure(limit.filler)
                for need in needs
            )
        ]
        if limits:
            assignment = Assignment(
                needs,
                admissible,
                lambda ids: np.min([admissible.room(each, ids) for each in limits], axis=0),
                self._random,
            )
            flow = assignment.network.maximum_flow(self._earlier(needs, assignment.leading_pairs()))
            if not assignment.network.is_met(flow):
                return self._make_do(needs, int(assignment.network.needs.sum() - flow.sum()))
            chosen = assignment.pairs(flow)
        else:
            chosen = list(map(self._any, needs))
        return self._propagation.assume(
            fact
            for need, pairs in zip(needs, chosen, strict=True)
            for fact in self._propagation.witnessing(need.existential, pairs)
        )

    def _make_do(self, needs: Sequence[Need], short: int) -> bool:
        """There is too little room, so some owners take a neighbour that they have as a witness."""
        facts: list[tuple[int, Extension]] = []
        for need in needs:
            pairs = self._admissible.neighbours(need.owners, need.admissible, need.existential.role)
            pairs = pairs[~need.have.holds(pack(pairs))]
            chosen = self._random.permutation(pairs)[: short * 4**self._shortages]
            facts += self._propagation.witnessing(need.existential, chosen)
        self._shortages += 1
        if not self._propagation.assume(facts):
            raise Unsatisfiable
        return True

    def _pair_off(self, needs: Sequence[Need]) -> bool:
        """On a symmetric role an edge takes room at both ends, which a flow does not see."""
        facts: list[tuple[int, Extension]] = []
        for need in needs:
            if not need.closed:
                owners = self._random.permutation(need.owners[has(need.admissible, need.owners)])
                pairs = owners[: len(owners) // 2 * 2].reshape(-1, 2)
                facts += self._propagation.witnessing(need.existential, np.vstack((pairs, pairs[:, ::-1])))
        return self._propagation.assume(facts)

    def _earlier(self, needs: Sequence[Need], pairs: Ids) -> Flags:
        """Which pairs the earlier model has as edges."""
        found = np.zeros(len(pairs), dtype=np.bool_)
        if self._unlike:
            for role in {need.existential.role for need in needs}:
                found |= self._unlike.relation(abs(role)).holds(pack(pairs if role > 0 else pairs[:, ::-1]))
        return found

    def _any(self, need: Need) -> Ids:
        """Witnesses for owners that do not compete. All take the same, if they may."""
        most = 2 * need.existential.count
        offered = None if need.closed else self._random.permutation(ids_of(need.admissible))[:most]
        places, targets = self._admissible.new_options(need, offered)
        pairs = np.stack((need.owners[places], targets), axis=1)
        ties = self._random.random(len(pairs)) if need.closed else np.arange(len(pairs))
        order = np.lexsort((ties, self._earlier([need], pairs), places))
        ranks = np.arange(len(order)) - np.searchsorted(places, places)
        return pairs[order][ranks < need.amounts[places]]
