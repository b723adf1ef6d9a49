"""`omq-sparql check`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict

from omq_sparql.cli.arguments import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import working, write
from omq_sparql.inspection.report import Report
from omq_sparql.results.plain_text import printable


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="also list the axioms that are used exactly"
    )


def run(options: Namespace) -> int:
    with working(options.time_limit, options.profile) as profile:
        report = open_reasoner(options, profile, warn=False).check()
        report.clash  # noqa: B018 (it is worked out here, in the time that is left)
    if options.format == "json":
        write(
            json.dumps({"consistent": report.consistent, **asdict(report)}, indent=2, ensure_ascii=False)
            + "\n"
        )
    else:
        write(printable("\n".join(_lines(report, options.verbose))) + "\n")
    return 0 if report.consistent else 3


def _lines(report: Report, verbose: bool) -> Iterator[str]:
    if not report.consistent:
        yield f"Inconsistent: {report.clash}"
    elif report.partial or report.unused:
        yield "Consistent, as far as the axioms are used."
    else:
        yield "Consistent."
    yield "Closed:" if report.closed else "Closed: nothing"
    yield from (f"  {name}, to its {kind} members" for name, kind in report.closed.items())
    for title, items, listed in (
        ("used exactly", report.exact, verbose),
        ("used in part", report.partial, True),
        ("not used", report.unused, True),
    ):
        yield f"Axioms {title}: {len(items)}"
        yield from (f"  {item}" for item in items if listed)
    yield from (f"Warning: {warning}" for warning in report.warnings)
