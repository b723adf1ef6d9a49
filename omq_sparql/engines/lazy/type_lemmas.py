"""What holds of a type in every case, whoever has it: Person ⊑ Covered, not a proof for each person."""

from collections.abc import Iterable
from dataclasses import replace

from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.game import Game
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.normal_form import Clause, clause, signature
from omq_sparql.logic.symbols import Concept, Nominal


def type_lemmas(problem: Problem, wanted: Iterable[tuple[Type, Concept]]) -> list[Clause]:
    """For those pairs in which the type implies the concept even with nothing closed."""
    symbols, used = problem.theory.symbols, signature(problem.statements)
    theory = problem.theory.closing(None).opening(each for each in used if isinstance(symbols[each], Nominal))
    game = Game(
        CoreProgram(replace(problem, theory=theory, goals=frozenset(), rules=(), takes_names_apart=True)), []
    )
    true = {each for each in used if not symbols.arity(each)}
    challenges = (Challenge(kind & used, frozenset({concept})) for kind, concept in wanted)
    demands = {symbols.helper("demand", each.need, each.shun, arity=0): each for each in challenges}
    met = game.play({}, true, demands).demands
    lemmas = []
    for demand in (challenge for proposition, challenge in demands.items() if proposition not in met):
        conflicts = game.solver.solve(demand.need, demand.shun, true)
        for conflict in conflicts if isinstance(conflicts, list) else ():
            if not (conflict.closed or conflict.propositions):
                lemmas.append(clause(conflict.need, conflict.shun, "what holds in each of several cases"))
    return list(dict.fromkeys(lemmas))
