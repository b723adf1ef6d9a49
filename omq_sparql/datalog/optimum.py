"""The models of a ground program that make as few of some atoms true as any, one component at a time."""

from dataclasses import replace

import numpy as np

from omq_sparql.datalog.components import components_of
from omq_sparql.datalog.ground import Block, GroundProgram, Solver, Threshold
from omq_sparql.datalog.relations import Flags, Ids


def keep_cheapest(program: GroundProgram, costs: Ids, effort: int | None) -> Flags:
    """Adds constraints that allow only those models.

    Returns the atoms of the troubled components: those that have no model, or none that costs nothing.
    """
    components = components_of(program)
    labels, twins = components.labels, components.twins
    loaded = twins == np.arange(len(twins))  # alike components are solved once
    loaded[0] = False
    relaxed, excuses = GroundProgram(), np.zeros(labels.max() + 1, dtype=np.int64)
    relaxed.atoms = program.atoms
    excuses[np.unique(labels[loaded])] = new = relaxed.new_atoms(len(np.unique(labels[loaded])))
    relaxed.parts.append(Block(new[:, None], 1, choice=True))
    for part in program.parts:
        if isinstance(part, Block) and not (part.choice or part.defines):
            part = replace(part, literals=np.column_stack((part.literals, -excuses[labels[part.anchors]])))
        relaxed.parts.append(part)
    solver = Solver(relaxed, np.concatenate((loaded, np.ones(len(new), dtype=np.bool_))), effort)
    true = solver.optimum(new, costs[loaded[costs]])

    spent = np.bincount(labels[costs[true[twins[costs]]]], minlength=len(excuses))
    costly, owners = np.unique(labels[costs], return_inverse=True)
    order, exceeded = np.argsort(owners, kind="stable"), program.new_atoms(len(costly))
    program.parts += (
        Threshold(exceeded, spent[costly] + 1, owners[order], costs[order]),
        Block(exceeded[:, None], 0),
    )
    return (spent[labels] > 0) | true[excuses[labels[twins]]]
