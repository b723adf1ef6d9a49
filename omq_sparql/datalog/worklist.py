"""Definite rules applied one fact at a time, for recursion that is deep and thin.

A round in bulk costs the size of the extensions, however little is new. A step here costs a binary search.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.datalog.relations import LOW, SHIFT, Extension, Relation, as_extension

_MAX_STEPS = 1_000_000  # in one go, as a fact takes ten times the memory here

Step = Callable[[], None]  # goes on with a match, whose terms are in a list that the steps of a rule share


class _Members:
    """A unary predicate: its given facts, and the keys of those that were `added`."""

    def __init__(self, given: int) -> None:
        self._bytes = given.to_bytes((given.bit_length() + 7) // 8, "little")
        self.added: set[int] = set()

    def has(self, key: int) -> bool:
        return key in self.added or (
            key >> 3 < len(self._bytes) and self._bytes[key >> 3] >> (key & 7) & 1 > 0
        )

    def add(self, key: int) -> None:
        self.added.add(key)


class _Pairs:
    """The same for a binary one."""

    def __init__(self, given: Relation) -> None:
        self._given, self._keys = given, given.keys.data
        self.added: set[int] = set()
        self._indexes: dict[bool, dict[int, list[int]]] = {}  # of the added ones, forwards or backwards

    @cached_property
    def _inverse_keys(self) -> memoryview:
        return self._given.inverse.keys.data

    def has(self, key: int) -> bool:
        if key in self.added:
            return True
        place = bisect_left(self._keys, key)
        return place < len(self._keys) and self._keys[place] == key

    def add(self, key: int) -> None:
        self.added.add(key)
        for forwards in self._indexes:
            self._index(key, forwards)

    def _index(self, key: int, forwards: bool) -> None:
        source, target = (key >> SHIFT, key & LOW) if forwards else (key & LOW, key >> SHIFT)
        self._indexes[forwards][source].append(target)

    def neighbours(self, term: int, forwards: bool) -> list[int]:
        if forwards not in self._indexes:
            self._indexes[forwards] = defaultdict(list)
            for key in self.added:
                self._index(key, forwards)
        found = list(self._indexes[forwards].get(term, ()))
        keys = self._keys if forwards else self._inverse_keys
        place = bisect_left(keys, term << SHIFT)
        while place < len(keys) and keys[place] >> SHIFT == term:
            found.append(keys[place] & LOW)
            place += 1
        return found


class Worklist:
    """It may leave consequences out: it skips the rules that count, compute, branch, or have a product.

    `readers` gives the rules that have a predicate in their body. `facts` is not changed.
    """

    def __init__(
        self, facts: Database, readers: Callable[[int], Iterable[Rule]], banned: Mapping[int, int]
    ) -> None:
        self._facts, self._readers, self._banned = facts, readers, banned
        self._extensions: dict[int, _Members | _Pairs] = {}
        self._triggers: dict[int, list[Callable[[int], None]]] = {}
        self._queue: deque[tuple[int, int]] = deque()

    def follow(self, predicate: int, keys: Iterable[int], width: int) -> dict[int, Extension]:
        """The new facts that these lead to, until more than `width` are waiting."""
        queue, triggers = self._queue, self._triggers
        queue.extend((predicate, key) for key in keys)
        for _ in range(_MAX_STEPS):
            if not 0 < len(queue) <= width:
                break
            predicate, key = queue.popleft()
            if predicate not in triggers:
                triggers[predicate] = self._compile(predicate)
            for trigger in triggers[predicate]:
                trigger(key)
        return {
            predicate: as_extension(
                Relation(np.sort(np.fromiter(each.added, np.int64)), 1 + isinstance(each, _Pairs))
            )
            for predicate, each in self._extensions.items()
            if each.added
        }

    def _extension(self, predicate: int) -> _Members | _Pairs:
        if predicate not in self._extensions:
            given = self._facts[predicate]
            self._extensions[predicate] = _Members(given) if isinstance(given, int) else _Pairs(given)
        return self._extensions[predicate]

    def _compile(self, predicate: int) -> list[Callable[[int], None]]:
        return [
            self._trigger(rule, atom, order)
            for rule in self._readers(predicate)
            if rule.is_definite
            and not (rule.enough or rule.calls)
            and all(0 < len(each.args) < 3 for each in rule.atoms())
            for atom in rule.body
            if atom.predicate == predicate and (order := _join_order(rule, atom)) is not None
        ]

    def _trigger(
        self, rule: Rule, first: Atom, order: Sequence[tuple[Atom, int | None]]
    ) -> Callable[[int], None]:
        """What to do with a new fact that may match `first`."""
        every = [*(arg for atom in rule.atoms() for arg in atom.args), *sum(rule.unequal, ())]
        slots = {arg: slot for slot, arg in enumerate(dict.fromkeys(every))}
        terms = [0 if isinstance(arg, str) else self._facts.constant(arg) for arg in slots]

        def key_of(atom: Atom) -> Callable[[], int]:
            left, right = slots[atom.args[0]], slots[atom.args[-1]]
            return (lambda: terms[left] << SHIFT | terms[right]) if atom.args[1:] else lambda: terms[left]

        step = self._conclusion(rule.head[0].predicate, key_of(rule.head[0]))
        for one, other in rule.unequal:
            step = _if_unequal(terms, slots[one], slots[other], step)
        for atom in rule.absent:
            step = _if(self._extension(atom.predicate).has, key_of(atom), False, step)
        for atom, free in reversed(order):
            extension = self._extension(atom.predicate)
            if free is None:
                step = _if(extension.has, key_of(atom), True, step)
            else:
                assert isinstance(extension, _Pairs)
                source, target = slots[atom.args[1 - free]], slots[atom.args[free]]
                step = _for_each(extension, bool(free), terms, source, target, step)

        # A constant keeps its term, so its part of the key goes to a spare slot.
        left, right = (slots[arg] if isinstance(arg, str) else -1 for arg in (first.args[0], first.args[-1]))
        terms.append(0)
        matched = key_of(first)

        def trigger(key: int) -> None:
            terms[left], terms[right] = key >> SHIFT, key & LOW
            if matched() == key:
                step()

        return trigger

    def _conclusion(self, predicate: int, key_of: Callable[[], int]) -> Step:
        extension, queue = self._extension(predicate), self._queue
        banned = self._banned.get(predicate, 0)
        # A bit set can be the complement of a finite one.
        listed, is_banned = _Members(~banned if banned < 0 else banned), banned > 0

        def step() -> None:
            if not extension.has(key := key_of()) and not (banned and listed.has(key) == is_banned):
                extension.add(key)
                queue.append((predicate, key))

        return step


def _join_order(rule: Rule, first: Atom) -> list[tuple[Atom, int | None]] | None:
    """The other atoms, each with the position of the argument that it binds. None for a product."""
    bound: set[Argument] = {arg for atom in rule.body for arg in atom.args if not isinstance(arg, str)}
    bound.update(first.args)
    todo, order = [atom for atom in rule.body if atom is not first], []
    while joined := [atom for atom in todo if not bound.isdisjoint(atom.args)]:
        atom = max(joined, key=lambda each: bound.issuperset(each.args))
        order.append((atom, next((place for place, arg in enumerate(atom.args) if arg not in bound), None)))
        bound.update(atom.args)
        todo.remove(atom)
    return None if todo else order


def _if(has: Callable[[int], bool], key_of: Callable[[], int], wanted: bool, then: Step) -> Step:
    return lambda: then() if has(key_of()) == wanted else None


def _if_unequal(terms: list[int], left: int, right: int, then: Step) -> Step:
    return lambda: then() if terms[left] != terms[right] else None


def _for_each(pairs: _Pairs, forwards: bool, terms: list[int], source: int, target: int, then: Step) -> Step:
    def step() -> None:
        for neighbour in pairs.neighbours(terms[source], forwards):
            terms[target] = neighbour
            then()

    return step
