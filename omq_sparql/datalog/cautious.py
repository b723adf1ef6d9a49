"""The cautious consequences of a whole program, ground by clingo itself."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import clingo
import numpy as np

from omq_sparql.datalog.printing import Printer
from omq_sparql.datalog.program import Program
from omq_sparql.datalog.relations import Relation
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import Term


@profiled("clingo's grounding and search")
def cautious_consequences(
    program: Program,
    facts: Iterable[tuple[int, list[list[int]]]],
    arities: Mapping[int, int],
    constant: Callable[[Term], int],
) -> dict[int, Relation] | None:
    """The rows of the predicates in `arities` that hold in all stable models; None if there is none."""
    printer = Printer("p{}".format, lambda term: str(constant(term)))
    lines = [printer.rule(rule, program.disjunctive) for rule in program.rules]
    for predicate, rows in facts:
        lines += (printer.fact(predicate, map(str, row)) + "." for row in rows)
    lines += ["#show.", *(f"#show p{goal}/{arity}." for goal, arity in arities.items())]

    control = clingo.Control(["--enum-mode=cautious", "--models=0", "--warn=none"])
    control.add("\n".join(lines))
    control.ground()
    found: dict[int, list[list[int]]] = defaultdict(list)

    def keep(model: clingo.Model) -> None:
        for atom in model.symbols(shown=True):
            found[int(atom.name[1:])].append([term.number for term in atom.arguments])

    if not control.solve(on_last=keep).satisfiable:
        return None
    return {
        goal: Relation.of(np.array(found[goal], dtype=np.int64).reshape(len(found[goal]), arity))
        for goal, arity in arities.items()
    }
