"""The guessed answers of one query, and the parts of an input that decide them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from omq_sparql.rules.evaluation.grounding import GroundInput, Switch
from omq_sparql.rules.external.source import Answers, Ontology
from omq_sparql.rules.language.constants import Row
from omq_sparql.rules.language.query_atoms import Query


@dataclass(frozen=True, eq=False)
class Guess:
    ontology: Ontology
    query: Query
    input: GroundInput
    atoms: Mapping[Row, int]  # the literal of each answer that is guessed

    def answers(self, on: Sequence[Switch], row: Row | None = None) -> Answers:
        """They are right for this row, or else for all guessed ones."""
        wanted = self.atoms if row is None else [row]
        return self.ontology.answers(self.query, self.input.assertions(on), wanted)

    def support(self, row: Row, on: Sequence[Switch]) -> list[Switch]:
        """Few of the switches that are on, which make the row an answer whichever others are on."""
        kept = [each for each in on if not each.is_monotone]
        others = [each for each in on if each.is_monotone]
        return kept + _minimal(others, row, lambda part: row in self.answers(kept + part, row))

    def blockers(self, row: Row, on: Sequence[Switch], off: Sequence[Switch]) -> list[Switch]:
        """Few of the switches that are off, which keep the row from being an answer while they stay so."""
        kept = [each for each in off if not each.is_monotone]
        others = [each for each in off if each.is_monotone]

        def is_blocked(part: list[Switch]) -> bool:
            return row not in self.answers([*on, *set(others).difference(part)], row)

        return kept + _minimal(others, row, is_blocked)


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
