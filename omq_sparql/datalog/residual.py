"""The residual program: the ground rules that the bounds leave open, for one term of each group, in clingo.

Two individuals are in one group when swapping them leaves these rules as they are. Then a model
for one is a model for the other, and what is certain of one is certain of both.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count as counter

import clingo
import numpy as np

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.instances import Gap, Instances, Memo
from omq_sparql.datalog.program import Argument, Atom, Count, Rule
from omq_sparql.datalog.relations import Ids, bits_of, has, members
from omq_sparql.datalog.symmetry import Features, Groups, Marks

Ground = tuple[int, ...]  # a predicate and its terms


@dataclass(frozen=True)
class _Counted:
    rule: Rule
    count: Count
    holders: int
    settled: Ids  # for each value of X, how many elements hold in the lower bound
    elements: Instances


class ResidualProgram:
    def __init__(
        self,
        rules: Sequence[Rule],
        lower: Database,
        upper: Database,
        unary: Iterable[int],
        size: int,
        memo: Memo,
        *,
        saturated: bool,
        grouped: bool,
    ) -> None:
        """`unary` are the predicates that must agree within a group."""
        self._lower, self._upper, self._size = lower, upper, size
        self.gap = Gap(lower, upper, memo)
        self._literals: dict[Ground, int] = {}
        self._by_leader: dict[int, dict[int, int]] = {}
        self._numbers = counter(1)  # of atoms; clingo takes them as they come
        self._passes = 0
        self._features = Features(size)
        self._features.add_sets(bound.bits(each) for each in unary for bound in (lower, upper))
        if not grouped:
            self._features.pin(slice(None))

        gaps = {each for each, extension in upper.extensions.items() if extension != lower[each]}
        monadic: list[tuple[Rule, int]] = []
        joined: list[tuple[Rule, Instances]] = []
        counted: list[_Counted] = []
        for rule in rules:
            count = rule.enough or rule.too_few
            if saturated and rule.is_definite and rule.premises.isdisjoint(gaps):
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
                for _, head, body in self._about(rule, holders):
                    self._emit(head, body, rule.choice)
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

    def _about(self, rule: Rule, holders: int) -> Iterator[tuple[int, list[int], list[int]]]:
        """Each representative among the holders, with the open atoms of the head and the body about it."""
        is_about_x = rule.enough or rule.absent or any(atom.args for atom in (*rule.head, *rule.body))
        individuals = members(holders & self.groups.leaders) if is_about_x else [0]
        head, body = (
            [(self._open_atoms(atom), len(atom.args)) for atom in atoms if self.gap.has(atom)]
            for atoms in (rule.head, rule.body)
        )
        for each in individuals:
            yield (
                each,
                [literal for literals, arity in head if (literal := literals.get(each * arity))],
                [literal for literals, arity in body if (literal := literals.get(each * arity))],
            )

    def _open_atoms(self, atom: Atom) -> dict[int, int]:
        """The literals of a unary predicate by representative, or of a proposition under 0."""
        if (predicate := atom.predicate) not in self._by_leader:
            bits = self._upper.bits(predicate) & ~self._lower.bits(predicate)
            if not atom.args:
                self._by_leader[predicate] = {0: self._literal((predicate,))} if bits else {}
            else:
                leaders = members(bits & self.groups.leaders)
                self._by_leader[predicate] = {each: self._literal((predicate, each)) for each in leaders}
        return self._by_leader[predicate]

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
                backend.add_rule([both := next(self._numbers)], [element, *more])
                element = both
            elements[0 if counted.count.variable == "X" else values["X"]].append((element, 1))
        for individual, head, body in self._about(rule, counted.holders):
            if (missing := counted.count.bound - int(counted.settled[individual])) > 0:
                backend.add_weight_rule([reached := next(self._numbers)], missing, elements[individual])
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
            self._literals[atom] = next(self._numbers)
        return self._literals[atom]

    def restrict(self, rules: Iterable[Rule]) -> None:
        """Keep the models that already satisfy these monadic rules, which derive nothing here."""
        with self._control.backend() as self._backend:
            for rule in rules:
                for _, head, body in self._about(rule, self._holders(rule)):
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
