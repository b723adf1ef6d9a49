"""The ground instances of a rule that the bounds leave open."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.database import Database, Table
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Flags, Ids, distinct_rows
from omq_sparql.datalog.symmetry import Features, Marks
from omq_sparql.progress import profiled

_SETTLED = 0  # in place of a term (stored plus one) on which no open atom depends


@dataclass(frozen=True)
class Instances:
    """Distinct rows: a column for each variable, then one for each atom, 1 where it is open."""

    atoms: tuple[Atom, ...]
    variables: tuple[str, ...]
    rows: Ids
    marks: list[Marks]  # how the rows tell their terms apart
    pinned: Ids  # terms that no other can stand for

    def distinguish(self, features: Features) -> None:
        features.pin(self.pinned)
        for marks in self.marks:
            features.add(marks)


Memo = dict[Hashable, Instances | None]


class Gap:
    """What lies between two bounds. `earlier` is the `memo` of the last gap: a lemma changes few rules."""

    def __init__(self, lower: Database, upper: Database, earlier: Memo) -> None:
        self._lower, self._upper, self._earlier = lower, upper, earlier
        self.memo: Memo = {}

    def has(self, atom: Atom) -> bool:
        return self._lower[atom.predicate] != self._upper[atom.predicate]

    def holds(self, atom: Atom, table: Table) -> Flags:
        if not self.has(atom):
            return np.zeros(table.size, dtype=np.bool_)
        return self._upper.holds(atom, table) & ~self._lower.holds(atom, table)

    @profiled(origins=lambda rule: [rule.origin])
    def of_rule(self, rule: Rule) -> Instances | None:
        extensions = (bound[atom.predicate] for atom in rule.atoms() for bound in (self._lower, self._upper))
        key = rule, *(each if isinstance(each, int) else each.digest for each in extensions)
        found = self.memo[key] = self._earlier[key] if key in self._earlier else self._join(rule)
        return found

    def _join(self, rule: Rule) -> Instances | None:
        table = self._upper.matches(rule, rule.body)
        if rule.choice:
            table = table.where(np.any([self.holds(atom, table) for atom in rule.head], axis=0))
        else:
            for atom in rule.head:
                table = table.where(~self._lower.holds(atom, table))
        return self.instances((*rule.head, *rule.body), table) if table.size else None

    def instances(self, atoms: tuple[Atom, ...], table: Table, keep: tuple[str, ...] = ()) -> Instances:
        """Forget the terms that no open atom mentions, other than those of the variables to `keep`."""
        flags = [self.holds(atom, table) for atom in atoms]
        variables = tuple(table.columns)
        columns = []
        for variable in variables:
            mentions = [flag for flag, atom in zip(flags, atoms, strict=True) if variable in atom.args]
            matters = np.any(mentions, axis=0) | (variable in keep)
            columns.append(np.where(matters, table.columns[variable] + 1, _SETTLED))
        cells = [*columns, *flags]
        rows = distinct_rows(np.stack(cells, axis=1, dtype=np.int64)) if cells else table.rows(())[:1]
        constants = [
            self._lower.constant(arg) for atom in atoms for arg in atom.args if not isinstance(arg, str)
        ]
        marks, pinned = [], [np.array(constants, dtype=np.int64)]
        for position in range(len(variables)):
            if len(own := rows[rows[:, position] != _SETTLED]):
                others = np.delete(own, position, axis=1)
                marks.append(Marks.of(own[:, position] - 1, others))
                twice = (others[:, : len(variables) - 1] == own[:, position, None]).any(axis=1)
                pinned.append(own[twice, position] - 1)
        return Instances(atoms, variables, rows, marks, np.concatenate(pinned))
