"""What is settled before any search: facts of every model, and facts of none that we need.

The lower bound is the fixpoint of the definite rules. The upper bound adds every head of a
disjunction or choice that is not yet satisfied. Only the atoms between them go to clingo.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule


def upper_bound(lower: Database, rules: Sequence[Rule], goals: Collection[int], saturated: bool) -> Database:
    """Every model has one within this bound that gives the goals no more."""
    if saturated and any(len(rule.head) > 1 or rule.choice for rule in rules):
        upper = Fixpoint(lower.copy(), lower, _ruled_out(lower, rules), _harmless(lower, rules, goals))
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


def _ruled_out(lower: Database, rules: Sequence[Rule]) -> dict[int, int]:
    """Who cannot be in each unary predicate, because a constraint would follow from the lower bound."""
    banned: dict[int, int] = {}
    concluding: dict[int, list[Rule]] = defaultdict(list)
    todo: dict[Rule, None] = {}
    for rule in rules:
        if not (rule.choice or rule.enough or rule.too_few) and rule.is_monadic:
            for atom in rule.head:
                concluding[atom.predicate].append(rule)
            if not rule.head:
                todo[rule] = None
    while todo:
        rule, _ = todo.popitem()
        doomed = ~lower.any_of(rule.absent)
        for atom in rule.head:
            doomed &= banned.get(atom.predicate, 0)
        for atom in rule.body if doomed else ():
            others = lower.all_of(other for other in rule.body if other is not atom)
            if atom.args and (new := doomed & others & ~banned.get(atom.predicate, 0)):
                banned[atom.predicate] = banned.get(atom.predicate, 0) | new
                todo.update(dict.fromkeys(concluding.get(atom.predicate, ())))
    return banned
