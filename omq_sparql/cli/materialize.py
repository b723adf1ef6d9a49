"""`omq-sparql materialize`."""

import gzip
from argparse import ArgumentParser, Namespace
from pathlib import Path

from omq_sparql.cli.arguments import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import show_status, working, write
from omq_sparql.errors import InputError
from omq_sparql.results.formats import by_name

_FORMATS = by_name("CONSTRUCT")
_BY_SUFFIX = {suffix: name for name, format in _FORMATS.items() for suffix in format.suffixes}


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--format", choices=_FORMATS, help="default: by the output's name, or turtle")


def run(options: Namespace) -> int:
    path = options.output
    if path and path.exists() and any(file.exists() and path.samefile(file) for file in options.files):
        raise InputError(f"{path} is also an input: inferred triples would become asserted ones")
    if path and not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    name = path.name.lower() if path else ""
    with working(options.time_limit, options.profile) as profile:
        result = open_reasoner(options, profile).materialize()
        output = result.serialize(options.format or _BY_SUFFIX.get(Path(name.removesuffix(".gz")).suffix))
    if path:
        path.write_bytes(gzip.compress(output, compresslevel=6) if name.endswith(".gz") else output)
    else:
        write(output)
    show_status(result.status, result.reasons, result.set_aside)
    return 0
