"""The engines that rewrite without looking at the data. The lazy one is in `search`."""

from collections.abc import Callable
from dataclasses import replace

from omq_sparql.limits import Limits
from omq_sparql.rewriting import horn, polynomial
from omq_sparql.rewriting.datalog import Program
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import THING
from omq_sparql.solving.cautious import cautious, least_model
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.search import Solution

Rewriting = Callable[[Problem, Limits], tuple[Program, set[Doubt]]]

LAZY, POLYNOMIAL, HORN = "lazy", "polynomial", "horn"


def _polynomial(problem: Problem, limits: Limits) -> tuple[Program, set[Doubt]]:
    layout = polynomial.layout_of(problem)
    return polynomial.program_of(layout), set(layout.doubts)


def _horn(problem: Problem, limits: Limits) -> tuple[Program, set[Doubt]]:
    return horn.rewrite(problem, limits.horn_steps)


REWRITINGS: dict[str, Rewriting] = {POLYNOMIAL: _polynomial, HORN: _horn}


def solve(engine: str, problem: Problem, facts: Facts, limits: Limits | None = None) -> Solution:
    limits = limits or Limits()
    if engine == HORN:
        program, doubts = _horn(problem, limits)
        solution = least_model(program, problem, facts)
        return Solution(solution.certain, solution.doubts | doubts)
    layout = polynomial.layout_of(problem)
    individuals = facts.database(problem.statements, ())[0].bits(THING).bit_count()
    polynomial.refuse_if_large(layout, individuals, limits.ground_rules)
    outputs = {goal: layout.outputs.get(goal, goal) for goal in problem.goals}
    asked = replace(problem, goals=frozenset(outputs.values()))
    solution = cautious(polynomial.program_of(layout), asked, facts)
    certain = {goal: solution.certain[output] for goal, output in outputs.items()}
    return Solution(certain, solution.doubts | layout.doubts)
