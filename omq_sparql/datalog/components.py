"""The independent parts of a ground program, and which of them are alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.ground import GroundProgram, Threshold
from omq_sparql.datalog.relations import Ids
from omq_sparql.datalog.symmetry import Hashes, mix
from omq_sparql.datalog.transitivity import least_connected


@dataclass(frozen=True)
class Components:
    """Atom 0 is in one of its own, with the rules that have no atom."""

    labels: Ids  # of each atom
    twins: Ids  # for each atom, its counterpart in the first component that is like its own


def components_of(program: GroundProgram) -> Components:
    size = program.atoms + 1
    last = np.full((2, 1), size - 1)  # so that every atom gets a label
    least = least_connected(np.concatenate([last, *_links(program)], axis=1).T)
    roots, labels = np.unique(least, return_inverse=True)
    count = len(roots)

    # Number the atoms of each component by their surroundings. Alike are those whose rules then agree.
    colours = np.zeros(size, dtype=np.uint64)
    for _ in range(2):
        colours = _recoloured(program, colours)
    order = np.lexsort((colours, labels))
    starts = np.searchsorted(labels[order], np.arange(count))
    ranks = np.empty(size, dtype=np.int64)
    ranks[order] = np.arange(size) - starts[labels[order]]
    shapes = np.zeros((count, 3), dtype=np.uint64)
    shapes[:, 2] = np.bincount(labels)
    shapes[labels[0], 2] = 0
    for lane in (0, 1):
        names = mix(ranks.astype(np.uint64) * np.uint64(2) + np.uint64(1 + lane))
        for anchors, hashes in _rule_hashes(program, names):
            np.add.at(shapes[:, lane], labels[anchors], hashes)
    _, first, shape = np.unique(shapes.view("V24").ravel(), return_index=True, return_inverse=True)
    return Components(labels, order[starts[first[shape]][labels] + ranks])


def _links(program: GroundProgram) -> Iterator[Ids]:
    for part in program.parts:
        if isinstance(part, Threshold):
            yield np.stack((part.heads[part.owners], part.elements))
        else:
            anchors = part.anchors
            for column in np.abs(part.literals).T:
                yield np.stack((anchors, column))[:, (column != 0) & (column != anchors)]


def _rule_hashes(program: GroundProgram, names: Hashes) -> Iterator[tuple[Ids, Hashes]]:
    """For each part, an atom of each rule, and a hash of the rule with its atoms so named."""
    for number, part in enumerate(program.parts, 1):
        if isinstance(part, Threshold):
            sums = mix(mix(part.bounds.astype(np.uint64) + np.uint64(number << 32)) + names[part.heads])
            np.add.at(sums, part.owners, mix(names[part.elements]))
            yield part.heads, mix(sums)
            continue
        hashes = np.full(len(part.literals), number, dtype=np.uint64)
        for column in np.abs(part.literals).T:  # a column has one sign
            hashes = mix(mix(hashes) + np.where(column != 0, names[column], np.uint64(0)))
        yield part.anchors, hashes


def _recoloured(program: GroundProgram, colours: Hashes) -> Hashes:
    found = mix(colours)
    for part, (_, hashes) in zip(program.parts, _rule_hashes(program, colours + np.uint64(1)), strict=True):
        if isinstance(part, Threshold):
            np.add.at(found, part.heads, hashes)
            np.add.at(found, part.elements, mix(hashes)[part.owners])
        else:
            for place, column in enumerate(np.abs(part.literals).T):
                np.add.at(found, column, mix(hashes + np.uint64(place)))
    return found
