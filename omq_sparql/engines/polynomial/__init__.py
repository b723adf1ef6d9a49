"""The polynomial rewriting of Ahmetaj, Ortiz and Šimkus (section 6).

    in   Student ⊑ ∃attends.Course, with Course closed
    out  rules that guess whom each student attends, and reject a guess that leaves one without a course

Its stable models are the cores that extend to a model: `cores` guesses and checks one, and
`marking` rules out those with a type from which the spoiler wins. `layout` says what both are about.
"""

from dataclasses import replace

from omq_sparql.datalog.program import Program
from omq_sparql.engines.polynomial.cores import Cores
from omq_sparql.engines.polynomial.ground_size import refuse_if_large
from omq_sparql.engines.polynomial.layout import Layout, layout_of
from omq_sparql.engines.polynomial.marking import Marking
from omq_sparql.engines.problem import Problem, Solution
from omq_sparql.engines.running import cautious
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.symbols import THING
from omq_sparql.store.facts import Facts

__all__ = ["rewrite", "solve"]


def solve(problem: Problem, facts: Facts, limits: Limits) -> Solution:
    layout = layout_of(problem)
    individuals = facts.database(problem.statements, ())[0].bits(THING).bit_count()
    refuse_if_large(layout, individuals, limits.ground_rules)
    outputs = {goal: layout.outputs.get(goal, goal) for goal in problem.goals}
    solution = cautious(_program(layout), replace(problem, goals=frozenset(outputs.values())), facts)
    certain = {goal: solution.certain[output] for goal, output in outputs.items()}
    return Solution(certain, solution.caveats | layout.caveats)


def rewrite(problem: Problem, limits: Limits) -> tuple[Program, set[Caveat]]:
    layout = layout_of(problem)
    return _program(layout), set(layout.caveats)


def _program(layout: Layout) -> Program:
    cores = Cores(layout)
    rules = dict.fromkeys([*cores.rules(), *Marking(layout, cores).rules(), *cores.query()])
    return Program(tuple(rules), disjunctive=layout.positive)
