"""Step S2: clauses that say of an element all that its existentials do (Hustadt, Motik and Sattler).

For each kind of witness f(x), ordered hyperresolution derives clauses over x and f(x). Those
without f(x) are lemmas: they hold of every element, so of the witnesses too. With the lemmas,
the existentials can go.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, product

from omq_sparql.engines.fragment import Fragment
from omq_sparql.engines.horn.step_limit import Budget
from omq_sparql.logic.normal_form import Clause, Exists, clause
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role

_NONE = frozenset[int]()


@dataclass(frozen=True, slots=True)
class _Pair:
    """A clause over x and f(x). In `parent`, the literal ¬A(x) is -A."""

    parent: frozenset[int]
    child: frozenset[Concept]

    def subsumes(self, other: _Pair) -> bool:
        return self.child <= other.child and self.parent <= other.parent


@dataclass(frozen=True, slots=True)
class _Nucleus:
    """A witness with all of `body` makes `head` true."""

    body: frozenset[Concept]
    head: _Pair


@dataclass
class _Witness:
    existentials: list[Exists] = field(default_factory=list)
    backwards: dict[Concept, list[_Nucleus]] = field(default_factory=dict)
    # By the greatest concept of f(x), which alone is resolved on; NOTHING if there is none.
    derived: dict[Concept, list[_Pair]] = field(default_factory=dict)


class _Saturation:
    def __init__(self, fragment: Fragment, budget: Budget) -> None:
        self._fragment, self._budget = fragment, budget
        self._readers: dict[Concept, list[_Nucleus]] = defaultdict(list)
        self._clauses: dict[Concept, list[Clause]] = defaultdict(list)  # by the greatest premise
        self._holders: dict[Concept, list[_Witness]] = defaultdict(list)
        self._queue: list[tuple[int, int, _Witness, _Pair]] = []
        self._ticket = count()
        self.lemmas: list[Clause] = []

        witnesses: dict[tuple[Role, Concept], _Witness] = defaultdict(_Witness)
        for existential in filter(fragment.is_open, fragment.existentials):
            witnesses[existential.role, existential.filler].existentials.append(existential)
        for each in fragment.clauses:
            self._add(each)
        for role in {role for role, _ in witnesses}:
            down, up = self._along(role)
            for (own, filler), witness in witnesses.items():
                if own == role:
                    witness.backwards = up
                    for pair in (*down, *(_Pair(_NONE, frozenset({each})) for each in (THING, filler))):
                        self._push(witness, pair)

    def _along(self, role: Role) -> tuple[list[_Pair], dict[Concept, list[_Nucleus]]]:
        """What the universals pass to a witness, and what they pass back."""
        down, up = [], defaultdict(list)
        for each in self._fragment.universals:
            head = frozenset({each.filler} - {NOTHING})
            if each.role in self._fragment.roles.above(role):
                down.append(_Pair(frozenset({-each.trigger} - {-THING}), head))
            if each.role in self._fragment.roles.above(-role):
                up[each.trigger].append(_Nucleus(frozenset({each.trigger}), _Pair(head, _NONE)))
        return down, up

    def _add(self, new: Clause) -> None:
        # A proposition is about no element, so it can stay with the literals of x.
        propositions = frozenset(each for each in new.head if not self._fragment.symbols.arity(each))
        nucleus = _Nucleus(new.body or frozenset({THING}), _Pair(propositions, new.head - propositions))
        for concept in nucleus.body:
            self._readers[concept].append(nucleus)
        self._clauses[max(nucleus.body)].append(new)
        for witness in self._holders[max(nucleus.body)]:
            self._resolve(witness, nucleus, {})

    def _push(self, witness: _Witness, pair: _Pair) -> None:
        if not any(-literal in pair.parent for literal in pair.parent):
            size = len(pair.parent) + len(pair.child)
            heapq.heappush(self._queue, (size, next(self._ticket), witness, pair))

    def run(self) -> None:
        while self._queue:
            *_, witness, pair = heapq.heappop(self._queue)
            rivals = [each for key in (NOTHING, *pair.child) for each in witness.derived.get(key, ())]
            self._budget.spend(1 + len(rivals) // 8)
            if any(each.subsumes(pair) for each in rivals):
                continue
            greatest = max(pair.child, default=NOTHING)
            if greatest not in witness.derived:
                self._holders[greatest].append(witness)
            kept = [each for each in witness.derived.get(greatest, ()) if not pair.subsumes(each)]
            witness.derived[greatest] = [*kept, pair]
            if not pair.child:
                self._learn(witness, pair)
                continue
            for nucleus in (*self._readers[greatest], *witness.backwards.get(greatest, ())):
                self._resolve(witness, nucleus, {greatest: [pair]})

    def _resolve(self, witness: _Witness, nucleus: _Nucleus, fixed: dict[Concept, list[_Pair]]) -> None:
        body = sorted(nucleus.body)
        choices = [fixed[each] if each in fixed else witness.derived.get(each, []) for each in body]
        for premises in product(*choices):
            self._budget.spend(4)
            rests = (pair.child - {concept} for concept, pair in zip(body, premises, strict=True))
            parent = nucleus.head.parent.union(*(pair.parent for pair in premises))
            self._push(witness, _Pair(parent, nucleus.head.child.union(*rests)))

    def _learn(self, witness: _Witness, pair: _Pair) -> None:
        body, head = [-each for each in pair.parent if each < 0], [each for each in pair.parent if each > 0]
        for existential in witness.existentials:
            lemma = clause([existential.trigger, *body], head, existential.origin)
            if lemma.body.isdisjoint(lemma.head) and not any(
                each.body <= lemma.body and each.head <= lemma.head for each in self._under(lemma.body)
            ):
                self.lemmas.append(lemma)
                self._add(lemma)

    def _under(self, body: Iterable[Concept]) -> Iterator[Clause]:
        for concept in (THING, *body):
            self._budget.spend(len(self._clauses[concept]) // 8)
            yield from self._clauses[concept]


def lemmas_of(fragment: Fragment, budget: Budget) -> list[Clause]:
    saturation = _Saturation(fragment, budget)
    saturation.run()
    return saturation.lemmas
