"""`omq-sparql rewrite`."""

from argparse import ArgumentParser, Namespace

from omq_sparql.answering.answerer import Answerer
from omq_sparql.cli.arguments import add_knowledge, add_query, open_reasoner, query_of
from omq_sparql.cli.terminal import working, write
from omq_sparql.errors import InputError
from omq_sparql.options import AS_WRITTEN
from omq_sparql.upstream import Delegator, Mirror, UpstreamConfig


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser, "*")
    add_query(parser)
    parser.add_argument("--facts", action="store_true", help="add the data, so that clingo can run it")
    parser.add_argument(
        "--format",
        choices=("clingo", "sparql"),
        default="clingo",
        help="sparql: INSERT rules, with --engine horn",
    )
    parser.add_argument(
        "--upstream", metavar="URL", help="print what a proxy would send this SPARQL endpoint"
    )


def run(options: Namespace) -> int:
    if not (options.files or options.upstream):
        raise InputError("give the files, or --upstream")
    if options.upstream and (options.facts or options.literals == AS_WRITTEN):
        raise InputError("--upstream goes with neither --facts nor literals as written")
    with working(options.time_limit, options.profile) as profile, query_of(options) as (text, base):
        reasoner = open_reasoner(options, profile, warn=not options.upstream)
        if options.upstream:
            program = _sent(reasoner._answerer, options.upstream, text, options.reasoning, base)
        else:
            program = reasoner.rewrite(
                text, facts=options.facts, format=options.format, reasoning=options.reasoning, base=base
            )
    write(program)
    return 0


def _sent(answerer: Answerer, url: str, text: str, reasoning: str, base: str | None) -> str:
    delegator = Delegator(Mirror(answerer, UpstreamConfig(url)))
    return delegator.shown(answerer.question(text, reasoning, base))
