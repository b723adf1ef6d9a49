"""Candidate rows as concepts. With all columns but one fixed, a join that is a tree is a class.

    answer(O, P) :- shippedBy(O, C), basedIn(C, P)    with P = eu    is    ∃shippedBy.∃basedIn.{eu}

The type game decides such a class for all witnesses at once, so no edge to one has to be made explicit.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyoxigraph import Literal

from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.datalog.relations import Ids, Relation, distinct, pack
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.normal_form import Forall, Statement, clause
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Helper, NamedRole, Role, singleton
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.store.dictionary import ANYONE
from omq_sparql.store.facts import Facts

_MAX_CLASSES = 500
_ORIGIN = "the query"


class _NoTree(Exception):
    pass


@dataclass(frozen=True)
class _Column:
    """Rows of a goal that differ only in one column, and the concept that holds of it where they do."""

    goal: int
    rows: Ids
    place: int
    concept: Concept


@dataclass(frozen=True)
class RolledUp:
    problem: Problem
    columns: Sequence[_Column]

    @property
    def candidates(self) -> dict[int, Relation]:
        found = dict.fromkeys(self.problem.goals, Relation.empty(1))
        for each in self.columns:
            found[each.concept] |= Relation.of(each.rows[:, [each.place]])
        return found

    def rows(self, certain: Mapping[int, Relation]) -> dict[int, Relation]:
        """The rows of the original goals, for the members of the concepts."""
        found: dict[int, Relation] = {}
        for each in self.columns:
            rows = Relation.of(each.rows[certain[each.concept].holds(each.rows[:, each.place])])
            found[each.goal] = found.get(each.goal, rows) | rows
        return found


def roll_up(problem: Problem, candidates: Mapping[int, Relation], facts: Facts) -> RolledUp | None:
    """None if a join is no tree, or the rows have too little in common."""
    roller, columns, terms = _Roller(problem, facts), list[_Column](), facts.terms
    try:
        for goal, relation in candidates.items():
            if not relation:
                continue
            rows = relation.rows
            free = [each for each in range(relation.width) if not terms.is_literal(rows[:, each]).any()]
            if not free or (rows == ANYONE).any():
                return None
            place = min(free, key=lambda each: len(distinct(pack(np.delete(rows, each, axis=1)))))
            _, first, kind = np.unique(
                pack(np.delete(rows, place, axis=1)), return_index=True, return_inverse=True
            )
            if len(columns) + len(first) > _MAX_CLASSES:
                return None
            for number, row in enumerate(rows[first].tolist()):
                values: list[Argument | None] = [*terms.terms(row)]
                if not all(isinstance(each, Term) for each in values):  # a triple term
                    return None
                values[place] = None
                columns.append(_Column(goal, rows[kind == number], place, roller.concept(goal, values)))
    except _NoTree:
        return None
    statements = (*problem.statements, *roller.statements)
    goals = frozenset(each.concept for each in columns)
    return RolledUp(replace(problem, statements=statements, goals=goals, rules=()), columns)


class _Roller:
    """A concept is named after its definition, so that lemmas about it hold for the next query too."""

    def __init__(self, problem: Problem, facts: Facts) -> None:
        self._symbols, self._canonical = problem.theory.symbols, facts.canonical
        self._rules: dict[int, list[Rule]] = defaultdict(list)
        for rule in problem.rules:
            if not rule.is_definite or rule.absent or rule.unequal or rule.enough:
                raise _NoTree
            self._rules[rule.head[0].predicate].append(rule)
        self.statements: dict[Statement, None] = {}

    def concept(self, goal: int, values: Sequence[Argument | None]) -> Concept:
        """Of what stands in the place of the None."""
        if goal not in self._rules:
            own = Atom(goal, ("X", "Y")[: len(values)])
            return self._of_rule(Rule((own,), (own,), _ORIGIN), values)
        return self._any_of({self._of_rule(rule, values) for rule in self._rules[goal]})

    def _of_rule(self, rule: Rule, values: Sequence[Argument | None]) -> Concept:
        args = rule.head[0].args
        if len(set(args)) < len(args):
            raise _NoTree
        fixed = {arg: value for arg, value in zip(args, values, strict=True) if value is not None}
        if any(not isinstance(arg, str) and self._canonical(arg) != value for arg, value in fixed.items()):
            return NOTHING
        atoms = [Atom(each.predicate, tuple(fixed.get(arg, arg) for arg in each.args)) for each in rule.body]
        concept = self._tree(args[values.index(None)], atoms, set())
        if atoms:
            raise _NoTree
        return concept

    def _tree(self, node: Argument, atoms: list[Atom], seen: set[Argument]) -> Concept:
        """Takes the atoms that it uses out of `atoms`."""
        if isinstance(node, str) and node in seen:
            raise _NoTree
        seen.add(node)
        own = [each for each in atoms if node in each.args and not isinstance(node, Literal)]
        atoms[:] = [each for each in atoms if each not in own]
        parts = set() if isinstance(node, str) else {self._symbols.of(singleton(node))}
        for atom in own:
            if len(atom.args) == 1 and atom.predicate not in self._rules:
                parts.add(atom.predicate)
            elif len(atom.args) == 2:
                forward = atom.args[0] == node
                other = atom.args[forward]
                filler = self._tree(other, atoms, seen)
                roles = self._roles(atom.predicate, other if forward else node)
                parts.add(self._any_of({self._some(role if forward else -role, filler) for role in roles}))
            else:
                raise _NoTree
        parts -= {THING}
        if len(parts) < 2:
            return min(parts, default=THING)
        concept = self._symbols.helper("all of", frozenset(parts))
        self.statements[clause(parts, [concept], _ORIGIN)] = None
        return concept

    def _roles(self, predicate: int, target: Argument) -> list[Role]:
        """Those of an edge that can lead to the target. It may be of either kind, where a variable is."""
        meaning = self._symbols[predicate]
        if predicate in self._rules and not (isinstance(meaning, Helper) and meaning.kind == "edge"):
            raise _NoTree
        roles = [rule.body[0].predicate for rule in self._rules.get(predicate, ())] or [predicate]
        if not all(isinstance(self._symbols[role], NamedRole) for role in roles):
            raise _NoTree
        if isinstance(target, str) and any(map(self._symbols.is_data, roles)):
            raise _NoTree
        return [role for role in roles if self._symbols.is_data(role) == isinstance(target, Literal)]

    def _some(self, role: Role, filler: Concept) -> Concept:
        concept = self._symbols.helper("some", role, filler)
        self.statements[Forall(filler, -role, concept, _ORIGIN)] = None
        return concept

    def _any_of(self, concepts: set[Concept]) -> Concept:
        if len(concepts := concepts - {NOTHING}) < 2:
            return min(concepts, default=NOTHING)
        concept = self._symbols.helper("any of", frozenset(concepts))
        self.statements.update(dict.fromkeys(clause([each], [concept], _ORIGIN) for each in sorted(concepts)))
        return concept
