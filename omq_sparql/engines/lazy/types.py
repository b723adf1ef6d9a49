"""Types for unnamed elements: sets of concepts that satisfy N1 and the lemmas."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Set
from dataclasses import dataclass

import clingo

from omq_sparql.clock import interruptible
from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.symbols import NOTHING, THING, Concept

Type = frozenset[Concept]
_EMPTY: Type = frozenset()


@dataclass(frozen=True)
class Conflict:
    """Whatever has `need` and lacks `shun` is in a `closed` class, or makes a proposition true."""

    need: Type
    shun: Type = _EMPTY
    closed: Type = _EMPTY
    propositions: Type = _EMPTY


class TypeSolver:
    """Propagates Horn clauses itself, and asks clingo only where a disjunction is left."""

    def __init__(
        self, clauses: Iterable[Clause], is_closed: Callable[[int], bool], arity: Callable[[int], int]
    ) -> None:
        self._is_closed, self._arity = is_closed, arity
        self._units: dict[Concept, list[tuple[Concept, Clause]]] = defaultdict(list)
        self._watching: dict[Concept, list[Clause]] = defaultdict(list)
        self._closed: set[Concept] = set()
        self._propositions: set[Concept] = set()
        self._known: set[Concept] = {THING, NOTHING}
        self._found: dict[Type, list[Type]] = defaultdict(list)
        self._conflicts: dict[tuple[Type, Type], Conflict] = {}  # those that took a search
        self._refuted: set[Type] = set()
        self._sat = _Sat()
        self.add(Clause(frozenset({NOTHING}), _EMPTY, ""))
        for clause in clauses:
            self.add(clause)

    def add(self, clause: Clause) -> None:
        self._register(clause.body | clause.head)
        self._sat.waiting.append(clause)
        body = clause.body or {THING}
        for concept in body:
            if len(body) == len(clause.head) == 1:
                self._units[concept].append((min(clause.head), clause))
            else:
                self._watching[concept].append(clause)

    def _register(self, concepts: Type) -> None:
        for concept in concepts - self._known:
            self._known.add(concept)
            if not self._arity(concept):
                self._propositions.add(concept)
            elif self._is_closed(concept):
                self._closed.add(concept)

    def refute(self, unnamed: Type) -> None:
        """Forget a type that a lemma now rules out."""
        self._refuted.add(unnamed)

    def closure(self, concepts: Type) -> Type | None:
        """What the Horn clauses add, unless they clash."""
        reasons, clash, _ = self._propagate(concepts)
        return None if clash else frozenset(reasons)

    def solve(self, need: Type, shun: Type, true: Set[Concept]) -> Type | list[Conflict]:
        """A type in no closed class, whose propositions are among the `true` ones."""
        found = self._found[need]
        for known in reversed(found):
            if known not in self._refuted and known.isdisjoint(shun) and known & self._propositions <= true:
                return known
        if (conflict := self._conflicts.get((need, shun))) and conflict.propositions.isdisjoint(true):
            return [conflict]
        self._register(need)
        reasons, clash, open_ = self._propagate(need)
        if clash:
            return [Conflict(_causes(reasons, clash.body))]
        hits: Set[Concept]
        if hits := shun.intersection(reasons):
            return [Conflict(_causes(reasons, [hit]), shun=frozenset({hit})) for hit in sorted(hits)]
        if hits := (reasons.keys() & self._propositions) - true:
            return [Conflict(_causes(reasons, [hit]), propositions=frozenset({hit})) for hit in sorted(hits)]
        if hits := reasons.keys() & self._closed:
            return [Conflict(_causes(reasons, [hit]), closed=frozenset({hit})) for hit in sorted(hits)]
        result = self._search(need, shun, self._propositions - true) if open_ else frozenset(reasons)
        if isinstance(result, Conflict):
            self._conflicts[need, shun] = result
            return [result]
        found.append(result)
        return result

    def _propagate(
        self, start: Type, choose: Callable[[Type], Concept] | None = None
    ) -> tuple[dict[Concept, Clause | None], Clause | None, bool]:
        """Each derived concept with its clause; a violated constraint; whether a disjunction is open."""
        reasons: dict[Concept, Clause | None] = dict.fromkeys((THING, *start))
        have, queue = set(reasons), list(reasons)
        disjunctions: list[Clause] = []
        units, watching = self._units, self._watching
        while True:
            for concept in queue:
                for implied, clause in units.get(concept, ()):
                    if implied not in have:
                        have.add(implied)
                        reasons[implied] = clause
                        queue.append(implied)
                for clause in watching.get(concept, ()):
                    if clause.body <= have and clause.head.isdisjoint(have):
                        if not clause.head:
                            return reasons, clause, False
                        if len(clause.head) > 1:
                            disjunctions.append(clause)
                        else:
                            have |= clause.head
                            reasons.update(dict.fromkeys(clause.head, clause))
                            queue += clause.head
            while disjunctions and not disjunctions[-1].head.isdisjoint(have):
                disjunctions.pop()
            if not disjunctions or not choose:
                return reasons, None, bool(disjunctions)
            queue = [chosen := choose(disjunctions.pop().head)]
            have.add(chosen)
            reasons[chosen] = None

    def _search(self, need: Type, shun: Type, false: Set[Concept]) -> Type | Conflict:
        def supported(is_true: Callable[[Concept], bool]) -> Type:
            return frozenset(self._propagate(need, lambda head: next(filter(is_true, sorted(head))))[0])

        # Mostly the first disjuncts that are allowed will do.
        banned = self._closed | false | shun
        reasons, clash, _ = self._propagate(need, lambda head: min(head - banned or head))
        if not clash and banned.isdisjoint(reasons):
            return frozenset(reasons)
        # In this order the core loses first what would tie a lemma to named individuals.
        bans = [*sorted(self._closed - shun), *sorted(false), *sorted(shun & self._known)]
        wishes = [*((concept, False) for concept in bans), *((concept, True) for concept in sorted(need))]
        result = self._sat.solve(wishes, supported)
        if isinstance(result, frozenset):
            return result
        core, index = result, 0
        while index < len(core):
            smaller = self._sat.solve(core[:index] + core[index + 1 :], lambda _: _EMPTY)
            if isinstance(smaller, frozenset):
                index += 1
            else:
                core = smaller
        lacking = frozenset(concept for concept, value in core if not value)
        return Conflict(
            frozenset(concept for concept, value in core if value),
            lacking & shun,
            (lacking - shun) & self._closed,
            lacking & false,
        )


def _causes(reasons: dict[Concept, Clause | None], effects: Collection[Concept]) -> Type:
    """The starting concepts from which the effects were derived."""
    seen, stack, causes = set(effects), list(effects), set()
    while stack:
        if (clause := reasons[concept := stack.pop()]) is None:
            causes.add(concept)
        else:
            stack += clause.body - seen
            seen |= clause.body
    return frozenset(causes - {THING})


Wish = tuple[Concept, bool]


class _Sat:
    """clingo as an incremental SAT solver."""

    def __init__(self) -> None:
        self.waiting: list[Clause] = []
        self._control: clingo.Control | None = None
        self._atoms: dict[Concept, int] = {}

    def solve(
        self, wishes: list[Wish], read: Callable[[Callable[[Concept], bool]], Type]
    ) -> Type | list[Wish]:
        """What `read` makes of a model, or those of the wishes that cannot hold together."""
        control, atoms = self._prepare(), self._atoms
        assumed = {
            atoms[wish[0]] if wish[1] else -atoms[wish[0]]: wish for wish in wishes if wish[0] in atoms
        }
        with (
            interruptible(control.interrupt),
            control.solve(assumptions=list(assumed), yield_=True) as models,
        ):
            for model in models:
                return read(lambda concept: model.is_true(atoms[concept]))  # noqa: B023
            core = set(models.core())
        return [wish for literal, wish in assumed.items() if literal in core]

    def _prepare(self) -> clingo.Control:
        self._control = self._control or clingo.Control(["--sign-def=neg"], logger=lambda *_: None)
        if self.waiting:
            atoms = self._atoms
            with self._control.backend() as backend:
                for clause in self.waiting:
                    for concept in (clause.body | clause.head) - atoms.keys():
                        atoms[concept] = backend.add_atom()
                        backend.add_rule([atoms[concept]], choice=True)
                    backend.add_rule(
                        [], [*(atoms[c] for c in clause.body), *(-atoms[c] for c in clause.head)]
                    )
            self.waiting = []
        return self._control
