"""What is settled before any search: facts of every model, and facts of none that we need.

The lower bound is the fixpoint of the definite rules. The upper bound adds every head of a
disjunction or choice that is not yet satisfied. Only the atoms between them go to clingo.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from omq_sparql.rewriting.datalog import Atom, Rule
from omq_sparql.solving.database import EVERYONE, Database, Table
from omq_sparql.solving.relations import Extension, Relation, as_extension


@dataclass(frozen=True)
class Saturated:
    """Facts to which the definite ones of these rules add nothing."""

    extensions: Mapping[int, Extension] = field(default_factory=dict)
    rules: Set[Rule] = frozenset()


class Fixpoint:
    """Semi-naive evaluation. With `lower`, it computes the upper bound above that one."""

    def __init__(
        self,
        facts: Database,
        lower: Database | None = None,
        banned: Mapping[int, int] = {},
        harmless: Mapping[int, int] = {},
    ) -> None:
        self.facts = facts
        self._lower, self._banned, self._harmless = lower, banned, harmless
        self._readers: dict[int, list[tuple[Rule, bool]]] = defaultdict(list)
        self._news: dict[int, Extension] = {}
        self._steps: dict[int, Relation] = {}  # of a transitive role: edges that generate the rest
        self._unclosed: dict[int, Relation] = {}

    def add(self, rules: Iterable[Rule], saturated: bool = False) -> None:
        """`saturated` says that the facts are already closed under the definite ones."""
        for rule in rules:
            if not rule.head or (self._lower is None and not rule.is_definite):
                continue
            applied = saturated and rule.is_definite
            if not rule.is_monadic and _is_transitivity(rule):
                role = rule.head[0].predicate
                self._steps[role] = self.facts.relation(role)
                if not applied:
                    self._unclosed[role] = self._steps[role]
                continue
            monadic = rule.is_monadic
            for predicate in rule.premises:
                self._readers[predicate].append((rule, monadic))
            if not applied:
                self._apply(rule, monadic)
        self._run()

    def assume(self, facts: Mapping[int, Extension]) -> None:
        for predicate, extension in facts.items():
            self._derive(predicate, extension)
        self._run()

    def _run(self) -> None:
        while self._news or self._unclosed:
            if not self._news:  # last, so that symmetry and inverses need not repeat the closure
                self._close(*self._unclosed.popitem())
                continue
            predicate = next(iter(self._news))
            news = self._news.pop(predicate)
            for rule, monadic in self._readers.get(predicate, ()):
                if monadic or rule.enough:
                    self._apply(rule, monadic)
                    continue
                for atom in rule.body:
                    if atom.predicate == predicate:
                        others = [other for other in rule.body if other is not atom]
                        if all(self.facts[other.predicate] for other in others):
                            self._conclude(
                                rule, self.facts.matches(rule, others, self.facts.start(atom, news))
                            )

    def _apply(self, rule: Rule, monadic: bool) -> None:
        facts = self.facts
        if not monadic:
            if all(facts[atom.predicate] for atom in rule.body):
                self._conclude(rule, facts.matches(rule, rule.body))
            return
        holders = facts.all_of(rule.body)
        if holders and rule.enough:
            holders &= facts.crowded(rule.enough)
        if holders and rule.absent:
            holders &= ~facts.any_of(rule.absent)
        if holders and self._lower and not rule.choice:
            holders &= ~self._lower.any_of(rule.head)
            for atom in rule.head:
                if easy := holders & self._harmless.get(atom.predicate, 0):
                    self._derive(atom.predicate, easy)
                    holders ^= easy
        if holders:
            for atom in rule.head:
                self._derive(atom.predicate, holders if atom.args else 1)

    def _conclude(self, rule: Rule, table: Table) -> None:
        if table.size:
            for atom in rule.head:
                self._derive(atom.predicate, as_extension(Relation.of(table.rows(atom.args))))

    def _derive(self, predicate: int, found: Extension, generates: bool = True) -> None:
        known, waiting = self.facts[predicate], self._news.get(predicate)
        if isinstance(found, int):
            assert isinstance(known, int)
            assert not isinstance(waiting, Relation)
            if new := found & ~known & ~self._banned.get(predicate, 0):
                self.facts.extensions[predicate] = known | new
                self._news[predicate] = new | (waiting or 0)
            return
        assert isinstance(known, Relation)
        if fresh := found - known:
            self.facts.extensions[predicate] = known | fresh
            self._news[predicate] = fresh | waiting if isinstance(waiting, Relation) else fresh
            if generates and predicate in self._steps:
                self._steps[predicate] |= fresh
                self._unclosed[predicate] = self._unclosed.get(predicate, fresh) | fresh

    def _close(self, role: int, steps: Relation) -> None:
        """Close a role under transitivity by single steps, which is linear in the size of the result."""
        known = self.facts.relation(role)
        frontier = steps | (_compose(known, steps) - known)
        found = known | frontier
        while frontier := _compose(frontier, self._steps[role]) - found:
            found |= frontier
        self._derive(role, found, generates=False)


def _compose(first: Relation, second: Relation) -> Relation:
    positions, targets = second.successors(first.rows[:, 1])
    return Relation.of(np.stack((first.rows[positions, 0], targets), axis=1))


def _is_transitivity(rule: Rule) -> bool:
    if len(rule.body) != 2 or rule.body[0].predicate != rule.body[1].predicate:
        return False
    match rule.head, rule.body:
        case (Atom(role, (x, z)),), (Atom(first, (a, b)), Atom(second, (c, d))) if role == first == second:
            return len({a, b, c, d}) == 3 and ((x, b, d) == (a, c, z) or (x, d, b) == (c, a, z))
    return False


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
    """Who cannot be in each concept, because a constraint would follow from the lower bound."""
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
