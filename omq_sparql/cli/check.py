"""`omq-sparql check`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence

from omq_sparql.auditing import Merge, Violation
from omq_sparql.cli.arguments import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import working, write
from omq_sparql.inspection.report import Report
from omq_sparql.results.plain_text import printable

_SHOWN = 5  # violations of one axiom, and merges
_FACTS = 8  # of each


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    parser.add_argument("--format", choices=("text", "json", "shacl"), default="text")
    parser.add_argument(
        "-v",
        "--verbose",
        action="store_true",
        help="list every violation and merge, and also the axioms that are used exactly",
    )


def run(options: Namespace) -> int:
    with working(options.time_limit, options.profile) as profile:
        report = open_reasoner(options, profile, warn=False).check()
        # The clash and the facts are worked out here, in the time that is left.
        if options.format == "json":
            text = json.dumps(report.to_json(), indent=2, ensure_ascii=False) + "\n"
        elif options.format == "shacl":
            text = report.to_shacl()
        else:
            text = printable("\n".join(_lines(report, options.verbose))) + "\n"
    write(text)
    return 0 if report.consistent else 3


def _lines(report: Report, verbose: bool) -> Iterator[str]:
    if not report.consistent:
        yield f"Inconsistent: {report.clash}"
    elif report.partial or report.unused:
        yield "Consistent, as far as the axioms are used."
    else:
        yield "Consistent."
    yield from _violations(report, verbose)
    yield "Closed:" if report.closed or report.scopes else "Closed: nothing"
    yield from (f"  {name}, to its {kind} members" for name, kind in report.closed.items())
    yield from (f"  {scope}" for scope in report.scopes)
    for title, items, listed in (
        ("used exactly", report.exact, verbose),
        ("used in part", report.partial, True),
        ("not used", report.unused, True),
    ):
        yield f"Axioms {title}: {len(items)}"
        yield from (f"  {item}" for item in items if listed)
    yield from (f"Warning: {warning}" for warning in report.warnings)


def _violations(report: Report, verbose: bool) -> Iterator[str]:
    if report.violations:
        yield f"Violations: {len(report.violations):,}"
    for axiom, violations in report.violations.by_axiom().items():
        yield f"  {axiom}: {len(violations):,}"
        yield from _findings(violations, "    ", verbose)
    yield from (f"  The list may be partial: {note}." for note in report.violations.notes)
    if report.set_aside:
        yield f"Facts set aside: {report.set_aside:,}"
    if report.merges:
        yield f"Groups of merged names: {len(report.merges):,}"
        yield from _findings(report.merges, "  ", verbose)


def _findings(findings: Sequence[Violation | Merge], indent: str, verbose: bool) -> Iterator[str]:
    def cut(total: int, most: int, indent: str) -> list[str]:
        return [] if verbose or total <= most else [f"{indent}... and {total - most:,} more (-v lists all)"]

    for each in findings if verbose else findings[:_SHOWN]:
        yield indent + each.message
        yield from (f"{indent}  {fact}" for fact in (each.facts if verbose else each.facts[:_FACTS]))
        yield from cut(len(each.facts), _FACTS, indent + "  ")
    yield from cut(len(findings), _SHOWN, indent)
