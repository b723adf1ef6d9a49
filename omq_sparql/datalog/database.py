"""Facts by predicate, and the joins of rule bodies over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.program import Argument, Atom, Count, Rule
from omq_sparql.datalog.relations import (
    Extension,
    Flags,
    Ids,
    Relation,
    as_relation,
    bits_of,
    has,
    pack,
    spread,
)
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


class Database:
    def __init__(self, given: Callable[[int], Extension], constant: Callable[[Term], int]) -> None:
        self._given, self.constant = given, constant
        self.extensions: dict[int, Extension] = {}

    def copy(self) -> Database:
        twin = Database(self._given, self.constant)
        twin.extensions = dict(self.extensions)
        return twin

    def __getitem__(self, predicate: int) -> Extension:
        if predicate not in self.extensions:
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
        table = self.join(atoms, table)
        for atom in rule.absent:
            table = table.where(~self.holds(atom, table))
        for left, right in rule.unequal:
            table = table.where(table.column(left) != table.column(right))
        return table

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
