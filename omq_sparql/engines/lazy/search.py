"""The loop of the lazy engine: cores, kept only if they win the type game."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from omq_sparql.clock import TooHard
from omq_sparql.datalog.relations import Relation, as_relation
from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.deepening import Deepening, more_detail
from omq_sparql.engines.lazy.game import Game, Strategy
from omq_sparql.engines.lazy.guessing import Guess
from omq_sparql.engines.lazy.model_check import Findings, ModelCheck
from omq_sparql.engines.lazy.placement import Call, Demand, Placement, Pool
from omq_sparql.engines.lazy.responder import Response
from omq_sparql.engines.lazy.rewriting import Core, Rewriting
from omq_sparql.engines.lazy.rows_in_doubt import rows_in_doubt
from omq_sparql.engines.lazy.workspace import Workspace
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.errors import LimitError
from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.symbols import Concept

Rows = Mapping[int, Relation]  # by goal


@dataclass(frozen=True)
class Model:
    """A core, and the winning strategy that adds the unnamed elements. It is good until the next one."""

    rewriting: Rewriting
    core: Core
    strategy: Strategy
    caveats: frozenset[Caveat] = frozenset()  # why it may not be one
    postponed: Sequence[Concept] = ()  # demands whose elements are in doubt, and are left out

    @property
    def is_doubtful(self) -> bool:
        return any(isinstance(each, Doubt) for each in self.caveats)

    @property
    def goals(self) -> dict[int, Relation]:
        settled = self.rewriting.settled()
        chosen = self.rewriting.chosen(self.core, settled)
        return {goal: rows | self.rewriting.of_names(chosen[goal]) for goal, rows in settled.items()}

    def holding(self, rows: Rows) -> dict[int, Relation]:
        """Those of some rows that hold in it."""
        unsettled = self.rewriting.unsettled(rows)
        true = self.rewriting.true_in(self.core, unsettled)
        return {goal: each - (unsettled[goal] - true[goal]) for goal, each in rows.items()}


@dataclass(frozen=True)
class _Wish:
    """What a model is to be like."""

    lacking: Rows | None = None
    having: Rows = field(default_factory=dict)
    demands: Mapping[Concept, Challenge] = field(default_factory=dict)


class Search:
    """A `guess` adds facts, and so does a `pool`. A model that has them is still a model of the problem.

    `after` is an earlier search on the same problem, whose findings are taken over.
    """

    def __init__(
        self,
        problem: Problem,
        workspace: Workspace,
        guess: Guess | None = None,
        after: "Search | None" = None,
        pool: Pool | None = None,
    ) -> None:
        self._problem, self._workspace, self._guess = problem, workspace, guess
        self.caveats: set[Caveat] = set(after.caveats if after else ())
        self.rewriting: Rewriting = Rewriting(
            problem, workspace, guess, after.rewriting if after else None, pool
        )
        self.game = Game(self.rewriting.program, self.rewriting.initial_lemmas)
        self._deepening = Deepening(workspace.facts, may_place=workspace.places)
        self._finite: Search | None = None  # among the models that a pool of witnesses is enough for

    def find_model(
        self,
        lacking: Rows | None = None,
        having: Mapping[int, Relation] = {},
        demands: Mapping[Concept, Challenge] = {},
    ) -> Model | None:
        wish = _Wish(lacking, having, demands)
        try:
            model = self._find(wish)
        except (TooHard, LimitError):
            if not self.rewriting.detail.placement:
                raise
            self._deepening.give_up()
            self._place(None)
            model = self._find(wish)
        if model:
            self.caveats |= model.caveats
        return model

    def _find(self, wish: _Wish) -> Model | None:
        """Each round gives a model, or grows the rewriting so that its core does not come again."""
        rewriting, terms = self.rewriting, self._workspace.facts.terms
        while core := rewriting.next_core(
            wish.lacking, wish.having, bool(self.game.challenges or wish.demands)
        ):
            strategy = self._play(core, wish.demands)
            if strategy.lemmas:
                rewriting.learn(strategy.lemmas)
                continue
            findings = ModelCheck(self._problem, self.game.counts, terms).of(strategy)
            if (detail := more_detail(rewriting, core, findings, terms)) != rewriting.detail:
                rewriting.refine(detail)
                self.game = Game(rewriting.program, rewriting.initial_lemmas)
                continue
            if findings.doubts and rewriting.detail.placement and not wish.demands:
                strategy, findings = self._thrifty(core, strategy, findings)
            # Several demands are placed one at a time, as their elements would only get in each other's way.
            postponed = list(findings.demands) if len(wish.demands) > 1 else []
            for proposition in postponed:
                del strategy.demands[proposition], findings.demands[proposition]
            doubts = findings.doubts.union(*findings.demands.values())
            if doubts and (deeper := self._deepen(core, findings, wish)):
                if isinstance(deeper, Model):
                    return deeper
                self._place(deeper)
                continue
            caveats = frozenset((*findings.caveats, *rewriting.caveats, *doubts))
            return Model(rewriting, core, strategy, caveats, postponed)
        return None

    def _play(self, core: Core, demands: Mapping[Concept, Challenge]) -> Strategy:
        """A demand that has a place in the core is not the game's."""
        placed = (placement := self.rewriting.detail.placement) and placement.demand
        strategy = self.game.play(core.sizes, core.propositions, {} if placed else demands)
        if placed and placed.proposition in core.propositions:
            kinds = (each for each in core.sizes if placed.need <= each and placed.shun.isdisjoint(each))
            strategy.demands[placed.proposition] = Response(
                demands[placed.proposition], 1, named=tuple(kinds)
            )
        return strategy

    def _thrifty(self, core: Core, strategy: Strategy, findings: Findings) -> tuple[Strategy, Findings]:
        """An endless tree may have to share a placed witness, as when an individual allows only a few."""
        sharing, terms = (
            self.game.play(core.sizes, core.propositions, {}, thrifty=True),
            self._workspace.facts.terms,
        )
        if not sharing.lemmas:
            found = ModelCheck(self._problem, self.game.counts, terms).of(sharing)
            if not found.doubts and more_detail(self.rewriting, core, found, terms) == self.rewriting.detail:
                return sharing, found
        self.game.forget(sharing.lemmas)
        return strategy, findings

    def _deepen(self, core: Core, findings: Findings, wish: _Wish) -> Model | Placement | None:
        """Close in on a doubt from both sides: a finite model that has none, or else more of the chase."""
        placement = self.rewriting.detail.placement
        calls = [
            Call(existential, self.rewriting.members(core, [owner]), distance)
            for (existential, owner), distance in findings.place.items()
        ]
        demand = next(
            (Demand(key, wish.demands[key].need, wish.demands[key].shun) for key in findings.demands), None
        )
        if placement and not isinstance(placement, Pool) and (model := self._finite_model(placement, wish)):
            # A pool has cheapest models of its own, which may cost more than others.
            if self._problem.optional is None or self._cost(model.core) <= self._cost(core):
                return model
            self._finite = None
        return self._deepening.grown(placement, calls, demand, self.rewriting.residual.size)

    def _cost(self, core: Core) -> int:
        return sum(len(core.rows.get(goal, ())) for goal in self._problem.goals)

    def _finite_model(self, tree: Placement, wish: _Wish) -> Model | None:
        """The search that gave the last one is asked first."""
        for is_new in (False, True):
            try:
                if is_new and (pool := self._deepening.pool(tree, self.rewriting.program)):
                    self._finite = Search(self._problem, self._workspace, self._guess, self, pool)
                if self._finite and (model := self._finite._find(wish)) and not model.is_doubtful:
                    return model
            except (TooHard, LimitError):
                self._deepening.skip_pool()
            self._finite = None
        return None

    def _place(self, placement: Placement | None) -> None:
        self.rewriting.refine(replace(self.rewriting.detail, placement=placement))
        self.game = Game(self.rewriting.program, self.rewriting.initial_lemmas)

    def any_model(self) -> Model:
        if self.rewriting.has_plain_clash() or not (model := self.find_model()):
            raise self.rewriting.clash or Unsatisfiable
        return model

    def certain(self, candidates: Rows | None = None) -> Solution:
        """What holds in a first model, which `candidates` may give, less what any other can do without.

        A model that is in doubt leaves two bounds. The upper one is what holds in all the other models.
        """
        if candidates is None:
            candidates = self.any_model().goals
        possible = None if any(isinstance(each, Doubt) for each in self.caveats) else candidates
        while model := self.find_model(lacking=candidates):
            fewer = model.holding(candidates)
            if not model.is_doubtful:
                possible = fewer if possible is candidates else model.holding(possible or model.goals)
            candidates = fewer
        if self.rewriting.clash:
            raise self.rewriting.clash
        certain = {goal: rows | candidates[goal] for goal, rows in self.rewriting.settled().items()}
        if possible is None or possible is candidates:
            return Solution(certain, self.caveats)
        doubtful = {goal: possible[goal] - rows for goal, rows in certain.items()}
        if not any(doubtful.values()):
            return Solution(certain, {each for each in self.caveats if not isinstance(each, Doubt)})
        listed = rows_in_doubt(doubtful, self._problem.theory.symbols, self._workspace.facts)
        return Solution(certain, self.caveats | {listed})

    def learn(self, lemmas: Sequence[Clause]) -> None:
        """Lemmas from elsewhere than this search's game."""
        self.rewriting.learn(lemmas)
        for lemma in lemmas:
            self.game.solver.add(lemma)

    def meet(self, demands: Mapping[Concept, Challenge]) -> Iterator[Model]:
        """Models that between them meet every demand that any model can meet."""
        pending, having, postponed = dict(demands), dict[Concept, Relation](), list[Concept]()
        while pending and (model := self.find_model(having=having, demands=pending)):
            yield model
            postponed += model.postponed
            pending = {
                each: demand
                for each, demand in pending.items()
                if each not in model.strategy.demands and each not in model.postponed
            }
            having = dict.fromkeys(pending, as_relation(1, 0))
        self._finite = None
        if (placement := self.rewriting.detail.placement) and placement.demand:
            self._deepening = Deepening(self._workspace.facts, may_place=self._workspace.places)
            self._place(None)
        self.rewriting.start_afresh()
        for proposition in postponed:
            alone = Search(self._problem, self._workspace, self._guess, self)
            yield from alone.meet({proposition: demands[proposition]})
            self.caveats |= alone.caveats
