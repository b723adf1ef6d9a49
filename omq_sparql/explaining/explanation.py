"""What the user is told. All of it is text, in the user's prefixes."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal

_PRINTED = 40  # statements


@dataclass(frozen=True)
class Statement:
    kind: Literal["fact", "axiom", "closure"]
    text: str


@dataclass(frozen=True)
class Explanation:
    """Why a row is an answer, why it is not, or why there is no model. `str()` is for reading."""

    kind: Literal["answer", "non-answer", "inconsistent", "consistent"]
    summary: str  # one sentence
    statements: tuple[Statement, ...] = ()  # they entail the row, or they clash
    minimal: bool = True  # False if it may be possible to drop one of the statements
    countermodel: tuple[str, ...] = ()  # what holds in one model in which the row fails
    suggestions: tuple[str, ...] = ()  # changes that make the row certain or mend the clash; each was tried
    notes: tuple[str, ...] = ()  # what the rest does not cover
    set_aside: int = 0  # facts that clash; the explanation is about the others

    def to_json(self) -> dict[str, Any]:
        """The fields as a value for `json.dumps`, and the printed form as `text`."""
        fields = {key: list(each) if isinstance(each, tuple) else each for key, each in asdict(self).items()}
        if not self.set_aside:
            del fields["set_aside"]
        return {**fields, "text": str(self)}

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        is_clash = self.kind == "inconsistent"
        statements = [f"{each.kind:8} {each.text}" for each in self.statements[:_PRINTED]]
        if len(self.statements) > _PRINTED:
            statements.append(f"... and {len(self.statements) - _PRINTED:,} more")
        yield self.summary
        for title, lines in (
            ("These statements clash:" if is_clash else "It follows from:", statements),
            ("It may be that:", self.countermodel),
            (
                "To mend it, do one of these:" if is_clash else "It becomes an answer if you:",
                self.suggestions,
            ),
        ):
            if lines:
                yield title
                yield from (f"  {line}" for line in lines)
        yield from (f"Note: {note}" for note in self.notes)
