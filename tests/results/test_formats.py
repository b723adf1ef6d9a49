import pytest

from omq_sparql import InputError, Reasoner
from omq_sparql.results.formats import GRAPH_TYPES, ROW_TYPES, by_name
from omq_sparql.results.result import written

QUERIES = {"SELECT": "SELECT * { ?s ?p ?o }", "ASK": "ASK {}", "CONSTRUCT": "CONSTRUCT WHERE { ?s ?p ?o }"}


def answer(form):
    return Reasoner(data='<urn:a> <urn:p> "é" .').query(QUERIES[form], reasoning="none")


def test_the_media_types_in_the_order_of_preference():
    """A client that accepts several equally, as many do by default, gets the first."""
    assert [(kind, format.name) for kind, format in ROW_TYPES.items()] == [
        ("application/sparql-results+json", "json"),
        ("application/sparql-results+xml", "xml"),
        ("text/tab-separated-values", "tsv"),
        ("text/csv", "csv"),
        ("text/x-spreadsheet-csv", "spreadsheet"),
        ("application/json", "json"),
        ("application/xml", "xml"),
        ("text/xml", "xml"),
    ]
    assert [(kind, format.name) for kind, format in GRAPH_TYPES.items()] == [
        ("text/turtle", "turtle"),
        ("application/n-triples", "ntriples"),
        ("application/rdf+xml", "xml"),
        ("application/ld+json", "json"),
        ("application/n-quads", None),
        ("application/trig", None),
        ("text/n3", "turtle"),
        ("application/x-turtle", "turtle"),
        ("application/turtle", "turtle"),
        ("text/plain", "ntriples"),
        ("application/json", "json"),
        ("application/xml", "xml"),
        ("text/xml", "xml"),
    ]


@pytest.mark.parametrize(("form", "name"), [(form, name) for form in QUERIES for name in by_name(form)])
def test_a_result_is_what_the_writer_of_its_format_gives(form, name):
    result = answer(form)
    assert result.serialize(name) == written(result, by_name(form)[name])
    assert ("true" if form == "ASK" else "é") in result.serialize(name).decode()


@pytest.mark.parametrize(("form", "name"), [("SELECT", "turtle"), ("SELECT", "table"), ("CONSTRUCT", "csv")])
def test_a_format_that_does_not_fit_is_refused(form, name):
    with pytest.raises(InputError, match=f"cannot be written as {name}; choose"):
        answer(form).serialize(name)
