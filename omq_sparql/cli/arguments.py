"""The options that several subcommands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import Field, fields
from functools import partial
from pathlib import Path
from typing import Any

from omq_sparql.answering.question import MODES
from omq_sparql.cli.terminal import complain
from omq_sparql.errors import InputError, QueryError
from omq_sparql.inspection.mistakes import idle_closures
from omq_sparql.inspection.profiling import Profile
from omq_sparql.limits import Limits
from omq_sparql.options import Options
from omq_sparql.rdf.decoding import decoded
from omq_sparql.rdf.iris import file_iri
from omq_sparql.rdf.loading import STANDARD_INPUT
from omq_sparql.reasoner import Reasoner

_FLAGGED = [each for each in fields(Options) if each.metadata]  # `limits` has a flag of its own form


def add_knowledge(parser: ArgumentParser, files: str = "+", **defaults: str) -> None:
    """The files, and how to read them. `defaults` are a subcommand's own."""
    add = parser.add_argument
    add(
        "files",
        nargs=files,
        type=_file,
        metavar="FILE",
        help="the ontology and the data; - is standard input",
    )
    for option in _FLAGGED:
        _add_option(parser, option, defaults.get(option.name))
    add(
        "--import",
        dest="imports",
        action="append",
        default=[],
        type=_mapping,
        metavar="IRI=FILE",
        help="meet an owl:imports, or a remote JSON-LD context, with a file",
    )
    add("--time-limit", type=_seconds, metavar="SECONDS", help="fail after this long")
    add(
        "--limit",
        dest="limits",
        action="append",
        default=[],
        type=_limit,
        metavar="NAME=NUMBER",
        help="change a limit that a message names, such as splittings",
    )


def _add_option(parser: ArgumentParser, option: Field[Any], own: str | None) -> None:
    """An option that is not given is None, so that the server's configuration can still set it."""
    name, default, about = option.name.replace("_", "-"), own or option.default, option.metadata
    add = partial(parser.add_argument, dest=option.name, default=own)
    if isinstance(default, bool):
        flag, words = (f"--no-{name}", "do not ") if default else (f"--{name}", "")
        add(flag, action="store_const", const=not default, help=words + about["help"])
    elif isinstance(default, tuple):
        add(f"--{name}", action="append", metavar=about["metavar"], help=about["help"])
    else:
        add(f"--{name}", choices=about["choices"] or None, help=f"{about['help']} (default: {default})")


def reasoning_options(arguments: Namespace) -> dict[str, Any]:
    return {option.name: getattr(arguments, option.name) for option in _FLAGGED}


def _file(text: str) -> Path:
    return STANDARD_INPUT if text == "-" else Path(text)


def _mapping(text: str) -> tuple[str, Path]:
    iri, equals, file = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not of the form IRI=FILE")
    return iri, Path(file)


def _limit(text: str) -> tuple[str, Any]:
    name, _, number = text.partition("=")
    kinds = {field.name: field.type for field in fields(Limits)}
    if name not in kinds:
        raise ArgumentTypeError(f"there is no limit {name!r}; choose from {', '.join(kinds)}")
    if kinds[name] is float:
        return name, _seconds(number)
    if not (number.isascii() and number.isdigit() and int(number)):
        raise ArgumentTypeError(f"{name} needs a positive whole number, not {number!r}")
    return name, int(number)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < 1e9:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def open_reasoner(options: Namespace, profile: Profile, warn: bool = True) -> Reasoner:
    reasoner = Reasoner(
        *options.files,
        **reasoning_options(options),
        imports=dict(options.imports),
        limits=Limits(**dict(options.limits)),
    )
    profile.answerer = reasoner._answerer
    # With `none`, not even a bad closure may stop the query.
    if warn and MODES[getattr(options, "reasoning", "certain")] != "none":
        for warning in idle_closures(reasoner._answerer):
            complain(f"warning: {warning}")
    return reasoner


def add_query(parser: ArgumentParser, required: bool = True) -> None:
    source = parser.add_mutually_exclusive_group(required=required)
    source.add_argument("-q", "--query", metavar="TEXT", help="the query; it may use the files' prefixes")
    source.add_argument("-f", "--query-file", type=Path, metavar="QUERY.rq", help="- is standard input")
    parser.add_argument(
        "--reasoning", choices=MODES, default="certain", metavar="MODE", help="certain (default), w3c or none"
    )


def read_text(path: Path) -> str:
    """A query or a program."""
    try:
        return decoded(sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


@contextmanager
def query_of(options: Namespace) -> Iterator[tuple[str, str | None]]:
    """The text and the base IRI. An error in the query gets the name of its file."""
    path = options.query_file
    if str(path) == "-" and STANDARD_INPUT in options.files:
        raise InputError("standard input cannot hold both the data and the query")
    try:
        yield (options.query, None) if path is None else (read_text(path), file_iri(path))
    except QueryError as error:
        if path is None:
            raise
        raise QueryError(f"{path}: {error}") from None
