"""Which constraints the store can vouch for, so that their facts need no copy.

A constraint that unfolds reads only what is the same in all least models. If it holds of the store's triples,
then any least model of the other statements meets it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.engines import LAZY
from omq_sparql.engines.lazy.forced_merges import may_merge
from omq_sparql.logic.modules import Cones, relevant
from omq_sparql.logic.normal_form import Exists, Statement, conclusions, signature
from omq_sparql.logic.symbols import NOTHING, Nominal
from omq_sparql.logic.theory import Theory
from omq_sparql.upstream.cache import Cache
from omq_sparql.upstream.checker import Checker
from omq_sparql.upstream.datasets import Dataset, within
from omq_sparql.upstream.footprint import Footprints
from omq_sparql.upstream.pushdown.definitions import Definitions
from omq_sparql.upstream.pushdown.violation_queries import Check, checks_of


@dataclass(frozen=True)
class Standing:
    """What is left to check on a copy of one default graph."""

    footprints: Footprints
    may_merge: bool  # so a clash in a part of the facts may be none in all of them
    needs_copy: bool = True  # anything is left
    is_vouched: bool = False  # it rests on the store's checks
    culprits: frozenset[NamedNode] = frozenset()  # where a clash is likely


class Vouching:
    """For one ontology."""

    def __init__(self, answerer: Answerer, whole: Footprints, cache: Cache, checker: Checker) -> None:
        self.whole, self._settings, self._cache, self._checker = whole, answerer.settings, cache, checker

    @cached_property
    def _definitions(self) -> Definitions:
        return Definitions(self.whole.theory.fork(), (), ())

    @cached_property
    def _checks(self) -> dict[Statement, list[Check]]:
        """With `assume_consistent`, only of those that can merge names."""
        assumes = self._settings.skips_check
        return checks_of(
            self._definitions, lambda each: not assumes or each in self._triggers, self._checker.joins_only
        )

    @cached_property
    def _forcing(self) -> list[Statement]:
        """Those from which a merge can follow. No closure stops that derivation."""
        statements = self._definitions.statements
        merging = [each for each in statements if may_merge(each, self._definitions.symbols)]
        return _with_sources(self.whole.theory.closing(None), merging, statements)

    @cached_property
    def _triggers(self) -> set[Statement]:
        """If these hold while all names differ, no names are merged."""
        symbols = self._definitions.symbols
        return {each for each in self._forcing if may_merge(each, symbols) or self._adds_to_a_list(each)}

    def _adds_to_a_list(self, statement: Statement) -> bool:
        """A key can then merge the newcomer with a member, where its check sees the members alone."""
        theory = self.whole.theory
        concluded = conclusions(statement)
        if isinstance(statement, Exists) and isinstance(theory.symbols[statement.filler], Nominal):
            concluded = [abs(statement.role)]  # the value is a member already
        return any(each != NOTHING and theory.is_closed(each) for each in concluded)

    def standing(self, dataset: Dataset, asks_store: bool) -> Standing:
        """The store's checks take names to differ. So if any are merged, `asks_store` must be false."""
        whole, assumes = self.whole, self._settings.skips_check
        asks_store &= dataset.sources is not None
        if self._settings.engine != LAZY or not (whole.can_narrow and (asks_store or assumes)):
            return Standing(whole, whole.may_merge)
        checks = self._usable(dataset) if asks_store else {}
        failing = (
            self._checker.failing([e for each in checks.values() for e in each], dataset) if checks else {}
        )
        passed = {statement for statement, each in checks.items() if failing.keys().isdisjoint(each)}
        left = [each for each in self._definitions.statements if each not in passed]
        left = relevant(whole.theory, left, ())
        triggers = [each for each in left if each in self._triggers]
        if assumes and any(map(self._adds_to_a_list, triggers)):
            left = self._forcing
        elif assumes:
            left = _with_sources(whole.theory, triggers, left)
        culprits = frozenset(filter(None, failing.values()))
        return Standing(
            whole.leaving(left), bool(triggers), bool(left) or not asks_store, asks_store, culprits
        )

    def _usable(self, dataset: Dataset) -> dict[Statement, list[Check]]:
        """Those that read no local facts."""
        found = {
            statement: checks
            for statement, checks in self._checks.items()
            if all(
                self._cache.is_only_upstream(e)
                for each in checks
                for e in within(dataset.default, each.reads)
            )
        }
        reads = {shape for checks in found.values() for each in checks for shape in each.reads}
        return {} if self._checker.meets_intruders(reads, dataset) else found


def _with_sources(theory: Theory, some: Sequence[Statement], among: Sequence[Statement]) -> list[Statement]:
    return [*some, *Cones(theory, among).of(signature(some)).statements]
