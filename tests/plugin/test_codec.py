import pytest
from rdflib import RDF, RDFS, BNode, Graph, Literal, Namespace, URIRef, Variable

from tests.plugin.support import COURSES, PEOPLE, E, graph_of, rows

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")


XSD = Namespace("http://www.w3.org/2001/XMLSchema#")


def spelled(text, datatype):
    return Literal(text, datatype=datatype, normalize=False)


NODES = [
    *map(URIRef, ["alice", "", "#a#b", "/a%zz", "http://e/a b", "http://e/<é>", "urn:\ud800"]),
    *map(BNode, ["b", "1a", "007", "a b", "a:b.", "omq-hex-61"]),
]
LITERALS = [
    spelled("01", XSD.integer),
    spelled("5", XSD.int),
    spelled("1.50", XSD.decimal),
    spelled("1e0", XSD.double),
    spelled("1", XSD.boolean),
    spelled("2020-01-01T00:00:00+00:00", XSD.dateTime),
    spelled("many", XSD.integer),
    spelled("x", XSD.string),
    spelled("x", URIRef("odd type")),
    spelled("x", RDF.langString),
    Literal("x", lang="en-GB"),
    Literal("x", lang="muchtoolongatag"),
    Literal("\0\t\n\ud800"),
    Literal(""),
]


@pytest.mark.parametrize("term", [*NODES, *LITERALS], ids=ascii)
def test_terms_come_back_as_they_are(term):
    graph = graph_of(":p rdfs:subPropertyOf :q .").add((E.a, E.p, term))
    ((found,),) = graph.query("SELECT ?o { :a :q ?o }", processor="omq")
    assert ascii(found) == ascii(term)
    assert list(graph.query("CONSTRUCT WHERE { ?s :q ?o }", processor="omq")) == [(E.a, E.q, term)]
    assert rows(graph, "SELECT ?s { ?s :q ?o }", initBindings={"o": term}) == ["a"]


def test_odd_names_are_individuals_like_any_other():
    graph = graph_of(COURSES).remove((E.ann, None, None))
    graph.addN((node, RDF.type, E.Student, graph) for node in NODES)
    assert {row.x for row in graph.query("SELECT ?x { ?x :attends [] }", processor="omq")} == set(NODES)


def test_relative_iris_in_a_query():
    graph = Graph().add((URIRef("alice"), RDF.type, URIRef("#A")))
    graph.add((URIRef("#A"), RDFS.subClassOf, URIRef("terms/B")))
    assert graph.query("ASK { <alice> a <#A>, t:B }", processor="omq", initNs={"t": "terms/"})


def test_triples_that_rdf_does_not_allow():
    graph = graph_of(COURSES)
    odd = {(Literal(1), BNode(), E.a), (Variable("v"), Literal("p"), Literal(2))}
    graph.addN((*triple, graph) for triple in odd)
    graph.parse(data="{ ?x a <http://e/A> } => { <http://e/bob> a <http://e/Person> } .", format="n3")
    assert rows(graph, PEOPLE) == ["ann"]
    assert odd < set(map(tuple, graph.query("SELECT * { ?s ?p ?o }", processor="omq")))


def test_computed_values_are_not_respelled():
    one = spelled("01", XSD.int)
    graph = Graph().add((E.a, E.p, one))
    result = graph.query("SELECT (COUNT(*) AS ?n) (MAX(?o) AS ?most) { ?s ?p ?o }", processor="omq")
    assert list(result) == [(Literal(1), one)]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (MAX(?n) AS ?m) { { SELECT (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s } }",
        "SELECT (?n AS ?m) { BIND(2 - 1 AS ?n) }",
        "SELECT ?k { ?s :p ?o } GROUP BY (?o + 0 AS ?k)",
        "SELECT ?k { ?s :p ?o } GROUP BY (COALESCE(?o) AS ?k)",
        "SELECT ?v { VALUES ?v { 1 } }",
        "SELECT ?given {}",
        "SELECT (COALESCE(?none, 1) AS ?n) { OPTIONAL { :a :none ?none } }",
        'SELECT (COALESCE(?o, "none") AS ?n) { :a :p ?o }',
        "PREFIX u: <urn:u:> SELECT (COALESCE(?o, u:none) AS ?n) { :a :p ?o }",
        'PREFIX u: <urn:u:> SELECT ?n { BIND("5"^^u:kg AS ?n) }',
        "SELECT (?o -0 AS ?n) { :a :p ?o }",
        "CONSTRUCT { :a :n ?n ; :one 1 ; :copy ?o } { :a :p ?o { SELECT (COUNT(*) AS ?n) { ?s :p [] } } }",
        'SELECT ?o { ?s :label ?o FILTER(LANG(?o) = "en-GB") }',
        'SELECT ?o { ?s :label ?o FILTER(LANG(?o) = "en-gb") }',
        'SELECT ?o { ?s ?p ?o FILTER(LANGMATCHES(lang(?o), "EN-gb")) }',
        "SELECT ?tag { ?s ?p ?o BIND(LANG(?o) AS ?tag) }",
        "SELECT (LANG(?s) AS ?none) ?s { ?s :p ?o }",
        "SELECT (UCASE(?o) AS ?u) (LANG(UCASE(?o)) AS ?tag) { :b :label ?o }",
        'SELECT (LANG("x"@zh-Hant) AS ?tag) {}',
    ],
)
def test_literals_are_spelled_as_by_rdflib(query):
    graph = graph_of(':a :p "1"^^xsd:byte ; :label "colour"@en-GB, "grey"@en-gb . :b :label "Velo"@de-CH .')
    found, wanted = (
        sorted(map(ascii, graph.query(query, processor=each, initBindings={"given": Literal(1)})))
        for each in ("omq", "sparql")
    )
    assert found == wanted


def test_a_query_may_assign_a_triple_term_that_it_does_not_return():
    query = "SELECT ?o { ?s ?p ?o BIND(<<( ?s ?p ?o )>> AS ?t) }"
    assert list(graph_of(":a :p :b .").query(query, processor="omq")) == [(E.b,)]


def test_a_tag_is_forgotten_with_its_last_literal():
    graph, query = graph_of(':a :p "x"@en-GB .'), "SELECT (LANG(UCASE(?o)) AS ?tag) { ?s ?p ?o }"
    assert rows(graph, query) == ["en-GB"]
    graph.set((E.a, E.p, Literal("y", lang="EN-gb")))
    assert rows(graph, query) == ["EN-gb"]


def test_two_spellings_of_one_value():
    def values():
        return [row.o for row in graph.query("SELECT ?o { ?s ?p ?o }", processor="omq")]

    first, second = spelled("01", XSD.integer), spelled("1", XSD.int)
    graph = Graph().add((E.a, E.p, first)).add((E.a, E.p, second))
    assert values() == [Literal(1)]
    graph.remove((E.a, E.p, first))
    assert values() == [second]
    graph.set((E.a, E.p, first))
    assert values() == [first]
    graph.remove((E.a, E.p, first))
    assert values() == []
