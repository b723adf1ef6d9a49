"""Functional dependencies: rows in which the other columns determine the last one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeGuard

import numpy as np

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Atom
from omq_sparql.datalog.relations import Ids, Relation, distinct_rows
from omq_sparql.logic.normal_form import AtMost, Key, SafeRule, Statement
from omq_sparql.logic.roles import edge
from omq_sparql.logic.symbols import LITERAL, THING

Dependency = Key | AtMost | SafeRule


def is_key(statement: Statement) -> TypeGuard[Key | SafeRule]:
    """A rule that concludes `sameAs` is like one."""
    return isinstance(statement, Key) or (isinstance(statement, SafeRule) and bool(statement.merges))


def dependency(facts: Database, statement: Dependency) -> Ids:
    """Sorted rows: a key's values and their owner, a source and its one allowed neighbour, or two names."""
    if isinstance(statement, SafeRule):
        pairs = facts.matches(statement.rule, statement.rule.body).rows(statement.merges or ())
        return distinct_rows(np.concatenate((pairs, pairs[:, [0, 0]])))
    if isinstance(statement, Key):
        values = [f"V{index}" for index in range(len(statement.roles))]
        edges = (edge(role, "X", value) for role, value in zip(statement.roles, values, strict=True))
        atoms, columns = [Atom(statement.owner, ("X",)), *edges], [*values, "X"]
    else:
        atoms = [
            Atom(statement.guard, ("X",)),
            edge(statement.role, "X", "Y"),
            Atom(statement.filler, ("Y",)),
        ]
        columns = ["X", "Y"]
    return distinct_rows(
        facts.join(atom for atom in atoms if atom.predicate not in (THING, LITERAL)).rows(columns)
    )


def is_violated(rows: Ids) -> bool:
    return bool((rows[1:, :-1] == rows[:-1, :-1]).all(axis=1).any())


def forced_equalities(dependencies: Sequence[Ids]) -> Relation:
    """Congruence closure: a merge can give two more rows the same first columns."""
    if not any(map(is_violated, dependencies)):
        return Relation.empty(2)
    todo = [(kind, *row) for kind, rows in enumerate(dependencies) for row in rows.tolist()]
    uses = defaultdict(list)
    for row in todo:
        for term in row[1:-1]:
            uses[term].append(row)
    parent: dict[int, int] = {}

    def find(term: int) -> int:
        while term in parent:
            parent[term], term = parent.get(parent[term], parent[term]), parent[term]
        return term

    determined: dict[tuple[int, ...], int] = {}
    while todo:
        kind, *arguments, value = todo.pop()
        one, other = find(determined.setdefault((kind, *map(find, arguments)), value)), find(value)
        if one != other:
            smaller, larger = sorted((one, other), key=lambda term: len(uses[term]))
            parent[smaller] = larger
            todo += uses[smaller]
            uses[larger] += uses.pop(smaller)
    return Relation.of(np.array(list(parent.items()), dtype=np.int64))
