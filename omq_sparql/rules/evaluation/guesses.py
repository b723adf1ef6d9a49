"""The guessed answers of one query, and the parts of an input that decide them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from omq_sparql.rules.evaluation.grounding import GroundInput, Switch
from omq_sparql.rules.external.dl_reasoner import Answers, DLReasoner
from omq_sparql.rules.language.constants import Row
from omq_sparql.rules.language.query_atoms import DLQuery


@dataclass(frozen=True, eq=False)
class Guess:
    reasoner: DLReasoner
    query: DLQuery
    input: GroundInput
    atoms: Mapping[Row, int]  # the literal of each answer that is guessed

    def answers(self, on: Sequence[Switch], row: Row | None = None) -> Answers:
        """They are right for this row, or else for all guessed ones."""
        wanted = self.atoms if row is None else [row]
        return self.reasoner.answers(self.query, self.input.assertions(on), wanted)

    def support(self, row: Row, on: Sequence[Switch]) -> list[Switch]:
        """Few of the switches that are on, which make the row an answer whichever others are on."""
        kept, others = _by_monotonicity(on)
        return kept + _minimal(others, row, lambda part: row in self.answers(kept + part, row))

    def blockers(self, row: Row, on: Sequence[Switch], off: Sequence[Switch]) -> list[Switch]:
        """Few of the switches that are off, which keep the row from being an answer while they stay so."""
        kept, others = _by_monotonicity(off)

        def is_blocked(part: list[Switch]) -> bool:
            return row not in self.answers([*on, *set(others).difference(part)], row)

        return kept + _minimal(others, row, is_blocked)


def _by_monotonicity(switches: Sequence[Switch]) -> tuple[list[Switch], list[Switch]]:
    """Those that can take an answer away, which are always part of the cause, and the others."""
    return [each for each in switches if not each.is_monotone], [
        each for each in switches if each.is_monotone
    ]


def _minimal(switches: list[Switch], row: Row, suffices: Callable[[list[Switch]], bool]) -> list[Switch]:
    """A minimal part that suffices, by QuickXplain. All of them together do."""

    def shrink(kept: list[Switch], rest: list[Switch], has_grown: bool) -> list[Switch]:
        if not rest or (has_grown and suffices(kept)):
            return []
        if len(rest) == 1:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        needed = shrink(kept + first, second, True)
        return shrink(kept + needed, first, bool(needed)) + needed

    # Most often it is what the input says of the row's own terms that decides.
    near = [each for each in switches if not set(row).isdisjoint(each.assertion.row)]
    return shrink([], near if near and suffices(near) else switches, True)
