"""A result as aligned columns, with the files' prefixes."""

from unicodedata import combining, east_asian_width

from pyoxigraph import Triple

from omq_sparql.cli.terminal import printable
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.results.result import Result


def table(result: Result) -> str:
    if result.form == "ASK":
        return "true\n" if result else "false\n"
    names = Names(result.prefixes)
    rows = [list(result.variables), *([_cell(term, names) for term in row] for row in result)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]
    return "\n".join([*lines, f"({len(result)} row{'s' * (len(result) != 1)})", ""])


def _cell(term: Term | Triple | None, names: Names) -> str:
    if isinstance(term, Triple):
        return f"<<( {' '.join(_cell(part, names) for part in term)} )>>"
    return "" if term is None else printable(names.term(term))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(each) else 2 if east_asian_width(each) in "WF" else 1 for each in text)
