"""The programs of table 3 in Eiter et al., "Exploiting Conjunctive Queries in Description Logic Programs".

Each runs as written and optimised, and its answer sets are compared before any time is reported.
The times leave out loading and the consistency check.

    python -m bench.rules
"""

import time
from collections.abc import Iterator
from pathlib import Path

from omq_sparql import LimitError, Reasoner, rules

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
PROGRAMS = Path(__file__).parent / "programs"
SECONDS = 12  # for one run
WORKLOADS = {
    "wine": (["ontologies/wine/*.rdf"], ["region"]),
    "VICODI": (["ontologies/vicodi/*.gz"], ["vicodi"]),
    "SEMINTEC": (["ontologies/semintec/*.gz"], ["semintec_query", "semintec_costs"]),
    "LUBM": (["lubm/univ-bench.owl", "lubm/data/*.gz"], ["lubm_faculty"]),
}
COLUMNS = (
    *("program", "data", "answer sets", "atoms", "status"),
    *("first run, as written", "optimised", "ratio", "again, as written", "optimised", "ratio"),
)


def run() -> str:
    """A Markdown table. A first run includes the reasoning; a later one finds it done."""
    if not CORPUS.is_dir():
        return "Rules: skipped, as ../shared is absent.\n"
    rows = [COLUMNS, ["---"] * len(COLUMNS)]
    for data, (patterns, names) in WORKLOADS.items():
        files = [file for pattern in patterns for file in sorted(CORPUS.glob(pattern))]
        for name in names:
            program = (PROGRAMS / f"{name}.lp").read_text()
            rows.append([name, data, *_measure(Reasoner(*files), program, name)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _measure(reasoner: Reasoner, program: str, name: str) -> Iterator[str]:
    reasoner.rules("")
    try:
        # With a time limit, each run is in a process of its own, so neither helps the other.
        first = [_timed(reasoner, program, optimize, SECONDS) for optimize in (False, True)]
    except LimitError:
        yield from ("", "", f"a run took over {SECONDS} s", *[""] * 6)
        return
    again = [
        min((_timed(reasoner, program, optimize, None) for _ in range(3)), key=lambda each: each[0])
        for optimize in (False, True)
    ]
    result, *others = (result for _, result in first + again)
    if any(set(other.answer_sets) != set(result.answer_sets) for other in others):
        raise AssertionError(f"the optimiser changed the answer sets of {name}")
    yield from (str(len(result.answer_sets)), f"{sum(map(len, result.answer_sets)):,}", result.status)
    for (plain, _), (optimised, _) in (first, again):
        yield from (f"{plain:.3f} s", f"{optimised:.3f} s", f"{plain / optimised:.1f}")


def _timed(
    reasoner: Reasoner, program: str, optimize: bool, limit: float | None
) -> tuple[float, rules.RulesResult]:
    start = time.perf_counter()
    result = reasoner.rules(program, optimize=optimize, time_limit=limit)
    return time.perf_counter() - start, result


if __name__ == "__main__":
    print(run(), end="")
