"""The residual program: the ground rules that the bounds leave open, for one term of each group, in clingo.

Two individuals are in one group when swapping them leaves these rules as they are. Then a model
for one is a model for the other, and what is certain of one is certain of both.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.components import Components, components_of
from omq_sparql.datalog.database import Database, Table
from omq_sparql.datalog.ground import Block, GroundProgram, Solver, Threshold
from omq_sparql.datalog.instances import Gap, Instances, Memo
from omq_sparql.datalog.optimum import keep_cheapest
from omq_sparql.datalog.program import Atom, Count, Rule
from omq_sparql.datalog.relations import Flags, Ids, Relation, as_relation, bits_of, has, ids_of, pack
from omq_sparql.datalog.symmetry import Features, Groups, Marks
from omq_sparql.progress import profiled

Rows = Mapping[int, Relation]  # by predicate
_LARGE = (
    20_000  # ground rules; fewer are not worth dividing, and nor are those about a fiftieth as many terms
)
_SMALL = 20_000  # ground rules, up to which a search has all of its `effort`
_EFFORT_ON_COSTS = 100_000  # conflicts; counting arguments are exponential for clingo


@dataclass(frozen=True)
class _Counted:
    rule: Rule
    count: Count
    holders: int
    settled: Ids  # for each value of X, how many elements hold in the lower bound
    elements: Instances


class ResidualProgram:
    @profiled("grounding")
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
        divided: bool,
        fallback: Database | None = None,
        effort: int | None = None,
        pinned: int = 0,
        costly: Iterable[int] | None = None,
    ) -> None:
        """`unary` are the predicates that must agree within a group. The `pinned` terms are in none.

        If `divided`, a large program is solved by components, and those of them about which nothing is
        asked keep what they have in `fallback`, where that is a model of theirs. A search that
        meets more conflicts than `effort` raises `TooHard`. With `costly` predicates, only the models that
        have the fewest of their rows count.
        """
        self._lower, self._upper, self._size = lower, upper, size
        self.gap = Gap(lower, upper, memo)
        self._program = GroundProgram()
        self._open: dict[int, tuple[Relation, int]] = {}  # the open rows of a predicate, and the first's atom
        self._by_rank: dict[int, Ids] = {}
        self._features = Features(size)
        self._features.add_sets(bound.bits(each) for each in unary for bound in (lower, upper))
        self._features.pin(ids_of(pinned) if grouped else slice(None))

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
        self._leaders = np.flatnonzero(self.groups.sizes)
        self._ranks = np.cumsum(self.groups.sizes > 0) - 1
        parts = self._program.parts
        parts += (self._block(rule, holders) for rule, holders in monadic)
        parts += (_block_of(rule, self._ground(each)[1], len(rule.head)) for rule, each in joined)
        for each in counted:
            self._add_count(each)
        # In a large program each conflict takes longer.
        effort = effort and max(effort * _SMALL // max(len(self._program), _SMALL), 100)
        if costly is not None:
            atoms = (self._atoms(each, self._open[each][0].keys) for each in costly if each in self._open)
            costs = np.concatenate([np.zeros(0, np.int64), *atoms])
            effort = _EFFORT_ON_COSTS + 20 * len(costs)
            self.optimum = keep_cheapest(self._program, costs, effort)
        self._solver: Solver | None = None
        self._components: Components | None = None
        if divided and min(len(self._program), 50 * len(self._leaders)) > _LARGE:
            self._components = components_of(self._program)
        self._fallback, self._kept, self._effort = fallback, np.zeros(0, dtype=np.bool_), effort

    @property
    def size(self) -> int:
        """In ground rules."""
        return len(self._program)

    def _holders(self, rule: Rule) -> int:
        """For whom the body may hold while the head does not yet."""
        holders = self._upper.all_of(rule.body)
        if holders and rule.absent:
            holders &= ~self._lower.any_of(rule.absent)
            if not all(len(atom.args) == 1 for atom in rule.absent):
                self._features.add_sets([holders])
        return holders if rule.choice or not holders else holders & ~self._lower.any_of(rule.head)

    @profiled(origins=lambda rule: [rule.origin])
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

    def _open_rows(self, predicate: int, arity: int) -> tuple[Relation, int]:
        """The representatives' rows between the bounds, and the atom of the first of them."""
        if predicate not in self._open:
            lower, upper = self._lower[predicate], self._upper[predicate]
            if isinstance(lower, int):
                assert isinstance(upper, int)
                rows = as_relation(upper & ~lower & (self.groups.leaders if arity else 1), arity)
            else:
                assert isinstance(upper, Relation)
                rows = upper - lower
                rows = Relation(rows.keys[(self.groups.sizes[rows.rows] > 0).all(axis=1)], arity)
            self._open[predicate] = rows, self._program.atoms + 1
            self._program.new_atoms(len(rows))
        return self._open[predicate]

    def _atoms(self, predicate: int, keys: Ids) -> Ids:
        """The atom of each row, or 0 if it is not open or no rule has the predicate."""
        rows, first = self._open.get(predicate, (None, 0))
        if not rows:
            return np.zeros(len(keys), dtype=np.int64)
        places = np.minimum(np.searchsorted(rows.keys, keys), len(rows) - 1)
        return np.where(rows.keys[places] == keys, places + first, 0)

    def _ranked_atoms(self, atom: Atom) -> Ids:
        """The atoms of a unary predicate or a proposition, by the rank of the representative."""
        if atom.predicate not in self._by_rank:
            rows, first = self._open_rows(atom.predicate, len(atom.args))
            atoms = self._by_rank[atom.predicate] = np.zeros(len(self._leaders), dtype=np.int64)
            if atom.args:
                atoms[self._ranks[rows.keys]] = np.arange(first, first + len(rows))
            elif rows:
                atoms[:] = first
        return self._by_rank[atom.predicate]

    def _individuals(self, rule: Rule, holders: int) -> Ids:
        is_about_x = rule.enough or rule.absent or any(atom.args for atom in (*rule.head, *rule.body))
        return ids_of(holders & self.groups.leaders) if is_about_x else self._leaders[:1]

    @profiled(origins=lambda rule: [rule.origin])
    def _block(self, rule: Rule, holders: int, *more: Ids) -> Block:
        """A monadic rule for each representative among the holders, with `more` literals in its body."""
        ranks = self._ranks[self._individuals(rule, holders)]
        head, body = ([each for each in atoms if self.gap.has(each)] for atoms in (rule.head, rule.body))
        literals = np.empty((len(ranks), len(head) + len(body) + len(more)), dtype=np.int64)
        for place, column in enumerate(
            [*(self._ranked_atoms(each)[ranks] for each in (*head, *body)), *more]
        ):
            literals[:, place] = column
        return _block_of(rule, literals, len(head))

    def _ground(self, instances: Instances) -> tuple[dict[str, Ids], Ids]:
        """The instances among representatives: the terms of each variable, and a literal for each atom."""
        width = len(instances.variables)
        terms = instances.rows[:, :width] - 1
        rows = instances.rows[((terms < 0) | (self.groups.representative[terms] == terms)).all(axis=1)]
        columns = {name: np.maximum(rows[:, place] - 1, 0) for place, name in enumerate(instances.variables)}
        table = Table(columns, len(rows), self._lower.constant)
        literals = np.zeros((len(rows), len(instances.atoms)), dtype=np.int64)
        for place, atom in enumerate(instances.atoms):
            if (is_open := rows[:, width + place]).any():
                self._open_rows(atom.predicate, len(atom.args))
                literals[:, place] = self._atoms(atom.predicate, pack(table.rows(atom.args))) * is_open
        return columns, literals

    @profiled(origins=lambda counted: [counted.rule.origin])
    def _add_count(self, counted: _Counted) -> None:
        program, rule, is_global = self._program, counted.rule, counted.count.variable == "X"
        columns, literals = self._ground(counted.elements)
        elements = literals.max(axis=1, initial=0)
        if len(several := np.flatnonzero(np.count_nonzero(literals, axis=1) > 1)):
            elements[several] = program.new_atoms(len(several))
            program.parts.append(Block(np.column_stack((elements, literals))[several], 1, defines=True))
        owners = np.zeros(1, dtype=np.int64) if is_global else self._individuals(rule, counted.holders)
        missing = counted.count.bound - counted.settled[owners]
        reached, wanting = np.zeros(len(owners), dtype=np.int64), np.flatnonzero(missing > 0)
        reached[wanting] = program.new_atoms(len(wanting))
        places = np.searchsorted(owners[wanting], np.zeros_like(elements) if is_global else columns["X"])
        order = np.argsort(places, kind="stable")
        program.parts.append(
            Threshold(reached[wanting], missing[wanting], places[order], elements[order], rule.origin)
        )
        program.parts.append(self._block(rule, counted.holders, reached if rule.enough else -reached))

    def is_troubled(self, predicate: int, rows: Ids) -> Flags:
        """Which rows are open in a component that has no model, or only `costly` ones."""
        return self.optimum.troubled[self._atoms(predicate, pack(self.groups.representative[rows]))]

    def is_paid(self, predicate: int, rows: Relation) -> Flags:
        """Which rows of a `costly` predicate some cheapest model has."""
        return self.optimum.paid[self._atoms(predicate, rows.keys)]

    def restrict(self, rules: Iterable[Rule]) -> bool:
        """Keep the models that already satisfy these monadic rules. Returns whether it could."""
        if self._components or not self._solver:
            return False
        blocks = [self._block(rule, self._holders(rule)) for rule in rules]
        self._solver.require(blocks)
        return True

    def model(self, rows: Rows, value: bool = False) -> dict[int, Relation] | None:
        """The true open rows of a model that gives `value` to one of `rows`, and to many if it can.

        All rows are about representatives. Those given may only shrink from one call to the next.
        """
        atoms = np.concatenate(
            [np.zeros(0, np.int64), *(self._atoms(p, each.keys) for p, each in rows.items())]
        )
        if len(atoms) and not atoms.all():  # what is not open is false
            atoms = atoms[atoms != 0] if value else atoms[:0]
            if value and not len(atoms):
                return None
        true = (
            self._solve_parts(self._components, atoms, value)
            if self._components
            else self._solve(atoms, value)
        )
        if true is None:
            return None
        true = np.concatenate((true, np.zeros(self._program.atoms + 1 - len(true), dtype=np.bool_)))
        return {
            predicate: Relation(keys, found.width)
            for predicate, (found, first) in self._open.items()
            if len(keys := found.keys[true[first : first + len(found)]])
        }

    def _solve(self, atoms: Ids, value: bool) -> Flags | None:
        if not self._solver:
            self._solver = Solver(self._program, np.ones(self._program.atoms + 1, np.bool_), self._effort)
        return self._solver.model(atoms.tolist(), value)

    def _solve_parts(self, parts: Components, atoms: Ids, value: bool) -> Flags | None:
        atoms = np.unique(parts.twins[atoms])
        if not self._solver:
            self._kept = self._in_fallback()
            needed = np.concatenate((atoms, parts.twins[self._program.faults(self._kept)]))
        elif not self._solver.loaded[atoms].all():
            needed = np.concatenate((atoms, np.flatnonzero(self._solver.loaded)))
        else:
            needed = None
        if needed is not None:
            self._solver = Solver(self._program, np.isin(parts.labels, parts.labels[needed]), self._effort)
        assert self._solver
        if (true := self._solver.model(atoms.tolist(), value)) is None:
            return None
        return np.where(self._solver.loaded[parts.twins], true[parts.twins], self._kept)

    def _in_fallback(self) -> Flags:
        true = np.zeros(self._program.atoms + 1, dtype=np.bool_)
        for predicate, (rows, first) in self._open.items():
            if self._fallback and (extension := self._fallback.extensions.get(predicate)):
                holds = (
                    has(extension, rows.keys) if isinstance(extension, int) else extension.holds(rows.keys)
                )
                true[first : first + len(rows)] = holds
        return true


def _block_of(rule: Rule, literals: Ids, heads: int) -> Block:
    if rule.checks:
        return Block(np.hstack((-literals[:, :heads], literals[:, heads:])), 0, origin=rule.origin)
    return Block(literals, heads, rule.choice, origin=rule.origin)
