"""A lower bound that is kept from one program to the next, and from one version of the facts to the next.

After a change, what may have lost its support is deleted, and what has another is derived again (DRed, of
Gupta, Mumick and Subrahmanian). New facts are followed semi-naively.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Extension, Relation, as_extension
from omq_sparql.digraphs import reachable

_MAX_STEPS = 2000  # of deletion, and
_MAX_DELETED = 20_000  # rows of one relation; beyond these, starting again is cheaper


@dataclass(frozen=True)
class Materialisation:
    """Each fact is given, or was derived by the `applied` rules. The `saturated` ones add nothing to them."""

    extensions: Mapping[int, Extension] = field(default_factory=dict)
    saturated: Set[Rule] = frozenset()
    applied: Set[Rule] | None = frozenset()  # None: some facts came another way

    def extended(self, later: Materialisation) -> Materialisation:
        """With one that started from these facts."""
        grown = {each for each, rows in later.extensions.items() if rows != self.extensions.get(each, rows)}
        saturated = {rule for rule in self.saturated if rule.premises.isdisjoint(grown)}
        applied = None if self.applied is None or later.applied is None else self.applied | later.applied
        return Materialisation({**self.extensions, **later.extensions}, saturated | later.saturated, applied)

    def updated(
        self, before: Callable[[int], Extension], facts: Database, volatile: Collection[int]
    ) -> Materialisation:
        """For the given `facts`, which were `before`. The `volatile` ones may have changed in any way."""
        if self.applied is None:
            return Materialisation()
        gained, lost = {}, {}
        for predicate in self.extensions:
            if (old := before(predicate)) is not (new := facts[predicate]):
                gained[predicate], lost[predicate] = _minus(new, old), _minus(old, new)
        changed = {predicate for predicate in gained if gained[predicate] or lost[predicate]}
        dropped = self._beyond_repair(changed, volatile)
        rules = [rule for rule in self.applied if dropped.isdisjoint(each.predicate for each in rule.atoms())]
        old_facts = Database(self.extensions.__getitem__, facts.constant)
        if (deleted := _overdeleted(old_facts, rules, {p: lost[p] for p in changed - dropped})) is None:
            return Materialisation()

        news = {predicate: gained[predicate] for predicate in changed - dropped}
        for predicate, rows in deleted.items():  # those that are given stay
            news[predicate] = _plus(news.get(predicate), _minus(rows, _minus(rows, facts[predicate])))
        kept = {p: _minus(rows, deleted[p]) if p in deleted else rows for p, rows in self.extensions.items()}
        facts.extensions = {predicate: rows for predicate, rows in kept.items() if predicate not in dropped}
        saturated = [
            rule for rule in self.saturated if dropped.isdisjoint(each.predicate for each in rule.atoms())
        ]
        for rule in saturated:
            if rule.is_definite and deleted.get(head := rule.head[0].predicate):
                news[head] = _plus(news[head], _rederived(facts, rule, deleted[head]))
        fixpoint = Fixpoint(facts)
        fixpoint.add(saturated, saturated=True)
        fixpoint.assume(news)
        return Materialisation(facts.extensions, set(saturated), set(rules))

    def _beyond_repair(self, changed: set[int], volatile: Collection[int]) -> set[int]:
        """What is derived by calls or from the volatile predicates, or by negation or counts that changed."""
        heads: dict[int, set[int]] = defaultdict(set)
        for rule in self.applied or ():
            for atom in rule.atoms()[1:]:
                heads[atom.predicate].add(rule.head[0].predicate)
        reached = {*changed, *volatile}
        reached |= reachable(heads, reached)
        dropped = {
            rule.head[0].predicate
            for rule in self.applied or ()
            if rule.calls
            or any(atom.predicate in volatile for atom in rule.atoms())
            or any(atom.predicate in reached for atom in (rule.atoms()[1:] if rule.enough else rule.absent))
        }
        return {*volatile, *dropped, *reachable(heads, dropped)}


def _overdeleted(
    facts: Database, rules: Iterable[Rule], lost: Mapping[int, Extension]
) -> dict[int, Extension] | None:
    """All that has a derivation from what is lost; None if that is too much."""
    readers: dict[int, list[Rule]] = defaultdict(list)
    for rule in rules:
        for predicate in rule.premises:
            readers[predicate].append(rule)
    deleted = {predicate: rows for predicate, rows in lost.items() if rows}
    todo = dict(deleted)
    for _ in range(_MAX_STEPS):
        if not todo:
            return deleted
        predicate, rows = todo.popitem()
        if isinstance(found := deleted[predicate], Relation) and len(found) > _MAX_DELETED:
            break
        for rule in readers[predicate]:
            (head,) = rule.head
            for atom in (each for each in rule.body if each.predicate == predicate):
                others = [other for other in rule.body if other is not atom]
                table = facts.matches(rule, others, facts.start(atom, rows))
                new = as_extension(Relation.of(table.rows(head.args)))
                if new := _minus(new, deleted[head.predicate]) if head.predicate in deleted else new:
                    deleted[head.predicate] = _plus(deleted.get(head.predicate), new)
                    todo[head.predicate] = _plus(todo.get(head.predicate), new)
    return None


def _rederived(facts: Database, rule: Rule, deleted: Extension) -> Extension:
    (head,) = rule.head
    if rule.is_monadic and isinstance(deleted, int):
        holders = facts.all_of(rule.body) & ~facts.any_of(rule.absent)
        holders &= facts.crowded(rule.enough) if rule.enough and holders else holders
        return deleted & (holders if head.args else int(bool(holders)))
    return as_extension(
        Relation.of(facts.matches(rule, rule.body, facts.start(head, deleted)).rows(head.args))
    )


def _minus(left: Extension, right: Extension) -> Extension:
    if isinstance(left, int):
        assert isinstance(right, int)
        return left & ~right
    assert isinstance(right, Relation)
    return left - right


def _plus(left: Extension | None, right: Extension) -> Extension:
    return right if left is None else left | right  # type: ignore[operator]
