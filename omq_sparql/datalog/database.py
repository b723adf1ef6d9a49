"""Facts by predicate, and the joins of rule bodies over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Protocol

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.program import Argument, Atom, Call, Count, Rule
from omq_sparql.datalog.relations import (
    Extension,
    Flags,
    Ids,
    Relation,
    as_relation,
    bits_of,
    distinct,
    has,
    pack,
    spread,
)
from omq_sparql.errors import LimitError
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import Term

EVERYONE = -1  # the bit set of all terms


class Table:
    """The matches of some atoms: a column of terms for each variable."""

    def __init__(self, columns: dict[str, Ids], size: int, constant: Callable[[Term], int]) -> None:
        self.columns, self.size, self._constant = columns, size, constant

    def column(self, arg: Argument) -> Ids:
        return self.columns[arg] if isinstance(arg, str) else np.full(self.size, self._constant(arg))

    def rows(self, args: Sequence[Argument]) -> Ids:
        rows = np.empty((self.size, len(args)), dtype=np.int64)
        for position, arg in enumerate(args):
            rows[:, position] = self.columns[arg] if isinstance(arg, str) else self._constant(arg)
        return rows

    def binds(self, arg: Argument) -> bool:
        return not isinstance(arg, str) or arg in self.columns

    def where(self, keep: Flags) -> Table:
        return self.at(np.flatnonzero(keep))

    def at(self, positions: Ids, **more: Ids) -> Table:
        columns = {name: column[positions] for name, column in self.columns.items()}
        return Table(columns | more, len(positions), self._constant)


class Builtins(Protocol):
    def results(self, rule: Rule, call: Call, rows: Ids) -> tuple[Ids, Ids]:
        """Each result for a row of inputs: the position of that row, and the outputs."""

    def candidates(self, lefts: Ids, rights: Ids) -> Relation:
        """At least the pairs on which a call that `equates` holds."""

    def is_growing(self, predicate: int) -> bool:
        """Whether results can add to its given members."""

    def failure(self, rule: Rule, cause: str) -> LimitError: ...


class Database:
    def __init__(
        self,
        given: Callable[[int], Extension],
        constant: Callable[[Term], int],
        builtins: Builtins | None = None,
    ) -> None:
        self._given, self.constant, self._builtins = given, constant, builtins
        self.extensions: dict[int, Extension] = {}

    def copy(self) -> Database:
        twin = Database(self._given, self.constant, self._builtins)
        twin.extensions = dict(self.extensions)
        return twin

    def __getitem__(self, predicate: int) -> Extension:
        if predicate not in self.extensions:
            if self._builtins and self._builtins.is_growing(predicate):
                return self._given(predicate)
            self.extensions[predicate] = self._given(predicate)
        return self.extensions[predicate]

    def bits(self, predicate: int) -> int:
        extension = self[predicate]
        assert isinstance(extension, int)
        return extension

    def relation(self, predicate: int) -> Relation:
        extension = self[predicate]
        assert isinstance(extension, Relation)
        return extension

    def holders(self, atom: Atom) -> int:
        """The values of the atom's one variable that make it true; all or none for a proposition."""
        extension = self[atom.predicate]
        if isinstance(extension, int):
            return extension if atom.args else EVERYONE * extension
        table = self.start(atom, extension)
        return bits_of(next(iter(table.columns.values())))

    def all_of(self, atoms: Iterable[Atom]) -> int:
        bits = EVERYONE
        for atom in atoms:
            if not (bits := bits & self.holders(atom)):
                break
        return bits

    def any_of(self, atoms: Iterable[Atom]) -> int:
        bits = 0
        for atom in atoms:
            bits |= self.holders(atom)
        return bits

    def holds(self, atom: Atom, table: Table) -> Flags:
        extension = self[atom.predicate]
        keys = table.column(atom.args[0]) if len(atom.args) == 1 else pack(table.rows(atom.args))
        return has(extension, keys) if isinstance(extension, int) else extension.holds(keys)

    def start(self, atom: Atom, extension: Extension) -> Table:
        """The matches of one atom in the given facts."""
        rows = as_relation(extension, len(atom.args)).rows
        table = Table({}, len(rows), self.constant)
        keep = None
        for arg, column in zip(atom.args, rows.T, strict=True):
            if isinstance(arg, str) and arg not in table.columns:
                table.columns[arg] = column
            else:
                same = table.column(arg) == column
                keep = same if keep is None else keep & same
        return table if keep is None else table.where(keep)

    def join(self, atoms: Iterable[Atom], table: Table | None = None) -> Table:
        table = table or Table({}, 1, self.constant)
        todo = list(atoms)
        if not all(self[atom.predicate] for atom in todo):
            table = table.at(np.zeros(0, dtype=np.int64))
        while todo and table.size:
            checkpoint()
            tests = (each for each in todo if len(todo) == 1 or all(map(table.binds, each.args)))
            atom = next(tests, None) or min(todo, key=partial(self._cost, table))
            todo.remove(atom)
            table = self._extend(table, atom)
        for atom in todo:
            table.columns |= {arg: np.zeros(0, dtype=np.int64) for arg in atom.args if not table.binds(arg)}  # type: ignore[misc]
        return table

    @profiled(origins=lambda rule: [rule.origin])
    def matches(self, rule: Rule, atoms: Iterable[Atom], table: Table | None = None) -> Table:
        """The join of `atoms` where the rule's side conditions hold."""
        table = self._calling(rule, list(atoms), table) if rule.calls else self.join(atoms, table)
        for atom in rule.absent:
            table = table.where(~self.holds(atom, table))
        for left, right in rule.unequal:
            table = table.where(table.column(left) != table.column(right))
        return table

    def _calling(self, rule: Rule, atoms: list[Atom], table: Table | None) -> Table:
        """The join with the calls. Each is made as late as can be, but before any product."""
        assert self._builtins
        table, calls = table or Table({}, 1, self.constant), list(rule.calls)
        while atoms or calls:
            if linked := _linked(atoms, table.columns):
                table = self._joined(rule, linked, table)
                atoms = [each for each in atoms if each not in linked]
            elif call := next((each for each in calls if all(map(table.binds, each.inputs))), None):
                calls.remove(call)
                table = self._called(rule, call, table)
            else:
                table = self._equated(calls, atoms, table) or self._joined(rule, self._start(atoms), table)
        return table

    def _start(self, atoms: list[Atom]) -> list[Atom]:
        """Takes the smallest out of the list."""
        atoms.remove(atom := min(atoms, key=partial(self._cost, Table({}, 1, self.constant))))
        return [atom]

    def _joined(self, rule: Rule, atoms: list[Atom], table: Table) -> Table:
        assert self._builtins
        try:
            return self.join(atoms, table)
        except LimitError as error:
            raise self._builtins.failure(rule, str(error)) from None

    def _called(self, rule: Rule, call: Call, table: Table) -> Table:
        assert self._builtins
        positions, outputs = self._builtins.results(rule, call, table.rows(call.inputs))
        table, agree = table.at(positions), np.ones(len(positions), dtype=np.bool_)
        for output, column in zip(call.outputs, outputs.T, strict=True):
            assert isinstance(output, str)
            agree &= table.columns.setdefault(output, column) == column
        return table.where(agree)

    def _equated(self, calls: Iterable[Call], atoms: Sequence[Atom], table: Table) -> Table | None:
        """With a variable of one of the atoms bound to the values that equal a known one."""
        assert self._builtins
        sides = (pair for each in calls if each.equates for pair in (each.inputs, each.inputs[::-1]))
        for known, other in sides:
            for atom in atoms if table.binds(known) and not table.binds(other) else ():
                if other in atom.args and isinstance(other, str):
                    values = self.relation(atom.predicate).rows[:, atom.args.index(other)]
                    pairs = self._builtins.candidates(distinct(table.column(known)), distinct(values))
                    positions, reached = pairs.successors(table.column(known))
                    return table.at(positions, **{other: reached})
        return None

    def crowded(self, count: Count) -> int:
        """The values of X that have enough elements."""
        owners = self.join(count.atoms).columns["X"]
        return bits_of(np.flatnonzero(np.bincount(owners) >= count.bound))

    def _cost(self, table: Table, atom: Atom) -> tuple[int, int]:
        """The step along an edge that gives the fewest rows; failing any, the smallest new start."""
        bound = [table.binds(arg) for arg in atom.args]
        extension = self[atom.predicate]
        if isinstance(extension, int):
            return 2, extension.bit_count()
        if not any(bound):
            return 2, len(extension)
        sources = table.column(atom.args[bound.index(True)])
        return 1, int((extension if bound[0] else extension.inverse).ranges(sources)[1].sum())

    def _extend(self, table: Table, atom: Atom) -> Table:
        bound = [table.binds(arg) for arg in atom.args]
        if all(bound):
            return table.where(self.holds(atom, table))
        extension = self[atom.predicate]
        if any(bound):
            assert isinstance(extension, Relation)
            source, target = atom.args if bound[0] else atom.args[::-1]
            assert isinstance(target, str)
            positions, reached = (extension if bound[0] else extension.inverse).successors(
                table.column(source)
            )
            return table.at(positions, **{target: reached})
        other = self.start(atom, extension)
        if not table.columns:
            return other
        positions, places = spread(np.zeros(table.size, dtype=np.int64), np.full(table.size, other.size))
        return table.at(positions, **{name: column[places] for name, column in other.columns.items()})


def _linked(atoms: Sequence[Atom], variables: Iterable[str]) -> list[Atom]:
    """Those that a path of shared variables leads to."""
    seen: set[Argument] = set(variables)
    found: list[Atom] = []
    while more := [each for each in atoms if each not in found and not seen.isdisjoint(each.args)]:
        found += more
        seen.update(arg for each in more for arg in each.args if isinstance(arg, str))
    return found
