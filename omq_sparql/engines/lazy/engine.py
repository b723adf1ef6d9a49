"""The lazy engine on one version of the facts, with what it keeps from one search to the next."""

from omq_sparql.datalog.relations import Relation
from omq_sparql.engines.lazy.rewriting import Workspace
from omq_sparql.engines.lazy.search import Search
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Clause
from omq_sparql.optimisations import Optimisations
from omq_sparql.store.facts import Facts

_LARGE_HINT = 5000  # atoms


class LazyEngine:
    """`lemmas` were learned under the same axioms and closures, and it adds to them."""

    def __init__(self, facts: Facts, optimisations: Optimisations, lemmas: dict[Clause, None]) -> None:
        self._optimisations = optimisations
        self._workspace = Workspace(facts, optimisations, lemmas)
        self._hint: dict[int, Relation] = {}  # the choices of the model that showed consistency
        self._candidates: dict[int, Relation] = {}  # of the goals that `settle` left open

    def check(self, problem: Problem) -> set[Caveat]:
        """Raises `Unsatisfiable`, or says why a clash may have been missed."""
        search = self.search(problem)
        core = search.any_model().core
        if self._optimisations.memory:
            self._workspace.known = search.rewriting.saturated()
        if self._optimisations.hints:
            self._hint = search.rewriting.chosen(core, {atom[0] for atom in core.atoms})
        return search.caveats

    def solve(self, problem: Problem) -> Solution:
        if problem.goals and problem.goals <= self._candidates.keys():
            return self.search(problem).certain({goal: self._candidates[goal] for goal in problem.goals})
        guess = None if problem.deterministic else self.guess(problem)
        candidates = _first_goals(guess)
        return self.search(problem, guess).certain(candidates)

    def search(self, problem: Problem, after: Search | None = None) -> Search:
        return Search(problem, self._workspace, after=after)

    def guess(self, problem: Problem) -> Search | None:
        """A search among the models that keep the choices of the first one. It has little to ground."""
        return Search(problem, self._workspace, self._hint) if self._hint else None

    @property
    def has_large_searches(self) -> bool:
        """Whether every search is as large as the data, so that it pays to `settle` all goals at once."""
        return sum(map(len, self._hint.values())) > _LARGE_HINT

    def settle(self, problem: Problem, accepted: set[Caveat]) -> dict[int, Relation]:
        """The certain rows of the goals that one model settles, with no caveats but the `accepted` ones."""
        settled = {}
        guess = self.guess(problem)
        if guess and (candidates := _first_goals(guess)) and guess.caveats <= accepted:
            for goal, rows in self.search(problem).rewriting.settled().items():
                if candidates[goal] - rows:
                    self._candidates[goal] = candidates[goal]
                else:
                    settled[goal] = rows
        return settled


def _first_goals(search: Search | None) -> dict[int, Relation] | None:
    try:
        return search.goals_in(search.any_model()) if search else None
    except Unsatisfiable:
        return None
