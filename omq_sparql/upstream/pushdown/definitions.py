"""What the statements say of named individuals, as definite rules and as constraints."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.datalog.relations import Extension, Relation, as_extension, as_relation
from omq_sparql.digraphs import reachable
from omq_sparql.logic.modules import module
from omq_sparql.logic.normal_form import (
    AtMost,
    Clause,
    Disjoint,
    Exists,
    Forall,
    Inclusion,
    Joint,
    Key,
    Loop,
    SafeRule,
    Statement,
    Within,
    conclusions,
)
from omq_sparql.logic.roles import Roles, edge
from omq_sparql.logic.symbols import LITERAL, NOTHING, THING, Concept, Nominal, Role
from omq_sparql.logic.theory import Theory
from omq_sparql.upstream.pushdown.taming import tamed

_TOPS = frozenset((THING, LITERAL))


@dataclass(frozen=True)
class Constraint:
    """No body of the rule holds; or with `most`, no values of `keys` have more values of the rule's Y."""

    statement: Statement
    rule: Rule
    keys: tuple[str, ...] = ()
    most: int = 0


class Definitions:
    """Of the `asked` predicates, and of those that can cause a clash. The `unsettled` ones have none."""

    def __init__(self, theory: Theory, asked: Collection[int], unsettled: Iterable[int]) -> None:
        self.theory, self.symbols = theory, theory.symbols
        self.statements = tamed(theory, module(theory, asked, lambda _: True), asked)
        self.rules: dict[int, list[Rule]] = defaultdict(list)  # by head; `roles` has the inclusions
        self.constraints: list[Constraint] = []
        self.by_cases = set(unsettled)  # their members can rest on a case or on an unnamed thing
        self._readers: dict[int, list[Rule]] = defaultdict(list)  # by premise, for `implied`
        self._below: dict[Concept, frozenset[Concept]] = {}
        for statement in self.statements:
            if (rules := self._rules_of(statement)) is None:
                self.by_cases.update(each for each in conclusions(statement) if not theory.is_closed(each))
            for rule in rules or ():
                self._add(statement, rule)
        self.roles = Roles(self.statements)

    def _rules_of(self, statement: Statement) -> list[Rule] | None:
        origin, symbols = statement.origin, self.symbols
        match statement:
            case Clause(body, head):
                if sum(not self.theory.is_closed(each) for each in head) > 1:
                    return None
                return [Rule(self._atoms(head), self._atoms(body or [THING]), origin)]
            case Forall(trigger, role, filler):
                return [Rule((Atom(filler, ("X",)),), (Atom(trigger, ("Y",)), edge(role, "Y", "X")), origin)]
            case Inclusion(chain, sup):
                stops = ["X", *(f"Z{index}" for index in range(1, len(chain))), "Y"]
                path = tuple(edge(role, *step) for role, step in zip(chain, pairwise(stops), strict=True))
                return [Rule((edge(sup, "X", "Y"),), path, origin)]
            case Exists(trigger, role, filler, 1) if isinstance(listed := symbols[filler], Nominal):
                rules = [
                    Rule((edge(role, "X", each),), self._atoms([trigger]), origin)
                    for each in listed.individuals
                ]
                return rules if len(rules) == 1 else None
            case Exists(trigger, role, filler, 1) if filler in _TOPS and self.theory.is_closed(role):
                return [Rule((edge(role, "X", "Y"),), self._atoms([trigger]), origin)]
            case AtMost(guard, role, filler, count, otherwise) if self.theory.is_closed(otherwise):
                counted = (Atom(guard, ("X",)), edge(role, "X", "Y"), Atom(filler, ("Y",)))
                rule = Rule((), counted, origin, self._atoms({otherwise} - {NOTHING}))
                self.constraints.append(Constraint(statement, rule, ("X",), count))
                return []
            case Key(owner, roles):
                keys = tuple(f"Z{index}" for index in range(len(roles)))
                edges = (edge(role, "Y", key) for role, key in zip(roles, keys, strict=True))
                self.constraints.append(
                    Constraint(statement, Rule((), (Atom(owner, ("Y",)), *edges), origin), keys, 1)
                )
                return []
            case Disjoint(left, right):
                return [Rule((), (edge(left, "X", "Y"), edge(right, "X", "Y")), origin)]
            case Within(guard, role, bound):
                return [Rule((edge(bound, "X", "Y"),), (Atom(guard, ("X",)), edge(role, "X", "Y")), origin)]
            case SafeRule(rule) if not (
                rule.calls or any(symbols.is_data(e.predicate) for e in rule.atoms())
            ):
                return [statement.on_different_names]
            case Joint():  # it is about witnesses alone
                return []
            case Loop(concept, role) if not self.theory.is_closed(role):
                loop, member = edge(role, "X", "X"), Atom(concept, ("X",))
                return [Rule((loop,), (member,), origin), Rule((member,), (loop,), origin)]
        return None

    def _atoms(self, concepts: Iterable[Concept]) -> tuple[Atom, ...]:
        return tuple(Atom(each, ("X",) * self.symbols.arity(each)) for each in sorted(concepts))

    def _add(self, statement: Statement, rule: Rule) -> None:
        """A closed predicate in the head becomes a condition."""
        head = tuple(each for each in rule.head if not self.theory.is_closed(each.predicate))
        absent = tuple(each for each in rule.head if each not in head and each.predicate != NOTHING)
        rule = replace(rule, head=head, absent=absent)
        if not head:
            self.constraints.append(Constraint(statement, rule))
            return
        if not isinstance(statement, Inclusion):
            self.rules[head[0].predicate].append(rule)
        body = tuple(each for each in rule.body if each.predicate not in _TOPS)
        bound = {arg for each in body for arg in each.args}
        is_safe = all(arg in bound for arg in head[0].args if isinstance(arg, str))
        if is_safe and not (absent or rule.unequal):
            rule = replace(rule, body=body)
            for predicate in rule.premises:
                self._readers[predicate].append(rule)

    def implies(self, atoms: Sequence[Atom], goal: Atom) -> bool:
        """The predicates alone mostly show that they do not, and at far less cost."""
        rules = self._above({each.predicate for each in atoms})
        return any(each.head[0].predicate == goal.predicate for each in rules) and goal in self.implied(atoms)

    def implied(self, atoms: Sequence[Atom]) -> set[Atom]:
        """What follows from the atoms, whatever their variables stand for."""
        numbers: dict[Argument, int] = {}

        def number(term: Argument) -> int:
            return numbers.setdefault(term, len(numbers))

        def given(predicate: int) -> Extension:
            rows = [list(map(number, each.args)) for each in atoms if each.predicate == predicate]
            arity = self.symbols.arity(predicate)
            return as_extension(Relation.of(np.array(rows, dtype=np.int64).reshape(len(rows), arity)))

        facts = Database(given, number)
        Fixpoint(facts).add(self._above({each.predicate for each in atoms}))
        terms = list(numbers)
        return {
            Atom(predicate, tuple(terms[each] for each in row))
            for predicate, extension in facts.extensions.items()
            for row in as_relation(extension, self.symbols.arity(predicate)).rows.tolist()
        }

    def _above(self, filled: set[int]) -> Iterator[Rule]:
        """The rules whose premises can all get members from these predicates."""
        todo, seen = list(filled), set[Rule]()
        while todo:
            for rule in self._readers.get(todo.pop(), ()):
                if rule.premises <= filled and rule not in seen:
                    seen.add(rule)
                    yield rule
                    if (head := rule.head[0].predicate) not in filled:
                        filled.add(head)
                        todo.append(head)

    def move(self, rule: Rule) -> tuple[Role | None, Concept] | None:
        """For A(X) :- B(X), or A(X) :- r(X, Y), B(Y): the role, if any, and B."""
        match (*rule.head, *rule.body) if not (rule.absent or rule.unequal) else ():
            case [Atom(_, ("X",)), Atom(concept, ("X",))]:
                return None, concept
            case [Atom(_, ("X",)), Atom(concept, ("Y",)), Atom(role, ends)] if concept not in _TOPS:
                return None if self.symbols.is_data(role) else (role if ends[0] == "X" else -role, concept)
        return None

    def under_all(self, rule: Rule) -> frozenset[Concept]:
        """For A(X) :- B(X), C(X), the subclasses of both B and C."""
        if rule.absent or rule.unequal or any(each.args != ("X",) for each in (*rule.head, *rule.body)):
            return frozenset()
        fewest, *others = sorted((self.below(each.predicate) for each in rule.body), key=len)
        return fewest.intersection(*others)

    def below(self, concept: Concept) -> frozenset[Concept]:
        """It and its subclasses, down to those in a cycle."""
        if concept not in self._below:
            self._below[concept] = frozenset({concept, *reachable(self._subclasses, [concept])})
        return self._below[concept]

    @cached_property
    def _subclasses(self) -> dict[Concept, list[Concept]]:
        """The direct ones, of the concepts that are in no cycle."""
        found: dict[Concept, list[Concept]] = defaultdict(list)
        for concept, rules in self.rules.items():
            moves = filter(None, map(self.move, rules)) if concept not in self.cycles else ()
            found[concept] += (target for role, target in moves if not role)
        return found

    @cached_property
    def cycles(self) -> dict[Concept, frozenset[Concept]]:
        """For each concept that moves along edges lead back to, all those on the way."""
        moves = [
            (head, *move) for head, rules in self.rules.items() for each in rules if (move := self.move(each))
        ]
        if not moves:
            return {}
        heads, _, targets = zip(*moves, strict=True)
        size = len(self.symbols)
        _, labels = connected_components(
            coo_array(([1] * len(moves), (heads, targets)), (size, size)), connection="strong"
        )
        looping = {labels[head] for head, role, target in moves if role and labels[head] == labels[target]}
        groups = (frozenset(np.flatnonzero(labels == each).tolist()) for each in looping)
        return {concept: group for group in groups for concept in group}
