"""Which variant of the rewriting a problem gets, and what its parts are about."""

from collections.abc import Mapping
from dataclasses import dataclass

from omq_sparql.datalog.program import Rule
from omq_sparql.engines.fragment import Fragment
from omq_sparql.engines.polynomial.arena import Game, game_of
from omq_sparql.engines.polynomial.forced import Forced
from omq_sparql.engines.polynomial.hidden import HiddenEdges
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import signature
from omq_sparql.logic.symbols import NOTHING, Nominal, ValuesIn

_UNCOUNTED = "this engine does not count named individuals towards it; the lazy engine does"


@dataclass(frozen=True)
class Layout:
    fragment: Fragment
    forced: Forced
    positive: bool  # nothing is closed, so cores are simple and rules disjunctive
    game: Game
    hidden: tuple[Rule, ...]  # for the edges that the game leaves implicit
    outputs: Mapping[int, int]  # the predicate to read in place of a goal
    caveats: frozenset[Caveat]


def layout_of(problem: Problem) -> Layout:
    fragment = Fragment(problem)
    theory, symbols = fragment.theory, fragment.symbols
    positive = not any(
        theory.is_closed(symbol) and not isinstance(symbols[symbol], Nominal | ValuesIn)
        for symbol in signature(fragment.statements) - {NOTHING}
    )
    forced = Forced(fragment)
    hidden = HiddenEdges(fragment, forced, positive)
    if hidden.universals:
        fragment = Fragment(problem, list(hidden.universals))
        forced = Forced(fragment)
    caveats = hidden.caveats | fragment.caveats
    for existential in fragment.existentials:
        if existential.count > 1 and (not fragment.is_open(existential) or forced.pins(existential)):
            caveats.add(Caveat(existential.origin, _UNCOUNTED))
    game = game_of(forced, from_named=positive)
    return Layout(fragment, forced, positive, game, tuple(hidden.rules), hidden.outputs, frozenset(caveats))
