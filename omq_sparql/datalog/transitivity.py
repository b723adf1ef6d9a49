"""Connected components and transitive closure of a binary relation, at about the cost of the result."""

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.relations import Ids, Relation, distinct


def least_connected(edges: Ids) -> Ids:
    """For each term up to the greatest in the edges, the least one of its connected component.

    Each root is hooked under its least neighbour, and then the trees are flattened (Shiloach and Vishkin).
    """
    least = np.arange(edges.max(initial=-1) + 1)
    while len(edges := edges[edges[:, 0] != edges[:, 1]]):
        np.minimum.at(least, edges.max(axis=1), edges.min(axis=1))
        while not np.array_equal(above := least[least], least):
            least = above
        edges = least[edges]
    return least


def closure(known: Relation, steps: Relation, new: Relation) -> Relation:
    """The closure of `steps`. `known` has all of them, and the closure of those that are not `new`."""
    if np.array_equal(steps.keys, steps.inverse.keys):
        terms = distinct(steps.rows[:, 0])
        component = Relation.of(np.stack((terms, least_connected(steps.rows)[terms]), axis=1))
        return _compose(component, component.inverse)
    frontier = new | (_compose(known, new) - known)
    runs = [known, frontier]  # merged only with one of like size, so that a round does not copy all
    while frontier:
        checkpoint()
        frontier = _compose(frontier, steps)
        for run in runs:
            frontier -= run
        runs.append(frontier)
        while len(runs) > 1 and len(runs[-2]) <= 2 * len(runs[-1]):
            runs.append(runs.pop() | runs.pop())
    return Relation(distinct(np.concatenate([run.keys for run in runs])), 2)


def _compose(first: Relation, second: Relation) -> Relation:
    positions, targets = second.successors(first.rows[:, 1])
    return Relation.of(np.stack((first.rows[positions, 0], targets), axis=1))
