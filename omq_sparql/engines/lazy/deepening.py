"""From the findings of the model check to more detail, and how far placing witnesses may go."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from pyoxigraph import Literal

from omq_sparql.datalog.relations import as_relation, bits_of, has
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.detail import Detail, Edges
from omq_sparql.engines.lazy.model_check import Findings
from omq_sparql.engines.lazy.placement import Call, Demand, Placement, Pool, Tree
from omq_sparql.engines.lazy.rewriting import Core, Rewriting
from omq_sparql.engines.lazy.types import Type
from omq_sparql.logic.normal_form import signature
from omq_sparql.logic.symbols import THING, Role, ValuesIn
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.facts import Facts

_MAX_ROUNDS = 30
_MAX_PLACED = 2000  # witnesses, and a few more for each individual
_POOLS = (2, 4, 7, 11, 16)  # the numbers of spare terms that are tried
_FEW_NAMES = 30
_MAX_LINKS = 300_000
_RULES_PER_WITNESS = 250  # that may be placed; in all rounds together, as chains make each round far dearer


def more_detail(rewriting: Rewriting, core: Core, findings: Findings, terms: Terms) -> Detail:
    def extended(known: Edges, edges: Iterable[tuple[Role, Type | Literal]]) -> Edges:
        found = dict.fromkeys(known)
        for role, witness in edges:
            if isinstance(witness, Literal):
                found[role, witness] = None
            else:
                targets = terms.terms(rewriting.members(core, [witness]).tolist())
                found.update(dict.fromkeys((role, each) for each in targets))
        return tuple(found)

    detail = rewriting.detail
    routes = {role: extended(detail.routes.get(role, ()), exits) for role, exits in findings.routes.items()}
    tracked = extended(detail.tracked, findings.track)
    return replace(
        detail, tracked=tracked, steps=detail.steps | findings.steps, routes={**detail.routes, **routes}
    )


class Deepening:
    """For one search. Some questions are undecidable, so it has to stop somewhere."""

    def __init__(self, facts: Facts, may_place: bool) -> None:
        self._facts = facts
        self._rounds = _MAX_ROUNDS if may_place else 0
        self._pools = iter(_POOLS)
        self._sizes: list[int] = []

    def give_up(self) -> None:
        self._rounds = 0

    def skip_pool(self) -> None:
        """After one that was too hard to refute, as each larger one is harder."""
        next(self._pools, None)

    def grown(
        self, placement: Placement | None, calls: Sequence[Call], demand: Demand | None, rules: int
    ) -> Placement | None:
        """`rules` is the size of the ground program for this placement."""
        if not self._rounds or not (calls or demand):
            return None
        self._sizes.append(rules)
        if sum(each - self._sizes[0] for each in self._sizes) > _RULES_PER_WITNESS * self._most:
            self.give_up()
            return None
        self._rounds -= 1
        placement = placement or Tree()
        larger = placement.grown(
            [each for each in calls if each.existential.count <= self._most], demand, self._facts.terms
        )
        is_new = larger.demand != placement.demand or _links(larger) > _links(placement)
        return larger if is_new and larger.size <= self._most and _links(larger) <= _MAX_LINKS else None

    @property
    def _most(self) -> int:
        return _MAX_PLACED + 4 * len(self._facts.individuals)

    def pool(self, tree: Placement, program: CoreProgram) -> Pool | None:
        """The next larger one, for the owners that have a name in the tree."""
        if not (size := next(self._pools, 0)):
            return None
        facts, symbols = self._facts, program.symbols
        names = as_relation(facts.asserted(THING), 1).keys
        if len(names) > _FEW_NAMES:
            closed = sorted(program.theory.closed_among(signature(program.statements)))
            lists = (e for e in closed if symbols.arity(e) == 1 and not isinstance(symbols[e], ValuesIn))
            listed = (as_relation(facts.asserted(each), 1).keys[:size] for each in lists)
            names = np.unique(np.concatenate([names[:0], *listed]))[:_FEW_NAMES]
        placed = bits_of(facts.terms.placeholders(tree.size))
        calls = [
            Call(each, pairs.rows[~has(placed, pairs.rows[:, 0]), 0]) for each, pairs in tree.links.items()
        ]
        if sum(len(each.owners) for each in calls) * (size + len(names)) > _MAX_LINKS:
            return None
        return Pool(size, names=tuple(names.tolist())).grown(calls, tree.demand, facts.terms)


def _links(placement: Placement) -> int:
    return sum(map(len, placement.links.values()))
