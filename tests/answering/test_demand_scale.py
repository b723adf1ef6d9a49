"""Point queries on data whose closure, or whose merged names, would give a million triples."""

import pytest
import rdflib

from omq_sparql.datalog import relations
from omq_sparql.store.overlay import Overlay
from tests.support import PREFIXES, on, reasoner, some, union

SIZE = 1000
EVENTS = """
:next rdfs:subPropertyOf :before . :before owl:inverseOf :after ; rdfs:range :Event .
:Event owl:disjointWith :K . :k a :K . :e995 a :Rare .
""" + " ".join(f":e{n} :next :e{n + 1} ; :name 'n{n}' ." for n in range(SIZE))
TRANSITIVE = ":before a owl:TransitiveProperty ."
ORDERS = {
    "transitive": TRANSITIVE,
    "chain": ":before owl:propertyChainAxiom ( :next :before ) .",
    "cases": f"{TRANSITIVE} :U owl:disjointWith :V . :K omq:closed true ."
    f":Rare rdfs:subClassOf {union(':U', ':V')} , {some(':by', ':K')} , {some(':before')} .",
}
MERGES = {
    "stated": " ".join(f":a{n} owl:sameAs :a{n - 1} ." for n in range(1, SIZE)),
    "inverse functional": ":mail a owl:InverseFunctionalProperty .",
    "key": ":P owl:hasKey ( :mail ) .",
}


@pytest.fixture(autouse=True)
def nothing_is_quadratic(monkeypatch):
    build, write = relations.Relation.__init__, Overlay._lines

    def small_relation(self, keys, width):
        assert len(keys) <= 20 * SIZE
        build(self, keys, width)

    def few_lines(self, predicate, pairs):
        assert len(pairs) <= 2 * SIZE
        return write(self, predicate, pairs)

    monkeypatch.setattr(relations.Relation, "__init__", small_relation)
    monkeypatch.setattr(Overlay, "_lines", few_lines)


def check(source, expected):
    results = {query: source.query(query if "DESCRIBE" in query else f"SELECT {query}") for query in expected}
    assert {query: len(result) for query, result in results.items()} == expected
    assert {result.status for result in results.values()} == {"exact"}


@pytest.mark.parametrize("kind", ORDERS)
def test_a_recursive_property_is_followed_from_what_the_query_gives(kind):
    expected = {
        "* { :e0 :before ?x }": SIZE,
        "* { ?x :before :e995 }": 995,
        "* { :e1 :before :e995 }": 1,
        "* { :e7 :after ?x }": 7,
        "* { VALUES ?x { :e995 :e998 } ?x :before ?y }": 7,
        "* { ?x :after ?y } VALUES ?x { :e4 }": 4,
        "* { BIND(:e997 AS ?x) ?x :before ?y }": 3,
        "* { ?x :before ?y FILTER(?y = :e3 && ?x != :e0) }": 2,
        "?y { ?x :name 'n9' ; :after ?y }": 9,
        "?y { ?x a :Rare ; :before ?y }": 5,
        "* { ?x a :Rare OPTIONAL { ?x :before ?y } }": 5,
        "* { ?x a :Rare FILTER EXISTS { ?x :before ?y } }": 1,
        "* { ?x a :Rare MINUS { ?x :before ?y } }": 0,
        "* { :e995 :before ?x . ?x :before ?y }": 10,
        "* { ?x a :Rare { SELECT ?x (COUNT(*) AS ?n) { ?x :before ?y } GROUP BY ?x } }": 1,
        "* { :e990 :before* ?x }": 11,
        "* { ?x (:before|:next)+ ?y . ?y :name 'n8' }": 8,
        "* { :e5 ?p ?o }": SIZE + 3,
        "DESCRIBE :e6": SIZE + 3,
    }
    check(reasoner(ORDERS[kind] + EVENTS), expected)


def test_a_path_that_repeats_a_transitive_property():
    check(reasoner(TRANSITIVE + EVENTS), {"* { :e0 :before+ ?x }": SIZE, "* { ?x :before* :e900 }": 901})


def test_a_class_that_is_defined_by_a_transitive_property():
    source = reasoner(f"{TRANSITIVE} :Early owl:equivalentClass {on(':before', hasValue=':e995')} . {EVENTS}")
    check(source, {"* { ?x a :Early }": 995, "* { :e990 :before ?x }": 10})


def test_the_values_from_rdflib_are_seeds():
    graph = rdflib.Graph().parse(data=PREFIXES + TRANSITIVE + EVENTS, format="turtle")
    for number in (995, 990, 995):
        start = {"x": rdflib.URIRef(f"http://example.org/e{number}")}
        rows = graph.query("SELECT ?y { ?x :before ?y }", processor="omq", initBindings=start)
        assert len(rows) == SIZE - number


@pytest.mark.parametrize("kind", MERGES)
def test_merged_names_are_expanded_only_in_the_rows_asked_for(kind):
    facts = " ".join(f":a{n} a :P ; :mail 'm' ; :tag :t{n} ." for n in range(SIZE))
    expected = {
        "* { :a0 :tag ?tag }": SIZE,
        "* { ?x :tag :t5 }": SIZE,
        "* { :a0 owl:sameAs ?x }": SIZE - 1,
        "* { VALUES ?x { :a1 } ?x :tag ?tag }": SIZE,
        "* { :a3 ?p ?o }": 2 * SIZE + 1,
    }
    check(reasoner(MERGES[kind] + facts), expected)
