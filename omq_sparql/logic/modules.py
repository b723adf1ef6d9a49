"""The statements that can affect given predicates, by syntactic locality."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from omq_sparql.logic.normal_form import AtMost, Clause, Exists, Key, Loop, SafeRule, Statement, conclusions
from omq_sparql.logic.occurrences import Occurrences
from omq_sparql.logic.symbols import NOTHING, THING, Nominal, ValuesIn
from omq_sparql.logic.theory import Naming, Theory
from omq_sparql.owl import model as owl

HasFacts = Callable[[int], bool]


def module(
    theory: Theory,
    goals: Collection[int],
    has_facts: HasFacts,
    more: Sequence[Statement] = (),
    unfold_lazily: bool = False,
) -> list[Statement]:
    """The statements, the theory's and `more`, that can add to the goals or cause a clash.

    Whatever meets the definition of a class has all that the definition says of its members. So if nothing
    else reads the class, `unfold_lazily` does not look for such members.
    """
    index = Occurrences(more, theory.occurrences) if more else theory.occurrences
    return _module(theory, index, goals, has_facts, theory.converses if unfold_lazily else {})


def module_of(
    theory: Theory, statements: Sequence[Statement], goals: Collection[int], has_facts: HasFacts
) -> list[Statement]:
    return _module(theory, Occurrences(statements), goals, has_facts, {})


def _module(
    theory: Theory,
    index: Occurrences,
    goals: Collection[int],
    has_facts: HasFacts,
    converses: Mapping[int, int],
) -> list[Statement]:
    constraints = _constraints(theory, index)
    kept = _relevant(theory, index, range(len(index.statements)), constraints, goals, converses)
    while len(filled := _reachable(index, kept, has_facts)) < len(kept):
        if len(kept := _relevant(theory, index, filled, constraints, goals, converses)) == len(filled):
            break
    return _listed(index, kept)


def _listed(index: Occurrences, positions: Iterable[int]) -> list[Statement]:
    return list(map(index.statements.__getitem__, sorted(positions)))


def relevant(theory: Theory, statements: Sequence[Statement], goals: Collection[int]) -> list[Statement]:
    """Drop what holds once every predicate that nothing asks for is made true of everything."""
    index = theory.occurrences.of(statements)
    found = _relevant(theory, index, range(len(statements)), _constraints(theory, index), goals, {})
    return _listed(index, found)


def _constraints(theory: Theory, index: Occurrences) -> set[int]:
    """The statements that matter whatever is asked."""
    given = theory.closed_among(index.sources) | {THING}
    return {
        *index.constraints,
        *(
            position
            for symbol in given
            for position in index.sources.get(symbol, ())
            if not _needed(theory, index.statements[position], index.gives[position])
        ),
    }


def _needed(theory: Theory, statement: Statement, gives: Collection[int]) -> int:
    """How many of its open conclusions must be asked for to make the statement matter."""
    match statement:
        case Exists(_, role, filler, count):
            return 0 if count > 1 or theory.is_closed(role) or _may_be_empty(theory, filler) else 1
        case Loop(_, role):
            return 0 if theory.is_closed(role) else 1
    return sum(symbol != THING and not theory.is_closed(symbol) for symbol in gives)


def _may_be_empty(theory: Theory, concept: int) -> bool:
    match theory.symbols[concept]:
        case Nominal() | ValuesIn(owl.Datatype() | owl.Values((_, *_))):
            return False
    return theory.is_closed(concept)


def _relevant(
    theory: Theory,
    index: Occurrences,
    among: Collection[int],
    constraints: set[int],
    goals: Collection[int],
    converses: Mapping[int, int],
) -> set[int]:
    statements, reads, gives, sources = index.statements, index.reads, index.gives, index.sources
    kept = {position for position in constraints if position in among}
    todo: list[tuple[Collection[int], int | None]] = [(goals, None)]
    todo += ((reads[position], converses.get(position)) for position in kept)
    seen = {THING, *theory.closed_among(sources)}
    held: dict[int, int] = {}  # the converse that each defined class has done without so far
    missing: dict[int, int] = {}
    while todo:
        symbols, converse = todo.pop()
        for symbol in symbols:
            if symbol not in seen:
                seen.add(symbol)
                positions = sources.get(symbol, ())
            elif symbol in held and held[symbol] != converse:
                positions = [held.pop(symbol)]
            else:
                continue
            for position in positions:
                if position in kept or position not in among:
                    continue
                if position == converse:
                    held[symbol] = position
                    continue
                if len(gives[position]) > 1 and type(statement := statements[position]) is Clause:
                    left = missing.get(position) or _needed(theory, statement, statement.head)
                    missing[position] = left - 1
                    if left > 1:
                        continue
                kept.add(position)
                todo.append((reads[position], converses.get(position)))
    return kept


def reachable(statements: Sequence[Statement], has_facts: HasFacts) -> list[Statement]:
    """Drop what holds because a premise has no member in the data and can get none."""
    index = Occurrences(statements)
    return _listed(index, _reachable(index, range(len(statements)), has_facts))


def _reachable(index: Occurrences, among: Collection[int], has_facts: HasFacts) -> set[int]:
    statements, reads, gives, readers = index.statements, index.reads, index.gives, index.readers
    kept = {position for position in among if not reads[position]}
    todo = [[THING], *map(gives.__getitem__, kept)]
    filled: set[int] = set()
    # Looking at the facts is the dearer way to find that a predicate has members.
    for start in (THING, *sorted(set[int]().union(*map(reads.__getitem__, among)), reverse=True)):
        if start not in filled and (start == THING or has_facts(start)):
            todo.append([start])
        while todo:
            for symbol in todo.pop():
                if symbol not in filled:
                    filled.add(symbol)
                    for position in readers.get(symbol, ()):
                        if position in among and (
                            filled.issuperset(reads[position]) or type(statements[position]) is Loop
                        ):
                            kept.add(position)
                            todo.append(gives[position])
    return kept


def can_merge_names(theory: Theory, statements: Iterable[Statement]) -> bool:
    """Whether a model may need two names to denote one thing."""
    if theory.naming is Naming.UNIQUE:
        return False
    for each in statements:
        if isinstance(each, Key) or (isinstance(each, AtMost) and not theory.symbols.is_data(each.role)):
            return True
        if isinstance(each, SafeRule) and each.on_different_names.unequal:
            return True
        concluded = [abs(each.role)] if isinstance(each, Exists) else conclusions(each)
        if any(symbol != NOTHING and theory.is_closed(symbol) for symbol in concluded):
            return True
    return False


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
        self.index, self._arity = theory.occurrences.of(statements), theory.symbols.arity
        self._closed = theory.closed_among(self.index.sources)
        # Whether something can force an existential onto a given individual.
        self._pins_witnesses = bool(self._closed - {NOTHING}) or AtMost in set(map(type, statements))
        self._names_differ = theory.naming is Naming.UNIQUE
        # A merge that every model needs, though not the same one, can add to any predicate.
        self.is_all_open = theory.naming is Naming.FREE and can_merge_names(theory, statements)

    def of(self, goals: Iterable[int]) -> Cone:
        sources, reads = self.index.sources, self.index.reads
        predicates, positions = set(goals), set[int]()
        if self.is_all_open:
            return Cone(self.index.statements, predicates.union(sources, self.index.readers), False)
        stack = list(predicates - {THING})
        while stack:
            if (symbol := stack.pop()) not in self._closed:
                for position in sources.get(symbol, ()):
                    positions.add(position)
                    for premise in reads[position]:
                        if premise not in predicates and premise != THING:
                            predicates.add(premise)
                            stack.append(premise)
        statements = _listed(self.index, positions)
        has_cases = not positions.isdisjoint(self._with_cases) or (
            not all(map(self._arity, predicates)) and self.single_out_unnamed(statements)
        )
        return Cone(statements, predicates, not has_cases)

    def single_out_unnamed(self, statements: Sequence[Statement]) -> bool:
        """Whether an element of which they know nothing can still tell them something, just by existing.

        With ⊤ ⊑ K ⊔ F and K closed, it is an F. So it matters whether other statements call for one.
        """
        closed = self._closed - {NOTHING}
        about_anything = reachable(statements, lambda symbol: not self._arity(symbol)) if closed else ()
        return any(not closed.isdisjoint(conclusions(each)) for each in about_anything)

    def is_derived(self, symbol: int) -> bool:
        return self.is_all_open or (symbol in self.index.sources and symbol not in self._closed)

    def is_undetermined(self, symbol: int) -> bool:
        """Whether its cone is not deterministic."""
        return self.is_all_open or symbol in self._undetermined

    @property
    def has_cases(self) -> bool:
        return self.is_all_open or bool(self._undetermined)

    @cached_property
    def _with_cases(self) -> list[int]:
        index, pins = self.index, self._pins_witnesses
        return [
            position
            for position, statement in enumerate(index.statements)
            if (
                pins or type(statement) is SafeRule or (type(statement) is Clause and len(statement.head) > 1)
            )
            and not self._is_deterministic(statement)
        ]

    @cached_property
    def _undetermined(self) -> set[int]:
        found: set[int] = set()
        todo = list(self._with_cases)
        while todo:
            for symbol in self.index.gives[todo.pop()]:
                if symbol not in found and symbol != THING and self.is_derived(symbol):
                    found.add(symbol)
                    todo += self.index.readers.get(symbol, ())
        return found

    def _is_deterministic(self, statement: Statement) -> bool:
        if isinstance(statement, Clause):
            return len(statement.head - self._closed if self._names_differ else statement.head) <= 1
        if isinstance(statement, SafeRule):  # two names that are one thing in a model escape `differentFrom`
            return self._names_differ or not statement.rule.unequal
        return not (self._pins_witnesses and isinstance(statement, Exists | AtMost))
