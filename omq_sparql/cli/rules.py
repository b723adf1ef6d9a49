"""`omq-sparql rules`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from omq_sparql import rules
from omq_sparql.cli.arguments import add_knowledge, open_reasoner, read_text
from omq_sparql.cli.terminal import show_status, working, write
from omq_sparql.results.plain_text import printable
from omq_sparql.rules.answers import FORMATS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("program", type=Path, metavar="PROGRAM", help="the rules; - is standard input")
    add_knowledge(parser)
    extent = parser.add_mutually_exclusive_group().add_argument
    extent("-n", "--models", type=_count, metavar="N", help="stop after N answer sets (default: 0, all)")
    for mode, where in (("cautious", "every"), ("brave", "some")):
        extent(
            f"--{mode}",
            dest="consequences",
            action="store_const",
            const=mode,
            help=f"list what is in {where} answer set",
        )
    add = parser.add_argument
    add("--show", action="append", metavar="PREDICATES", help="list only these, as in visit,near/2")
    add("--format", choices=FORMATS, default="text")
    add("--no-optimize", dest="optimize", action="store_false", help="run the rules as they are written")
    add("--print-program", action="store_true", help="print the optimised program instead of running it")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ArgumentTypeError(f"{text!r} is not a number of answer sets")
    return int(text)


def run(options: Namespace) -> int:
    name = "standard input" if str(options.program) == "-" else str(options.program)
    show = options.show and [each for listed in options.show for each in listed.split(",")]
    common = {"show": show, "optimize": options.optimize, "name": name}
    result = None
    with working(options.time_limit, options.profile) as profile:
        text = read_text(options.program)
        answerer = open_reasoner(options, profile)._answerer
        if options.print_program:
            output = rules.rewritten(answerer, text, **common).encode()
        else:
            result = rules.run(
                answerer, text, models=options.models, consequences=options.consequences, **common
            )
            output = result.serialize(options.format)
    write(printable(output.decode()) if result is not None and options.format == "text" else output)
    if result is not None:
        show_status(result.status, result.reasons, result.set_aside)
    return 0
