"""What a workload found, and its form as JSON."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from statistics import median

US = "omq-sparql"


class Skipped(Exception):
    """A workload cannot run here. The message says what is missing."""


class State(StrEnum):
    RIGHT = "right"
    WRONG = "wrong"
    TIMED_OUT = "timed out"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Measurement:
    """The runs of one system on one piece of work."""

    system: str
    work: str
    state: State
    seconds: tuple[float, ...] = ()
    peaks: tuple[int, ...] = ()  # bytes
    note: str = ""

    @property
    def time(self) -> float | None:
        """The median. Wrong answers have no time that could be compared."""
        return median(self.seconds) if self.state is State.RIGHT and self.seconds else None

    @property
    def memory(self) -> float | None:
        return median(self.peaks) if self.state is State.RIGHT and self.peaks else None


@dataclass(frozen=True)
class Target:
    """A figure, and the bound that it should keep, if any. `value` is None where it was not measured."""

    figure: str
    value: float | None
    unit: str = "×"
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool | None:
        if self.value is None or (self.at_most is None and self.at_least is None):
            return None
        is_low_enough = self.at_most is None or self.value <= self.at_most
        return is_low_enough and (self.at_least is None or self.value >= self.at_least)


def ratio(numerator: float | None, denominator: float | None, scale: float = 1) -> float | None:
    return None if numerator is None or not denominator else scale * numerator / denominator


@dataclass(frozen=True)
class Outcome:
    title: str
    measurements: tuple[Measurement, ...] = ()
    targets: tuple[Target, ...] = ()
    table: str = ""  # Markdown, from a workload that reports in its own way
    setting: dict[str, str] = field(default_factory=dict)  # hardware and versions

    @property
    def is_sound(self) -> bool:
        """Whether all our own answers came, and were right."""
        return all(each.state is State.RIGHT for each in self.measurements if each.system == US)

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> Outcome:
        saved = json.loads(path.read_text())
        measurements = tuple(
            Measurement(
                each["system"],
                each["work"],
                State(each["state"]),
                tuple(each["seconds"]),
                tuple(each["peaks"]),
                each["note"],
            )
            for each in saved["measurements"]
        )
        targets = tuple(Target(**each) for each in saved["targets"])
        return Outcome(saved["title"], measurements, targets, saved["table"], saved["setting"])
