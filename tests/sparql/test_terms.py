"""Standard SPARQL that pyoxigraph refuses or misreads as it is written."""

import random
import subprocess
import sys

import pytest
import rdflib
from pyoxigraph import NamedNode, RdfFormat, parse

from omq_sparql import LimitError, Limits, QueryError
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.update import parse_update
from tests.support import exact, reasoner, rows

DATA = """
:a :format :iso.8601.v2 ; :release :v1.2.3 ; :open true ; :sign :𠮷野家 . :b :format :iso.8601 ; :open false .
:a a :x.y.Sub . :x.y.Sub rdfs:subClassOf :x.y.Super .
"""


@pytest.mark.parametrize("reasoning", ["certain", "w3c", "none"])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :format :iso.8601.v2 }", "a"),
        ("SELECT ?x { ?x :format :iso.8601.v2.}", "a"),
        ("SELECT ?x { ?x :format ?f FILTER(?f IN (:iso.8601.v2)) }", "a"),
        ("SELECT ?v { VALUES ?v { :v1.2.3 :v1.2 'x'@true } }", "v1.2, v1.2.3, x"),
        ("SELECT ?x { ?x :sign :𠮷野家 VALUES ?v { :𠮷 } }", "a"),
        ("SELECT (DATATYPE('1'^^:a.b.c) AS ?t) {}", "a.b.c"),
        ("CONSTRUCT WHERE { :a :release :v1.2.3 ; :open TRUE }", "a open true, a release v1.2.3"),
        ("SELECT ?x { ?x :open TRUE }", "a"),
        ("SELECT ?x { ?x :open ?o FILTER(?o = False) }", "b"),
        ("SELECT ?x { VALUES (?o ?z) { (FALSE UNDEF) } ?x :open ?o }", "b"),
        ("PREFIX TRUE: <http://example.org/> SELECT ?x { ?x TRUE:open TRUE VALUES ?x { TRUE:a } }", "a"),
        ("\ufeffSELECT ?x { ?x :open true }", "a"),
    ],
)
def test_queries(query, expected, reasoning):
    assert exact(DATA, query, reasoning) == expected


def test_respelled_names_are_reasoned_about_and_explained():
    source, query = reasoner(DATA), "SELECT ?x { ?x a :x.y.Super ; :open TRUE }"
    assert exact(source, query) == "a"
    assert ":x.y.Sub SubClassOf :x.y.Super" in str(source.explain(query, {"x": ":a"}))


def test_a_name_is_the_same_in_a_query_as_in_turtle():
    chance, prefixes = random.Random(0), {"": "urn:"}
    parts = ["a", "1", ".", ".", "-", ":", "%41", r"\.", r"\'", "é", "𠮷", "TRUE", "SERVICE"]
    source = reasoner("")
    for _ in range(200):
        name = ":" + "".join([chance.choice("a1𠮷"), *chance.choices(parts, k=chance.randrange(7)), "z"])
        (quad,) = parse(f"@prefix : <urn:> . <a:> <a:> {name} .", RdfFormat.TURTLE)
        query = f"SELECT ?v ({name} AS ?w) {{ VALUES ?v {{ {name} }} }}"
        assert list(map(tuple, source.query(query, prefixes=prefixes))) == [(quad.object, quad.object)], name


def test_pyoxigraph_finds_no_service_inside_a_name():
    text = "{ ?s ?p :a.b.SERVICE:x {} }"
    for read in (
        parse_query(f"ASK {text}", prefixes={"": "urn:"}),
        parse_update(f"INSERT {{}} WHERE {text}", prefixes={"": "urn:"}),
    ):
        assert not read.services
        assert str(NamedNode("urn:a.b.SERVICE:x")) in read.text


def test_each_operation_of_an_update_may_declare_prefixes():
    source = reasoner("")
    source.update("""
        PREFIX e: <urn:one/> INSERT DATA { e:a :p TRUE } ;
        PREFIX e: <urn:two/> # again
        PREFIX f: <urn:three/> INSERT { ?s :p :v1.2.3 } WHERE { VALUES ?s { e:a f:a } } ;
        PREFIX g: <urn:unused/>
    """)
    found = {(s.value, o.value.rpartition("/")[2]) for s, o in source.query("SELECT ?s ?o { ?s :p ?o }")}
    assert found == {("urn:one/a", "true"), ("urn:two/a", "v1.2.3"), ("urn:three/a", "v1.2.3")}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_an_error_has_its_place_in_the_users_text(end):
    def place(name):
        with pytest.raises(QueryError) as error:  # only pyoxigraph finds this one
            reasoner("").query(f"# note{end}ASK {{ ?s :p {name} }} LIMIT 1 LIMIT 2{' ' * 20}")
        return str(error.value).partition(":")[0]

    assert place(":a.b.c") == place(":a_b_c")
    assert place(":a.b.c").startswith("line 2, column ")


DEEP = """
import rdflib
from omq_sparql import Limits, Reasoner
data = "@prefix : <urn:> . :a a :C . :C <http://www.w3.org/2000/01/rdf-schema#subClassOf> :D ."
limits = Limits(query_depth=256)
reasoner, graph = Reasoner(data=data, limits=limits), rdflib.Graph().parse(data=data)
for around, before, core, after in [
    ("%s", "{", "?s a :D", "}"),
    ("?s a :D %s", "FILTER EXISTS {", "?s a :D", "}"),
    ("%s", "SELECT ?s {", "?s a :D", "}"),
    ("?s a :D FILTER %s", "(", "1", ")"),
    ("?s a :D FILTER %s", "STR(", "1", ")"),
]:
    pattern = around % (before * 255 + core + after * 255)
    query = f"PREFIX : <urn:> SELECT ?s {{ {pattern} }}"
    print(*(row[0].value for row in reasoner.query(query)), end=" ")
    print(*(row[0] for row in graph.query(query, processor="omq", limits=limits)))
    reasoner.update(f"DELETE {{ ?s :p 1 }} WHERE {{ {pattern} }}")
"""


def test_a_query_may_be_as_deep_as_the_limit_says():
    # In a new process, whose recursion limit no other test has raised.
    done = subprocess.run([sys.executable, "-c", DEEP], capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines() == ["urn:a urn:a"] * 5, done.stderr[-2000:]
    with pytest.raises(LimitError, match=r"more than 256 deep \(query_depth, which goes no higher"):
        rows(reasoner("", limits=Limits(query_depth=1000)).query("ASK " + "{" * 257 + "}" * 257))


def test_the_plugin_reads_the_respelled_text():
    byte = rdflib.Literal("1", datatype=rdflib.XSD.byte)
    graph = rdflib.Graph().add((rdflib.URIRef("urn:v1.2.3"), rdflib.RDF.value, byte))
    query = "PREFIX : <urn:> SELECT ?v { :v1.2.3 ?p ?o BIND(?o AS ?v) }"
    assert list(graph.query(query, processor="omq")) == [(byte,)]
