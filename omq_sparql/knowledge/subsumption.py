"""Which classes include which, in every model of a knowledge base."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.search import Model, Search
from omq_sparql.engines.lazy.types import Type
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import Concept
from omq_sparql.owl import model as owl


@dataclass(frozen=True)
class Subsumptions:
    above: dict[owl.ClassExpression, list[owl.ClassExpression]]
    reasons: set[Reason]


def subsumptions(
    base: KnowledgeBase, lefts: Sequence[owl.ClassExpression], rights: Sequence[owl.ClassExpression]
) -> Subsumptions:
    """For each of `lefts`, those of `rights` that include it.

    One member of each class refutes most pairs. For a pair that is left, and does not follow from
    the Horn clauses, a member outside the other class is demanded.
    """
    theory = base.theory.fork()
    subs = {left: theory.stronger(left) for left in lefts}
    sups = {right: theory.weaker(right) for right in rights}
    probed, wanted = set(subs.values()), frozenset(sups.values())

    def has_facts(symbol: int) -> bool:
        return symbol in probed or base.facts.has_facts(symbol)

    problem = base.problem(theory, probed | wanted, has_facts=has_facts)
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
    named: dict[Concept, list[owl.ClassExpression]] = {}
    for right, sup in sups.items():
        named.setdefault(sup, []).append(right)
    found = {
        left: [right for sup in sorted(above.get(sub, wanted)) for right in named[sup]]
        for left, sub in subs.items()
    }
    reasons = base.reasons(theory, probed | wanted, search.caveats, has_facts)
    return Subsumptions(found, reasons)


def _types(model: Model) -> list[Type]:
    return [*model.strategy.named, *(each for met in model.strategy.demands.values() for each in met.types)]
