"""The engines that rewrite without looking at the data. The lazy one is in `search`."""

from collections.abc import Callable

from omq_sparql.rewriting.datalog import Program
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.solving.cautious import cautious
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.search import Solution

Rewriting = Callable[[Problem], tuple[Program, set[Doubt]]]

LAZY = "lazy"
REWRITINGS: dict[str, Rewriting] = {}


def solve(engine: str, problem: Problem, facts: Facts) -> Solution:
    program, doubts = REWRITINGS[engine](problem)
    solution = cautious(program, problem, facts)
    solution.doubts |= doubts
    return solution
