"""Refuting candidate rows by a symmetry of the facts: what is certain of one twin is certain of the other."""

from collections.abc import Iterable, Mapping

import numpy as np

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Rule, constants_in
from omq_sparql.datalog.relations import Relation, pack
from omq_sparql.datalog.symmetry import Features, Groups, Marks
from omq_sparql.store.dictionary import Terms


def twins_in(facts: Database, rules: Iterable[Rule], terms: Terms) -> Groups:
    """Terms that can be swapped with no change to the facts or the rules."""
    features = Features(len(terms))
    features.pin(np.flatnonzero(terms.is_literal(np.arange(len(terms)))))  # the game tells values apart
    features.add_sets(each for each in facts.extensions.values() if isinstance(each, int))
    for relation in (each for each in facts.extensions.values() if isinstance(each, Relation)):
        for column in range(relation.width):
            if relation.width > 2:
                features.pin(relation.rows[:, column])
            else:
                features.add(Marks.of(relation.rows[:, column], relation.rows[:, [1 - column]]))
    features.pin([facts.constant(each) for each in constants_in(rules)])
    return Groups(features)


def with_all_twins(candidates: Mapping[int, Relation], twins: Groups) -> dict[int, Relation]:
    """The rows whose every image under the swaps is a candidate too."""
    kept = dict(candidates)
    for goal, rows in candidates.items():
        if not rows or not rows.width or rows.rows.max() >= len(twins.representative):
            continue
        leaders = twins.representative[rows.rows]
        _, kind, counts = np.unique(pack(leaders), return_inverse=True, return_counts=True)
        ordered = np.sort(leaders, axis=1)
        repeats = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)  # fewer images than the product
        images = np.prod(twins.sizes[leaders], axis=1, dtype=np.float64)
        kept[goal] = Relation(rows.keys[repeats | (counts[kind] >= images)], rows.width)
    return kept
