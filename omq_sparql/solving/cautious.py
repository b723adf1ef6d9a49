"""The cautious consequences of a whole program, ground by clingo itself."""

from collections import defaultdict
from collections.abc import Iterator

import clingo
import numpy as np

from omq_sparql.rewriting.datalog import Program
from omq_sparql.rewriting.printing import Printer
from omq_sparql.rewriting.problem import Problem
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.relations import Relation, as_relation
from omq_sparql.solving.search import Solution, Unsatisfiable


def given_facts(program: Program, problem: Problem, facts: Facts) -> Iterator[tuple[int, list[list[int]]]]:
    """The rows of each predicate that the program mentions."""
    database, _ = facts.database(problem.statements, program.rules)
    for predicate in sorted(
        {atom.predicate for rule in program.rules for atom in rule.atoms()} | problem.goals
    ):
        yield (
            predicate,
            as_relation(database[predicate], problem.theory.symbols.arity(predicate)).rows.tolist(),
        )


def cautious(program: Program, problem: Problem, facts: Facts) -> Solution:
    arity = problem.theory.symbols.arity
    printer = Printer("p{}".format, lambda term: str(facts.constant(term)))
    lines = [printer.rule(rule, program.disjunctive) for rule in program.rules]
    for predicate, rows in given_facts(program, problem, facts):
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
    return Solution({goal: Relation.of(each) for goal, each in rows_of.items()})
