"""The models of a ground program that make as few of some atoms true as any, one component at a time."""

from dataclasses import dataclass, replace

import numpy as np

from omq_sparql.datalog.components import components_of
from omq_sparql.datalog.ground import Block, GroundProgram, Solver, Threshold
from omq_sparql.datalog.relations import Flags, Ids


@dataclass(frozen=True)
class Optimum:
    cost: int | None  # None: there is no model
    paid: Flags  # the atoms that cost, and that some cheapest model has
    troubled: Flags  # the atoms of the components that have no model, or none that costs nothing


def keep_cheapest(program: GroundProgram, costs: Ids, effort: int | None) -> Optimum:
    """Adds constraints that allow only those models."""
    components = components_of(program)
    labels, twins = components.labels, components.twins
    loaded = twins == np.arange(len(twins))  # alike components are solved once
    loaded[0] = False
    relaxed, excuses = GroundProgram(), np.zeros(labels.max() + 1, dtype=np.int64)
    relaxed.atoms = program.atoms
    solved = np.unique(labels[loaded])
    excuses[solved] = new = relaxed.new_atoms(len(solved))
    relaxed.parts.append(Block(new[:, None], 1, choice=True))
    for part in program.parts:
        if isinstance(part, Block) and not (part.choice or part.defines):
            part = replace(part, literals=np.column_stack((part.literals, -excuses[labels[part.anchors]])))
        relaxed.parts.append(part)
    solver = Solver(relaxed, np.concatenate((loaded, np.ones(len(new), dtype=np.bool_))), effort)
    true, possible = solver.optimum(new, costs[loaded[costs]])

    spent = np.bincount(labels[costs[true[twins[costs]]]], minlength=len(excuses))
    costly, owners = np.unique(labels[costs], return_inverse=True)
    order, exceeded = np.argsort(owners, kind="stable"), program.new_atoms(len(costly))
    paid = np.zeros(len(labels), dtype=np.bool_)
    paid[costs] = possible[twins[costs]]
    program.parts += (
        Threshold(exceeded, spent[costly] + 1, owners[order], costs[order]),
        Block(exceeded[:, None], 0),
        Block(costs[~paid[costs], None], 0),
    )
    is_hopeless = true[new].any() or any(
        isinstance(part, Block) and not part.choice and not part.anchors.all() for part in program.parts
    )
    return Optimum(
        None if is_hopeless else int(spent.sum()), paid, (spent[labels] > 0) | true[excuses[labels[twins]]]
    )
