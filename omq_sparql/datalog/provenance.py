"""The atoms from which constraints can come to fail, found backwards from those constraints and in bulk."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.database import Database, Table
from omq_sparql.datalog.program import Atom, Count, Rule
from omq_sparql.datalog.relations import Flags, Ids, Relation, as_extension, bits_of, has

IsTroubled = Callable[[int, Ids], Flags]  # of some rows of a predicate
_ANY = Atom(0, ("X",))  # for a table of some terms


def is_constraint(rule: Rule) -> bool:
    return rule.checks or not (rule.head or rule.choice)


class Provenance:
    """`upper` must have been found with nothing ruled out, or it would lack the instances that fail."""

    def __init__(self, rules: Sequence[Rule], lower: Database, upper: Database) -> None:
        self._rules, self._lower, self._upper = rules, lower, upper
        self._found: dict[int, Relation] = {}
        self._news: dict[int, Relation] = {}

    def behind(self, is_troubled: IsTroubled) -> dict[int, Relation]:
        """For the instances that fail in the lower bound, and those that have a troubled atom.

        A choice forces nothing by itself, so it is not followed. The constraint that does force it is.
        """
        deriving: dict[int, list[tuple[Rule, Atom]]] = defaultdict(list)
        for rule in self._rules:
            if is_constraint(rule):
                table = self._open_instances(rule)
                self._follow(
                    rule, table.where(self._fails(rule, table) | self._has_trouble(rule, table, is_troubled))
                )
            elif not rule.choice:
                for atom in rule.head:
                    deriving[atom.predicate].append((rule, atom))
        while self._news:
            checkpoint()
            predicate, rows = self._news.popitem()
            for rule, atom in deriving[predicate]:
                self._follow(rule, self._open_instances(rule, self._upper.start(atom, as_extension(rows))))
        return self._found

    def failing(self, constraint: Rule) -> Table:
        """The instances that fail whatever is chosen."""
        table = self._open_instances(constraint)
        return table.where(self._fails(constraint, table))

    def _open_instances(self, rule: Rule, start: Table | None = None) -> Table:
        """Those whose body may hold, less the ones that are surely satisfied in another way."""
        upper, lower, table = self._upper, self._lower, start
        if rule.enough:
            crowded = upper.crowded(rule.enough)
            if table and table.binds("X"):
                table = table.where(has(crowded, table.columns["X"]))
            elif not table or table.size:
                table = upper.start(_ANY, crowded)
        table = upper.matches(rule, rule.body, table)
        for atom in () if rule.is_definite else rule.head:
            table = table.where(~lower.holds(atom, table))
        return table.where(~_reaches(lower, rule.too_few, table)) if rule.too_few else table

    def _fails(self, rule: Rule, table: Table) -> Flags:
        flags = [self._lower.holds(atom, table) for atom in rule.body]
        flags += (~self._upper.holds(atom, table) for atom in rule.head)
        flags += [_reaches(self._lower, rule.enough, table)] if rule.enough else []
        flags += [~_reaches(self._upper, rule.too_few, table)] if rule.too_few else []
        return np.all([np.ones(table.size, dtype=np.bool_), *flags], axis=0)  # type: ignore[no-any-return]

    def _has_trouble(self, rule: Rule, table: Table, is_troubled: IsTroubled) -> Flags:
        def among(atoms: Iterable[Atom], rows: Table) -> Flags:
            flags = (is_troubled(atom.predicate, rows.rows(atom.args)) for atom in atoms)
            return np.any([np.zeros(rows.size, dtype=np.bool_), *flags], axis=0)  # type: ignore[no-any-return]

        found = among((*rule.head, *rule.body), table)
        if (count := rule.enough or rule.too_few) and table.size:
            elements = self._upper.join(count.atoms)
            owners = elements.columns["X"][among(count.atoms, elements)]
            found |= bool(len(owners)) if count.variable == "X" else np.isin(table.columns["X"], owners)
        return found

    def _follow(self, rule: Rule, table: Table) -> None:
        if not table.size:
            return
        self._note(rule.body, table)
        if rule.enough:
            owners = self._upper.start(_ANY, bits_of(table.columns["X"]))
            self._note(rule.enough.atoms, self._upper.join(rule.enough.atoms, owners))

    def _note(self, atoms: Iterable[Atom], table: Table) -> None:
        for atom in atoms:
            rows = Relation.of(table.rows(atom.args))
            known = self._found.get(atom.predicate) or Relation.empty(rows.width)
            if new := rows - known:
                self._found[atom.predicate] = known | new
                self._news[atom.predicate] = self._news.get(atom.predicate, new) | new


def _reaches(facts: Database, count: Count, table: Table) -> Flags:
    if count.variable == "X":
        return np.full(table.size, facts.join(count.atoms).size >= count.bound)
    return has(facts.crowded(count), table.columns["X"])
