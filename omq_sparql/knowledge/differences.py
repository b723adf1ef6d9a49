"""The names that denote different things in every model, where names are not unique.

A name differs from `a` if it is certainly in the complement of {a}, so each name is one class to solve.
"""

import numpy as np

from omq_sparql.datalog.relations import Ids, distinct
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import NOTHING
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Node


class Differences:
    def __init__(self, base: KnowledgeBase) -> None:
        self._base = base
        self._known: dict[int, tuple[Ids, set[Reason]]] = {}

    def of(self, name: Node | None) -> tuple[Ids, set[Reason]]:
        """The pairs of least names that have this one first, or any. Stated pairs may be left out."""
        base, facts = self._base, self._base.facts
        pairs, reasons = [np.zeros((0, 2), dtype=np.int64)], base.reasons(base.theory, [NOTHING], ())
        if not base.problem(base.theory, ()).statements:  # then nothing can clash
            return pairs[0], reasons
        everyone = distinct(facts.merging.canonical(facts.individuals))
        for each in (everyone[everyone == facts.constant(name)] if name else everyone).tolist():
            if each not in self._known:
                self._known[each] = self._others(each)
            others, doubts = self._known[each]
            pairs.append(np.stack((np.full_like(others, each), others), axis=1))
            reasons |= doubts
        return np.concatenate(pairs), reasons

    def _others(self, individual: int) -> tuple[Ids, set[Reason]]:
        base, theory = self._base, self._base.theory.fork()
        (name,) = base.facts.terms.terms([individual])
        assert isinstance(name, Node)
        others = theory.weaker(owl.Not(owl.OneOf((name,))))
        solution = base.solve(theory, [others])
        return solution.certain[others].keys, base.reasons(theory, [others], solution.caveats)
