"""Which classes include which, in every model of a knowledge base."""

from collections.abc import Iterable, Iterator, Sequence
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
from omq_sparql.owl import model as owl


@dataclass(frozen=True)
class Subsumptions:
    above: dict[owl.ClassExpression, list[owl.ClassExpression]]
    reasons: set[Reason]


def subsumptions(
    base: KnowledgeBase, lefts: Sequence[owl.ClassExpression], rights: Sequence[owl.ClassExpression]
) -> Subsumptions:
    """For each of `lefts`, those of `rights` that include it.

    Saturation settles the classes that only Horn statements reach, and the type game the others.
    """
    theory = base.theory.fork()
    subs = {left: theory.stronger(left) for left in lefts}
    sups = {right: theory.weaker(right) for right in rights}
    probed, wanted = set(subs.values()), frozenset(sups.values())

    def has_facts(symbol: int) -> bool:
        return symbol in probed or base.facts.has_facts(symbol)

    above = _saturated(base, theory, probed, wanted, has_facts) if base.optimisations.saturation else {}
    caveats: set[Caveat] = set()
    if rest := probed - above.keys():
        problem = base.reduced(
            theory, rest | wanted, has_facts=lambda each: each in rest or base.facts.has_facts(each)
        )
        played, caveats = _played(base, problem, rest, wanted)
        above.update(played)
    named: dict[Concept, list[owl.ClassExpression]] = {}
    for right, sup in sups.items():
        named.setdefault(sup, []).append(right)
    found = {
        left: [right for sup in sorted(above.get(sub, wanted)) for right in named[sup]]
        for left, sub in subs.items()
    }
    return Subsumptions(found, base.reasons(theory, probed | wanted, caveats, has_facts))


@collector_paused()
def _saturated(
    base: KnowledgeBase, theory: Theory, probed: set[Concept], wanted: Type, has_facts: HasFacts
) -> dict[Concept, Type]:
    """The tree that saturation describes can stand beside any model of the module."""
    statements = theory.statements
    if base.optimisations.modules:
        statements = module(theory, wanted, has_facts, unfold_lazily=base.optimisations.unfolding)
    forest = Forest(theory, statements)
    if not forest.is_regular:
        return {}
    saturation, above = Saturation(forest, wanted), {}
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

    guess = base.lazy.guess(problem)
    search = refute(base.lazy.search(problem, guess and refute(guess)))
    return above, search.caveats


def _types(model: Model) -> list[Type]:
    return [*model.strategy.named, *(each for met in model.strategy.demands.values() for each in met.types)]
