"""The certain edges of a composite role at given individuals, where the whole role could be quadratic."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.engines.lazy.seeded import seeded_rule
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.symbols import Role

_FEW_EDGES = 200  # of which even the whole closure is cheap

Ends = tuple[Ids | None, Ids | None]  # the terms that a subject and an object may be; None for any


@dataclass
class _Explored:
    """What has been found in one direction of a role."""

    seeds: Relation = field(default_factory=lambda: Relation.empty(2))  # each paired with itself
    edges: Relation = field(default_factory=lambda: Relation.empty(2))  # all that start at a seed
    caveats: set[Caveat] = field(default_factory=set)


class Neighbourhoods:
    def __init__(self, base: KnowledgeBase) -> None:
        self._base = base
        self._explored: dict[Role, _Explored] = defaultdict(_Explored)

    def pays(self, symbol: int) -> bool:
        """Whether this is a role that should not be built whole, if that can be helped."""
        base = self._base
        if base.engine or not base.optimisations.demand or base.has_solved(symbol):
            return False
        roles = base.witnesses.roles
        if roles.is_simple(symbol) or base.symbols.is_data(symbol) or not base.cones.is_derived(symbol):
            return False
        return sum(len(base.facts.edges(each)) for each in set(map(abs, roles.below(symbol)))) >= _FEW_EDGES

    def edges(self, wanted: Iterable[tuple[Role, Ends]]) -> tuple[dict[Role, Relation], set[Reason]]:
        """Certain edges of each role, among them all with the wanted ends. One end must be given."""
        missing: dict[Role, Relation] = defaultdict(lambda: Relation.empty(2))
        for role, ends in wanted:
            ways = {
                way: self._unexplored(way, end)
                for way, end in zip((role, -role), ends, strict=True)
                if end is not None
            }
            way = min(ways, key=lambda each: len(ways[each]))
            missing[way] |= ways[way]
        if not missing:
            return {}, set()
        self._explore({way: seeds for way, seeds in missing.items() if seeds})
        base, explored = self._base, self._explored
        found = {role: explored[role].edges | explored[-role].edges.inverse for role in map(abs, missing)}
        caveats = (caveat for way in missing for caveat in explored[way].caveats)
        return found, base.reasons(base.theory, found, caveats)

    def _unexplored(self, role: Role, terms: Ids) -> Relation:
        facts = self._base.facts
        seeds = distinct(facts.merging.canonical(terms[~facts.terms.is_literal(terms)]))
        return Relation.of(np.stack((seeds, seeds), axis=1)) - self._explored[role].seeds

    def _explore(self, seeds: dict[Role, Relation]) -> None:
        if not seeds:
            return
        base = self._base
        rules = {role: seeded_rule(base.symbols, role, each.digest) for role, each in seeds.items()}
        goals = {role: rule.head[0].predicate for role, rule in rules.items()}
        with base.facts.giving({rule.body[0].predicate: seeds[role] for role, rule in rules.items()}):
            solution = base.solve(base.theory, goals.values(), list(rules.values()))
        for role, goal in goals.items():
            explored = self._explored[role]
            explored.edges |= solution.certain[goal]
            explored.caveats |= solution.caveats
            explored.seeds |= seeds[role]  # last, in case the query is interrupted
