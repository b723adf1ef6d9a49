"""Outcomes as Markdown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from bench.outcomes import Measurement, Outcome, State, Target

BEGIN, END = "<!-- figures: written by python -m bench --write-docs -->", "<!-- end of figures -->"


def markdown(outcomes: Mapping[str, Outcome], chart: str | None = None) -> str:
    targets = [
        (_title(name, outcome, index), target.figure, _value(target), _bound(target), _verdict(target))
        for name, outcome in outcomes.items()
        for index, target in enumerate(outcome.targets)
    ]
    measurements = [
        (f"`{name}`" * (index == 0), each.system, each.work, *_figures(each))
        for name, outcome in outcomes.items()
        for index, each in enumerate(outcome.measurements)
    ]
    parts = [
        _table(("workload", "figure", "reached", "target", "met"), targets),
        f"![The time and the peak memory of each system, as in the next table]({chart})" if chart else "",
        _table(("workload", "system", "work", "median", "range", "runs", "memory", "answers"), measurements),
        *(
            f"{each.title} (`{name}`):\n\n{each.table.strip()}"
            for name, each in outcomes.items()
            if each.table
        ),
        _settings(outcomes),
    ]
    return "\n\n".join(filter(None, parts))


def write_between_markers(page: Path, text: str) -> None:
    before, begin, rest = page.read_text(encoding="utf-8").partition(BEGIN)
    _, end, after = rest.partition(END)
    if not (begin and end):
        raise ValueError(f"{page} lacks the lines {BEGIN} and {END}")
    page.write_text(f"{before}{BEGIN}\n\n{text}\n\n{END}{after}", encoding="utf-8")


def duration(seconds: float) -> str:
    return f"{number(seconds * 1000)} ms" if seconds < 0.9995 else f"{number(seconds)} s"


def size(count: float) -> str:
    return f"{count / 1e6:.0f} MB" if count < 999.5e6 else f"{number(count / 1e9)} GB"


def number(value: float) -> str:
    """Three digits."""
    return f"{value:,.0f}" if value >= 99.95 or value == 0 else f"{value:#.3g}"


def _title(name: str, outcome: Outcome, index: int) -> str:
    return "" if index else f"{outcome.title} (`{name}`)"


def _value(target: Target) -> str:
    if target.value is None:
        return "not measured"
    return f"{number(target.value)} {target.unit}" if target.unit else f"{target.value:,.0f}"


def _bound(target: Target) -> str:
    bounds = ("≤", target.at_most), ("≥", target.at_least)
    return ", ".join(f"{sign} {bound:g} {target.unit}".strip() for sign, bound in bounds if bound is not None)


def _verdict(target: Target) -> str:
    return {True: "yes", False: "**no**", None: ""}[target.is_met]


def _figures(each: Measurement) -> tuple[str, ...]:
    state = str(each.state) if each.state in (State.RIGHT, State.SKIPPED) else f"**{each.state}**"
    answers = f"{state} ({each.note})" if each.note else state
    if each.time is None:
        return "", "", "", "", answers
    spread = f"{duration(min(each.seconds))} – {duration(max(each.seconds))}" if len(each.seconds) > 1 else ""
    return (
        duration(each.time),
        spread,
        str(len(each.seconds)),
        size(each.memory) if each.memory else "",
        answers,
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(re.sub(r"\s+", " ", cell).replace("|", "\\|") for cell in row) for row in rows]
    top = [" | ".join(header), " | ".join("---" for _ in header)] if lines else []
    return "\n".join(f"| {line} |" for line in top + lines)


def _settings(outcomes: Mapping[str, Outcome]) -> str:
    """Workloads may have been run apart. Then each setting says which it is for."""
    users: dict[tuple[str, str], list[str]] = {}
    for name, outcome in outcomes.items():
        for item in outcome.setting.items():
            users.setdefault(item, []).append(name)
    return "\n".join(
        f"- {key}{'' if len(names) == len(outcomes) else ' for ' + ', '.join(names)}: {value}."
        for (key, value), names in users.items()
    )
