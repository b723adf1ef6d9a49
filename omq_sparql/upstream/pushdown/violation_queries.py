"""Queries that return only what breaks a constraint, so that consistency needs no copy."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from pyoxigraph import Variable

from omq_sparql.datalog.program import Argument
from omq_sparql.logic.normal_form import Disjoint, Key, Statement
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.pushdown import value_tests
from omq_sparql.upstream.pushdown.definitions import Constraint, Definitions
from omq_sparql.upstream.pushdown.formula_text import FormulaWriter
from omq_sparql.upstream.pushdown.formulas import FALSE, Formula, Unfit, leaves, read_by, variables_of
from omq_sparql.upstream.pushdown.unfolder import VALUE, Unfolder

MAX_LEAVES = 1500  # of a query; stores plan larger ones slowly, or run out of stack
# For all constraints. The rest are checked on a copy.
_MAX_WORK = 600_000  # as an `Unfolder` counts it
_MAX_TEXT = 2_000_000
CULPRIT = Variable("culprit")


@dataclass(frozen=True)
class Check:
    """A pattern that must have no match."""

    text: str
    reads: frozenset[Shape]
    blames: bool = False  # it binds `CULPRIT`


def guard_check(guard: Formula, joins_only: bool) -> Check:
    return Check(FormulaWriter(_variables().__next__, joins_only).pattern(guard), frozenset(read_by(guard)))


def checks_of(
    definitions: Definitions, is_wanted: Callable[[Statement], bool], joins_only: bool
) -> dict[Statement, list[Check]]:
    """For each constraint that the store can check. A match does not always show a clash."""
    found, work, size = {}, 0, 0
    for constraint in (each for each in definitions.constraints if is_wanted(each.statement)):
        unfolder = Unfolder(definitions, _variables().__next__)
        with suppress(Unfit):
            checks = _check(constraint, unfolder, joins_only)
            size += sum(len(each.text) for each in checks)
            found[constraint.statement] = [
                *checks,
                *(guard_check(each, joins_only) for each in unfolder.guards),
            ]
        if (work := work + unfolder.work) > _MAX_WORK or size > _MAX_TEXT:
            break
    return found


def _check(constraint: Constraint, unfolder: Unfolder, joins_only: bool) -> Collection[Check]:
    rule, symbols = constraint.rule, unfolder.definitions.symbols
    if isinstance(constraint.statement, Key | Disjoint):
        for role in filter(symbols.is_data, rule.premises):
            unfolder.guard_values(role, value_tests.has_other_spellings(VALUE))
    variables = [*constraint.keys, *(arg for atom in rule.body for arg in atom.args if isinstance(arg, str))]
    names: dict[Argument, Variable] = dict.fromkeys(variables[:1], CULPRIT)
    names.update((each, unfolder.fresh()) for each in (*constraint.keys[1:], "Y") if constraint.most)
    if (formula := unfolder.body(rule, names)) == FALSE:
        return []
    if sum(1 for _ in leaves(formula)) > MAX_LEAVES:
        raise Unfit("the rules unfold into too much")
    text = FormulaWriter(unfolder.fresh, joins_only).pattern(formula)
    if constraint.most:
        keys = " ".join(str(names[each]) for each in constraint.keys)
        having = f"HAVING(COUNT(DISTINCT {names['Y']}) > {constraint.most})"
        text = f"SELECT {keys} {{ {text} }} GROUP BY {keys} {having}"
    return [Check(text, frozenset(read_by(formula)), CULPRIT in variables_of(formula))]


def _variables() -> Iterator[Variable]:
    return (Variable(f"v{number}") for number in count())
