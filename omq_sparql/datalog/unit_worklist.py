"""Unit propagation one fact at a time, for consequences that lie too deep for rounds over all the data."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Relation, bits_of, has, members

_OPEN, _TRUE, _FALSE = 0, 1, 2
_Neighbours = tuple[list[int], list[int]]  # where each term's stretch starts, and the stretches


@dataclass(frozen=True)
class Support:
    """Each member of `owner` has at least `count` successors in `filler`, over `edges` that cannot grow."""

    owner: int
    edges: Relation
    filler: int
    count: int


class UnitWorklist:
    """It uses the rules about one term, those that cross one edge, and the supports."""

    def __init__(
        self,
        lower: Database,
        banned: Mapping[int, int],
        rules: Iterable[Rule],
        supports: Iterable[Support],
        size: int,
    ) -> None:
        self._lower, self._banned, self._size = lower, banned, size
        self._values: dict[int, bytearray] = {}
        self._given: dict[int, bytearray] = {}
        # What to do when a predicate gets a value.
        self._clauses: dict[tuple[int, int], list[list[tuple[int, bytearray, int]]]] = defaultdict(list)
        self._steps: dict[tuple[int, int], list[tuple[_Neighbours, int]]] = defaultdict(list)
        self._supports: dict[int, list[tuple[_Neighbours, list[int], int]]] = defaultdict(list)
        for rule in rules:
            if not (rule.choice or rule.enough or rule.too_few or rule.unequal):
                self._add(rule)
        for each in supports:
            rows = each.edges.rows
            spare = (
                np.bincount(rows[~has(banned.get(each.filler, 0), rows[:, 1]), 0], minlength=size)
                - each.count
            )
            self._supports[each.filler].append(
                (self._neighbours(each.edges.inverse), spare.tolist(), each.owner)
            )

    def _add(self, rule: Rule) -> None:
        if all(atom.args == ("X",) for atom in rule.atoms()):
            # Each literal has the value that would satisfy the clause.
            literals = [(each.predicate, self._of(each.predicate), _TRUE) for each in rule.head]
            literals += ((each.predicate, self._of(each.predicate), _FALSE) for each in rule.body)
            fixed = [(each.predicate, self._of_given(each.predicate), _TRUE) for each in rule.absent]
            for predicate, _, value in literals:
                self._clauses[predicate, _TRUE + _FALSE - value].append([*literals, *fixed])
            return
        match rule.head, rule.body, rule.absent:
            case (Atom(head, ("Y",)),), (
                Atom(premise, ("X",)),
                Atom(link, (("X", "Y") | ("Y", "X")) as ends),
            ), ():
                edges = self._lower.relation(link)
                edges = edges if ends[0] == "X" else edges.inverse
                self._steps[premise, _TRUE].append((self._neighbours(edges), head))
                self._steps[head, _FALSE].append((self._neighbours(edges.inverse), premise))

    def _neighbours(self, edges: Relation) -> _Neighbours:
        return edges.ranges(np.arange(self._size + 1))[0].tolist(), edges.rows[:, 1].tolist()

    def _of(self, predicate: int) -> bytearray:
        if predicate not in self._values:
            self._values[predicate] = self._flags(self._lower.bits(predicate), self._banned.get(predicate, 0))
        return self._values[predicate]

    def _of_given(self, predicate: int) -> bytearray:
        if predicate not in self._given:
            self._given[predicate] = self._flags(bits := self._lower.bits(predicate), ~bits)
        return self._given[predicate]

    def _flags(self, true: int, false: int) -> bytearray:
        terms = np.arange(self._size)
        return bytearray(
            np.where(has(true, terms), _TRUE, _FALSE * has(false, terms)).astype(np.uint8).tobytes()
        )

    def follow(
        self, true: Mapping[int, int], false: Mapping[int, int]
    ) -> tuple[dict[int, int], dict[int, int]]:
        """The members and the bans that follow from the latest ones. It overlooks clashes."""
        todo = [
            (predicate, term, value, False)
            for value, latest in ((_TRUE, true), (_FALSE, false))
            for predicate, bits in latest.items()
            for term in members(bits & (1 << self._size) - 1)
        ]
        found: dict[tuple[int, int], list[int]] = defaultdict(list)

        def settle(predicate: int, term: int, value: int) -> None:
            if (values := self._of(predicate))[term] == _OPEN:
                values[term] = value
                found[value, predicate].append(term)
                todo.append((predicate, term, value, True))

        while todo:
            predicate, term, value, is_new = todo.pop()
            for clause in self._clauses.get((predicate, value), ()):
                last = None
                for literal in clause:
                    if (current := literal[1][term]) == literal[2] or (current == _OPEN and last):
                        break
                    if current == _OPEN:
                        last = literal
                else:
                    if last:
                        settle(last[0], term, last[2])
            for (starts, ends), other in self._steps.get((predicate, value), ()):
                for neighbour in ends[starts[term] : starts[term + 1]]:
                    settle(other, neighbour, value)
            for (starts, ends), spare, owner in self._supports.get(predicate, ()) if value == _FALSE else ():
                for neighbour in ends[starts[term] : starts[term + 1]]:
                    spare[neighbour] -= is_new  # the others were not counted
                    if spare[neighbour] < 0:
                        settle(owner, neighbour, _FALSE)
        true, false = (
            {predicate: bits_of(np.array(terms)) for (own, predicate), terms in found.items() if own == value}
            for value in (_TRUE, _FALSE)
        )
        return true, false
