"""`omq-sparql rewrite`."""

from argparse import ArgumentParser, Namespace

from omq_sparql.cli.arguments import add_knowledge, add_query, open_reasoner, query_of
from omq_sparql.cli.terminal import working, write


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    add_query(parser)
    parser.add_argument("--facts", action="store_true", help="add the data, so that clingo can run it")
    parser.add_argument(
        "--format",
        choices=("clingo", "sparql"),
        default="clingo",
        help="sparql: INSERT rules, with --engine horn",
    )


def run(options: Namespace) -> int:
    with working(options.time_limit, options.profile) as profile, query_of(options) as (text, base):
        program = open_reasoner(options, profile).rewrite(
            text, facts=options.facts, format=options.format, reasoning=options.reasoning, base=base
        )
    write(program)
    return 0
