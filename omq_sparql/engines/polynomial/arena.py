"""The part of the ontology that the marking rules play on. Each concept in it doubles the types.

A concept from which no contradiction follows can be true of every unnamed element that may be
forced to have it. That settles each statement that concludes it, so neither needs a place here.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from omq_sparql.engines.polynomial.forced import Forced
from omq_sparql.logic.normal_form import Clause, Exists, Forall
from omq_sparql.logic.symbols import NOTHING, THING, Concept


@dataclass(frozen=True)
class Move:
    """An existential as the spoiler plays it, with the conditions (C1) and (C2) on the reply."""

    existential: Exists
    filler: Concept  # owl:Thing if it cannot matter
    forward: tuple[Forall, ...]
    backward: tuple[Forall, ...]


@dataclass(frozen=True)
class Game:
    vector: tuple[Concept, ...]  # the meaning of each bit of a type
    clauses: tuple[Clause, ...]  # those that types must satisfy
    moves: tuple[Move, ...]
    pins: frozenset[Concept]  # a type with one of these must be realised by a named individual


def game_of(forced: Forced, from_named: bool) -> Game:
    """The game starts from the named individuals in a simple core, and otherwise from the fringe."""
    if from_named:
        moves, at_parent = [_move(forced, each, None) for each in forced.existentials], None
    else:
        parents: dict[Concept, set[Concept]] = {each.trigger: set() for each in forced.existentials}
        for concepts in map(forced.unnamed, forced.existentials):
            for trigger in concepts & parents.keys():
                parents[trigger] |= concepts
        deep = (each for each in forced.existentials if parents[each.trigger])
        moves = [_move(forced, each, parents[each.trigger]) for each in deep]
        # A fringe element has a named parent, to which anything that it passes back can matter.
        at_parent = {
            universal.trigger
            for each in forced.existentials
            for universal in forced.along(-each.role)
            if universal.trigger in forced.unnamed(each)
        }
        _narrow(forced, moves, _clauses(forced, forced.existentials), at_parent, at_parent)

    harmful: set[Concept] = set()
    moves = _narrow(forced, moves, _clauses(forced, (move.existential for move in moves)), harmful, at_parent)
    played = [move.existential for move in moves]
    clauses = [each for each in _clauses(forced, played) if _is_binding(forced, each, harmful)]
    pins = frozenset[Concept]().union(*map(forced.pins, played))
    vector = {*pins, *(concept for each in clauses for concept in (*each.body, *each.head))}
    for move in moves:
        vector |= {move.existential.trigger, move.filler}
        vector.update(end for each in (*move.forward, *move.backward) for end in (each.trigger, each.filler))
    bits = sorted(filter(forced.is_concept, vector - {THING, NOTHING}))
    return Game(tuple(bits), tuple(clauses), tuple(moves), pins)


def _move(forced: Forced, existential: Exists, parent: Collection[Concept] | None) -> Move:
    """`parent` is all that the element that needs the witness can have, or None for anything."""
    forward = (each for each in forced.along(existential.role) if parent is None or each.trigger in parent)
    backward = (
        each
        for each in forced.along(-existential.role)
        if forced.pins(existential) or each.trigger in forced.unnamed(existential)
    )
    return Move(existential, existential.filler, tuple(forward), tuple(backward))


def _clauses(forced: Forced, existentials: Iterable[Exists]) -> list[Clause]:
    return list(dict.fromkeys(c for each in existentials for c in forced.clauses(forced.unnamed(each))))


def _is_binding(forced: Forced, clause: Clause, harmful: Collection[Concept]) -> bool:
    return all(
        each in harmful or forced.is_named_only(each) for each in filter(forced.is_concept, clause.head)
    )


def _narrow(
    forced: Forced,
    moves: list[Move],
    clauses: list[Clause],
    harmful: set[Concept],
    at_parent: Collection[Concept] | None,
) -> list[Move]:
    """The moves that can be lost, with the conditions that can fail. Adds to `harmful` what leads there.

    `at_parent` are the concepts that can harm the element that needs a witness, or None for all.
    """
    harmful.add(NOTHING)
    while True:
        size = len(harmful)
        for clause in clauses:
            if _is_binding(forced, clause, harmful):
                harmful.update(clause.body or (THING,))
        narrowed = []
        for move in moves:
            # A named witness has only what the core gives it.
            is_pinned = bool(forced.pins(move.existential))
            move = replace(
                move,
                filler=move.filler if is_pinned or move.filler in harmful else THING,
                forward=tuple(each for each in move.forward if is_pinned or each.filler in harmful),
                backward=tuple(
                    each
                    for each in move.backward
                    if at_parent is None or each.filler in at_parent or forced.is_named_only(each.filler)
                ),
            )
            if is_pinned or move.filler != THING or move.forward or move.backward or THING in harmful:
                narrowed.append(move)
                harmful.add(move.existential.trigger)
                harmful |= {each.trigger for each in (*move.forward, *move.backward)} - {THING}
        if len(harmful) == size:
            return narrowed
