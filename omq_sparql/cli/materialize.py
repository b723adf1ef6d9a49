"""`omq-sparql materialize`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from omq_sparql.cli.options import add_knowledge, open_reasoner
from omq_sparql.cli.terminal import show_status, working, write
from omq_sparql.errors import InputError
from omq_sparql.results import GRAPH_FORMATS

_BY_SUFFIX = {
    ".nt": "ntriples",
    ".rdf": "xml",
    ".owl": "xml",
    ".xml": "xml",
    ".jsonld": "json",
    ".json": "json",
}


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--format", choices=GRAPH_FORMATS, help="default: by the output's name, or turtle")


def run(options: Namespace) -> int:
    path = options.output
    if path and path.exists() and any(file.exists() and path.samefile(file) for file in options.files):
        raise InputError(f"{path} is also an input: inferred triples would become asserted ones")
    with working(options.time_limit):
        result = open_reasoner(options).materialize()
        output = result.serialize(options.format or (path and _BY_SUFFIX.get(path.suffix.lower())))
    if path:
        path.write_bytes(output)
    else:
        write(output)
    show_status(result.status, result.reasons)
    return 0
