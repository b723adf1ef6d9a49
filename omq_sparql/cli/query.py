"""`omq-sparql query`."""

import sys
from argparse import ArgumentParser, Namespace

from omq_sparql.cli.arguments import add_knowledge, add_query, open_reasoner, query_of
from omq_sparql.cli.terminal import complain, show_status, working, write
from omq_sparql.inspection.unknown_names import unknown_names
from omq_sparql.results.formats import FORMATS, ROW_FORMS
from omq_sparql.results.result import Result, found_nothing, written

_ONLY_NAMED_GRAPHS = "ASK { FILTER(NOT EXISTS { ?s ?p ?o } && EXISTS { GRAPH ?g { ?s ?p ?o } }) }"


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    add_query(parser)
    parser.add_argument(
        "--format",
        choices=list(dict.fromkeys(each.name for each in FORMATS if each.name)),
        help="default: a table on a terminal and SPARQL JSON otherwise; Turtle for CONSTRUCT and DESCRIBE. "
        "spreadsheet is CSV in which no cell is a formula",
    )


def run(options: Namespace) -> int:
    with working(options.time_limit, options.profile) as profile, query_of(options) as (text, base):
        reasoner = open_reasoner(options, profile)
        result = reasoner.query(text, reasoning=options.reasoning, base=base)
        default = "table" if result.form in ROW_FORMS and sys.stdout.isatty() else None
        output = _formatted(result, options.format or default)
    write(output if output.endswith(b"\n") or not output else output + b"\n")
    show_status(result.status, result.reasons, result.set_aside)
    if reasoner.query(_ONLY_NAMED_GRAPHS, reasoning="none") and not result:
        complain("all triples are in named graphs; --union-default-graph takes them as facts")
    if found_nothing(result):
        answerer = reasoner._answerer
        for hint in unknown_names(answerer, answerer.question(text, options.reasoning, base)):
            complain(f"hint: {hint}")
    return 0


def _formatted(result: Result, name: str | None) -> bytes:
    """`Result.serialize` does not offer the formats that are only for people to read."""
    for format in FORMATS:
        if format.name == name and result.form in format.forms and not format.media_types:
            return written(result, format)
    return result.serialize(name)
