"""IRIs and language tags that other stores hold and pyoxigraph refuses reach the client as they are."""

import csv
import json
from io import BytesIO, StringIO
from random import Random
from xml.etree import ElementTree

import pytest
from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from omq_sparql.answering.evaluation import shown_results
from omq_sparql.errors import UpstreamError
from omq_sparql.results.formats import ROW_TYPES
from omq_sparql.results.ill_formed import as_stored, usable_iri, usable_tag
from tests.server.support import App, rows
from tests.upstream.servers import call
from tests.upstream.support import PROLOGUE, Proxy, dataset, question
from tests.upstream.test_client import client

EX = "http://example.org/"
IRIS = [f"{EX}a b", f"{EX}a%20b", f"{EX}50%", f'{EX}<"a",\t\\u0041>\n', "relative", "http://a:b/#c#d", "=1+1"]
TAGS = ["en_US", "en-abcdefghijk", "1"]
AXIOMS = ":p rdfs:subPropertyOf :q ."
JSON, XML = "application/sparql-results+json", "application/sparql-results+xml"


def test_each_text_has_a_stand_in_of_its_own():
    random = Random(0)
    for _ in range(2000):
        text = "".join(random.choices('a1-x:/?#[]@% <"\\\né«\ufffe😀', k=random.randint(1, 9)))
        for start in ("", "http://", EX):
            assert as_stored(NamedNode(usable_iri(start + text)).value) == start + text
        for start in ("", "en-"):
            assert as_stored(Literal("", language=usable_tag(start + text)).language) == start + text


def with_terms(server, subject=f"{EX}s", predicate=f"{EX}p"):
    values = [*({"@id": iri} for iri in IRIS), *({"@value": "x", "@language": tag} for tag in TAGS)]
    quads = parse(json.dumps({"@id": subject, predicate: values}), RdfFormat.JSON_LD, lenient=True)
    server.store.extend(quads)
    assert len(list(server.store.quads_for_pattern(None, NamedNode(predicate), None))) == len(values)
    return server


def forwarded(server, text, accept):
    response = client(server).forward_query(PROLOGUE + text, accept=accept)
    assert response.status == 200
    return b"".join(response.body).decode()


def reasoned(server, text, accept, **options):
    proxy, output = Proxy(server, **options), BytesIO()
    asked = question(text)
    assert not proxy.mirror.prepare(asked)
    plan = proxy.answerer.plan(asked)
    assert plan.status == "exact"
    ROW_TYPES[accept].write(shown_results(plan, proxy.answerer.evaluator), output, {})
    return output.getvalue().decode()


def in_json(text):
    terms = (row["o"] for row in json.loads(text)["results"]["bindings"])
    return sorted(term.get("xml:lang", term["value"]) for term in terms)


@pytest.mark.parametrize("way", ["forwarded", "reasoned"])
def test_rows_in_every_format(mock, way):
    server = with_terms(mock(AXIOMS))

    def rows(accept):
        if way == "forwarded":
            return forwarded(server, "SELECT ?o { ?s :p ?o }", accept)
        return reasoned(server, "SELECT ?o { ?s :q ?o }", accept, page_size=4)

    assert in_json(rows(JSON)) == sorted(IRIS + TAGS)
    terms = ElementTree.fromstring(rows(XML)).iterfind(".//{*}binding/*")
    assert sorted(next(iter(term.attrib.values()), term.text) for term in terms) == sorted(IRIS + TAGS)
    assert sorted(row["o"] for row in csv.DictReader(StringIO(rows("text/csv")))) == sorted(IRIS + ["x"] * 3)
    lines = rows("text/tab-separated-values").splitlines()[1:]
    assert sorted(line.encode().decode("unicode_escape") for line in lines) == sorted(
        [*(f"<{iri}>" for iri in IRIS), *(f'"x"@{tag}' for tag in TAGS)]
    )
    assert '"\'=1+1"' in rows("text/x-spreadsheet-csv")


def test_rows_that_come_as_xml(mock):
    server = with_terms(mock())
    text = "SELECT ?o { ?s :p ?o }"
    server.script = [(200, {"Content-Type": XML}, forwarded(server, text, XML).encode())]
    assert in_json(forwarded(server, text, JSON)) == sorted(IRIS + TAGS)


@pytest.mark.parametrize(
    "syntax", [RdfFormat.N_TRIPLES, RdfFormat.TURTLE, RdfFormat.RDF_XML, RdfFormat.JSON_LD]
)
def test_graphs_in_every_format(mock, syntax):
    server, text = mock(), "CONSTRUCT WHERE { ?s ?p ?o }"
    body = rb'<urn:a b> <urn:p> <urn:\u003E"c\d>, "@a_b <"@en-abcdefghijk, "1"^^<urn:a b> .'
    server.script = [(200, {"Content-Type": "text/turtle"}, body)]
    quads = list(parse(forwarded(server, text, syntax.media_type), syntax, lenient=True))
    assert {(quad.subject.value, str(quad.object)) for quad in quads} == {
        ("urn:a b", value) for value in (r'<urn:>"c\d>', '"@a_b <"@en-abcdefghijk', '"1"^^<urn:a b>')
    }
    server.script = [(200, {"Content-Type": "text/turtle"}, b'<urn:a> <urn:p> "x"@en_US .')]
    assert "en_US" in forwarded(server, text, syntax.media_type)


def test_a_graph_that_the_store_constructs(mock):
    server, body = mock(AXIOMS), b'<urn:s> <urn:p> <urn:a b> .\n<urn:s> <urn:p> "x"@en_US .\n'
    server.before = lambda call: "CONSTRUCT" in call.query and server.script.append((200, {}, body))
    with App(upstream=server.options, limits={"workers": 1}) as app:
        found = app.query(PROLOGUE + "CONSTRUCT WHERE { ?s :q ?o }", {"Accept": "application/n-triples"})
    assert found.data == body.replace(b"a b", rb"a\u0020b")


def test_the_status_says_where_a_stand_in_could_change_the_rows(mock):
    server = with_terms(mock(AXIOMS + ":r rdfs:subPropertyOf :t . :a :r :b . :a :label 'x'@en ."))
    server.store.extend(
        spaced := list(parse(f"<{EX}a b> <{EX}label> 'y'@en .", RdfFormat.TURTLE, lenient=True))
    )
    labels = "SELECT ?x { ?x :label ?l OPTIONAL { ?x :t ?o } FILTER(%s) }"
    with App(upstream={**server.options, "push_down": False}, limits={"workers": 1}) as app:

        def status(text):
            return app.query(PROLOGUE + text).headers["OMQ-Status"].partition(";")[0]

        assert status('SELECT ?o { ?s :q ?o FILTER(LANG(?o) = "en_US") }') == "incomplete"
        assert status("SELECT ?o { ?s :q ?o } ORDER BY ?o LIMIT 1") == "incomplete"
        assert status("SELECT (MIN(?o) AS ?least) { ?s :q ?o }") == "incomplete"
        assert status(labels % 'CONTAINS(STR(?x), " ")') == "incomplete"
        assert status(labels % 'LANG(?l) = "en" && isIRI(?x)') == "exact"
        assert status("SELECT ?o { ?s :q ?o } ORDER BY ?o") == "exact"
        assert status("SELECT (STR(?o) AS ?text) { ?s :t ?o }") == "exact"
        server.store.remove(*spaced)
        app.post("/refresh")
        assert status(text := labels % 'STRENDS(STR(?x), "a")') == "exact"
        assert rows(app.query(PROLOGUE + text)) == [("a",)]


def test_an_ill_formed_name_is_looked_up_by_its_text(mock):
    server = with_terms(mock(AXIOMS), subject=f"{EX}s t")
    same = f"<{EX}s t> <http://www.w3.org/2002/07/owl#sameAs> <{EX}s> . <{EX}s t> <{EX}age> 3 ."
    server.store.extend(parse(same, RdfFormat.TURTLE, lenient=True))
    assert in_json(reasoned(server, "SELECT ?o { :s :age ?o }", JSON)) == ["3"]
    with pytest.raises(UpstreamError, match="cannot name"):
        client(server).endpoint.select(f"SELECT * {{ <{usable_iri('a b')}> ?p ?o }}")


ILL_FORMED = f"""
<{EX}s> <{EX}p> <{EX}50%> .
<{EX}s> <{EX}p> <{EX}a#b#c> .
<{EX}s> <{EX}p> "x"@en-abcdefghijk .
<{EX}C%> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{EX}D> .
<{EX}m> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{EX}C%> .
"""


def test_through_real_stores(server):
    store, options = dataset(AXIOMS), server.options
    if "graph_store_url" in options:
        server.replace(store)
        url = f"{options['graph_store_url']}?default&lenient"
        call(url, ILL_FORMED.encode(), {"Content-Type": "application/n-triples"})
    else:
        store.load(ILL_FORMED, RdfFormat.N_TRIPLES, lenient=True)
        server.replace(store)
    expected = ["en-abcdefghijk", f"{EX}50%", f"{EX}a#b#c"]
    assert in_json(forwarded(server, "SELECT ?o { ?s :p ?o }", JSON)) == expected
    for page_size in (2, 1000):
        assert in_json(reasoned(server, "SELECT ?o { ?s :q ?o }", JSON, page_size=page_size)) == expected
    assert Proxy(server).rows("SELECT ?x { ?x a :D }") == ["m"]
