"""The loop of the lazy engine: cores, kept only if they win the type game."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from omq_sparql.datalog.relations import Relation
from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.game import Game, Strategy
from omq_sparql.engines.lazy.guessing import Guess
from omq_sparql.engines.lazy.model_check import ModelCheck
from omq_sparql.engines.lazy.rewriting import Core, Rewriting, Workspace
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.symbols import Concept


@dataclass(frozen=True)
class Model:
    """A core, and the winning strategy that adds the unnamed elements to it."""

    core: Core
    strategy: Strategy


class Search:
    """A `guess` adds facts. A model that has them is still a model of the problem.

    `after` is an earlier search on the same problem, whose findings are taken over.
    """

    def __init__(
        self,
        problem: Problem,
        workspace: Workspace,
        guess: Guess | None = None,
        after: "Search | None" = None,
    ) -> None:
        self._problem, self._terms = problem, workspace.facts.terms
        self.caveats: set[Caveat] = set(after.caveats if after else ())
        self.rewriting: Rewriting = Rewriting(problem, workspace, guess, after.rewriting if after else None)
        self.game = Game(self.rewriting.program, self.rewriting.initial_lemmas)

    def find_model(
        self,
        lacking: Mapping[int, Relation] | None = None,
        having: Sequence[Concept] = (),
        demands: Mapping[Concept, Challenge] = {},
    ) -> Model | None:
        """Each round gives a model, or grows the rewriting so that its core does not come again."""
        rewriting = self.rewriting
        while core := rewriting.next_core(lacking, having, typed=bool(self.game.challenges or demands)):
            strategy = self.game.play(core.sizes, core.propositions, demands)
            if strategy.lemmas:
                rewriting.learn(strategy.lemmas)
                continue
            findings = ModelCheck(self._problem, rewriting.program, self.game.counts, len(self._terms)).of(
                strategy
            )
            if rewriting.track(findings.track, core):
                self.game = Game(rewriting.program, rewriting.initial_lemmas)
                continue
            self.caveats |= findings.caveats | rewriting.caveats
            return Model(core, strategy)
        return None

    def any_model(self) -> Model:
        if self.rewriting.has_plain_clash() or not (model := self.find_model()):
            raise self.rewriting.clash or Unsatisfiable
        return model

    def certain(self, candidates: Mapping[int, Relation] | None = None) -> Solution:
        """What holds in a first model, which `candidates` may give, less what any other can do without."""
        rewriting = self.rewriting
        if candidates is None:
            candidates = self.goals_in(self.any_model())
        while countermodel := self.find_model(lacking=candidates):
            candidates = rewriting.true_in(countermodel.core, rewriting.unsettled(candidates))
        if rewriting.clash:
            raise rewriting.clash
        certain = {goal: rows | candidates[goal] for goal, rows in rewriting.settled().items()}
        return Solution(certain, self.caveats)

    def learn(self, lemmas: Sequence[Clause]) -> None:
        """Lemmas from elsewhere than this search's game."""
        self.rewriting.learn(lemmas)
        for lemma in lemmas:
            self.game.solver.add(lemma)

    def goals_in(self, model: Model) -> dict[int, Relation]:
        chosen = self.rewriting.chosen(model.core, self._problem.goals)
        return {goal: rows | chosen[goal] for goal, rows in self.rewriting.settled().items()}

    def meet(self, demands: Mapping[Concept, Challenge]) -> Iterator[Model]:
        """Models that between them meet every demand that any model can meet."""
        pending, having = dict(demands), list[Concept]()
        while pending and (model := self.find_model(having=having, demands=pending)):
            yield model
            pending = {each: demand for each, demand in pending.items() if each not in model.strategy.demands}
            having = list(pending)
        self.rewriting.start_afresh()
