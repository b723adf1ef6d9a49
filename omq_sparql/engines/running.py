"""Runs a finished program on the facts."""

from collections.abc import Callable, Iterator

from omq_sparql.datalog.cautious import cautious_consequences
from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Program
from omq_sparql.datalog.relations import as_relation
from omq_sparql.engines.problem import Problem, Solution, Unsatisfiable
from omq_sparql.logic.symbols import Helper
from omq_sparql.store.facts import Facts


def given_facts(
    program: Program, problem: Problem, database: Database, keep: Callable[[int], bool] = lambda _: True
) -> Iterator[tuple[int, list[list[int]]]]:
    """The rows of each predicate that the program mentions."""
    symbols = problem.theory.symbols
    for predicate in sorted(
        {atom.predicate for rule in program.rules for atom in rule.atoms()} | problem.goals
    ):
        if keep(predicate) and not isinstance(symbols[predicate], Helper):
            yield predicate, as_relation(database[predicate], symbols.arity(predicate)).rows.tolist()


def least_model(program: Program, problem: Problem, facts: Facts) -> Solution:
    """Plain Datalog has one model to look at, and needs no solver."""
    database, caveats = facts.database(problem.statements, program.rules)
    Fixpoint(database).add(program.rules)
    if any(database.matches(rule, rule.body).size for rule in program.rules if not rule.head):
        raise Unsatisfiable
    arity = problem.theory.symbols.arity
    return Solution({goal: as_relation(database[goal], arity(goal)) for goal in problem.goals}, caveats)


def cautious(program: Program, problem: Problem, facts: Facts) -> Solution:
    """What holds in all stable models."""
    database, caveats = facts.database(problem.statements, program.rules)
    arities = {goal: problem.theory.symbols.arity(goal) for goal in problem.goals}
    certain = cautious_consequences(program, given_facts(program, problem, database), arities, facts.constant)
    if certain is None:
        raise Unsatisfiable
    return Solution(certain, caveats)
