"""What an existential on a data property says about its subject, so that no literal needs a type."""

from collections.abc import Iterable

from pyoxigraph import Literal

from omq_sparql.logic.normal_form import Clause, Exists, Forall, clause
from omq_sparql.logic.symbols import NOTHING, Symbols
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl

# No data set lists this many values, so none can force the choice among them.
_PLENTY = 2**31


def named_value(symbols: Symbols, existential: Exists) -> Literal | None:
    """The literal of `owl:hasValue`."""
    match symbols.range(existential.filler):
        case owl.Values((literal,)):
            return literal
    return None


def subject_clauses(
    symbols: Symbols, existential: Exists, tests: Iterable[Forall], watched: bool
) -> tuple[list[Clause], bool]:
    """Clauses that follow from the `tests` of the value, and whether nothing else follows.

    `watched` says that it also matters which literal the value is.
    """
    ranges = [(symbols.range(test.trigger), test.filler) for test in tests]
    inside = [symbols.range(existential.filler)]
    banned = [values for values, filler in ranges if filler == NOTHING]
    if datatypes.solve(inside, banned).size < existential.count:
        return [clause([existential.trigger], [], existential.origin)], True
    clauses, avoided = [], list(banned)
    for values, filler in ranges:
        if filler == NOTHING:
            continue
        if datatypes.solve(inside, [*banned, values]).size < existential.count:
            clauses.append(clause([existential.trigger], [filler], existential.origin))
        else:
            avoided.append(values)
    free = datatypes.solve(inside, avoided)
    needed = _PLENTY if watched and named_value(symbols, existential) is None else existential.count
    return clauses, free.known and free.size >= needed
