"""Reads Manchester syntax, which py-horned-owl turns into functional syntax.

That library also writes RDF, but version 2.0 then keeps only the first class's pairs of a
`DisjointClasses`. It runs in a child process, since deep nesting overflows its stack.
"""

import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.owl_syntaxes.elements import Unreadable
from omq_sparql.rdf.owl_syntaxes.functional import read_functional
from omq_sparql.rdf.owl_syntaxes.mapping import Translator
from omq_sparql.rdf.syntaxes import HOW_TO_CONVERT
from omq_sparql.rdf.vocabulary import PREFIXES, SWRLB, XSD

# The standard predeclares most of these, and the library none. They take up the first line.
_PREDECLARED = (
    "".join(f"Prefix: {name}: <{iri}> " for name, iri in {**PREFIXES, "swrlb": SWRLB.iri}.items()) + "\n"
)
# What the library would misread or refuse, after the tokens that may hold the same characters.
_SHORTHAND = re.compile(
    r"""
    "(?:[^"\\]++|\\.)*+" | <[^<>\s]*+> | \#[^\r\n]*+
    | (?<![\w:.@?+-])
      (?: (?P<datatype>integer|decimal|float|string)
        | (?P<that>that)
        | (?P<float>[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)[fF] )
      (?![\w:.-])
    """,
    re.VERBOSE | re.DOTALL,
)
_POSITION = re.compile(r"line_col: \w+\(\((\d+),")
_EXPECTED = re.compile(r"positives: \[([\w, ]+)\]")


def read_manchester(source: Source, base: str) -> Translator:
    if find_spec("pyhornedowl") is None:
        raise source.error(
            "this is Manchester syntax, which needs an extra: run `pip install 'omq-sparql[owl]'`, "
            f"or {HOW_TO_CONVERT}"
        )
    text = _PREDECLARED + _SHORTHAND.sub(_written_out, b"".join(source.blocks()).decode())
    command = [sys.executable, "-P", str(Path(__file__).with_name("horned.py"))]
    child = subprocess.run(command, input=text.encode(), capture_output=True)
    if child.returncode or child.stderr.strip():  # it warns of what it leaves out
        cause, line = _failure(child.stderr.decode(errors="replace"), child.returncode)
    else:
        try:
            return read_functional(child.stdout.decode(), source, base)
        except Unreadable as error:
            cause, line = str(error), None  # its line is not one of the user's file
    raise source.error(f"cannot read this Manchester syntax: {cause}. If it is valid, {HOW_TO_CONVERT}", line)


def _written_out(token: re.Match[str]) -> str:
    if token["datatype"]:
        return f"<{XSD.iri}{token['datatype']}>"
    if token["float"]:
        return f'"{token["float"]}"^^{XSD.float}'
    return "and" if token["that"] else token[0]


def _failure(report: str, code: int) -> tuple[str, int | None]:
    """The cause and the line, from the dump of a Rust value."""
    if code not in (0, 1):
        return "its parser crashed, perhaps on expressions that are nested too deeply", None
    position, expected = _POSITION.search(report), _EXPECTED.search(report)
    line = int(position[1]) - 1 if position else None
    if expected:
        return f"expected {expected[1]}", line
    quoted = re.search(r'"((?:[^"\\]|\\.)+)"', report) if report.startswith("Failed") else None
    return quoted[1] if quoted else " ".join(report.split())[:300], line
