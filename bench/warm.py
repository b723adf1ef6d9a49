"""The workloads on a reasoner that has answered before."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from http.client import HTTPException
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from bench import tasks
from bench.answers import Row, Rows, difference, read_rows
from bench.contest import Run, measurement, run_once
from bench.drivers import REPEATS
from bench.outcomes import US, Measurement, Outcome, State, Target, ratio
from bench.server import Server, ServerError, serving
from bench.systems import PLAIN, PLUGIN
from bench.tasks import UB, Bench, Task

_DEPARTMENT = "http://www.Department0.University0.edu"
Steps = Callable[[Server], Iterator[tuple[str, float]]]  # yields the name and the seconds of each step


class _WrongAnswer(Exception):
    pass


@dataclass(frozen=True)
class _Change:
    """A fact, and the row that a query has just when the fact is there."""

    fact: tuple[str, str, str]  # with LUBM's short name of the predicate
    query: str
    row: Row


_CHANGES = (
    _Change(
        (f"{_DEPARTMENT}/UndergraduateStudent0", "takesCourse", f"{_DEPARTMENT}/GraduateCourse0"),
        "q10",
        (f"{_DEPARTMENT}/UndergraduateStudent0",),
    ),
    _Change(
        (f"{_DEPARTMENT}/AssistantProfessor0", "headOf", _DEPARTMENT),
        "q12",
        (f"{_DEPARTMENT}/AssistantProfessor0", _DEPARTMENT),
    ),
    _Change(
        (f"{_DEPARTMENT}/ResearchGroup0", "subOrganizationOf", _DEPARTMENT),
        "q11",
        (f"{_DEPARTMENT}/ResearchGroup0",),
    ),
    _Change(
        (f"{_DEPARTMENT}/Lecturer0", "type", f"{UB}FullProfessor"),
        "q04",
        (f"{_DEPARTMENT}/Lecturer0", "Lecturer0", "Lecturer0@Department0.University0.edu", "xxx-xxx-xxxx"),
    ),
)


def existential(bench: Bench, copies: int = 10) -> Outcome:
    new = tasks.lubm(bench, copies, tasks.EXISTENTIAL)

    def steps(server: Server) -> Iterator[tuple[str, float]]:
        for name, text in new.queries.items():
            yield name, _ask(server, name, text, new.expected[name])

    cold, slowest = against_cold(bench, tasks.lubm(bench, copies), steps)
    target = Target("slowest new query / cold time", ratio(slowest.time, cold.time, 100), "%", at_most=10)
    return Outcome("New existential query", (cold, slowest), (target,))


def update(bench: Bench, copies: int = 10) -> Outcome:
    task = tasks.lubm(bench, copies)

    def steps(server: Server) -> Iterator[tuple[str, float]]:
        for change in _CHANGES:
            subject, name, value = change.fact
            triple = f"<{subject}> {'a' if name == 'type' else f'<{UB}{name}>'} <{value}>"
            rows = task.expected[change.query]
            for _ in ("change", "change back"):
                verb, rows = "delete" if change.row in rows else "insert", rows ^ {change.row}
                step = f"{verb} {name}, {change.query}"
                seconds = server.update(f"{verb.upper()} DATA {{ {triple} }}")
                yield step, seconds + _ask(server, step, task.queries[change.query], rows)

    cold, slowest = against_cold(bench, task, steps, "--updates")
    share = ratio(slowest.time, cold.time, 100)
    return Outcome(
        "Update", (cold, slowest), (Target("slowest update and query / cold time", share, "%", at_most=1),)
    )


def against_cold(bench: Bench, task: Task, steps: Steps, *options: str) -> tuple[Measurement, Measurement]:
    """The cold time and the slowest step. Each run has a new server, so that no step was seen before."""
    runs: list[Run] = []
    while len(runs) < bench.runs and all(
        run.state is State.RIGHT and run.seconds <= bench.slow for run in runs
    ):
        runs.append(_session(bench, task, steps, *options))
    cold = measurement(US, f"cold: {task.work}", runs)
    if cold.state is not State.RIGHT:
        return cold, Measurement(US, "warm", cold.state)
    times = {step: tuple(run.figures[step][0] for run in runs) for step in runs[0].figures}
    slowest = max(times, key=lambda step: median(times[step]))
    note = (
        f"slowest of {len(times)}; the middle one takes {1000 * median(map(median, times.values())):,.0f} ms"
    )
    return replace(cold, peaks=()), replace(cold, work=f"warm: {slowest}", seconds=times[slowest], note=note)


def _session(bench: Bench, task: Task, steps: Steps, *options: str) -> Run:
    """The seconds of the run are the cold time. The steps are its figures."""
    figures = defaultdict(list)
    try:
        with serving(bench, task, *options) as server:
            times = [_ask(server, name, text, task.expected[name]) for name, text in task.queries.items()]
            for step, seconds in steps(server):
                figures[step].append(seconds)
            run = Run(State.RIGHT, server.start_up + sum(times), server.peak(), figures=figures)
    except _WrongAnswer as error:
        run = Run(State.WRONG, note=str(error))
    except TimeoutError:
        run = Run(State.TIMED_OUT, bench.limit, note=f"stopped after {bench.limit:g} s")
    except (ServerError, HTTPException, OSError) as error:
        run = Run(State.FAILED, note=str(error))
    print(f"  {US} serve, {task.work}: {run.state}, {run.seconds:.1f} s", file=sys.stderr, flush=True)
    return run


def _ask(server: Server, name: str, text: str, expected: Rows) -> float:
    seconds, body = server.query(text)
    if faults := difference({name: read_rows(body)}, {name: expected}):
        raise _WrongAnswer(faults)
    return seconds


def http(bench: Bench) -> Outcome:
    task = tasks.lubm(bench, 1)
    with TemporaryDirectory(prefix="omq-bench-") as scratch:
        materialised = Path(scratch, "materialised.nt")

        def steps(server: Server) -> Iterator[tuple[str, float]]:
            for name, text in task.queries.items():
                for _ in range(REPEATS):
                    yield name, _ask(server, name, text, task.expected[name])
            materialised.write_bytes(server.query("CONSTRUCT WHERE { ?s ?p ?o }", "application/n-triples")[1])

        ours = _session(bench, task, steps)
        if ours.state is State.RIGHT:
            plain = run_once(bench, PLAIN, replace(task, files=(materialised,)))
        else:
            plain = Run(State.SKIPPED, note="nothing was materialised")
    return _repeated({US: ours, PLAIN.name: plain})


def _repeated(runs: Mapping[str, Run]) -> Outcome:
    """Shows the query that comes off worst against its allowance, and the one that takes longest."""
    title, figure = "Repeated query over HTTP", "worst time / (1.5 × pyoxigraph's + 5 ms)"
    if any(run.state is not State.RIGHT for run in runs.values()):
        failures = tuple(Measurement(name, "×1", run.state, note=run.note) for name, run in runs.items())
        return Outcome(title, failures, (Target(figure, None, at_most=1),))
    ours, plain = ({name: median(times) for name, times in run.figures.items()} for run in runs.values())
    used = {query: ours[query] / (1.5 * plain[query] + 0.005) for query in ours}
    worst, longest = max(used, key=used.__getitem__), max(plain, key=plain.__getitem__)
    within = f"{sum(share <= 1 for share in used.values())} of {len(used)} queries keep the bound"
    measurements = tuple(
        Measurement(
            name,
            f"×1, {query}",
            State.RIGHT,
            tuple(run.figures[query]),
            (run.peak,) if run.peak else (),
            within if (name, query) == (US, worst) else "",
        )
        for query in dict.fromkeys((worst, longest))
        for name, run in runs.items()
    )
    return Outcome(title, measurements, (Target(figure, used[worst], at_most=1),))


def plugin(bench: Bench) -> Outcome:
    title, figure = "Repeated rdflib query", "calls into the reasoning"
    task = tasks.lubm(bench, 1)
    run = run_once(bench, PLUGIN, task)
    if run.state is not State.RIGHT:
        return Outcome(title, (measurement(US, task.work, [run]),), (Target(figure, None, "", at_most=0),))
    unchanged, changed = run.figures["calls"]
    first, repeated = (
        Measurement(US, f"{when}: {task.work}", State.RIGHT, tuple(run.figures[when]), (run.peak,))
        for when in ("first", "repeated")
    )
    repeated = replace(repeated, note=f"{changed:,} calls once the graph has changed")
    # A count that stays at zero after a change has looked in the wrong place.
    return Outcome(title, (first, repeated), (Target(figure, unchanged if changed else None, "", at_most=0),))
