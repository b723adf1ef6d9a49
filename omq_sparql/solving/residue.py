"""The ground rules that the bounds leave open, for one individual of each group, in clingo.

Two individuals are in one group when swapping them leaves these rules as they are. Then a model
for one is a model for the other, and what is certain of one is certain of both.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import clingo
import numpy as np

from omq_sparql.rewriting.datalog import Argument, Count, Rule
from omq_sparql.solving.database import Database
from omq_sparql.solving.groups import Features, Groups, Marks
from omq_sparql.solving.instances import Gap, Instances, Memo
from omq_sparql.solving.relations import Ids, bits_of, has, members

Ground = tuple[int, ...]  # a predicate and its terms


@dataclass(frozen=True)
class _Counted:
    rule: Rule
    count: Count
    holders: int
    settled: Ids  # for each value of X, how many elements hold in the lower bound
    elements: Instances


class Residue:
    def __init__(
        self,
        rules: Sequence[Rule],
        lower: Database,
        upper: Database,
        concepts: Iterable[int],
        size: int,
        memo: Memo,
        *,
        saturated: bool,
        grouped: bool,
    ) -> None:
        """`concepts` are the unary predicates that must agree within a group."""
        self._lower, self._upper, self._size = lower, upper, size
        self.gap = Gap(lower, upper, memo)
        self._literals: dict[Ground, int] = {}
        self._open_leaders: dict[int, frozenset[int]] = {}
        self._passes = 0
        self._features = Features(size)
        self._features.add_sets(bound.bits(concept) for concept in concepts for bound in (lower, upper))
        if not grouped:
            self._features.pin(slice(None))

        monadic: list[tuple[Rule, int]] = []
        joined: list[tuple[Rule, Instances]] = []
        counted: list[_Counted] = []
        for rule in rules:
            count = rule.enough or rule.too_few
            premises = (*rule.body, *(count.atoms if count else ()))
            if saturated and rule.is_definite and not any(map(self.gap.has, premises)):
                continue
            if count:
                counted += self._count(rule, count)
            elif not rule.is_monadic:
                if instances := self.gap.of_rule(rule):
                    instances.distinguish(self._features)
                    joined.append((rule, instances))
            elif holders := self._holders(rule):
                monadic.append((rule, holders))

        self.groups = Groups(self._features)
        self._control = clingo.Control(["--heuristic=Domain", "--sign-def=neg"], logger=lambda *_: None)
        with self._control.backend() as self._backend:
            for rule, holders in monadic:
                for individual in self._leaders(rule, holders):
                    self._emit(*self._about(rule, individual), rule.choice)
            for rule, instances in joined:
                for _, literals in self._ground(instances):
                    head, body = literals[: len(rule.head)], literals[len(rule.head) :]
                    self._emit([*filter(None, head)], [*filter(None, body)], rule.choice)
            for each in counted:
                self._emit_count(each)

    def _holders(self, rule: Rule) -> int:
        """For whom the body may hold while the head does not yet."""
        holders = self._upper.all_of(rule.body)
        if holders and rule.absent:
            holders &= ~self._lower.any_of(rule.absent)
            if not all(len(atom.args) == 1 for atom in rule.absent):
                self._features.add_sets([holders])
        return holders if rule.choice or not holders else holders & ~self._lower.any_of(rule.head)

    def _count(self, rule: Rule, count: Count) -> Iterator[_Counted]:
        if not (holders := self._holders(rule)):
            return
        table = self._upper.join(count.atoms)
        if count.variable == "X":  # one count for the whole model, kept as that of term 0
            table, holders = table.at(np.arange(table.size), owner=np.zeros(table.size, dtype=np.int64)), 1
        else:
            table.columns["owner"] = table.columns["X"]
            table = table.where(has(holders & (1 << self._size) - 1, table.columns["X"]))
        owners = table.columns.pop("owner")
        is_open = np.any([self.gap.holds(atom, table) for atom in count.atoms], axis=0)
        settled = np.bincount(owners[~is_open], minlength=self._size)
        possible = np.bincount(owners, minlength=self._size)
        live = has(holders & (1 << self._size) - 1, np.arange(self._size))
        live &= possible >= count.bound if rule.enough else settled < count.bound
        if not live.any():
            return
        table = table.where(is_open & live[owners] & (settled[owners] < count.bound))
        # A group would count as one element, however many members it has.
        self._features.pin(table.columns[count.variable])
        self._features.add(Marks.of(np.flatnonzero(live), np.minimum(settled[live], count.bound)[:, None]))
        elements = self.gap.instances(count.atoms, table, keep=("X", count.variable))
        elements.distinguish(self._features)
        yield _Counted(rule, count, bits_of(np.flatnonzero(live)), settled, elements)

    def _leaders(self, rule: Rule, holders: int) -> list[int]:
        if any(atom.args for atom in (*rule.head, *rule.body)) or (rule.enough or rule.absent):
            return members(holders & self.groups.leaders)
        return [0]

    def _about(self, rule: Rule, individual: int) -> tuple[list[int], list[int]]:
        """The open atoms of the head and of the body, with the individual for X."""
        sides: tuple[list[int], list[int]] = ([], [])
        for atoms, literals in zip((rule.head, rule.body), sides, strict=True):
            for atom in atoms:
                ground = (atom.predicate, individual) if atom.args else (atom.predicate,)
                if literal := self._literals.get(ground):
                    literals.append(literal)
                elif (individual if atom.args else 0) in self._open_members(atom.predicate):
                    literals.append(self._literal(ground))
        return sides

    def _open_members(self, predicate: int) -> frozenset[int]:
        if predicate not in self._open_leaders:
            bits = self._upper.bits(predicate) & ~self._lower.bits(predicate)
            self._open_leaders[predicate] = frozenset(members(bits & (self.groups.leaders | 1)))
        return self._open_leaders[predicate]

    def _ground(self, instances: Instances) -> Iterator[tuple[dict[Argument, int], list[int]]]:
        """Each instance among representatives: its terms, and a literal, or 0, for each atom."""
        width = len(instances.variables)
        terms = instances.rows[:, :width] - 1
        rows = instances.rows[((terms < 0) | (self.groups.representative[terms] == terms)).all(axis=1)]
        constants: dict[Argument, int] = {
            arg: self._lower.constant(arg)
            for atom in instances.atoms
            for arg in atom.args
            if not isinstance(arg, str)
        }
        for row in rows.tolist():
            values: dict[Argument, int] = {
                name: term - 1 for name, term in zip(instances.variables, row, strict=False)
            }
            values.update(constants)
            yield values, [
                self._literal((atom.predicate, *map(values.__getitem__, atom.args))) if is_open else 0
                for atom, is_open in zip(instances.atoms, row[width:], strict=True)
            ]  # fmt: skip

    def _emit_count(self, counted: _Counted) -> None:
        backend, rule = self._backend, counted.rule
        elements = defaultdict(list)
        for values, literals in self._ground(counted.elements):
            element, *more = filter(None, literals)
            if more:
                backend.add_rule([both := backend.add_atom()], [element, *more])
                element = both
            elements[0 if counted.count.variable == "X" else values["X"]].append((element, 1))
        for individual in self._leaders(rule, counted.holders):
            head, body = self._about(rule, individual)
            if (missing := counted.count.bound - int(counted.settled[individual])) > 0:
                backend.add_weight_rule([reached := backend.add_atom()], missing, elements[individual])
                body.append(reached if rule.enough else -reached)
            self._emit(head, body, False)

    def _emit(self, head: list[int], body: list[int], choice: bool) -> None:
        """Queries are monotone, so a disjunction need not be minimal, and a choice is cheaper."""
        if choice and not head:
            return
        several = choice or len(head) > 1
        self._backend.add_rule(head, body, several)
        if several and not choice:
            self._backend.add_rule([], [*body, *(-literal for literal in head)])

    def _literal(self, atom: Ground) -> int:
        if atom not in self._literals:
            self._literals[atom] = self._backend.add_atom()
        return self._literals[atom]

    def restrict(self, rules: Iterable[Rule]) -> None:
        """Keep the models that already satisfy these monadic rules, which derive nothing here."""
        with self._control.backend() as self._backend:
            for rule in rules:
                for individual in self._leaders(rule, self._holders(rule)):
                    head, body = self._about(rule, individual)
                    self._backend.add_rule([], [*body, *(-literal for literal in head)])

    def model(self, atoms: Sequence[Ground] = (), value: bool = False) -> list[Ground] | None:
        """The true open atoms of a model that gives `value` to one of `atoms`, and to many if it can.

        The requirement stays, so `atoms` may only shrink from one call to the next.
        """
        if atoms:
            self._passes += 1
            wish = clingo.HeuristicType.True_ if value else clingo.HeuristicType.False_
            with self._control.backend() as self._backend:
                literals = [self._literal(atom) for atom in atoms]
                self._backend.add_rule([], [-literal if value else literal for literal in literals])
                for literal in literals:
                    self._backend.add_heuristic(literal, wish, self._passes, self._passes, [])
        with self._control.solve(yield_=True) as models:
            for model in models:
                return [atom for atom, literal in self._literals.items() if model.is_true(literal)]
        return None
