"""Which variant of the rewriting a problem gets, and which concepts its types need a bit for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from omq_sparql.rdf.vocabulary import Node
from omq_sparql.rewriting.datalog import Atom, Rule, edge
from omq_sparql.rewriting.fragment import Fragment
from omq_sparql.rewriting.normal_form import Clause, Exists, Forall, signature
from omq_sparql.rewriting.polynomial.forced import Forced
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import NOTHING, THING, Concept, Nominal, Role, ValuesIn

_TRACKING = "an edge to an individual that the ontology names"


@dataclass(frozen=True)
class Move:
    """An existential as the game plays it, with the conditions (C1) and (C2) on the reply."""

    existential: Exists
    filler: Concept  # owl:Thing if it cannot matter
    forward: tuple[Forall, ...]
    backward: tuple[Forall, ...]


@dataclass(frozen=True)
class Layout:
    fragment: Fragment
    forced: Forced
    positive: bool  # nothing is closed, so cores are simple and rules disjunctive
    vector: tuple[Concept, ...]  # the meaning of each bit of a type
    clauses: tuple[Clause, ...]  # those that types must satisfy
    moves: tuple[Move, ...]
    pins: frozenset[Concept]  # a type with one of these must be realised by a named individual
    tracking: tuple[Rule, ...]
    doubts: frozenset[Doubt]


def layout_of(problem: Problem) -> Layout:
    fragment = Fragment(problem)
    theory, symbols = fragment.theory, fragment.symbols
    positive = not any(
        theory.is_closed(symbol) and not isinstance(symbols[symbol], Nominal | ValuesIn)
        for symbol in signature(fragment.statements) - {NOTHING}
    )
    forced, doubts = Forced(fragment), set[Doubt]()

    # The game leaves its edges implicit. Where one can join two names, a concept records it.
    tracked: dict[tuple[Role, Node], None] = {}
    for existential, role in _hidden_edges(fragment, forced, positive):
        for pin in sorted(forced.pins(existential)):
            tracked.update(dict.fromkeys((role, member) for member in fragment.listed(pin)))
            if not fragment.listed(pin):
                cause = (
                    "this engine may miss a path of a transitive property that leads through something "
                    "unnamed to a member of a closed class; the lazy engine does not"
                )
                doubts.add(Doubt(existential.origin, cause))
    universals, tracking = [], []
    for role, target in tracked:
        reaches = symbols.helper("reaches", role, target)
        universals.append(Forall(symbols.of(Nominal(frozenset({target}))), -role, reaches, _TRACKING))
        tracking.append(Rule((edge(role, "X", target),), (Atom(reaches, ("X",)),), _TRACKING))
    if tracked:
        fragment = Fragment(problem, universals)
        forced = Forced(fragment)

    for existential in fragment.existentials:
        if existential.count > 1 and (not fragment.is_open(existential) or forced.pins(existential)):
            cause = "this engine does not count named individuals towards it; the lazy engine does"
            doubts.add(Doubt(existential.origin, cause))
    vector, clauses, moves, pins = _game(forced, positive)
    every = frozenset(doubts | fragment.doubts)
    return Layout(fragment, forced, positive, vector, clauses, moves, pins, tuple(tracking), every)


def _hidden_edges(fragment: Fragment, forced: Forced, positive: bool) -> Iterator[tuple[Exists, Role]]:
    """Existentials that can give two named individuals an edge of a watched role, unseen by the core."""
    unnamed = set[Concept]().union(*map(forced.unnamed, forced.existentials))
    for role in sorted(fragment.watched):
        for existential in forced.existentials:
            if existential.role in fragment.roles.below(role):
                direct = positive and fragment.value(existential) is None
                if direct or (existential.trigger in unnamed and not fragment.roles.is_simple(role)):
                    yield existential, role


def _game(
    forced: Forced, positive: bool
) -> tuple[tuple[Concept, ...], tuple[Clause, ...], tuple[Move, ...], frozenset[Concept]]:
    """The vector, clauses, moves and pins."""
    parents: dict[Concept, set[Concept]] = {each.trigger: set() for each in forced.existentials}
    for concepts in map(forced.unnamed, forced.existentials if not positive else ()):
        for trigger in concepts & parents.keys():
            parents[trigger] |= concepts

    # In a simple core the game starts from the named individuals, and otherwise from the fringe.
    moves, found, pins = [], dict[Clause, None](), set[Concept]()
    for existential in forced.existentials:
        if positive or (parent := parents[existential.trigger]):
            unnamed, own_pins = forced.unnamed(existential), forced.pins(existential)
            forward = (each for each in forced.along(existential.role) if positive or each.trigger in parent)
            backward = (
                each for each in forced.along(-existential.role) if own_pins or each.trigger in unnamed
            )
            moves.append(Move(existential, existential.filler, tuple(forward), tuple(backward)))
            found.update(dict.fromkeys(forced.clauses(unnamed)))
            pins |= own_pins

    # A concept that nothing reads can be true of every unnamed element, which settles all that concludes it.
    clauses, symbols_read = list(found), set[Concept]()
    while (read := _read(forced, moves, clauses) | pins) != symbols_read:
        symbols_read = read
        clauses = [each for each in clauses if all(c in read or not forced.is_concept(c) for c in each.head)]
        moves = [
            replace(
                move,
                filler=move.filler if move.filler in read else THING,
                forward=tuple(each for each in move.forward if each.filler in read),
            )
            for move in moves
        ]
    return tuple(sorted(read - {THING, NOTHING})), tuple(clauses), tuple(moves), frozenset(pins)


def _read(forced: Forced, moves: list[Move], clauses: list[Clause]) -> set[Concept]:
    read = {NOTHING}.union(*(each.body for each in clauses))
    for move in moves:
        read.add(move.existential.trigger)
        read.update(each.trigger for each in (*move.forward, *move.backward))
        read.update(each.filler for each in move.backward)
        if forced.pins(move.existential):  # a named witness has only what the core gives it
            read.update((move.filler, *(each.filler for each in move.forward)))
    return read
