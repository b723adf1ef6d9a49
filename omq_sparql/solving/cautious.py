"""The cautious consequences of a whole program: what holds in all its stable models."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import clingo
import numpy as np

from omq_sparql.rewriting.datalog import Program
from omq_sparql.rewriting.printing import Printer
from omq_sparql.rewriting.problem import Problem
from omq_sparql.rewriting.symbols import Helper
from omq_sparql.solving.bounds import Fixpoint
from omq_sparql.solving.database import Database
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.relations import Relation, as_relation
from omq_sparql.solving.search import Solution, Unsatisfiable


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
    database, doubts = facts.database(problem.statements, program.rules)
    Fixpoint(database).add(program.rules)
    if any(database.matches(rule, rule.body).size for rule in program.rules if not rule.head):
        raise Unsatisfiable
    arity = problem.theory.symbols.arity
    return Solution({goal: as_relation(database[goal], arity(goal)) for goal in problem.goals}, doubts)


def cautious(program: Program, problem: Problem, facts: Facts) -> Solution:
    """The program is ground by clingo itself."""
    arity = problem.theory.symbols.arity
    database, doubts = facts.database(problem.statements, program.rules)
    printer = Printer("p{}".format, lambda term: str(facts.constant(term)))
    lines = [printer.rule(rule, program.disjunctive) for rule in program.rules]
    for predicate, rows in given_facts(program, problem, database):
        lines += (printer.fact(predicate, map(str, row)) + "." for row in rows)
    lines += ["#show.", *(f"#show p{goal}/{arity(goal)}." for goal in problem.goals)]

    control = clingo.Control(["--enum-mode=cautious", "--models=0", "--warn=none"])
    control.add("\n".join(lines))
    control.ground()
    found: dict[int, list[list[int]]] = defaultdict(list)

    def keep(model: clingo.Model) -> None:
        for atom in model.symbols(shown=True):
            found[int(atom.name[1:])].append([term.number for term in atom.arguments])

    if not control.solve(on_last=keep).satisfiable:
        raise Unsatisfiable
    rows_of = {
        goal: np.array(found[goal], dtype=np.int64).reshape(len(found[goal]), arity(goal))
        for goal in problem.goals
    }
    return Solution({goal: Relation.of(each) for goal, each in rows_of.items()}, doubts)
