"""Function-free clauses, with resolution, factoring, subsumption and condensation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from omq_sparql.engines.horn.step_limit import Budget

# A predicate and its arguments. Variables count up from 0, and constants down from -1.
Atom = tuple[int, tuple[int, ...]]
Substitution = dict[int, int]


@dataclass(frozen=True)
class Clause:
    head: tuple[Atom, ...]
    body: tuple[Atom, ...]

    @classmethod
    def of(cls, head: Iterable[Atom], body: Iterable[Atom], unifier: Substitution | None = None) -> Clause:
        """With the unifier applied, no atom twice, and variables numbered in order of appearance."""
        numbers: Substitution = {}

        def term(arg: int) -> int:
            arg = _find(unifier, arg) if unifier else arg
            return arg if arg < 0 else numbers.setdefault(arg, len(numbers))

        def side(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
            return tuple(sorted({(predicate, tuple(map(term, args))) for predicate, args in sorted(atoms)}))

        return cls(side(head), side(body))

    @property
    def is_horn(self) -> bool:
        return len(self.head) <= 1

    @property
    def is_tautology(self) -> bool:
        return any(atom in self.body for atom in self.head)

    @cached_property
    def width(self) -> int:
        """The number of variables."""
        return len({arg for _, args in (*self.head, *self.body) for arg in args if arg >= 0})

    @cached_property
    def span(self) -> int:
        """The number of binary premises between the two variables that are farthest apart."""
        edges = [set(args) for _, args in self.body if len(args) == 2 and min(args) >= 0]

        def reach(seen: set[int]) -> int:
            wider = seen.union(*(edge for edge in edges if edge & seen))
            return 0 if wider == seen else 1 + reach(wider)

        return max((reach({variable}) for variable in range(self.width)), default=0)

    @cached_property
    def literals(self) -> tuple[Atom, ...]:
        """The atoms, with the predicate p as ~p in the body."""
        return (*self.head, *((~predicate, args) for predicate, args in self.body))

    @cached_property
    def by_sign(self) -> dict[int, list[tuple[int, ...]]]:
        found: dict[int, list[tuple[int, ...]]] = {}
        for signed, args in self.literals:
            found.setdefault(signed, []).append(args)
        return found

    @cached_property
    def walk(self) -> list[Atom]:
        """The literals, each sharing a variable with an earlier one where it can, for matching."""
        left, ordered, seen = list(self.literals), [], set[int]()
        while left:
            best = min(left, key=lambda each: (seen.isdisjoint(each[1]), len(set(each[1]) - seen)))
            left.remove(best)
            ordered.append(best)
            seen.update(best[1])
        return ordered


def _find(unifier: Substitution, term: int) -> int:
    while term in unifier:
        term = unifier[term]
    return term


def unify(atoms: Sequence[Atom]) -> Substitution | None:
    """The most general unifier of all the atoms."""
    unifier: Substitution = {}
    for predicate, args in atoms[1:]:
        if predicate != atoms[0][0]:
            return None
        for left, right in zip(atoms[0][1], args, strict=True):
            low, high = sorted((_find(unifier, left), _find(unifier, right)))
            if low != high:
                if high < 0:
                    return None
                unifier[high] = low
    return unifier


def resolvents(first: Clause, atom: Atom, second: Clause) -> Iterator[Clause]:
    """Of a head atom of `first` with each premise of `second` that it unifies with."""
    head, body = (
        [
            (predicate, tuple(arg + first.width if arg >= 0 else arg for arg in args))
            for predicate, args in side
        ]
        for side in (second.head, second.body)
    )
    for premise in body:
        if (unifier := unify([atom, premise])) is not None:
            heads = [*(each for each in first.head if each != atom), *head]
            yield Clause.of(heads, [*first.body, *(each for each in body if each != premise)], unifier)


def factors(clause: Clause) -> Iterator[Clause]:
    for pair in combinations(clause.head, 2):
        if (unifier := unify(pair)) is not None:
            yield Clause.of(clause.head, clause.body, unifier)


def subsumes(general: Clause, special: Clause, budget: Budget) -> bool:
    """θ-subsumption. A longer clause does not count, or a clause would subsume its own factors."""
    return (
        len(general.literals) <= len(special.literals)
        and general.by_sign.keys() <= special.by_sign.keys()
        and _embedding(general.walk, special.by_sign, {}, budget) is not None
    )


def condense(clause: Clause, budget: Budget) -> Clause:
    """The least part of the clause that the clause subsumes."""
    for signed, args in clause.literals:
        if len(rivals := clause.by_sign[signed]) > 1:
            rest = {**clause.by_sign, signed: [each for each in rivals if each != args]}
            if (found := _embedding(clause.walk, rest, {}, budget)) is not None:
                head, body = (
                    [(predicate, tuple(found.get(arg, arg) for arg in args)) for predicate, args in side]
                    for side in (clause.head, clause.body)
                )
                return condense(Clause.of(head, body), budget)
    return clause


def _embedding(
    literals: Sequence[Atom], into: dict[int, list[tuple[int, ...]]], bound: Substitution, budget: Budget
) -> Substitution | None:
    if not literals:
        return bound
    signed, args = literals[0]
    budget.spend(len(into[signed]))
    for image in into[signed]:
        extended = dict(bound)
        for arg, value in zip(args, image, strict=True):
            if (extended.setdefault(arg, value) if arg >= 0 else arg) != value:
                break
        else:
            if (found := _embedding(literals[1:], into, extended, budget)) is not None:
                return found
    return None
