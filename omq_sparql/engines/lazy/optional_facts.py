"""Facts that a model may drop, at a cost of one each.

    payer(X, Y); dropped(X, Y) :- optional(X, Y).

The rows are asserted triples, so two spellings of one value are two facts.
"""

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.logic.symbols import Symbols

_ORIGIN = "a fact that may be set aside"


def optional(symbols: Symbols, symbol: int) -> int:
    return symbols.helper("optional", symbol, arity=symbols.arity(symbol))


def dropped(symbols: Symbols, symbol: int) -> int:
    return symbols.helper("dropped", symbol, arity=symbols.arity(symbol))


def value_of(symbols: Symbols) -> int:
    """From each spelling of a literal to the one under which reasoning sees it."""
    return symbols.helper("value of", arity=2)


def optional_rule(symbols: Symbols, symbol: int) -> Rule:
    args = ("X", "Y")[: symbols.arity(symbol)]
    body, holds = [Atom(optional(symbols, symbol), args)], Atom(symbol, args)
    if symbols.is_data(symbol):
        body, holds = [*body, Atom(value_of(symbols), ("Y", "V"))], Atom(symbol, ("X", "V"))
    return Rule((holds, Atom(dropped(symbols, symbol), args)), tuple(body), _ORIGIN)
