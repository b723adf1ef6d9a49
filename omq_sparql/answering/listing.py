"""The program for a query, as text that stock clingo runs."""

from collections.abc import Iterator

from omq_sparql.answering.conjunctive import is_about_names, unknowns
from omq_sparql.answering.extras import Branch, Extras, splitter_for
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.spelled import read_pattern
from omq_sparql.answering.view import View
from omq_sparql.limits import Limits
from omq_sparql.owl.manchester import Names
from omq_sparql.rewriting.datalog import Program, Rule
from omq_sparql.rewriting.printing import Listing, comment
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import NamedClass, NamedRole, Nominal
from omq_sparql.solving.cautious import given_facts
from omq_sparql.solving.engines import LAZY, REWRITINGS
from omq_sparql.solving.knowledge import Reason
from omq_sparql.sparql.syntax import BasicPattern, Query


def problem_of(
    query: Query, view: View, limits: Limits, w3c: bool
) -> tuple[Problem, dict[int, str], set[Reason]]:
    """One goal for each pattern and union, with the variables it gives; and what is left out."""
    base, reasons = view.base, set[Reason]()
    readings = {
        pattern: read_pattern(pattern, view.store, limits.ontology_depth) for pattern in query.patterns
    }
    theory, splitter = splitter_for(base, readings.values(), limits.splittings)
    extras = Extras(view, Matcher(view, w3c), limits)
    unions: list[tuple[BasicPattern, ...]] = [(pattern,) for pattern in query.patterns]
    unions += (union.branches for union in query.unions if not w3c)
    rules: list[Rule] = []
    goals: dict[int, str] = {}
    for patterns in unions:
        first = readings[patterns[0]]
        head = [
            each for each in unknowns(first.triples, first.expressions) if w3c or each in patterns[0].exposed
        ]
        branches: list[Branch] = [(readings[pattern].triples, readings[pattern]) for pattern in patterns]
        about_names = [triple for triples, _ in branches for triple in triples if is_about_names(triple)]
        if about_names or any(pattern.paths or pattern.opaque for pattern in patterns):
            reasons.add(
                Doubt("the query", "paths and schema patterns are answered by the store, not by the program")
            )
            view.provide(
                part for each in about_names for part in view.parts(each.subject, each.predicate, each.object)
            )
        goal = theory.symbols.helper("answer", len(goals), arity=len(head))
        goals[goal] = " ".join(map(str, head))
        rules += splitter.rules(goal, (each for branch in branches for each in extras.queries(branch, head)))

    def may_have_facts(symbol: int) -> bool:
        return theory.is_closed(symbol) or isinstance(theory.symbols[symbol], NamedClass | NamedRole)

    return (
        base.problem(theory, goals, rules, may_have_facts),
        goals,
        reasons | splitter.doubts | extras.reasons,
    )


def listing(
    query: Query, view: View, engine: str, names: Names, limits: Limits, w3c: bool, with_facts: bool
) -> str:
    problem, goals, reasons = problem_of(query, view, limits, w3c)
    base = view.base
    if engine == LAZY:
        search = base.search(problem)
        doubts = search.certain().doubts
        program = Program(tuple(search.rules))
        problem = Problem(problem.theory, tuple(search.core.statements), problem.goals)
        scope = "Its lemmas hold for any data, but other data may need more of them."
    else:
        program, doubts = REWRITINGS[engine](problem)
        scope = "It does not depend on the data."
    asked = {atom.predicate for rule in program.rules for atom in rule.body}
    reasons |= base.reasons(problem.theory, asked, doubts)

    printer = Listing(base.symbols, names)
    shown = {goal: printer.predicate(goal) for goal in goals}
    rules, facts = list(printer.program(program)), list(_facts(printer, program, problem, view, with_facts))
    lines = [
        comment(f"The {engine} rewriting. {scope}"),
        comment(
            "The certain answers are the last line of: clingo --enum-mode=cautious --quiet=1 --warn=none FILE"
        ),
        *(
            comment(f"{shown[goal]}: {variables or 'whether the pattern holds'}")
            for goal, variables in goals.items()
        ),
        *sorted(comment(f"Incomplete: {reason.describe(names)}") for reason in reasons),
        "",
        *rules,
        *facts,
        "",
        *printer.legend(),
        "#show.",
        *(f"#show {name}/{base.symbols.arity(goal)}." for goal, name in shown.items()),
    ]
    return "\n".join(lines) + "\n"


def _facts(
    printer: Listing, program: Program, problem: Problem, view: View, with_facts: bool
) -> Iterator[str]:
    for predicate, rows in given_facts(program, problem, view.base.facts):
        # The members of an enumeration belong to the ontology.
        if rows and (with_facts or isinstance(problem.theory.symbols[predicate], Nominal)):
            terms = iter(view.terms.terms(term for row in rows for term in row))
            yield ""
            yield from (
                printer.fact(predicate, [printer.string(next(terms)) for _ in row]) + "." for row in rows
            )
