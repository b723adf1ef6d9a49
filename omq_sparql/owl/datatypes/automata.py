"""Patterns as finite automata, which match without backtracking and whose words can be counted."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from omq_sparql.owl.datatypes.regex import (
    Characters,
    Choice,
    Regex,
    Repeat,
    Step,
    UnsupportedPatternError,
    parse,
)

_MOST_STATES = 20_000
_MOST_PRODUCT_WORK = 500_000
_FINAL = 0

States = frozenset[int]


def _has(characters: Characters, code: int) -> bool:
    index = bisect_left(characters, (code + 1,))
    return index > 0 and code < characters[index - 1][1]


class Pattern:
    """Thompson's automaton for an XSD regular expression, made deterministic as it runs."""

    def __init__(self, text: str) -> None:
        # A state either reads a character, or has free moves to other states.
        self._reads: dict[int, tuple[Characters, int]] = {}
        self._free: list[list[int]] = [[]]
        self.start = self._closure([self._build(parse(text), _FINAL)])
        self.step = lru_cache(maxsize=2048)(self._step)

    def matches(self, text: str) -> bool:
        states = self.start
        for character in text:
            states = self.step(states, ord(character))
        return _FINAL in states

    def character_sets(self) -> set[Characters]:
        return {characters for characters, _ in self._reads.values()}

    def _state(self, *free: int) -> int:
        if len(self._free) > _MOST_STATES:
            raise UnsupportedPatternError("too many states")
        self._free.append(list(free))
        return len(self._free) - 1

    def _build(self, regex: Regex, then: int) -> int:
        """A state from which to read `regex` and go on to `then`."""
        entry = self._state()
        match regex:
            case Step(characters):
                self._reads[entry] = (characters, then)
            case Choice(branches):
                for branch in branches:
                    rest = then
                    for piece in reversed(branch):
                        rest = self._build(piece, rest)
                    self._free[entry].append(rest)
            case Repeat(body, least, most):
                rest = self._state(then)
                if most is None:
                    self._free[rest].append(self._build(body, rest))
                for _ in range((most or least) - least):
                    rest = self._state(then, self._build(body, rest))
                for _ in range(least):
                    rest = self._build(body, rest)
                self._free[entry].append(rest)
        return entry

    def _closure(self, states: Iterable[int]) -> States:
        seen, pending = set(), list(states)
        while pending:
            state = pending.pop()
            if state not in seen:
                seen.add(state)
                pending.extend(self._free[state])
        return frozenset(state for state in seen if state == _FINAL or state in self._reads)

    def _step(self, states: States, code: int) -> States:
        moves = (self._reads[state] for state in states if state != _FINAL)
        return self._closure(target for characters, target in moves if _has(characters, code))


@lru_cache(maxsize=256)
def compiled(text: str) -> Pattern | None:
    try:
        return Pattern(text)
    except UnsupportedPatternError:
        return None


@dataclass(frozen=True)
class Product:
    """A deterministic automaton that runs several patterns at once, from state 0.

    `moves[state][target]` holds the characters that lead there, and `accepted[state]` a flag a pattern.
    """

    moves: list[dict[int, list[range]]]
    accepted: list[tuple[bool, ...]]


def product(patterns: Sequence[Pattern], alphabet: Characters) -> Product | None:
    """None if it would be too large."""
    letters = _letters(alphabet, [found for pattern in patterns for found in pattern.character_sets()])
    states = [tuple(pattern.start for pattern in patterns)]
    numbers = {states[0]: 0}
    moves = []
    work = 0
    for state in states:
        work += len(letters) * (1 + sum(map(len, state)))
        if work > _MOST_PRODUCT_WORK:
            return None
        targets: dict[int, list[range]] = defaultdict(list)
        for letter in letters:
            target = tuple(p.step(part, letter[0].start) for p, part in zip(patterns, state, strict=True))
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            targets[numbers[target]] += letter
        moves.append(dict(targets))
    return Product(moves, [tuple(_FINAL in part for part in state) for state in states])


def _letters(alphabet: Characters, sets: Sequence[Characters]) -> list[list[range]]:
    """The alphabet in groups of characters that none of the sets tells apart."""
    edges = sorted({edge for characters in (alphabet, *sets) for span in characters for edge in span})
    groups = defaultdict(list)
    for start, stop in pairwise(edges):
        if _has(alphabet, start):
            groups[tuple(_has(characters, start) for characters in sets)].append(range(start, stop))
    return list(groups.values())
