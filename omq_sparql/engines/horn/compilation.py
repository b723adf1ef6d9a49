"""Step S3, Compile-Horn: Horn clauses that entail the same facts as given clauses, from any data.

As in the paper, two Horn clauses are never resolved. Three more kinds of inference are left out,
because ordered hyperresolution derives each wanted fact without them:

- Resolving on a premise of a non-Horn clause with a Horn one. A fact that is certain gets derived
  when the program runs, and one that is not comes from a non-Horn clause.
- Resolving on a head that is not the greatest, with the wanted predicates least.
- Any with heads that no premise reads, unless they can all be one wanted fact.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import count

from omq_sparql.engines.horn.clauses import Atom, Clause, condense, factors, resolvents, subsumes, unify
from omq_sparql.engines.horn.step_limit import Budget, give_up
from omq_sparql.logic.normal_form import Origin


class _Compilation:
    def __init__(self, clauses: Mapping[Clause, Origin], wanted: Collection[int], budget: Budget) -> None:
        self._wanted, self._budget = wanted, budget
        self._read = {predicate for clause in clauses for predicate, _ in clause.body}
        # Twice through every given clause. A longer path repeats itself, and is taken to have no end.
        self._longest = 2 + 2 * sum(clause.span for clause in clauses)
        self.kept: dict[Clause, Origin] = {}
        self._containing: dict[int, dict[Clause, None]] = defaultdict(dict)  # by signed predicate
        self._filed: dict[int | None, dict[Clause, None]] = defaultdict(dict)  # by just one of them
        self._offering: dict[int, dict[Clause, None]] = defaultdict(dict)  # by eligible predicate
        self._seen: set[Clause] = set()
        self._queue: list[tuple[int, int, Clause, Origin]] = []
        self._ticket = count()
        for clause, origin in clauses.items():
            self._push(clause, origin)

    def _push(self, clause: Clause, origin: Origin) -> None:
        if not clause.is_horn and (unread := [atom for atom in clause.head if atom[0] not in self._read]):
            if unread[0][0] not in self._wanted or (unifier := unify(unread)) is None:
                return
            clause = Clause.of(clause.head, clause.body, unifier)
        if not clause.is_tautology and clause not in self._seen:
            self._seen.add(clause)
            clause = condense(clause, self._budget)
            heapq.heappush(self._queue, (len(clause.literals), next(self._ticket), clause, origin))

    def run(self) -> None:
        while self._queue:
            *_, clause, origin = heapq.heappop(self._queue)
            if self._is_subsumed(clause):
                continue
            if self._budget.enforced and clause.span > self._longest:
                give_up(f"before its rules grew to paths of {clause.span} properties")
            self._keep(clause, origin)
            for factor in factors(clause):
                self._push(factor, origin)
            for atom in self._eligible(clause):
                for other in self._containing[~atom[0]]:
                    self._resolve(clause, atom, other)
            for predicate in dict.fromkeys(predicate for predicate, _ in clause.body):
                for other in self._offering[predicate]:
                    for atom in other.head:
                        if atom[0] == predicate:
                            self._resolve(other, atom, clause)

    def _eligible(self, clause: Clause) -> list[Atom]:
        if clause.is_horn:
            return []
        others = [predicate for predicate, _ in clause.head if predicate not in self._wanted]
        return [atom for atom in clause.head if not others or atom[0] == max(others)]

    def _resolve(self, first: Clause, atom: Atom, second: Clause) -> None:
        for resolvent in resolvents(first, atom, second):
            self._budget.spend(4 * len(resolvent.literals))
            self._push(resolvent, self.kept[first])

    def _is_subsumed(self, clause: Clause) -> bool:
        rivals = [each for key in (None, *clause.by_sign) for each in self._filed[key]]
        self._budget.spend(len(rivals) // 4)
        return any(subsumes(each, clause, self._budget) for each in rivals)

    def _keep(self, clause: Clause, origin: Origin) -> None:
        rivals = min((self._containing[signed] for signed in clause.by_sign), key=len, default=self.kept)
        self._budget.spend(len(rivals) // 4)
        for other in [each for each in rivals if subsumes(clause, each, self._budget)]:
            del self.kept[other]
            for signed in other.by_sign:
                for index in (self._containing, self._filed, self._offering):
                    index[signed].pop(other, None)
        self.kept[clause] = origin
        for signed in clause.by_sign:
            self._containing[signed][clause] = None
        self._filed[min(clause.by_sign, key=lambda key: len(self._filed[key]), default=None)][clause] = None
        for predicate, _ in self._eligible(clause):
            self._offering[predicate][clause] = None


def compile_horn(
    clauses: Mapping[Clause, Origin], wanted: Collection[int], budget: Budget
) -> dict[Clause, Origin]:
    """The Horn clauses for the facts of the `wanted` predicates, and for every contradiction.

    A derived clause has the origin of the disjunction that it stands in for.
    """
    budget.enforced = not is_simple(clauses)
    compilation = _Compilation(clauses, wanted, budget)
    compilation.run()
    return {clause: origin for clause, origin in compilation.kept.items() if clause.is_horn}


def is_simple(clauses: Collection[Clause]) -> bool:
    """Whether compilation is sure to end (lemma 19), as it is for DL-Lite-bool.

    It does if each clause that can take part is about one element. Premises that no disjunction
    leads to are never resolved on, and up to condensation they come in finitely many combinations.
    """
    readers = defaultdict(list)
    for clause in clauses:
        for predicate, _ in clause.body:
            readers[predicate].append(clause)
    todo = [clause for clause in clauses if not clause.is_horn]
    active, undecided = set(todo), set[int]()
    while todo:
        for predicate, _ in todo.pop().head:
            if predicate not in undecided:
                undecided.add(predicate)
                todo += readers[predicate]
                active.update(readers[predicate])

    def is_local(clause: Clause) -> bool:
        premises = [args for predicate, args in clause.body if predicate in undecided]
        if len(clause.body) == len(clause.head) == 1 == len(premises) and len(premises[0]) == 2:
            return set(clause.head[0][1]) <= set(premises[0])  # a role inclusion, domain or range
        centre = {arg for args in (*premises, *(args for _, args in clause.head)) for arg in args if arg >= 0}
        return len(centre) <= 1

    return all(map(is_local, active))
