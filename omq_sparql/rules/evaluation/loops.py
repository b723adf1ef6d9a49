"""The minimality check of the strong reduct: no atom may support itself through a query atom.

clingo sees a guessed answer as a fact. So this looks for a smaller model of the reduct, in which
the monotone query atoms are asked again with the smaller input.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from clingo import Control, Observer

from omq_sparql.digraphs import reachable
from omq_sparql.rules.evaluation.grounding import Truth
from omq_sparql.rules.evaluation.guesses import Guess


@dataclass(frozen=True)
class GroundRule:
    """The body holds if the weights of its true literals reach the bound."""

    is_choice: bool
    head: tuple[int, ...]
    bound: int
    body: tuple[tuple[int, int], ...]

    def weight(self, counts: Truth) -> int:
        return sum(weight for literal, weight in self.body if counts(literal))


class Recorder(Observer):
    def __init__(self) -> None:
        self.rules: list[GroundRule] = []

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.weight_rule(choice, head, len(body), [(literal, 1) for literal in body])

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        if head:
            self.rules.append(GroundRule(choice, tuple(head), lower_bound, tuple(body)))


class Loops:
    def __init__(self, rules: Sequence[GroundRule], guesses: Sequence[Guess]) -> None:
        self._guesses = guesses
        self._answers = {literal for guess in guesses for literal in guess.atoms.values()}
        self._atoms = _between(rules, guesses) - self._answers
        self._rules = [rule for rule in rules if not self._atoms.isdisjoint(rule.head)]
        self.literals = {each for rule in self._rules for each in (*rule.head, *dict(rule.body))}

    def unfounded(self, is_true: Truth) -> list[int] | None:
        """A clause that the candidate breaks if it is not minimal. Its guesses must be right."""
        if (gone := self._removable(is_true)) is None:
            return None
        clause, needed = [-min(gone - self._answers)], set[int]()
        for rule in self._rules:
            if gone.isdisjoint(rule.head):
                continue
            if rule.weight(lambda each: each not in gone and is_true(each)) >= rule.bound:
                clause.append(-next(each for each in rule.head if each not in gone and is_true(each)))
                continue
            if rule.weight(lambda each: each not in gone) >= rule.bound:
                clause += (each for each, _ in rule.body if not is_true(each))
            needed.update(gone.intersection(dict(rule.body)))
        for guess in self._guesses:
            on, off = guess.input.split(is_true)
            on = [each for each in on if each.literal not in gone]
            for row, literal in guess.atoms.items():
                if literal in needed:
                    clause += (each.literal for each in guess.blockers(row, on, off))
        return clause

    def _removable(self, is_true: Truth) -> set[int] | None:
        """What a smaller model of the reduct lacks, the answers that go with it included."""
        true = [each for each in self._atoms if is_true(each)]
        if not true:
            return None
        control = Control(["--heuristic=Vsids", "--sign-def=neg"])
        with control.backend() as backend:
            copies = {each: backend.add_atom() for each in (*true, *filter(is_true, self._answers))}
            backend.add_rule(list(copies.values()), choice=True)
            backend.add_rule([], [copies[each] for each in true])
            for rule in self._rules:
                body = [(copies[each], weight) for each, weight in rule.body if each in copies]
                bound = rule.bound - rule.weight(lambda each: each not in copies and is_true(each))
                for heads in _obligations(rule, is_true):
                    if all(each in copies for each in heads):
                        holds = backend.add_atom()
                        backend.add_weight_rule([holds], bound, body)
                        backend.add_rule([], [holds, *(-copies[each] for each in heads)])
        while True:
            with control.solve(yield_=True) as models:
                if (model := models.model()) is None:
                    return None
                gone = {each for each, copy in copies.items() if not model.is_true(copy)}
            if not (supports := list(self._supports(gone, is_true))):
                return gone
            with control.backend() as backend:
                for answer, support in supports:
                    backend.add_rule(
                        [], [-copies[answer], *(copies[each] for each in support if each in copies)]
                    )

    def _supports(self, gone: set[int], is_true: Truth) -> Iterator[tuple[int, list[int]]]:
        """The answers that are left out although the remaining input gives them, each with the cause."""
        for guess in self._guesses:
            on, _ = guess.input.split(lambda each: each not in gone and is_true(each))
            answers = guess.answers(on)
            for row, literal in guess.atoms.items():
                if literal in gone and row in answers:
                    yield literal, [each.literal for each in guess.support(row, on)]


def _obligations(rule: GroundRule, is_true: Truth) -> list[list[int]]:
    """In the reduct, the body implies some atom of each list."""
    if rule.weight(is_true) < rule.bound:
        return []
    heads = [each for each in rule.head if is_true(each)]
    return [[each] for each in heads] if rule.is_choice else [heads]


def _between(rules: Sequence[GroundRule], guesses: Sequence[Guess]) -> set[int]:
    """The atoms on a positive path from a guessed answer to an input. Every loop is among them."""
    forward: dict[int, set[int]] = defaultdict(set)
    backward: dict[int, set[int]] = defaultdict(set)
    for rule in rules:
        positive = [literal for literal, _ in rule.body if literal > 0]
        for each in positive:
            forward[each].update(rule.head)
        for each in rule.head if positive else ():
            backward[each].update(positive)
    inputs = {each.literal for guess in guesses for each in guess.input.switches}
    answers = (literal for guess in guesses for literal in guess.atoms.values())
    feeding = inputs | reachable(backward, inputs)
    fed = reachable(forward, answers)
    return fed & feeding
