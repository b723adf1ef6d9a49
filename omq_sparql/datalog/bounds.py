"""What is settled before any search: facts of every model, and facts of none that we need.

The lower bound is the fixpoint of the definite rules. The upper bound adds every head of a
disjunction or choice that is not yet satisfied. Only the atoms between them go to clingo.
"""

from collections.abc import Collection, Mapping, Sequence

from omq_sparql.datalog.contraposition import rule_out
from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule


def upper_bound(
    lower: Database,
    rules: Sequence[Rule],
    goals: Collection[int],
    saturated: bool,
    banned: Mapping[int, int] | None,
) -> Database:
    """Every model has one within this bound that gives the goals no more. `banned` is known to be in none.

    If that is None, nothing at all is ruled out.
    """
    if banned is not None and saturated and any(len(rule.head) > 1 or rule.choice for rule in rules):
        banned = dict(banned)
        rule_out(lower, rules, banned)
        upper = Fixpoint(lower.copy(), lower, banned, _harmless(lower, rules, goals))
    else:
        upper = Fixpoint(lower.copy(), lower)
    upper.add(rules, saturated)
    return upper.facts


def _harmless(lower: Database, rules: Sequence[Rule], goals: Collection[int]) -> dict[int, int]:
    """Who can be in each disjunct with nothing new following, so that the others need not be tried."""
    harmless = {
        atom.predicate: EVERYONE
        for rule in rules
        if len(rule.head) > 1 and not rule.choice
        for atom in rule.head
        if len(atom.args) == 1 and atom.predicate not in goals
    }
    for rule in rules:
        counted = rule.enough.atoms if rule.enough else ()
        for atom in (*rule.body, *counted):
            if harmless.get(atom.predicate):
                is_plain = rule.is_monadic and not rule.choice and atom not in counted
                harmless[atom.predicate] &= lower.any_of((*rule.head, *rule.absent)) if is_plain else 0
    return harmless
