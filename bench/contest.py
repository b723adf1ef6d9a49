"""Runs systems in turn, each in a fresh process, and checks every run's answers."""

import json
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench.answers import difference
from bench.outcomes import US, Measurement, State
from bench.systems import System
from bench.tasks import ROOT, Bench, Task


@dataclass(frozen=True)
class Run:
    state: State
    seconds: float = 0
    peak: int = 0
    note: str = ""
    figures: Mapping[str, Sequence[float]] = field(default_factory=dict)  # that the process took itself


def contest(bench: Bench, *entries: tuple[System, Task]) -> tuple[Measurement, ...]:
    """Takes turns, so that a change in the machine's load meets all sides."""
    runs: list[list[Run]] = [[] for _ in entries]
    for _ in range(bench.runs):
        for (system, task), done in zip(entries, runs, strict=True):
            tolerated = (State.RIGHT,) if system.name == US else (State.RIGHT, State.WRONG)
            if all(run.state in tolerated and run.seconds <= bench.slow for run in done):
                done.append(run_once(bench, system, task))
    return tuple(
        measurement(system.name, task.work, done) for (system, task), done in zip(entries, runs, strict=True)
    )


def measurement(system: str, work: str, runs: Sequence[Run]) -> Measurement:
    """One bad run of ours spoils them all. A peer keeps its right ones: Konclude is wrong now and then."""
    right = [run for run in runs if run.state is State.RIGHT]
    bad = [run for run in runs if run.state is not State.RIGHT]
    if bad and (system == US or not right):
        return Measurement(system, work, bad[0].state, note=bad[0].note)
    note = f"but {bad[0].state} in {len(bad)} of {len(runs)} runs: {bad[0].note}" if bad else right[0].note
    seconds, peaks = tuple(run.seconds for run in right), tuple(run.peak for run in right if run.peak)
    return Measurement(system, work, State.RIGHT, seconds, peaks, note)


def run_once(bench: Bench, system: System, task: Task) -> Run:
    if missing := system.missing():
        return Run(State.SKIPPED, note=f"{missing} is not installed")
    with TemporaryDirectory(prefix="omq-bench-") as scratch:
        run = _run(bench, system, task, Path(scratch))
    print(f"  {system.name}, {task.work}: {run.state}, {run.seconds:.1f} s", file=sys.stderr, flush=True)
    return run


def _run(bench: Bench, system: System, task: Task, folder: Path) -> Run:
    log = folder / "log"
    try:
        command = system.command(bench, task, folder)
    except ValueError as error:
        return Run(State.FAILED, note=str(error))
    clock = clocked(command, bench.limit, log)
    if clock["code"] != 0:
        if clock["end"] - clock["start"] >= bench.limit:
            return Run(State.TIMED_OUT, bench.limit, note=f"stopped after {bench.limit:g} s")
        return Run(State.FAILED, note=f"exit code {clock['code']}: {last_line(log)}")
    if (folder / "stop.json").exists():
        clock |= json.loads((folder / "stop.json").read_text())
    try:
        answers = system.answers(task, folder)
    except (OSError, SyntaxError, ValueError) as error:
        return Run(State.FAILED, note=f"unreadable answers: {error}")
    if task.compared:
        answers = {name: frozenset(filter(task.compared, rows)) for name, rows in answers.items()}
    seconds = clock["end"] - clock["start"]
    if faults := difference(answers, task.expected):
        return Run(State.WRONG, seconds, clock["peak"], faults)
    incomplete = ", ".join(sorted(file.stem for file in folder.glob("*.incomplete")))
    figures = json.loads((folder / "figures.json").read_text()) if (folder / "figures.json").exists() else {}
    return Run(
        State.RIGHT, seconds, clock["peak"], incomplete and f"status incomplete: {incomplete}", figures
    )


def clocked(command: Sequence[str], limit: float, log: Path) -> dict[str, Any]:
    """What `bench.stopwatch` reports of the command."""
    stopwatch = [sys.executable, "-S", "-m", "bench.stopwatch", str(limit), str(log), *command]
    return dict(json.loads(subprocess.run(stopwatch, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout))


def last_line(log: Path) -> str:
    return log.read_text(errors="replace").strip().rpartition("\n")[2][:200]
