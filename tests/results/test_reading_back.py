"""What is written is what another parser reads."""

import csv
from io import StringIO

import pytest
import rdflib
from pyoxigraph import RdfFormat, parse

from omq_sparql import InputError, LimitError, Reasoner
from tests.results import hostile
from tests.results.hostile import CONSTRUCT, EX, SELECT

SYNTAXES = {"turtle": "turtle", "ntriples": "nt", "xml": "xml", "json": "json-ld"}


def answer(query, data="", **options):
    return Reasoner(data=f"@prefix : <{EX}> . {data}").query(query, reasoning="none", **options)


def cells(body):
    return list(csv.reader(StringIO(body.decode("utf-8-sig"), newline="")))[1:]


def samples(format):
    """The last is written in many pieces."""
    return [hostile.triples(seed, count, format == "xml") for seed, count in enumerate([4] * 20 + [1200])]


@pytest.mark.parametrize("format", ["json", "xml", "tsv", "csv", "spreadsheet"])
def test_rows(format):
    for triples in samples(format):
        hostile.check_rows(format, answer(SELECT, hostile.turtle(triples)).serialize(format), triples)


@pytest.mark.parametrize("format", SYNTAXES)
def test_graphs(format):
    for triples in samples(format):
        body = answer(CONSTRUCT, hostile.turtle(triples)).serialize(format)
        hostile.check_graph(SYNTAXES[format], body, triples)


@pytest.mark.parametrize(
    ("term", "text"),
    [
        ("<urn:a,b>", "urn:a,b"),
        ("<urn:a>", "urn:a"),
        ("'=1+1'", "=1+1"),
        ("''", ""),
        ("UNDEF", ""),
        (
            "<<( <urn:a,b> <urn:p> <<( <urn:s> <urn:p> 'c, \"d\" )>>'@en )>> )>>",
            'urn:a,b urn:p urn:s urn:p c, "d" )>>',
        ),
    ],
)
def test_a_lone_field_of_csv(term, text):
    assert cells(answer(f"SELECT ?x {{ VALUES ?x {{ {term} {term} }} }}").serialize("csv")) == [[text]] * 2


def test_a_spreadsheet_gets_numbers_and_text():
    values = r"'=1+1' '+1+1' '-A1' '@SUM(1)' '\t=1' ' =1' '＝1' 'a;=1;' 'a\n-b' -5 -1.5 'a-b' 'é'"
    body = answer(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}").serialize("spreadsheet")
    assert body.startswith(b"\xef\xbb\xbfx\r\n")
    assert [cell for (cell,) in cells(body)] == [
        *("'=1+1", "'+1+1", "'-A1", "'@SUM(1)", "\t'=1", "' =1", "'＝1", "a;'=1;", "a\n'-b"),
        *("-5", "-1.5", "a-b", "é"),
    ]


@pytest.mark.parametrize(("query", "other"), [(SELECT, "json"), (CONSTRUCT, "turtle")])
@pytest.mark.parametrize("code", ["0000", "000C", "001B", "FFFE", "FFFF"])
def test_a_character_that_xml_cannot_hold(query, other, code):
    result = answer(query, f":a :p '{'x' * 9000}\\u{code}' .")
    with pytest.raises(InputError, match=rf"U\+{code}, which XML cannot hold; choose {other}"):
        result.serialize("xml")


@pytest.mark.parametrize(
    "iri", [f"{EX}1", EX, f"{EX}😀", f"{rdflib.RDF}li", "http://www.w3.org/2000/xmlns/a"]
)
def test_rdf_xml_can_name_any_class_but_not_any_property(iri):
    body = answer(CONSTRUCT, f":a a <{iri}> .").serialize("xml")
    assert list(rdflib.Graph().parse(data=body, format="xml").objects()) == [rdflib.URIRef(iri)]
    with pytest.raises(InputError, match=f"property <{iri}>, .* choose turtle"):
        answer(CONSTRUCT, f":a <{iri}> 1 .").serialize("xml")


def test_a_class_of_another_namespace_does_not_move_the_properties():
    query = "CONSTRUCT { :a a <urn:other:C> ; :p 1 ; :q 2 } {}"
    graph = rdflib.Graph().parse(data=answer(query).serialize("xml"), format="xml")
    assert set(map(str, graph.predicates())) == {str(rdflib.RDF.type), f"{EX}p", f"{EX}q"}


def test_the_terms_of_rdf_12():
    """rdflib has none of these."""
    result = answer(CONSTRUCT, ":a :p 'x'@ar--rtl, <<( :a <urn:q> <<( :b :p '<\\r'@en )>> )>> .")
    assert {tuple(quad.triple) for quad in parse(result.serialize("xml"), RdfFormat.RDF_XML)} == set(result)
    with pytest.raises(InputError, match="JSON-LD cannot hold; choose turtle"):
        result.serialize("json")


@pytest.mark.parametrize("format", SYNTAXES)
def test_labels_that_a_syntax_does_not_allow(format):
    query = (
        """CONSTRUCT { ?a :p ?b, ' _:a:b ' . ?b :p ?a } { BIND(BNODE('1') AS ?a) BIND(BNODE('a:b') AS ?b) }"""
    )
    a, b, p = ("bnode", "a", None), ("bnode", "b", None), ("uri", f"{EX}p", None)
    expected = [(a, p, b), (b, p, a), (a, p, ("literal", " _:a:b ", None))]
    hostile.check_graph(SYNTAXES[format], answer(query).serialize(format), expected)


@pytest.mark.parametrize("format", ["turtle", "xml"])
def test_prefixes_that_a_syntax_does_not_allow(format):
    data = (
        f'<r:RDF xmlns:r="{rdflib.RDF}" xmlns:_a="urn:a:" xmlns:b.="urn:b:"><_a:C r:about="urn:b:x"/></r:RDF>'
    )
    body = Reasoner(data=data).query(CONSTRUCT, reasoning="none").serialize(format)
    expected = [tuple(("uri", str(iri), None) for iri in ("urn:b:x", rdflib.RDF.type, "urn:a:C"))]
    hostile.check_graph(format, body, expected)
    assert len(list(parse(body, RdfFormat.TURTLE if format == "turtle" else RdfFormat.RDF_XML))) == 1


def test_a_term_that_is_too_long_to_convert():
    result = answer("SELECT (CONCAT(?o, ?o, ?o) AS ?x) { ?s ?p ?o }", f":a :p '{'x' * 6_000_000}' .")
    assert len(result.serialize("json")) > 18_000_000
    with pytest.raises(LimitError, match="choose json"):
        result.serialize("csv")
