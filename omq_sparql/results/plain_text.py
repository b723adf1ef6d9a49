"""Text for a person at a terminal: results as aligned columns, with no control character."""

import re
from collections.abc import Iterable, Mapping
from typing import IO
from unicodedata import category, east_asian_width

from pyoxigraph import QueryBoolean, QuerySolutions, Triple

from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import Term

TRIPLE_COLUMNS = ("subject", "predicate", "object")
# Controls but for tab and line feed, what reorders or breaks a line, and the halves of surrogate pairs.
_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u206f\ud800-\udfff]"
)


def printable(text: str) -> str:
    """The data must not steer the terminal. JSON and Turtle read these escapes as the same characters."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def write_table(
    results: QuerySolutions | QueryBoolean | Iterable[Triple], output: IO[bytes], prefixes: Mapping[str, str]
) -> None:
    if isinstance(results, QueryBoolean):
        output.write(b"true\n" if results else b"false\n")
        return
    names = Names(prefixes)
    head = (
        [each.value for each in results.variables] if isinstance(results, QuerySolutions) else TRIPLE_COLUMNS
    )
    body = [[_cell(term, names) for term in row] for row in results]
    rows = [head, *body]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]
    output.write("\n".join([*lines, f"({len(body)} row{'s' * (len(body) != 1)})", ""]).encode())


def _cell(term: Term | Triple | None, names: Names) -> str:
    if isinstance(term, Triple):
        return f"<<( {' '.join(_cell(part, names) for part in term)} )>>"
    return "" if term is None else printable(names.term(term))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (each for each in text if category(each) not in ("Mn", "Me", "Cf"))
    return sum(2 if east_asian_width(each) in "WF" else 1 for each in spacing)
