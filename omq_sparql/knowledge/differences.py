"""The names that denote different things in every model, where names are not unique.

A name differs from `a` if it is certainly in the complement of {a}, so each name is one class to solve.
"""

from functools import cached_property
from math import ceil

import numpy as np

from omq_sparql.datalog.relations import Ids, distinct, has
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.neighbourhoods import Ends
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import NOTHING
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Node

_AT_ONCE = 64  # names that one search may merge with `a`, and so with each other
_FEW_SEARCHES = 64


class Differences:
    def __init__(self, base: KnowledgeBase) -> None:
        self._base = base
        self._known: dict[tuple[int, ...], tuple[Ids, set[Reason]]] = {}

    def are_few(self, ends: Ends) -> bool:
        """Whether the pairs with these ends take only a few searches."""
        firsts, seconds = self._sides(ends)
        is_free = not (self._can_clash or self._base.facts.different_groups)
        return is_free or len(firsts) * ceil(len(seconds) / _AT_ONCE) <= _FEW_SEARCHES

    @cached_property
    def _can_clash(self) -> bool:
        return bool(self._base.problem(self._base.theory, ()).statements)

    def _sides(self, ends: Ends) -> list[Ids]:
        facts = self._base.facts
        everyone, canonical = distinct(facts.merging.canonical(facts.individuals)), facts.merging.canonical
        return sorted(
            (everyone if end is None else np.intersect1d(everyone, canonical(end)) for end in ends), key=len
        )

    def between(self, ends: Ends) -> tuple[Ids, set[Reason]]:
        """The pairs of least names with these ends, in either order. Stated triples may be left out."""
        base, facts = self._base, self._base.facts
        pairs, reasons = [np.zeros((0, 2), dtype=np.int64)], base.reasons(base.theory, [NOTHING], ())
        firsts, seconds = self._sides(ends)
        for first in firsts.tolist() if self._can_clash or facts.different_groups else ():
            others = seconds[seconds > first if ends[0] is ends[1] else seconds != first]
            for group in (each for each in facts.different_groups if each >> first & 1):
                listed, others = others[has(group, others)], others[~has(group, others)]
                pairs.append(np.stack((np.full_like(listed, first), listed), axis=1))
            for start in range(0, len(others), _AT_ONCE) if self._can_clash else ():
                if (key := (first, *others[start : start + _AT_ONCE].tolist())) not in self._known:
                    self._known[key] = self._apart(key)
                found, doubts = self._known[key]
                pairs.append(np.stack((np.full_like(found, first), found), axis=1))
                reasons |= doubts
        return np.concatenate(pairs), reasons

    def _apart(self, ids: tuple[int, ...]) -> tuple[Ids, set[Reason]]:
        """Those of the others that differ from the first."""
        base, theory = self._base, self._base.theory.fork()
        first, *others = (each for each in base.facts.terms.terms(ids) if isinstance(each, Node))
        apart = theory.weaker(owl.And((owl.OneOf(tuple(others)), owl.Not(owl.OneOf((first,))))))
        solution = base.solve(theory, [apart])
        return solution.certain[apart].keys, base.reasons(theory, [apart], solution.caveats)
