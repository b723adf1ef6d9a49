"""The statements that a query's case distinctions can touch. If there is a model, no others matter."""

from collections.abc import Iterable

from omq_sparql.logic.modules import Cones
from omq_sparql.logic.normal_form import Exists, Statement
from omq_sparql.logic.symbols import THING


def entangled(cones: Cones, goals: Iterable[int]) -> list[Statement]:
    """The cone of the goals, and that of each statement that reads something which their cases decide.

    The rest reads from these only what is the same in all least models. So any model of these and any of
    the rest make one model.
    """
    index, statements = cones.index, cones.index.statements
    of_everything = [position for position, reads in enumerate(index.reads) if {THING}.issuperset(reads)]
    kept: set[int] = set()
    seen, todo = set(goals) - {THING}, list(set(goals) - {THING})
    while todo:
        symbol = todo.pop()
        positions = [*of_everything] if symbol == THING else []
        if symbol != THING and cones.is_derived(symbol):
            positions += index.sources[symbol]
        if cones.is_undetermined(symbol):
            positions += index.readers.get(symbol, ())
        for position in set(positions) - kept:
            kept.add(position)
            # What holds of everything holds of a witness too.
            new = {*index.reads[position], *index.gives[position]} - {THING}
            new = (new | {THING} if isinstance(statements[position], Exists) else new) - seen
            seen |= new
            todo += new
    found = [statements[position] for position in sorted(kept)]
    # The rest may call for an element that tells these something, or leave their witnesses only names.
    has_witnesses = THING in seen
    return list(statements) if cones.single_out_unnamed(statements if has_witnesses else found) else found
