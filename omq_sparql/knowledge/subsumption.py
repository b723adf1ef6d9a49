"""Which classes include which, in every model of a knowledge base."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator
from dataclasses import dataclass

from omq_sparql.collector import collector_paused
from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.search import Model, Search
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.problem import Problem
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.forests import Forest
from omq_sparql.logic.modules import HasFacts, module
from omq_sparql.logic.saturation import UNSETTLED, Saturation
from omq_sparql.logic.symbols import NOTHING, THING, Concept
from omq_sparql.logic.theory import Theory

_AT_ONCE = 32
_PLAYED = 3  # what a statement costs in the game, where a class in saturation costs 1


@dataclass(frozen=True)
class Subsumptions:
    above: dict[Concept, Type]
    reasons: set[Reason]


def subsumptions(
    base: KnowledgeBase,
    theory: Theory,
    subs: Iterable[Concept],
    sups: Iterable[Concept],
    saturation: Saturation | None = None,
    spend: Callable[[int], None] | None = None,
) -> Subsumptions:
    """For each of `subs`, those of `sups` that include it. `theory` is the base's, or a fork of it.

    Saturation settles the classes that only Horn statements reach, and the type game the others.
    A given `saturation` must be for these concepts or more.

    `spend` is for many made-up `subs`, which would get in each other's way. The game then takes a few at a
    time, and it is told the size of each search.
    """
    probed, wanted = set(subs), frozenset(sups)
    saturation = saturation or saturation_for(base, theory, probed, wanted)
    above = _saturated(saturation, probed, wanted) if saturation else {}
    caveats: set[Caveat] = set()
    left = sorted(probed - above.keys())
    size = _AT_ONCE if spend else len(left) or 1
    for rest in (set(left[start : start + size]) for start in range(0, len(left), size)):
        problem = base.reduced(theory, rest | wanted, has_facts=_filled(base, rest))
        if spend:
            spend(_PLAYED * len(problem.statements))
        played, doubts = _played(base, problem, rest, wanted)
        above.update({sub: played.get(sub, wanted) for sub in rest})
        caveats |= doubts
    return Subsumptions(
        above, base.reasons(theory, {NOTHING, *probed, *wanted}, caveats, _filled(base, probed))
    )


def _filled(base: KnowledgeBase, probed: Container[Concept]) -> HasFacts:
    return lambda symbol: symbol in probed or base.facts.has_facts(symbol)


@collector_paused()
def saturation_for(
    base: KnowledgeBase, theory: Theory, subs: Container[Concept], sups: Collection[Concept]
) -> Saturation | None:
    use, statements = base.optimisations, theory.statements
    if not use.saturation:
        return None
    if use.modules:
        statements = module(theory, sups, _filled(base, subs), unfold_lazily=use.unfolding)
    forest = Forest(theory, statements)
    return Saturation(forest, sups) if forest.is_regular else None


@collector_paused()
def _saturated(saturation: Saturation, probed: set[Concept], wanted: Type) -> dict[Concept, Type]:
    """The tree that saturation describes can stand beside any model of the module."""
    above = {}
    for sub in sorted(probed):
        subsumers = saturation.subsumers(sub)
        if NOTHING in subsumers:
            above[sub] = wanted
        elif UNSETTLED not in subsumers:
            above[sub] = wanted.intersection((THING, *subsumers))
    return above


def _played(
    base: KnowledgeBase, problem: Problem, probed: set[Concept], wanted: Type
) -> tuple[dict[Concept, Type], set[Caveat]]:
    """One member of each class refutes most pairs, and a class that can have none is left out.

    For a pair that is left, and does not follow from the Horn clauses, a member outside the other class
    is demanded.
    """
    theory = problem.theory
    above: dict[Concept, Type] = {}

    def demand(search: Search, pairs: Iterable[tuple[Concept, Type]]) -> None:
        demands = {
            theory.symbols.helper("demand", sub, shun, arity=0): Challenge(frozenset({sub}), shun)
            for sub, shun in pairs
        }
        for model in search.meet(demands):
            for each in _types(model):
                for sub in each & probed:
                    above[sub] = above.get(sub, wanted) & each

    def open_pairs(search: Search, subs: Iterable[Concept]) -> Iterator[tuple[Concept, Type]]:
        for sub in sorted(subs):
            implied = search.game.solver.closure(frozenset({sub})) or wanted
            yield from ((sub, frozenset({sup})) for sup in sorted(above[sub] - implied))

    def refute(search: Search) -> Search:
        unseen = probed - above.keys()
        demand(search, [*((sub, frozenset()) for sub in sorted(unseen)), *open_pairs(search, above)])
        demand(search, open_pairs(search, unseen & above.keys()))
        return search

    search = None
    for easier in base.lazy.easier(problem):
        search = refute(easier(search))
    return above, refute(base.lazy.search(problem, search)).caveats


def _types(model: Model) -> list[Type]:
    return [*model.strategy.named, *(each for met in model.strategy.demands.values() for each in met.types)]
