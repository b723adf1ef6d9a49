"""`omq-sparql explain`."""

import json
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from omq_sparql.cli.arguments import add_knowledge, add_query, open_reasoner, query_of
from omq_sparql.cli.terminal import show_set_aside, working, write
from omq_sparql.errors import InputError
from omq_sparql.results.plain_text import printable


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    add_query(parser, required=False)
    parser.add_argument(
        "--row",
        action="append",
        default=[],
        type=_cell,
        metavar="VARIABLE=TERM",
        help="one value of the row, written as in SPARQL, such as student=:ann; repeat it for the others",
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")


def _cell(text: str) -> tuple[str, str]:
    variable, equals, term = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not of the form VARIABLE=TERM")
    return variable.strip().lstrip("?$"), term


def run(options: Namespace) -> int:
    if len(row := dict(options.row)) < len(options.row):
        raise InputError("--row gives one variable two values")
    with working(options.time_limit, options.profile) as profile, query_of(options) as (text, base):
        explanation = open_reasoner(options, profile).explain(
            text, row, reasoning=options.reasoning, base=base
        )
    if options.format == "json":
        write(json.dumps(explanation.to_json(), indent=2, ensure_ascii=False) + "\n")
    else:
        write(printable(str(explanation)) + "\n")
    if explanation.set_aside:
        show_set_aside(explanation.set_aside)
    return 3 if explanation.kind == "inconsistent" else 0
