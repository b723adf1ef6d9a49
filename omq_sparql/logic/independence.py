"""The statements that a query's case distinctions can touch. If there is a model, no others matter."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from omq_sparql.logic.modules import Cones
from omq_sparql.logic.normal_form import Exists, Loop, Statement, conclusions, premises
from omq_sparql.logic.symbols import THING


def entangled(cones: Cones, statements: Sequence[Statement], goals: Iterable[int]) -> list[Statement]:
    """The cone of the goals, and that of each statement that reads something which their cases decide.

    The rest reads from these only what is the same in all least models. So any model of these and any of
    the rest make one model.
    """
    readers: dict[int, list[int]] = defaultdict(list)
    sources: dict[int, list[int]] = defaultdict(list)
    for index, statement in enumerate(statements):
        for symbol in _reads(statement) or (THING,):
            readers[symbol].append(index)
        for symbol in conclusions(statement):
            if symbol != THING and cones.is_derived(symbol):
                sources[symbol].append(index)
    kept: set[int] = set()
    seen, todo = set(goals) - {THING}, list(set(goals) - {THING})
    while todo:
        symbol = todo.pop()
        is_open = symbol == THING or symbol in cones.undetermined
        for index in {*sources.get(symbol, ()), *(readers.get(symbol, ()) if is_open else ())} - kept:
            kept.add(index)
            statement = statements[index]
            # What holds of everything holds of a witness too.
            new = {*_reads(statement), *conclusions(statement)} - {THING}
            new = (new | {THING} if isinstance(statement, Exists) else new) - seen
            seen |= new
            todo += new
    found = [statements[index] for index in sorted(kept)]
    # The rest may call for an element that tells these something, or leave their witnesses only names.
    has_witnesses = THING in seen
    return list(statements) if cones.single_out_unnamed(statements if has_witnesses else found) else found


def _reads(statement: Statement) -> set[int]:
    return set(conclusions(statement) if isinstance(statement, Loop) else premises(statement)) - {THING}
