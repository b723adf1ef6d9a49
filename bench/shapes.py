"""Answers each shape of `bench.workloads.shapes` in a process of its own, and holds it to a budget.

    python -m bench.shapes SIZE [NAME...]

The budget of time follows pyoxigraph's loading of the same file, so it means the same on any machine.
"""

import json
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from bench import report
from bench.contest import clocked, last_line
from bench.workloads.shapes import OPTIONS, PREFIXES, SHAPES, SMALLEST, Rows

COLUMNS = ("shape", "status", "CPU time", "× loading", "budget", "memory", "verdict")
_LOADING_SECONDS = 600


@dataclass(frozen=True)
class Trial:
    """One shape at one size. Times are CPU seconds, without the start of Python and its imports."""

    size: int
    loading: float
    fault: str  # empty if the rows came and were right
    status: str = ""  # empty if no answer came
    seconds: float = 0
    peak: int = 0  # bytes

    @property
    def verdict(self) -> str:
        if self.fault or self.status == "incomplete":
            return self.fault or "right, but not exact"
        if self.seconds > budget(self.loading):
            return "too slow"
        return "too much memory" if self.peak > 2e9 * max(1, self.size / 100_000) else "ok"


def budget(loading: float) -> float:
    return 2 + 10 * loading


def main(arguments: Sequence[str]) -> int:
    """Prints a Markdown table, row by row. Fails unless every verdict is `ok`."""
    parser = ArgumentParser(prog="python -m bench.shapes", description="Time everyday shapes of data.")
    parser.add_argument("size", type=int, metavar="SIZE", help=f"about how many records; {SMALLEST} or more")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(SHAPES)}; default: all")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the data (default: 0)")
    options = parser.parse_intermixed_args(arguments)
    if options.size < SMALLEST:
        parser.error(f"SIZE must be {SMALLEST} or more")
    for name in options.names:
        if name not in SHAPES:
            parser.error(f"there is no shape {name!r}; choose from {', '.join(SHAPES)}")

    _print_row(COLUMNS)
    _print_row(["---"] * len(COLUMNS))
    verdicts = set()
    for name in options.names or SHAPES:
        with TemporaryDirectory(prefix="omq-bench-") as scratch:
            trial = _run(name, options.size, options.seed, Path(scratch))
        _print_row((name, *_cells(trial)))
        verdicts.add(trial.verdict)
    return int(verdicts != {"ok"})


def _run(name: str, size: int, seed: int, folder: Path) -> Trial:
    statements, query, expected = SHAPES[name](size, Random(seed))
    (folder / "data.ttl").write_text(PREFIXES + "\n".join(statements))
    (folder / "query.rq").write_text(query)
    (folder / "options.json").write_text(json.dumps(OPTIONS.get(name, {})))

    if _drive("loading", folder, _LOADING_SECONDS)["code"] != 0:
        raise RuntimeError(f"pyoxigraph did not load {name}: {last_line(folder / 'loading.log')}")
    loading = json.loads((folder / "loading.json").read_text())
    limit = 10 + 2 * budget(loading)
    clock = _drive("shape", folder, limit)
    if clock["code"] != 0:
        if clock["end"] - clock["start"] >= limit:
            return Trial(size, loading, f"stopped after {limit:.0f} s")
        return Trial(size, loading, f"exit code {clock['code']}: {last_line(folder / 'shape.log')}")
    found = json.loads((folder / "found.json").read_text())
    fault = difference(found["rows"], expected)
    return Trial(size, loading, fault, found["status"], found["seconds"], clock["peak"])


def _drive(driver: str, folder: Path, limit: float) -> dict[str, Any]:
    command = [sys.executable, "-m", "bench.drivers", driver, str(folder), str(folder / "data.ttl")]
    return clocked(command, limit, folder / f"{driver}.log")


def difference(rows: list[list[str]] | None, expected: Rows | None) -> str:
    """In words; empty if they agree. None stands for no model, and a repeated row is an extra one."""
    if rows is None:
        return "" if expected is None else "wrongly found inconsistent"
    if expected is None:
        return "inconsistency missed"
    found = Counter(tuple(cell.removeprefix("http://example.org/") for cell in row) for row in rows)
    wanted = Counter(expected)
    faults = {"missing": wanted - found, "extra": found - wanted}
    return ", ".join(f"{each.total():,} {word}" for word, each in faults.items() if each)


def _cells(trial: Trial) -> tuple[str, ...]:
    allowed = report.duration(budget(trial.loading))
    if not trial.status:
        return "", "", "", allowed, "", trial.verdict
    times = report.number(trial.seconds / trial.loading) if trial.loading else ""
    return (
        trial.status,
        report.duration(trial.seconds),
        times,
        allowed,
        report.size(trial.peak),
        trial.verdict,
    )


def _print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
