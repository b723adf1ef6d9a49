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
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from omq_sparql.cli.terminal import complain
from omq_sparql.errors import InconsistentError, InputError, OMQError

COMMANDS = {
    "query": "answer a SPARQL query",
    "serve": "run a SPARQL endpoint",
    "check": "say whether the files are consistent, what is closed, and which axioms are used",
    "explain": "say why a row is an answer, why it is not, or why the files are inconsistent",
    "materialize": "write all certain triples",
    "rewrite": "print the program that answers a query",
    "rules": "run answer-set rules that query the ontology",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 1 on failure, 2 for bad usage or input, and 3 for an inconsistency."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = ArgumentParser(
        prog="omq-sparql", description="Certain answers to SPARQL under OWL with closed predicates."
    )
    parser.add_argument("--version", action="version", version=version("omq-sparql"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if name in arguments[:1]:  # so that a query does not wait for Flask to be imported
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            # Files may stand before, between and after the options.
            options = command.parse_intermixed_args(arguments[1:])
            break
    else:
        parser.parse_args(arguments)
        parser.error("the command must come first")
    try:
        code: int = module.run(options)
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
    return code
