"""`omq-sparql materialize`."""

import gzip
from argparse import ArgumentParser, Namespace
from pathlib import Path

from omq_sparql.cli.arguments import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import complain, show_status, working, write
from omq_sparql.errors import InputError
from omq_sparql.results.formats import by_name
from omq_sparql.results.result import count_with_blank_nodes

_FORMATS = by_name("CONSTRUCT")
_BY_SUFFIX = {suffix: name for name, format in _FORMATS.items() for suffix in format.suffixes}


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--format", choices=_FORMATS, help="default: by the output's name, or turtle")
    parser.add_argument(
        "--only-inferred", action="store_true", help="leave out the triples that the default graph asserts"
    )


def run(options: Namespace) -> int:
    path = options.output
    if path and path.exists() and any(file.exists() and path.samefile(file) for file in options.files):
        raise InputError(f"{path} is also an input: inferred triples would become asserted ones")
    if path and not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    name = path.name.lower() if path else ""
    with working(options.time_limit, options.profile) as profile:
        result = open_reasoner(options, profile).materialize(only_inferred=options.only_inferred)
        output = result.serialize(options.format or _BY_SUFFIX.get(Path(name.removesuffix(".gz")).suffix))
        blank = count_with_blank_nodes(result) if options.only_inferred else 0
    if path:
        path.write_bytes(gzip.compress(output, compresslevel=6) if name.endswith(".gz") else output)
    else:
        write(output)
    show_status(result.status, result.reasons, result.set_aside)
    if blank:
        complain(
            f"warning: {blank:,} inferred {'triple has' if blank == 1 else 'triples have'} a blank node, "
            "which another store will take for a new thing; "
            "without --only-inferred, it stays joined to its asserted triples"
        )
    return 0
