"""The formats that results are written in. A new one is one more entry of `FORMATS`.

`Result.serialize`, the command's `--format` and the server's content negotiation all read that table.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from pyoxigraph import QueryResultsFormat, RdfFormat, serialize

from omq_sparql.results.corrections import UnwritableError
from omq_sparql.results.csv_text import write_csv, write_spreadsheet
from omq_sparql.results.ill_formed import in_json, in_turtle, in_xml, restoring
from omq_sparql.results.plain_text import write_table
from omq_sparql.results.turtle_text import write_triples, write_tsv
from omq_sparql.results.xml_text import write_rdf_xml, write_xml_rows

ROW_FORMS = ("SELECT", "ASK")
GRAPH_FORMS = ("CONSTRUCT", "DESCRIBE")
# It gets the results, the output, and prefixes to shorten IRIs with. The results can be read once: they are
# `QuerySolutions` for SELECT, a `QueryBoolean` for ASK, and otherwise an iterable of triples.
Writer = Callable[[Any, IO[bytes], Mapping[str, str]], object]


@dataclass(frozen=True)
class Format:
    name: str | None  # None if only the server offers it
    forms: tuple[str, ...]  # of the queries whose results it can hold
    media_types: tuple[str, ...]  # the standard one first; none if only the command offers it
    write: Writer
    iri: str | None = None  # for the service description
    suffixes: tuple[str, ...] = ()  # of the files that `materialize` writes in it


def _write_json(results: Any, output: IO[bytes], _: Mapping[str, str]) -> None:
    results.serialize(output, QueryResultsFormat.JSON)


def _write_json_ld(triples: Any, output: IO[bytes], _: Mapping[str, str]) -> None:
    try:
        serialize(triples, output, RdfFormat.JSON_LD)
    except OSError as error:
        if "JSON-LD does not support" not in str(error):  # the evaluation and the output can fail too
            raise
        raise UnwritableError(
            "the result has a triple term, which JSON-LD cannot hold; choose turtle (text/turtle)"
        ) from None


def _for_rows(name: str, syntax: QueryResultsFormat, write: Writer, *aliases: str) -> Format:
    return Format(name, ROW_FORMS, (syntax.media_type.partition(";")[0], *aliases), write, syntax.iri)


def _for_graphs(
    name: str | None,
    syntax: RdfFormat,
    *aliases: str,
    write: Writer | None = None,
    suffixes: tuple[str, ...] = (),
) -> Format:
    write = write or restoring(partial(write_triples, syntax), in_turtle)
    return Format(name, GRAPH_FORMS, (syntax.media_type, *aliases), write, syntax.iri, suffixes)


_XML_TYPES = ("application/xml", "text/xml")
# The first for a form of query is its default.
FORMATS = (
    _for_rows("json", QueryResultsFormat.JSON, restoring(_write_json, in_json), "application/json"),
    _for_rows("xml", QueryResultsFormat.XML, restoring(write_xml_rows, in_xml), *_XML_TYPES),
    _for_rows("tsv", QueryResultsFormat.TSV, restoring(write_tsv, in_turtle)),
    _for_rows("csv", QueryResultsFormat.CSV, write_csv),
    Format("spreadsheet", ROW_FORMS, ("text/x-spreadsheet-csv",), write_spreadsheet),
    _for_graphs("turtle", RdfFormat.TURTLE, "text/n3", "application/x-turtle", "application/turtle"),
    _for_graphs("ntriples", RdfFormat.N_TRIPLES, "text/plain", suffixes=(".nt", ".nq")),
    _for_graphs(
        "xml",
        RdfFormat.RDF_XML,
        *_XML_TYPES,
        write=restoring(write_rdf_xml, in_xml),
        suffixes=(".rdf", ".owl", ".xml"),
    ),
    _for_graphs(
        "json",
        RdfFormat.JSON_LD,
        "application/json",
        write=restoring(_write_json_ld, in_json),
        suffixes=(".jsonld", ".json"),
    ),
    _for_graphs(None, RdfFormat.N_QUADS),
    _for_graphs(None, RdfFormat.TRIG),
    Format("table", ROW_FORMS + GRAPH_FORMS, (), write_table),
)
_GENERIC = ("text/plain", "application/json", "application/xml", "text/xml")


def by_name(form: str) -> dict[str, Format]:
    """The formats that programs can read, the default first."""
    return {each.name: each for each in FORMATS if each.name and each.media_types and form in each.forms}


def _by_media_type(forms: Sequence[str]) -> dict[str, Format]:
    """In the order of preference: the standard types, their other spellings, and the generic ones."""
    offered = {kind: each for each in FORMATS if set(forms) <= set(each.forms) for kind in each.media_types}

    def rank(kind: str) -> tuple[int, bool]:
        return _GENERIC.index(kind) if kind in _GENERIC else -1, kind != offered[kind].media_types[0]

    return {kind: offered[kind] for kind in sorted(offered, key=rank)}


ROW_TYPES, GRAPH_TYPES = _by_media_type(ROW_FORMS), _by_media_type(GRAPH_FORMS)


def standard_types(offered: Mapping[str, Format]) -> list[str]:
    return list(dict.fromkeys(each.media_types[0] for each in offered.values()))
