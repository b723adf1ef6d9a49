"""Checks each candidate answer set against the ontology, and teaches the solver why it fails."""

from collections.abc import Iterator, Sequence

from clingo import PropagateControl, PropagateInit, Propagator

from omq_sparql.rules.evaluation.grounding import Truth
from omq_sparql.rules.evaluation.guesses import Guess
from omq_sparql.rules.evaluation.loops import Loops


class Checker(Propagator):
    """Every model that passes is an answer set, so clingo can enumerate and optimise as usual."""

    def __init__(self, guesses: Sequence[Guess], loops: Loops | None) -> None:
        self._guesses, self._loops = guesses, loops
        self._literals: dict[int, int] = {}
        self._pending: list[list[int]] = []  # clauses over the program's literals
        self.error: BaseException | None = None  # clingo would not pass it on as it is

    def init(self, init: PropagateInit) -> None:
        literals = list(self._loops.literals if self._loops else ())
        for guess in self._guesses:
            literals += [*guess.atoms.values(), *(each.literal for each in guess.input.switches)]
        for literal in literals:
            self._literals[literal] = mapped = init.solver_literal(literal)
            self._literals[-literal] = -mapped
            init.freeze_literal(mapped)

    def check(self, control: PropagateControl) -> None:
        assignment = control.assignment
        if not assignment.is_total or not self._flush(control):
            return

        def is_true(literal: int) -> bool:
            return assignment.is_true(self._literals[literal])

        try:
            self._pending = self._lessons(is_true)
        except BaseException as error:
            self.error = error
            raise
        self._flush(control)

    def _flush(self, control: PropagateControl) -> bool:
        """The solver takes no more clauses after one that it is in conflict with."""
        while self._pending:
            clause = [self._literals[literal] for literal in self._pending.pop()]
            if not control.add_clause(clause, lock=True) or not control.propagate():
                return False
        return control.assignment.is_total

    def _lessons(self, is_true: Truth) -> list[list[int]]:
        for guess in self._guesses:
            if clauses := list(_corrections(guess, is_true)):
                return clauses
        clause = self._loops.unfounded(is_true) if self._loops else None
        return [] if clause is None else [clause]


def _corrections(guess: Guess, is_true: Truth) -> Iterator[list[int]]:
    """Clauses against the first wrong guess, and against the others that have the same cause."""
    on, off = guess.input.split(is_true)
    answers = guess.answers(on)
    wrong = [row for row, literal in guess.atoms.items() if is_true(literal) != (row in answers)]
    missed = [row for row in wrong if row in answers]
    if missed:
        support = guess.support(missed[0], on)
        unless = [-each.literal for each in support] + [each.literal for each in off if not each.is_monotone]
        implied = guess.answers(support)
        yield from ([guess.atoms[row], *unless] for row in missed if row in implied)
    elif wrong:
        blockers = guess.blockers(wrong[0], on, off)
        unless = [each.literal for each in blockers] + [-each.literal for each in on if not each.is_monotone]
        possible = guess.answers([*on, *set(off).difference(blockers)])
        yield from ([-guess.atoms[row], *unless] for row in wrong if row not in possible)
