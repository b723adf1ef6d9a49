"""The statements that can affect given predicates, by syntactic locality."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from omq_sparql.logic.normal_form import AtMost, Clause, Exists, Loop, Statement, conclusions, premises
from omq_sparql.logic.symbols import NOTHING, THING, Nominal, ValuesIn
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl


def module(
    theory: Theory, goals: Collection[int], has_facts: Callable[[int], bool], more: Sequence[Statement] = ()
) -> list[Statement]:
    """The statements, the theory's and `more`, that can add to the goals or cause a clash."""
    statements = [*theory.statements, *more]
    while True:
        smaller = reachable(relevant(theory, statements, goals), has_facts)
        if len(smaller) == len(statements):
            return smaller
        statements = smaller


def relevant(theory: Theory, statements: Sequence[Statement], goals: Collection[int]) -> list[Statement]:
    """Drop what holds once every predicate that nothing asks for is made true of everything."""
    waiting: dict[int, list[int]] = defaultdict(list)
    missing, ready = [], []
    for index, statement in enumerate(statements):
        triggers, needed = _triggers(theory, statement)
        missing.append(needed)
        for symbol in triggers:
            waiting[symbol].append(index)
        if not needed:
            ready.append(index)
    seen: set[int] = set()
    asked = list(goals)
    while asked or ready:
        if ready:
            asked += _asks(statements[ready.pop()])
        elif (symbol := asked.pop()) not in seen:
            seen.add(symbol)
            for index in waiting.get(symbol, ()):
                missing[index] -= 1
                if not missing[index]:
                    ready.append(index)
    return [statement for statement, left in zip(statements, missing, strict=True) if left <= 0]


def _asks(statement: Statement) -> Iterable[int]:
    return conclusions(statement) if isinstance(statement, Loop) else premises(statement)


def _triggers(theory: Theory, statement: Statement) -> tuple[list[int], int]:
    """The open conclusions, and how many of them must be asked for to make the statement matter."""
    opened = [symbol for symbol in conclusions(statement) if symbol != THING and not theory.is_closed(symbol)]
    match statement:
        case Exists(_, role, filler, count):
            may_fail = count > 1 or theory.is_closed(role) or _may_be_empty(theory, filler)
            return opened, 0 if may_fail else 1
        case Loop(_, role):
            return opened, 0 if theory.is_closed(role) else 1
    return opened, len(opened)


def _may_be_empty(theory: Theory, concept: int) -> bool:
    match theory.symbols[concept]:
        case Nominal() | ValuesIn(owl.Datatype() | owl.Values((_, *_))):
            return False
    return theory.is_closed(concept)


def reachable(statements: Sequence[Statement], has_facts: Callable[[int], bool]) -> list[Statement]:
    """Drop what holds because a premise has no member in the data and can get none."""
    waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
    ways: list[tuple[int, Iterable[int]]] = []
    for index, statement in enumerate(statements):
        if isinstance(statement, Loop):
            ways += [(index, (statement.concept,)), (index, (statement.role,))]
        else:
            ways.append((index, premises(statement)))
    missing, ready = [], []
    for way, (index, symbols) in enumerate(ways):
        needed = set(symbols) - {THING}
        missing.append(len(needed))
        for symbol in needed:
            waiting[symbol].append((way, index))
        if not needed:
            ready.append(index)
    filled = [symbol for symbol in waiting if has_facts(symbol)]
    kept: set[int] = set()
    while filled or ready:
        if ready:
            kept.add(index := ready.pop())
            filled += conclusions(statements[index])
        else:
            for way, index in waiting.pop(filled.pop(), ()):
                missing[way] -= 1
                if not missing[way]:
                    ready.append(index)
    return [statements[index] for index in sorted(kept)]


@dataclass(frozen=True)
class Cone:
    """The statements from which some predicates can be derived."""

    statements: list[Statement]
    predicates: set[int]
    # No case distinction reaches them. Then, if there is any model, these statements alone
    # give their certain members, and one model has no others.
    deterministic: bool


class Cones:
    """Finds cones among statements that include all that can cause a clash."""

    def __init__(self, theory: Theory, statements: Sequence[Statement]) -> None:
        self._theory = theory
        self._statements = statements
        self._sources: dict[int, list[int]] = defaultdict(list)
        self._pins_witnesses = False  # whether something can force an existential onto a given individual
        for index, statement in enumerate(statements):
            self._pins_witnesses |= isinstance(statement, AtMost)
            for symbol in conclusions(statement):
                if not theory.is_closed(symbol):
                    self._sources[symbol].append(index)
                elif symbol != NOTHING:
                    self._pins_witnesses = True

    def of(self, goals: Iterable[int]) -> Cone:
        predicates, indices = set(goals), set[int]()
        stack = list(predicates - {THING})
        while stack:
            for index in self._sources.get(stack.pop(), ()):
                if index not in indices:
                    indices.add(index)
                    new = set(_asks(self._statements[index])) - predicates - {THING}
                    predicates |= new
                    stack += new
        statements = [self._statements[index] for index in sorted(indices)]
        return Cone(statements, predicates, all(map(self._is_deterministic, statements)))

    def is_derived(self, symbol: int) -> bool:
        return symbol in self._sources

    @cached_property
    def undetermined(self) -> set[int]:
        """The predicates whose cone is not deterministic."""
        readers = defaultdict(list)
        for statement in self._statements:
            for symbol in _asks(statement):
                readers[symbol].append(statement)
        found: set[int] = set()
        todo = [statement for statement in self._statements if not self._is_deterministic(statement)]
        while todo:
            for symbol in conclusions(todo.pop()):
                if symbol not in found and symbol != THING and self.is_derived(symbol):
                    found.add(symbol)
                    todo += readers[symbol]
        return found

    def _is_deterministic(self, statement: Statement) -> bool:
        match statement:
            case Clause(_, head):
                return sum(not self._theory.is_closed(concept) for concept in head) <= 1
            case Exists():
                return not self._pins_witnesses
            case AtMost():
                return False
        return True
