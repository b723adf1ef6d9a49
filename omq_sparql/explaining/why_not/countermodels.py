"""A model of the whole knowledge base in which claims fail."""

from collections.abc import Sequence
from dataclasses import dataclass

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.search import Search
from omq_sparql.engines.problem import Problem, Unsatisfiable
from omq_sparql.explaining.row.claims import Matches, compile_claims
from omq_sparql.explaining.why_not.interpretation import Interpretation, Thing
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.modules import reachable
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl


@dataclass(frozen=True)
class Countermodel:
    model: Interpretation
    caveats: frozenset[Caveat]  # why it may not be a model
    failing: tuple[Matches, ...] = ()
    outsider: Thing | None = None  # in the one class and outside the other, for `separate`


def find_countermodel(
    base: KnowledgeBase, alternatives: Sequence[Sequence[Matches]], limit: int
) -> Countermodel | None:
    """A model in which a claim of each alternative fails; None if there is none."""
    claims = list(dict.fromkeys(claim for each in alternatives for claim in each))
    theory, propositions, rules = compile_claims(base, claims, limit)
    goals = dict(zip(claims, propositions, strict=True))
    rules += (Rule((), tuple(Atom(goals[claim]) for claim in each), "the query") for each in alternatives)
    search = _search(base, theory, propositions, rules)
    try:
        model = Interpretation(base, search, search.any_model())
    except Unsatisfiable:
        return None
    failing = tuple(claim for claim, goal in goals.items() if not model.extension(goal))
    return Countermodel(model, frozenset(search.caveats), failing)


def separate(base: KnowledgeBase, sub: owl.ClassExpression, sup: owl.ClassExpression) -> Countermodel | None:
    """A model with a member of one class that is outside the other."""
    theory = base.theory.fork()
    inside, outside = theory.stronger(sub), frozenset({theory.weaker(sup)})
    demand = theory.symbols.helper("demand", inside, outside, arity=0)
    search = _search(base, theory, [inside, *outside], [])
    for found in search.meet({demand: Challenge(frozenset({inside}), outside)}):
        if demand in found.strategy.demands:
            model = Interpretation(base, search, found)
            return Countermodel(model, frozenset(search.caveats), outsider=model.demanded(demand))
    return None


def _search(base: KnowledgeBase, theory: Theory, goals: Sequence[int], rules: Sequence[Rule]) -> Search:
    """The module of the goals would leave out the very cases that a reader wants to see."""
    statements = reachable(theory.statements, lambda each: each in goals or base.facts.has_facts(each))
    return base.lazy.search(Problem(theory, tuple(statements), frozenset(goals), tuple(rules)))
