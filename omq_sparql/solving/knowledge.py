"""One version of the axioms, closures and facts, and what is certain in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

from pyoxigraph import NamedNode

from omq_sparql.owl.ontology import Closure, Skipped
from omq_sparql.rewriting.datalog import Rule
from omq_sparql.rewriting.modules import Cones, module, relevant
from omq_sparql.rewriting.normal_form import signature
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import THING
from omq_sparql.rewriting.theory import Theory
from omq_sparql.rewriting.witnesses import Witnesses
from omq_sparql.solving.equality import may_merge
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.merging import Merging
from omq_sparql.solving.names import keep_apart, merge_names, stated_merging
from omq_sparql.solving.relations import Extension, Relation, as_extension, as_relation
from omq_sparql.solving.search import Optimisations, Search, Solution, Unsatisfiable, Workspace
from omq_sparql.solving.terminology import Terminology
from omq_sparql.store.export import Export

Engine = Callable[[Problem, Facts], Solution]
Reason = Doubt | Skipped
_LARGE_HINT = 5000  # atoms


@dataclass(frozen=True)
class _Entry:
    rows: Relation
    doubts: frozenset[Doubt]
    asked_with: frozenset[int]


class KnowledgeBase:
    """Build one with `open`, which checks that it has a model."""

    def __init__(
        self,
        terminology: Terminology,
        facts: Facts,
        closed: Collection[NamedNode],
        options: Optimisations,
        engine: Engine | None,
    ) -> None:
        self.terminology, self.ontology, self.facts = terminology, terminology.ontology, facts
        self.theory = terminology.theory.closing(closed)
        self.symbols = self.theory.symbols
        self.options, self.engine = options, engine
        self.doubts: set[Doubt] = set()  # whether there is a model, and what could not be closed
        self._workspace = Workspace(facts, options, terminology.lemmas[frozenset(closed)])
        self._certain: dict[int, _Entry] = {}
        self._hint: dict[int, Relation] = {}  # the choices of the model that showed consistency
        self._has_settled_all = False
        self._candidates: dict[int, Relation] = {}  # of the goals that it did not settle

    @classmethod
    def open(
        cls,
        terminology: Terminology,
        export: Export,
        options: Optimisations,
        engine: Engine | None = None,
    ) -> KnowledgeBase:
        """Raises `Unsatisfiable`. The lazy engine is the default."""
        merging = stated_merging(export)
        # Names that must be merged clash while they are apart, so only a clash calls for a search.
        # Most merges follow from the facts alone, which is the cheaper to see.
        with suppress(Unsatisfiable):
            return cls._with_names(terminology, export, merging, options, engine)
        for with_game in (False, True):
            if (merged := merge_names(terminology, export, merging, with_game)) is not merging:
                merging = merged
                with suppress(Unsatisfiable):
                    return cls._with_names(terminology, export, merging, options, engine)
        raise Unsatisfiable

    @classmethod
    def _with_names(
        cls,
        terminology: Terminology,
        export: Export,
        merging: Merging,
        options: Optimisations,
        engine: Engine | None,
    ) -> KnowledgeBase:
        ontology, symbols = terminology.ontology, terminology.theory.symbols
        keep_apart(ontology, export, merging)
        closed, doubts = set(ontology.closures), set()
        fixed: dict[int, Extension] = {}
        entailed = [iri for iri, closure in ontology.closures.items() if closure is Closure.ENTAILED]
        if entailed:
            unclosed = cls(terminology, Facts(export, ontology, symbols, merging), (), options, engine)
            unclosed._find_model()
            for iri in entailed:
                certain, reasons = unclosed.certain(terminology.symbols_of(iri))
                if reasons:  # closing too few members would give wrong rows
                    closed.remove(iri)
                    doubts.add(
                        Doubt(f"the closure of {iri}", "it is ignored, as entailed members may be missing")
                    )
                else:
                    fixed.update({symbol: as_extension(rows) for symbol, rows in certain.items()})
        base = cls(terminology, Facts(export, ontology, symbols, merging, fixed), closed, options, engine)
        base._find_model()
        base.doubts |= doubts
        return base

    def _find_model(self) -> None:
        problem = self.problem(self.theory, ())
        if self.engine:
            self.doubts = self.engine(problem, self.facts).doubts
            return
        search = self.search(problem)
        model = search.any_model()
        self.doubts = search.doubts
        if self.options.memory:
            self._workspace.known = search.saturated()
        if self.options.hints:
            self._hint = search.chosen(model)

    @cached_property
    def cones(self) -> Cones:
        return Cones(self.theory, self.theory.statements)

    @cached_property
    def witnesses(self) -> Witnesses:
        return Witnesses(self.theory, self.facts)

    @cached_property
    def _merging_cone(self) -> set[int]:
        """The predicates from which a merge of names can follow, which could affect any query."""
        merging = (each for each in self.theory.statements if may_merge(each, self.symbols))
        return self.cones.of(signature(merging)).predicates

    def may_grow(self, symbol: int) -> bool:
        """Whether the certain members can differ from the asserted ones."""
        entailed = self.ontology.closures.get(self.symbols.name(symbol)) is Closure.ENTAILED  # type: ignore[arg-type]
        return entailed or bool(self.facts.merging) or self.cones.is_derived(symbol)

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
        if self.options.modules:
            statements = module(theory, _asked(goals, rules), has_facts or self.facts.has_facts)
        return Problem(theory, tuple(statements), goals, tuple(rules))

    def search(self, problem: Problem, after: Search | None = None) -> Search:
        return Search(problem, self._workspace, after=after)

    def guess(self, problem: Problem) -> Search | None:
        """A search among the models that keep the choices of the first one. It has little to ground."""
        return Search(problem, self._workspace, self._hint) if self._hint else None

    def solve(self, theory: Theory, goals: Iterable[int], rules: Sequence[Rule] = ()) -> Solution:
        problem = self.problem(theory, goals, rules)
        is_deterministic = False
        if problem.goals and self.options.modules:
            cone = Cones(theory, problem.statements).of(_asked(problem.goals, rules))
            if is_deterministic := cone.deterministic:
                problem = Problem(theory, tuple(cone.statements), problem.goals, problem.rules)
        if self.engine:
            return self.engine(problem, self.facts)
        if problem.goals and problem.goals <= self._candidates.keys():
            return self.search(problem).certain({goal: self._candidates[goal] for goal in problem.goals})
        guess = None if is_deterministic else self.guess(problem)
        candidates = _first_goals(guess)
        return self.search(problem, guess).certain(candidates)

    def _settle_all(self) -> None:
        """Where every search is as large as the data, let one model settle all the goals that it can."""
        self._has_settled_all = True
        names = self.ontology.classes | self.ontology.properties
        goals = frozenset(
            symbol
            for iri in names
            for symbol in self.terminology.symbols_of(iri)
            if symbol in self.cones.undetermined and self.witnesses.roles.is_simple(symbol)
        )
        problem = self.problem(self.theory, goals)
        guess = self.guess(problem)
        if guess and (candidates := _first_goals(guess)) and guess.doubts <= self.doubts:
            for goal, rows in self.search(problem).settled().items():
                if not candidates[goal] - rows:
                    self._certain[goal] = _Entry(rows, frozenset(), goals)
                else:
                    self._candidates[goal] = candidates[goal]

    def certain(self, goals: Iterable[int]) -> tuple[dict[int, Relation], set[Reason]]:
        """The certain members of classes and roles of the ontology, under their least names."""
        goals = frozenset(goals)
        is_large = sum(map(len, self._hint.values())) > _LARGE_HINT
        if is_large and not self._has_settled_all and goals & self.cones.undetermined:
            self._settle_all()
        missing, is_among = set(), cache(goals.issuperset)
        for goal in goals:
            entry = self._certain.get(goal)
            if not self.cones.is_derived(goal):
                rows = as_relation(self.facts.asserted(goal), self.symbols.arity(goal))
                self._certain[goal] = entry or _Entry(rows, frozenset(), goals)
            # A doubt may have been about another goal of the same search.
            elif not entry or (entry.doubts - self.doubts and not is_among(entry.asked_with)):
                missing.add(goal)
        if missing:
            solution = self.solve(self.theory, missing)
            left, together = frozenset(solution.doubts), frozenset(missing)
            self._certain.update({goal: _Entry(solution.certain[goal], left, together) for goal in missing})
        doubts = {doubt for goal in goals for doubt in self._certain[goal].doubts}
        return {goal: self._certain[goal].rows for goal in goals}, self.reasons(self.theory, goals, doubts)

    def reasons(self, theory: Theory, goals: Iterable[int], doubts: Iterable[Doubt]) -> set[Reason]:
        """The doubts and skipped statements that can affect the goals."""
        doubts = {*doubts, *self.doubts}
        found: set[Reason] = {doubt for doubt in doubts if not doubt.about}
        if not self.ontology.skipped and found == doubts:
            return found
        goals = set(goals)
        cone = (self.cones if theory is self.theory else Cones(theory, theory.statements)).of(goals)
        reach = cone.predicates
        if not cone.deterministic:
            reach = reach | signature(relevant(theory, theory.statements, goals))  # a clash can decide a case
        found.update(doubt for doubt in doubts if doubt.about & reach)
        names = {self.symbols.name(symbol) for symbol in (reach | self._merging_cone) - {THING}}
        found.update(
            each for each in self.ontology.skipped if each.affects_everything or each.mentions & names
        )
        return found


def _first_goals(search: Search | None) -> dict[int, Relation] | None:
    try:
        return search.goals_in(search.any_model()) if search else None
    except Unsatisfiable:
        return None


def _asked(goals: Iterable[int], rules: Sequence[Rule]) -> set[int]:
    return {*goals, *(atom.predicate for rule in rules for atom in rule.body)}
