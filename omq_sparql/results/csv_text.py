"""Rows as CSV: the standard form, and one that is safe to open in a spreadsheet.

pyoxigraph's CSV does not quote IRIs or triple terms, and no scan can tell which commas were theirs.
So both forms are made from its TSV.
"""

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Mapping
from functools import partial
from typing import IO

from pyoxigraph import QueryBoolean, QueryResultsFormat, QuerySolutions

from omq_sparql.results.corrections import corrected
from omq_sparql.results.ill_formed import as_stored, has_stand_in
from omq_sparql.results.turtle_text import STRING

_TERM = re.compile(rb"%b\S*|\S+" % STRING)
_ESCAPE = re.compile(rb"\\(.)")
_ESCAPED = {b"t": b"\t", b"n": b"\n", b"r": b"\r"}
_TABS_TO_COMMAS = bytes.maketrans(b"\t", b",")
_COMMA, _QUOTE, _LF, _CR, _BACKSLASH = b',"\n\r\\'  # as numbers, which `in` finds fastest
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Where the list separator is not a comma, a spreadsheet misses our quotes, and starts cells within a field.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=(?:[^\S\t\r\n]|["\x00-\x08\x0e-\x1f])*+[-=+@－＝＋＠])""")


def write_csv(results: QuerySolutions | QueryBoolean, output: IO[bytes], _: Mapping[str, str]) -> None:
    _write(results, output, _standard_rows)


def write_spreadsheet(
    results: QuerySolutions | QueryBoolean, output: IO[bytes], _: Mapping[str, str]
) -> None:
    output.write(BOM_UTF8)  # without it, Excel reads the file in the system's own encoding
    _write(results, output, partial(_rows, _inert_field))


def _write(
    results: QuerySolutions | QueryBoolean, output: IO[bytes], convert: Callable[[bytes], bytes]
) -> None:
    if isinstance(results, QueryBoolean):
        results.serialize(output, QueryResultsFormat.CSV)
        return
    width = len(results.variables)
    output.write(",".join(each.value for each in results.variables).encode() + b"\r\n")
    is_first = True

    def change(lines: bytes) -> bytes:
        nonlocal is_first
        if is_first:
            lines, is_first = lines.partition(b"\n")[2], False
        if width == 1 and (lines.startswith(b"\n") or b"\n\n" in lines):
            lines = re.sub(rb"(?m)^\n", b'""\n', lines)  # so that an unbound value is an empty field too
        return convert(lines)

    with corrected(output, change) as file:
        results.serialize(file, QueryResultsFormat.TSV)


def _standard_rows(lines: bytes) -> bytes:
    if b'"' in lines or b"," in lines or b" " in lines or has_stand_in(lines):
        return _rows(_field, lines)
    return lines.translate(_TABS_TO_COMMAS, b"<>").replace(b"\n", b"\r\n")  # IRIs, labels and numbers


def _rows(field: Callable[[bytes], bytes], lines: bytes) -> bytes:
    if has_stand_in(lines):
        field = partial(_stored_field, field)
    # Many readers skip an empty line, and would lose the row of a lone empty field.
    return b"".join(
        [
            (b",".join(map(field, line.split(b"\t"))) or (line and b'""')) + b"\r\n"
            for line in lines.split(b"\n")[:-1]
        ]
    )


def _stored_field(field: Callable[[bytes], bytes], term: bytes) -> bytes:
    if has_stand_in(term):
        term = b'"%b"' % as_stored(_text(term).decode()).encode(errors="replace").replace(b"\\", b"\\\\")
    return field(term)


def _text(term: bytes) -> bytes:
    """What CSV keeps of a term of TSV."""
    first = term[:1]
    if first == b'"':
        text = term[1 : term.rindex(b'"')]
        return (
            _ESCAPE.sub(lambda found: _ESCAPED.get(found[1], found[1]), text) if _BACKSLASH in text else text
        )
    if first != b"<":
        return term
    if term[-2:] != b">>":
        return term[1:-1]
    return b" ".join(_text(part) for part in _TERM.findall(term) if part not in (b"<<(", b")>>"))


def _field(term: bytes) -> bytes:
    text = _text(term)
    if _COMMA in text or _QUOTE in text or _LF in text or _CR in text:
        return b'"%b"' % text.replace(b'"', b'""')
    return text


def _inert_field(term: bytes) -> bytes:
    text = _text(term).decode()
    if not text or _NUMBER.fullmatch(text):
        return text.encode()
    return b'"%b"' % _FORMULA.sub("'", text).replace('"', '""').encode()
