"""The lazy engine on one version of the facts, with what it keeps from one search to the next."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.relations import Relation, as_relation
from omq_sparql.engines.lazy.candidates import with_all_twins
from omq_sparql.engines.lazy.guessing import Guess
from omq_sparql.engines.lazy.rolling_up import roll_up
from omq_sparql.engines.lazy.search import Model, Search
from omq_sparql.engines.lazy.type_lemmas import type_lemmas
from omq_sparql.engines.lazy.workspace import Workspace
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.logic.caveats import Caveat, RowsInDoubt
from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.symbols import THING, Symbols, ValuesIn
from omq_sparql.logic.theory import Naming, Theory
from omq_sparql.optimisations import Optimisations
from omq_sparql.store.facts import Facts

_LARGE_HINT = 5000  # atoms
_MAX_GUESSES = 25
_MAX_RETRIES = 4
_MAX_TYPES = 2000


class LazyEngine:
    """`lemmas` were learned under the same axioms and closures, and it adds to them."""

    def __init__(self, facts: Facts, optimisations: Optimisations, lemmas: dict[Clause, None]) -> None:
        self._optimisations = optimisations
        self._workspace = Workspace(facts, optimisations, lemmas)
        self._theory: Theory | None = None  # that was checked
        self._hint: dict[int, Relation] = {}  # the choices of the model that showed consistency

    def check(self, problem: Problem) -> set[Caveat]:
        """Raises `Unsatisfiable`, or says why a clash may have been missed."""
        search = self.search(problem)
        rewriting = search.rewriting
        if rewriting.in_bulk and (rewriting.clash or rewriting.has_plain_clash()):
            raise rewriting.clash or Unsatisfiable
        self._theory = problem.theory
        self._keep(search)
        guessed = self._try(problem, Guess()) if self._may_guess(search) else None
        # A guess that is in doubt proves nothing.
        finder, model = (
            guessed if guessed and guessed[1].caveats <= rewriting.caveats else (search, search.any_model())
        )
        self._keep(search)
        if self._optimisations.hints and not (model.rewriting.equality or rewriting.equality):
            self._hint = _beyond(model.rewriting.facts_of(model.core), rewriting.lower, problem)
        return finder.caveats

    def solve(self, problem: Problem) -> Solution:
        if problem.deterministic:
            solution = (search := self.search(problem)).certain()
            if problem.theory is self._theory and not problem.rules:  # a query's own predicates do not last
                self._keep(search)
            return solution
        if problem.names_merge:
            return self._with_merges(problem)
        guessed = self._try(problem, Guess(self._hint)) if self._hint else None
        if guessed and guessed[1].is_doubtful and not guessed[0].rewriting.in_bulk:
            guessed = None
        search = self.search(problem, guessed[0] if guessed else None)
        if self._may_guess(search) and (guessed := guessed or self._try(problem, Guess())):
            return self._prove(problem, search, self._narrow(problem, search, *guessed))
        if guessed:
            search.rewriting.fallback = guessed[1].rewriting.facts_of(guessed[1].core)
        return search.certain(guessed[1].goals if guessed else None)

    def _with_merges(self, problem: Problem) -> Solution:
        """Where names can all differ, the models in which they do are the easier way to refute rows."""
        if self._can_keep_apart(problem):
            apart = self.solve(replace(problem, takes_names_apart=True))
            if not apart.caveats:
                return self.search(problem).certain(apart.certain)
        return self.search(problem).certain()

    def search(self, problem: Problem, after: Search | None = None) -> Search:
        return Search(problem, self._workspace, after=after)

    def easier(self, problem: Problem) -> Iterator[Callable[[Search | None], Search]]:
        """Searches among some of the models, which have less to ground. Each goes on from the last.

        The first keeps the choices of the model that showed consistency, and the second keeps names apart.
        """
        apart = replace(problem, takes_names_apart=True)
        if self._hint:
            yield partial(Search, apart, self._workspace, Guess(self._hint))
        if self._can_keep_apart(problem):
            yield partial(self.search, apart)

    def _can_keep_apart(self, problem: Problem) -> bool:
        return self._optimisations.hints and problem.names_merge and problem.theory.naming is Naming.SEPARABLE

    def plain(self) -> "LazyEngine":
        """One whose every conclusion follows from the rules of its rewriting, so that they can be printed."""
        switches = replace(self._optimisations, propagation=False)
        engine = LazyEngine(self._workspace.facts, switches, self._workspace.lemmas)
        engine._workspace.places = False
        return engine

    def _keep(self, search: Search) -> None:
        if self._optimisations.memory:
            self._workspace.known = self._workspace.known.extended(search.rewriting.saturated())

    def take_over(self, earlier: "LazyEngine", symbols: Symbols) -> None:
        """Start from the lower bound of the engine on the last version of the facts."""
        known, facts = earlier._workspace.known, self._workspace.facts
        used = {atom.predicate for rule in known.applied or () for atom in rule.atoms()}
        volatile = {each for each in used if each == THING or isinstance(symbols[each], ValuesIn)}
        given = Database(facts.asserted, facts.constant)
        self._workspace.known = known.updated(earlier._workspace.facts.asserted, given, volatile)

    def _may_guess(self, search: Search) -> bool:
        return self._optimisations.guesses and search.rewriting.has_choices

    def _try(self, problem: Problem, guess: Guess) -> tuple[Search, Model] | None:
        """Choices that were made before a lemma was known may be undone by it, so they are made again."""
        for _ in range(_MAX_RETRIES):
            lemmas, search = len(self._workspace.lemmas), Search(problem, self._workspace, guess)
            with suppress(Unsatisfiable):
                return search, search.any_model()
            if len(self._workspace.lemmas) == lemmas or not search.rewriting.in_bulk:
                break
        return None

    def _narrow(self, problem: Problem, search: Search, finder: Search, model: Model) -> dict[int, Relation]:
        """The unsettled rows of a guessed model, less those that further guesses do without."""
        rewriting = search.rewriting
        candidates, twins, before = rewriting.unsettled(model.goals), None, inf
        for seed in range(1, _MAX_GUESSES):
            search.caveats |= finder.caveats
            rewriting.fallback = model.rewriting.facts_of(model.core)
            # With no contest, a second guess is cheaper than twins, and often leaves nothing.
            if self._optimisations.twins and _size(candidates) and (seed > 1 or rewriting.program.contested):
                twins = twins or rewriting.twins()
                candidates = with_all_twins(candidates, twins)
            if not _size(candidates) or _size(candidates) > 0.8 * before:
                break
            before = _size(candidates)
            guessed = self._try(problem, Guess(unlike=rewriting.fallback, seed=seed))
            if not guessed or not guessed[0].caveats <= search.caveats:
                break
            finder, model = guessed
            candidates = {goal: candidates[goal] & rows for goal, rows in model.goals.items()}
        return candidates

    def _prove(self, problem: Problem, search: Search, candidates: dict[int, Relation]) -> Solution:
        """Which of the candidates are certain, with no edge to a witness made explicit if that can be."""
        rolled = None
        if (
            self._optimisations.rolling_up
            and _size(candidates)
            and (problem.rules or search.rewriting.program.counted)
        ):
            rolled = roll_up(problem, candidates, self._workspace.facts)
        if not rolled:
            return self._by_type(problem, search, candidates)
        second = self.search(rolled.problem)
        second.rewriting.fallback = search.rewriting.fallback
        solution, certain = (
            self._by_type(rolled.problem, second, rolled.candidates),
            search.rewriting.settled(),
        )
        for goal, rows in rolled.rows(solution.certain).items():
            certain[goal] |= rows
        caveats = {each for each in solution.caveats if not isinstance(each, RowsInDoubt)}  # of other goals
        return Solution(certain, search.caveats | caveats)

    def _by_type(self, problem: Problem, search: Search, candidates: dict[int, Relation]) -> Solution:
        rewriting = search.rewriting
        if self._optimisations.by_type and _size(candidates):
            wanted = [
                (kind, goal)
                for goal, rows in rewriting.unsettled(candidates).items()
                if rows
                and rows.width == 1
                and goal not in {rule.head[0].predicate for rule in problem.rules if rule.head}
                for kind in rewriting.types_of(rows.keys)
            ]
            if 0 < len(wanted) <= _MAX_TYPES and (lemmas := type_lemmas(problem, wanted)):
                search.learn(lemmas)
        return search.certain(candidates)

    @property
    def has_large_searches(self) -> bool:
        """Whether every search is as large as the data, so that it pays to `settle` all goals at once."""
        return sum(map(len, self._hint.values())) > _LARGE_HINT

    def settle(self, problem: Problem, accepted: set[Caveat]) -> dict[int, Relation]:
        """The certain rows of the goals that one model settles, with no caveats but the `accepted` ones."""
        guessed = self._try(replace(problem, takes_names_apart=True), Guess(self._hint))
        if not guessed or not guessed[0].caveats <= accepted:
            return {}
        candidates, settled = guessed[1].goals, self.search(problem).rewriting.settled()
        return {goal: rows for goal, rows in settled.items() if not candidates[goal] - rows}


def _size(rows: Mapping[int, Relation]) -> int:
    return sum(map(len, rows.values()))


def _beyond(facts: Database, lower: Database, problem: Problem) -> dict[int, Relation]:
    arity = problem.theory.symbols.arity
    found = {
        predicate: as_relation(extension, arity(predicate)) - as_relation(lower[predicate], arity(predicate))
        for predicate, extension in facts.extensions.items()
        if extension != lower[predicate] and not problem.theory.is_closed(predicate)
    }
    return {predicate: rows for predicate, rows in found.items() if rows}
