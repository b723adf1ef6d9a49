"""The terms that a rule asks its `-&ask` atoms about.

Such an atom can hold of terms that are in neither the data nor the program: with a functional `:age`, of all
numbers but one. So a rule of our own lists the values that the rest of the body gives to its variables.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from clingo import Control, ast
from clingo.ast import AST

from omq_sparql.rules.evaluation.grounding import Grounder
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.cq_program import UNSAFE, CQProgram, safety_errors
from omq_sparql.rules.language.query_atoms import DLQuery, Signature
from omq_sparql.rules.language.trees import Statement

_SUPPLIED = "__supplied"  # with the number of its query
_MOST_WAITING = 3  # literals that are tried together, short of all


def supply_rules(program: CQProgram) -> Iterator[Statement]:
    negated = {number for number, query in program.asked().items() if query.negated}
    for statement in program.statements:
        if negated.isdisjoint(map(trees.query_number, statement.uses)):
            continue
        for atom, literals in trees.atoms_in_context(statement.node):
            if (number := trees.query_of(atom)) not in negated:
                continue
            others = [each for each in literals if atom not in trees.walk(each)]
            asking = [each for each in others if _asks(each, negated)]
            settled = [each for each in others if each not in asking]
            variables = trees.arguments(atom)
            for variable in variables:
                head = trees.make_literal(trees.make_atom(f"{_SUPPLIED}{number}", [variable]))
                known = [trees.make_atom(f"__term{number}", [each]) for each in variables if each != variable]
                body = _source(variable, others, negated)
                waiting = [] if body else [*map(trees.make_literal, known), *asking]
                rule = ast.Rule(statement.node.location, head, body or settled)
                yield from map(Statement, _with_fewest(rule, waiting))


def _asks(literal: AST, negated: set[int]) -> bool:
    return any(trees.query_of(atom) in negated for atom, _ in trees.atoms_in_context(literal))


def _with_fewest(rule: AST, waiting: Sequence[AST]) -> Iterator[AST]:
    """The rule with each least set of these literals that gives its head a value.

    They wait for supplies themselves, so with all of them two atoms could wait for each other for ever.
    """
    enough: list[set[int]] = []
    for size in range(len(waiting) + 1):
        if size > _MOST_WAITING and size < len(waiting):
            continue
        for chosen in combinations(range(len(waiting)), size):
            if any(each.issubset(chosen) for each in enough):
                continue
            if safe := _safe_part(rule.update(body=[*rule.body, *(waiting[each] for each in chosen)])):
                enough.append(set(chosen))
                yield safe


def _source(variable: AST, literals: Sequence[AST], negated: set[int]) -> list[AST]:
    """One atom that lists the variable's values, if there is such. That saves grounding the whole body."""
    for atom in trees.positive_atoms(literals):
        if (
            variable in trees.arguments(atom)
            and trees.is_simple(atom)
            and trees.query_of(atom) not in negated
        ):
            return [trees.make_literal(atom)]
    return []


def _safe_part(rule: AST) -> AST | None:
    """Without the literals that need a value from the atom. None if the head does."""
    while messages := safety_errors([rule]):
        unsafe = set(UNSAFE.findall("".join(messages)))
        body = [each for each in rule.body if unsafe.isdisjoint(trees.variables(each))]
        if len(body) == len(rule.body):
            return None
        rule = rule.update(body=body)
    return rule


def resupplied(grounder: Grounder, control: Control) -> tuple[DLQuery, ...]:
    """The program's queries, each with the new terms that this grounding supplies to it."""
    queries = list(grounder.program.queries)
    for number, query in enumerate(queries):
        terms = (term for (term,) in grounder.atoms(control, Signature(f"{_SUPPLIED}{number}", 1)))
        if new := {each for each in terms if grounder.reasoner.is_new(query, each)}:
            queries[number] = replace(query, supplied=query.supplied | new)
    return tuple(queries)
