"""The formats that write terms as Turtle does: TSV, Turtle, TriG, N-Triples and N-Quads."""

import re
from collections.abc import Iterable, Mapping
from typing import IO

from pyoxigraph import (
    NamedNode,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Triple,
    parse,
    serialize,
)

from omq_sparql.results.corrections import corrected

STRING = rb'"[^"\\]*(?:\\.[^"\\]*)*"'
_LABEL_WITH_COLON = re.compile(rb"_:[^\s:]*:")
_NAME_WITH_DOT = re.compile(rb'%b|<\S*|([^\s:^"]*):(\S*\\\.)(?= )' % STRING)
_TOKEN = re.compile(rb"%b|(?<!\S)_:([^\s:]*:\S*)|\S+" % STRING)


def write_tsv(results: QuerySolutions | QueryBoolean, output: IO[bytes], _: Mapping[str, str]) -> None:
    with corrected(output, _with_valid_labels) as file:
        results.serialize(file, QueryResultsFormat.TSV)


def write_triples(
    syntax: RdfFormat, triples: Iterable[Triple], output: IO[bytes], prefixes: Mapping[str, str]
) -> None:
    prefixes = valid_prefixes(prefixes) if syntax in (RdfFormat.TURTLE, RdfFormat.TRIG) else {}
    with corrected(output, lambda lines: _without_final_dots(_with_valid_labels(lines), prefixes)) as file:
        serialize(triples, file, syntax, prefixes=prefixes)


def _without_final_dots(lines: bytes, prefixes: Mapping[str, str]) -> bytes:
    r"""`:Acme_Inc\.` is valid, but rdflib cannot read it. Such an IRI is written in full."""

    def in_full(found: re.Match[bytes]) -> bytes:
        if not found[2]:
            return found[0]
        return b"<%b%b>" % (prefixes[found[1].decode()].encode(), found[2].replace(b"\\", b""))

    return _NAME_WITH_DOT.sub(in_full, lines) if prefixes and b"\\. " in lines else lines


def _with_valid_labels(lines: bytes) -> bytes:
    """`BNODE("a:b")` gives a label that the syntax does not allow."""
    if not _LABEL_WITH_COLON.search(lines):
        return lines
    return _TOKEN.sub(lambda found: b"_:_" + found[1].hex().encode() if found[1] else found[0], lines)


def valid_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """RDF/XML, JSON-LD and the configuration can declare others, which pyoxigraph would write as they are."""
    return {prefix: iri for prefix, iri in prefixes.items() if _is_valid(prefix, iri)}


def _is_valid(prefix: str, iri: str) -> bool:
    try:
        parser = parse(f"@prefix {prefix}: {NamedNode(iri)} .", RdfFormat.TURTLE)
        return next(parser, None) is None and list(parser.prefixes) == [prefix]
    except (SyntaxError, ValueError):
        return False
