"""The `omq-sparql` command: arguments to a result on standard output, and a status on standard error.

    $ cd examples/courses
    $ omq-sparql query courses.ttl closed.ttl -f attends.rq --format table
    student  course
    -------  ----------
    :ann     :databases
    (1 row)
    status: exact

Each of the `COMMANDS` is a module with `add_arguments` and `run`. They share the `arguments` that say what to
read, and print through `terminal`.
"""

import os
import sys
import traceback
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType
from typing import NoReturn

from omq_sparql.cli.terminal import complain
from omq_sparql.errors import InconsistentError, InputError, OMQError
from omq_sparql.results.plain_text import printable

COMMANDS = {
    "query": "answer a SPARQL query",
    "serve": "run a SPARQL endpoint",
    "check": "say whether the files are consistent, what is closed, and which axioms are used",
    "set-aside": "list the facts that --on-clash set-aside leaves out",
    "explain": "say why a row is an answer, why it is not, or why the files are inconsistent",
    "materialize": "write all certain triples",
    "rewrite": "print the program that answers a query",
    "rules": "run answer-set rules that query the ontology (SWRL rules need no command)",
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 1 on failure, 2 for bad usage or input, and 3 for an inconsistency."""
    arguments = sys.argv[1:] if arguments is None else arguments
    options = Namespace(traceback=False)
    try:
        code: int = _parse(arguments, options).run(options)
        sys.stdout.flush()
    except OMQError as error:
        complain(str(error))
        return 3 if isinstance(error, InconsistentError) else 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again on exit
        return 1
    except OSError as error:
        complain(f"{error.filename or 'the output'}: {error.strerror or error}")
        return 1
    except MemoryError:
        complain("out of memory")
        return 1
    except KeyboardInterrupt:
        return 130
    except SystemExit:
        raise
    except BaseException:  # a panic in pyoxigraph is no `Exception`
        if options.traceback:
            sys.stderr.write(printable(traceback.format_exc()))
        advice = "" if options.traceback else "; run the command again with --traceback to see where"
        complain(f"an internal error, which is a bug in omq-sparql{advice}")
        return 1
    return code


def _parse(arguments: Sequence[str], options: Namespace) -> ModuleType:
    """Fills in the options, and returns the subcommand."""
    parser = _Parser(
        prog="omq-sparql", description="Certain answers to SPARQL under OWL with closed predicates."
    )
    parser.add_argument("--version", action="version", version=version("omq-sparql"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if name in arguments[:1]:  # so that a query does not wait for Flask to be imported
            module = import_module(f"{__name__}.{name.replace('-', '_')}")
            module.add_arguments(command)
            if name != "serve":
                command.add_argument("--profile", action="store_true", help="say where the time went")
            command.add_argument(
                "--traceback", action="store_true", help="show where an internal error arose"
            )
            # Files may stand before, between and after the options.
            command.parse_intermixed_args(arguments[1:], options)
            return module
    parser.parse_args(arguments)
    return parser.error("the command must come first")
