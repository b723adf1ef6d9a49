"""One version of the axioms, closures and facts, and what is certain in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from pyoxigraph import NamedNode

from omq_sparql.collector import collector_paused
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Extension, Relation, as_extension, as_relation
from omq_sparql.engines.lazy.engine import LazyEngine
from omq_sparql.engines.lazy.equality_rules import same_names
from omq_sparql.engines.lazy.forced_merges import may_merge
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.knowledge.equality import merge_names, stated_merging, wrongly_merged
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.caveats import Caveat, Doubt, Reason, RowsInDoubt
from omq_sparql.logic.independence import entangled
from omq_sparql.logic.modules import Cones, HasFacts, can_merge_names, module, module_of, relevant
from omq_sparql.logic.normal_form import SafeRule, Statement, signature
from omq_sparql.logic.reduction import folded, without_witnesses
from omq_sparql.logic.symbols import NOTHING
from omq_sparql.logic.theory import Naming, Theory
from omq_sparql.logic.witnesses import Witnesses
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl.ontology import Closure
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging

Engine = Callable[[Problem, Facts], Solution]  # one other than the lazy engine


@dataclass(frozen=True)
class _Entry:
    rows: Relation
    caveats: frozenset[Caveat]
    asked_with: frozenset[int]


class KnowledgeBase:
    """Build one with `open`, which checks that it has a model."""

    def __init__(
        self,
        terminology: Terminology,
        facts: Facts,
        closed: Collection[NamedNode] | None,
        optimisations: Optimisations,
        engine: Engine | None,
    ) -> None:
        """For `closed`, None also lifts the closures that have a scope."""
        self.terminology, self.ontology, self.facts = terminology, terminology.ontology, facts
        self.theory = terminology.theory.closing(closed, () if closed is None else facts.export.bounded)
        self.symbols = self.theory.symbols
        self._closed = None if closed is None else (frozenset(closed), facts.export.bounded)
        self.optimisations, self.engine = optimisations, engine
        self.caveats: set[Caveat] = set()  # whether there is a model, and what could not be closed
        self.lazy = LazyEngine(facts, optimisations, terminology.lemmas[self._closed])
        self._certain: dict[int, _Entry] = {}
        self._has_settled_all = False

    @classmethod
    def open(
        cls,
        terminology: Terminology,
        export: Export,
        optimisations: Optimisations,
        engine: Engine | None = None,
        clashing: Merging | None = None,
        earlier: KnowledgeBase | None = None,
        closes: bool = True,
        checks: bool = True,
    ) -> KnowledgeBase:
        """Raises `Unsatisfiable`. The lazy engine is the default. Unless it `closes`, closures are ignored.

        `clashing` are names as they were merged when a query found a clash that this check had missed.
        `earlier` is the last version, which shares the export. What still holds is taken over from it.
        Unless it `checks`, a model is taken to exist, and looked for only to learn which names are one.
        """
        theory, shortage = terminology.theory.closing(terminology.ontology.closures), None
        if not (checks or clashing is not None or can_merge_names(theory, theory.statements)):
            merging = stated_merging(export)
            if any(may_merge(each, theory.symbols) for each in theory.statements):
                merging = merge_names(terminology, export, merging)
            return cls._with_names(
                terminology, export, merging, optimisations, engine, earlier, True, closes, False
            )

        def attempt(merging: Merging, apart: bool = True) -> KnowledgeBase | None:
            nonlocal shortage
            try:
                return cls._with_names(
                    terminology, export, merging, optimisations, engine, earlier, apart, closes
                )
            except Unsatisfiable as clash:
                shortage = clash.shortage
                return None

        merging = stated_merging(export) if clashing is None else clashing
        base = attempt(merging) if clashing is None else None
        # Names that must be merged clash while they are apart, so a sure model needs no search for them.
        # Most merges follow from the facts alone, which is the cheaper to see.
        for with_game in (False, True):
            if base and (engine or all(each.about for each in base.caveats)):
                break
            if (merged := merge_names(terminology, export, merging, with_game)) is not merging:
                merging, base = merged, attempt(merged)
        if not base and not terminology.ontology.unique_names and (base := attempt(merging, apart=False)):
            same = base.solve(base.theory, [same_names(base.symbols)])
            if (merged := merging | same.certain.popitem()[1]).aliases.digest != merging.aliases.digest:
                base = attempt(merged) or attempt(merged, apart=False)
            if base:
                base.caveats |= {each for each in same.caveats if not isinstance(each, RowsInDoubt)}
        if not base:
            raise Unsatisfiable(shortage)
        return base

    @classmethod
    def unmerged(
        cls, terminology: Terminology, export: Export, optimisations: Optimisations
    ) -> KnowledgeBase:
        """Without unique names, `open` less the search for those that must be one. It is the cheaper."""
        return cls._with_names(terminology, export, stated_merging(export), optimisations, None, None, False)

    @classmethod
    def _with_names(
        cls,
        terminology: Terminology,
        export: Export,
        merging: Merging,
        optimisations: Optimisations,
        engine: Engine | None,
        earlier: KnowledgeBase | None,
        apart: bool,
        closes: bool = True,
        checks: bool = True,
    ) -> KnowledgeBase:
        """`apart` asks for a model in which the names that are not merged differ, which is the easier."""
        ontology, symbols = terminology.ontology, terminology.theory.symbols
        if checks and len(wrongly_merged(ontology, export, merging)):
            raise Unsatisfiable
        closed, caveats = set(ontology.closures), set()
        fixed: dict[int, Extension] = {}
        entailed = [
            iri
            for iri, closure in ontology.closures.items()
            if closure is Closure.ENTAILED and iri not in export.bounded
        ]
        if entailed or not closes:
            unclosed = cls(
                terminology, Facts(export, ontology, symbols, merging), None, optimisations, engine
            )
            unclosed._find_model(apart, checks)
            if not closes:
                return unclosed
            for iri in entailed:
                certain, reasons = unclosed.certain(terminology.symbols_of(iri))
                if reasons:  # closing too few members would give wrong rows
                    closed.remove(iri)
                    caveats.add(
                        Caveat(f"the closure of {iri}", "it is ignored, as entailed members may be missing")
                    )
                else:
                    fixed.update({symbol: as_extension(rows) for symbol, rows in certain.items()})
        base = cls(
            terminology, Facts(export, ontology, symbols, merging, fixed), closed, optimisations, engine
        )
        if (
            earlier
            and optimisations.maintenance
            and earlier.terminology is terminology
            and earlier._closed == base._closed
        ):
            base._take_over(earlier)
        base._find_model(apart, checks)
        base.caveats |= caveats
        return base

    def _take_over(self, earlier: KnowledgeBase) -> None:
        if self.facts.merging.aliases.digest == earlier.facts.merging.aliases.digest:
            self.facts.take_over(earlier.facts)
            self.lazy.take_over(earlier.lazy, self.symbols)

    def _find_model(self, apart: bool, checks: bool) -> None:
        if apart and self.theory.naming is Naming.FREE:
            self.theory = self.theory.named(Naming.SEPARABLE)
        if not checks:
            return
        problem = self.reduced(self.theory, ())
        if apart:
            problem = replace(problem, takes_names_apart=True)
        self.caveats = self.engine(problem, self.facts).caveats if self.engine else self.lazy.check(problem)

    @cached_property
    def cones(self) -> Cones:
        return Cones(self.theory, self.theory.statements)

    @cached_property
    def witnesses(self) -> Witnesses:
        return Witnesses(self.theory, self.facts)

    def may_grow(self, symbol: int) -> bool:
        """Whether the certain members can differ from the asserted ones."""
        entailed = self.ontology.closures.get(self.symbols.name(symbol)) is Closure.ENTAILED  # type: ignore[arg-type]
        return entailed or bool(self.facts.merging) or self.cones.is_derived(symbol)

    def has_solved(self, goal: int) -> bool:
        return goal in self._certain

    def problem(
        self,
        theory: Theory,
        goals: Iterable[int],
        rules: Sequence[Rule] = (),
        has_facts: Callable[[int], bool] | None = None,
    ) -> Problem:
        """`theory` is this one, or a fork with a query's definitions. The module includes every clash."""
        goals = frozenset(goals)
        statements = theory.statements
        if self.optimisations.modules:
            statements = module(theory, _asked(goals, rules), has_facts or self.facts.has_facts)
        return Problem(theory, self._applicable(statements), goals, tuple(rules))

    def _applicable(self, statements: Sequence[Statement]) -> tuple[Statement, ...]:
        """With no individual, the core has an element that is no name, and safe rules must leave it alone."""
        others = tuple(each for each in statements if type(each) is not SafeRule or not each.individuals)
        return (
            others if len(others) == len(statements) or not self.facts.has_individuals else tuple(statements)
        )

    @collector_paused()
    def reduced(
        self,
        theory: Theory,
        goals: Iterable[int],
        rules: Sequence[Rule] = (),
        has_facts: HasFacts | None = None,
        narrow: bool = False,
        unsplit: frozenset[Doubt] = frozenset(),
    ) -> Problem:
        """A problem with the same certain rows as `problem`, whose models leave out witnesses and classes.

        With `narrow`, which needs a model to exist, it leaves out the clashes that cannot decide a case.
        """
        goals, has_facts = frozenset(goals), has_facts or self.facts.has_facts
        asked, use, is_lazy = _asked(goals, rules), self.optimisations, not self.engine
        statements: Sequence[Statement] = theory.statements
        deterministic = False

        def fold(statements: Sequence[Statement]) -> Sequence[Statement]:
            return folded(theory, statements, asked) if use.folding and is_lazy else statements

        def narrowed(statements: Sequence[Statement]) -> Sequence[Statement]:
            nonlocal deterministic
            if not narrow or not goals or deterministic:
                return statements
            cone = (cones := Cones(theory, statements)).of(asked)
            if deterministic := cone.deterministic:
                return cone.statements
            return (
                entangled(cones, asked) if use.independence and theory.naming is Naming.UNIQUE else statements
            )

        if use.modules:
            statements = narrowed(module(theory, asked, has_facts, unfold_lazily=use.unfolding and is_lazy))
        saturates = use.saturation and is_lazy and not unsplit
        fewer = without_witnesses(theory, statements, asked) if saturates else statements
        has_lost_witnesses, statements = fewer is not statements, fold(fewer)
        if has_lost_witnesses and use.modules:
            statements = fold(narrowed(module_of(theory, statements, asked, has_facts)))
        return Problem(theory, self._applicable(statements), goals, tuple(rules), deterministic, unsplit)

    def solve(
        self,
        theory: Theory,
        goals: Iterable[int],
        rules: Sequence[Rule] = (),
        caveats: Collection[Caveat] = (),
    ) -> Solution:
        """`caveats` are about the rules. The lazy engine can lift those that are doubts."""
        doubts = frozenset(each for each in caveats if isinstance(each, Doubt) and not self.engine)
        problem = self.reduced(theory, goals, rules, narrow=True, unsplit=doubts)
        found = self.engine(problem, self.facts) if self.engine else self.lazy.solve(problem)
        return Solution(found.certain, found.caveats | (set(caveats) - doubts))

    def _settle_all(self) -> None:
        """Where every search is as large as the data, let one model settle all the goals that it can."""
        self._has_settled_all = True
        names = self.ontology.classes | self.ontology.properties
        goals = frozenset(
            symbol
            for iri in names
            for symbol in self.terminology.symbols_of(iri)
            if self.cones.is_undetermined(symbol) and self.witnesses.roles.is_simple(symbol)
        )
        for goal, rows in self.lazy.settle(self.reduced(self.theory, goals), self.caveats).items():
            self._certain[goal] = _Entry(rows, frozenset(), goals)

    def certain(self, goals: Iterable[int]) -> tuple[dict[int, Relation], set[Reason]]:
        """The certain members of classes and roles of the ontology, under their least names."""
        goals = frozenset(goals)
        if (
            self.lazy.has_large_searches
            and not self._has_settled_all
            and any(map(self.cones.is_undetermined, goals))
        ):
            self._settle_all()
        missing, is_among = set(), cache(goals.issuperset)
        for goal in goals:
            entry = self._certain.get(goal)
            if not self.cones.is_derived(goal):
                rows = as_relation(self.facts.asserted(goal), self.symbols.arity(goal))
                self._certain[goal] = entry or _Entry(rows, frozenset(), goals)
            # A caveat may have been about another goal of the same search.
            elif not entry or (entry.caveats - self.caveats and not is_among(entry.asked_with)):
                missing.add(goal)
        if missing:
            solution = self.solve(self.theory, missing)
            left, together = frozenset(solution.caveats), frozenset(missing)
            self._certain.update({goal: _Entry(solution.certain[goal], left, together) for goal in missing})
        caveats = {caveat for goal in goals for caveat in self._certain[goal].caveats}
        return {goal: self._certain[goal].rows for goal in goals}, self.reasons(self.theory, goals, caveats)

    def reasons(
        self,
        theory: Theory,
        goals: Iterable[int],
        caveats: Iterable[Caveat],
        has_facts: Callable[[int], bool] | None = None,
    ) -> set[Reason]:
        """The caveats and skipped statements that can affect the goals."""
        goals, caveats = set(goals), {*caveats, *self.caveats}
        found: set[Reason] = {caveat for caveat in caveats if not caveat.about}
        if found != caveats:
            cone = (self.cones if theory is self.theory else Cones(theory, theory.statements)).of(goals)
            reach = cone.predicates
            if not cone.deterministic or NOTHING in goals:  # a clash can decide a case
                reach = reach | signature(relevant(theory, theory.statements, goals))
            found.update(caveat for caveat in caveats if caveat.about & reach)
        return found | self.terminology.stand_ins.affecting(theory, goals, has_facts or self.facts.has_facts)


def _asked(goals: Iterable[int], rules: Sequence[Rule]) -> set[int]:
    return {*goals, *(atom.predicate for rule in rules for atom in rule.body)}
