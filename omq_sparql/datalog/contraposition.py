"""Unit propagation in bulk: rules read backwards ban members, and a last disjunct must hold.

A ban is a bit set for each unary predicate. It may be infinite: its tail stands for things of which nothing
is known.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import bits_of, has


def rule_out(lower: Database, rules: Sequence[Rule], banned: dict[int, int]) -> None:
    """Ban whoever would break a constraint, by the monadic rules and the lower bound."""
    concluding: dict[int, list[Rule]] = defaultdict(list)
    todo: dict[Rule, None] = {}
    for rule in rules:
        if not (rule.choice or rule.enough or rule.too_few) and rule.is_monadic:
            for atom in rule.head:
                concluding[atom.predicate].append(rule)
            if all(atom.predicate in banned for atom in rule.head):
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


def rule_out_along_edges(lower: Database, rules: Iterable[Rule], banned: dict[int, int]) -> None:
    """One step of the same, by the rules that join."""
    for rule in rules:
        if rule.choice or rule.enough or rule.too_few or rule.is_monadic:
            continue
        if not all(len(atom.args) == 1 and banned.get(atom.predicate) for atom in rule.head):
            continue
        for atom in rule.body:
            others = [other for other in rule.body if other is not atom]
            if (
                len(atom.args) == 1
                and isinstance(atom.args[0], str)
                and any(atom.args[0] in each.args for each in others)
            ):
                table = lower.matches(rule, others)
                for head in rule.head:
                    table = table.where(has(banned[head.predicate], table.column(head.args[0])))
                if table.size:
                    banned[atom.predicate] = banned.get(atom.predicate, 0) | bits_of(
                        table.column(atom.args[0])
                    )


def last_disjuncts(lower: Database, rules: Iterable[Rule], banned: dict[int, int]) -> dict[int, int]:
    """The new members that monadic disjunctions give, where all their other heads are banned."""
    forced: dict[int, int] = defaultdict(int)
    for rule in rules:
        if holders := unsatisfied(lower, rule):
            for atom in rule.head:
                left = holders
                for other in rule.head:
                    left &= holders if other is atom else banned.get(other.predicate, 0)
                if left:
                    forced[atom.predicate] |= left if atom.args else 1
    return forced


def unsatisfied(lower: Database, rule: Rule) -> int:
    """For whom a monadic disjunction applies while none of its heads holds."""
    if len(rule.head) < 2 or rule.choice or rule.enough or not rule.is_monadic:
        return 0
    holders = lower.all_of(rule.body)
    return holders and holders & ~lower.any_of((*rule.head, *rule.absent))
