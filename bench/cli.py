"""Runs the workloads, prints their figures, and keeps them for the docs."""

import compileall
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from bench import classification, cold, warm
from bench.chart import chart
from bench.outcomes import Outcome, Skipped
from bench.report import markdown, write_between_markers
from bench.setting import setting
from bench.tasks import ROOT, Bench


def _rules(bench: Bench) -> Outcome:
    from bench import rules

    bench.public("corpus")
    return Outcome("Rules over an ontology", table=rules.run())


WORKLOADS: dict[str, Callable[[Bench], Outcome]] = {
    "lubm": cold.lubm,
    "uobm": cold.uobm,
    "registrar": cold.registrar,
    "registrar-growth": cold.registrar_growth,
    "lubm-growth": cold.lubm_growth,
    "wine": cold.wine,
    "galen": classification.galen,
    "anatomy": classification.generated,
    "http": warm.http,
    "existential": warm.existential,
    "update": warm.update,
    "plugin": warm.plugin,
    "owl-rl": cold.owl_rl,
    "rules": _rules,
}


def main(arguments: Sequence[str], bench: Bench, page: Path = ROOT / "docs" / "speed.md") -> int:
    """Fails if one of our answers is wrong or does not come. A missed target is only a figure."""
    parser = ArgumentParser(prog="python -m bench", description="Time omq-sparql beside its peers.")
    add = parser.add_argument
    add("workloads", nargs="*", metavar="WORKLOAD", help=f"{', '.join(WORKLOADS)}; default: all")
    add(
        "--runs",
        type=_count,
        default=bench.runs,
        metavar="N",
        help="of each side (default: %(default)s); 0 shows the kept figures",
    )
    add("--write-docs", action="store_true", help="put all kept figures into docs/speed.md and its chart")
    options = parser.parse_intermixed_args(arguments)
    for name in options.workloads:
        if name not in WORKLOADS:
            parser.error(f"there is no workload {name!r}; choose from {', '.join(WORKLOADS)}")

    compileall.compile_dir(ROOT / "omq_sparql", quiet=1)  # as pip does, even where Python keeps no bytecode
    names, bench = [*dict.fromkeys(options.workloads or WORKLOADS)], replace(bench, runs=options.runs)
    outcomes = _kept(bench, [name for name in names if bench.runs == 0 or _run(bench, name)])
    print(markdown(outcomes))
    if options.write_docs:
        if not (kept := _kept(bench, [*WORKLOADS])):
            parser.error("there are no figures to write; run a workload first")
        try:
            write_between_markers(page, markdown(kept, page.with_suffix(".svg").name))
        except (OSError, ValueError) as error:
            parser.error(str(error))
        page.with_suffix(".svg").write_text(chart(kept.values()), encoding="utf-8")
        if absent := [name for name in WORKLOADS if name not in kept]:
            print(f"{page.name} has no figures for {', '.join(absent)}", file=sys.stderr)
    return int(not all(outcome.is_sound for outcome in outcomes.values()))


def _run(bench: Bench, name: str) -> bool:
    print(name, file=sys.stderr, flush=True)
    try:
        outcome = WORKLOADS[name](bench)
    except Skipped as reason:
        print(f"  skipped: {reason}", file=sys.stderr)
        return False
    replace(outcome, setting=setting()).save(bench.cache / f"{name}.json")
    return True


def _kept(bench: Bench, names: Sequence[str]) -> dict[str, Outcome]:
    files = {name: bench.cache / f"{name}.json" for name in names}
    return {name: Outcome.load(file) for name, file in files.items() if file.exists()}


def _count(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError("must be a whole number, 0 or more")
    return int(text)
