import pytest
from rdflib import RDF, BNode, Dataset, Literal, Variable

from omq_sparql import QueryError
from tests.plugin.support import COURSES, PROLOGUE, E, graph_of, rows

QUERIES = [
    "SELECT ?y { ?x :p ?y }",
    "SELECT ?x ?y { ?x :p ?y }",
    "SELECT ?x ?n {}",
    "SELECT $y { $x :p+ $y }",
    "SELECT ?s { ?s :p ?y FILTER(?s != ?x) }",
    "SELECT ?s { { ?s :age ?a FILTER(?a > ?n) } }",
    "SELECT ?s ?a { ?s :p ?y OPTIONAL { ?s :age ?a FILTER(?a > ?n) } }",
    "SELECT ?y { OPTIONAL { ?x :p ?y } }",
    "SELECT ?y { { ?x :p ?y } UNION { ?y :p ?x } }",
    "SELECT ?s { ?s :age ?a FILTER NOT EXISTS { ?x :p ?s } }",
    "SELECT ?y { ?x :p ?y MINUS { ?y :p ?x } }",
    "SELECT ?b { ?x :age ?a BIND(?a + ?n AS ?b) }",
    "SELECT ?y { VALUES ?x { :a :b } ?x :p ?y }",
    "SELECT (COUNT(*) AS ?c) { ?x :p ?y }",
    "SELECT (SUM(?a + ?n) AS ?c) { ?s :age ?a }",
    "SELECT ?x (COUNT(?y) AS ?c) { ?x :p ?y } GROUP BY ?x",
    "SELECT ?x (COUNT(?y) AS ?c) { ?x :p ?y }",
    "SELECT ?c { { SELECT (COUNT(?y) AS ?c) { ?x :p ?y } } }",
    "SELECT ?y { SELECT ?y { SELECT * { ?x :p ?y } } }",
    "SELECT ?s { ?s :age ?a } ORDER BY ABS(?a - ?n) LIMIT 1",
    'SELECT ?y { ?x :p ?y FILTER(STR(?y) != "{ ?x") # { ?x\n}',
    "CONSTRUCT { ?x :q ?n, ?y } { ?x :p ?y }",
    "CONSTRUCT WHERE { ?x :p ?y }",
]
BLANK = BNode("odd label")


@pytest.fixture(scope="module")
def graph():
    graph = graph_of(":a :p :b, :c ; :age 1 . :b :p :a ; :age 2 . :c :age 5 .")
    for triple in ((BLANK, E.p, E.c), (E.b, E.p, BLANK), (BLANK, E.age, Literal(7))):
        graph.add(triple)
    return graph


@pytest.mark.parametrize("x", [E.a, BLANK])
@pytest.mark.parametrize("query", QUERIES)
def test_without_axioms_bindings_work_as_in_rdflib(graph, query, x):
    given = {"x": x, Variable("n"): Literal(2), "unused": E.a}
    wanted = sorted(map(tuple, graph.query(query, initBindings=given)), key=repr)
    assert sorted(map(tuple, graph.query(query, processor="omq", initBindings=given)), key=repr) == wanted


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("SELECT ?s { ?s :p ?y } GROUP BY ?s HAVING(COUNT(?y) >= ?n && BOUND(?n))", ["a", "b"]),
        ("SELECT (COUNT(*) * ?n AS ?c) { ?s :age [] }", ["8"]),
        ("SELECT ?n (COUNT(*) AS ?c) { ?s :none [] }", ["2 0"]),
        ("SELECT ?k (COUNT(*) AS ?c) { ?s :age ?a } GROUP BY (?a > ?n AS ?k)", ["false 2", "true 2"]),
    ],
)
def test_a_value_outlives_grouping(graph, query, wanted):
    assert rows(graph, query, initBindings={"n": Literal(2)}) == wanted


def test_describe_needs_no_pattern(graph):
    assert rows(graph, "DESCRIBE ?x", initBindings={"x": E.c}) == ["c age 5"]


@pytest.mark.parametrize(
    "query", ["SELECT ?x { ?x :attends ?y }", "SELECT ?x { { SELECT ?x { ?x :attends ?y } } }"]
)
def test_a_bound_variable_is_not_existential(query):
    graph = graph_of(COURSES)
    assert rows(graph, query) == ["ann"]
    assert rows(graph, query, initBindings={"y": E.logic}) == []
    assert rows(graph, query, initBindings={"y": E.logic}, closed=E.Course) == ["ann"]
    assert rows(graph, query, initBindings={"y": E.art}, closed=E.Course) == []


def test_bound_variables_with_unnamed_things_and_cases():
    graph = graph_of(COURSES + ":Course rdfs:subClassOf [ owl:unionOf (:Easy :Hard) ] .")
    graph.add((BLANK, RDF.type, E.Student))

    def holds(query, x):
        return bool(graph.query(query, processor="omq", initBindings={"x": x}))

    assert [holds("ASK { ?x :attends ?y }", x) for x in (E.ann, BLANK, E.logic)] == [True, True, False]
    either = "ASK { { ?x a :Easy } UNION { ?x a :Hard } }"
    assert [holds(either, x) for x in (E.logic, E.ann)] == [True, False]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_bindings_with_unnamed_things_and_a_variable_graph():
    dataset = Dataset()
    dataset.parse(data=PROLOGUE + COURSES + ":bob a :Student . :g { :ann :p :b . :bob :p :b }", format="trig")
    query = "SELECT ?x { ?x :attends ?y GRAPH ?g { ?x :p :b } }"
    assert rows(dataset, query, initBindings={"x": E.ann}) == ["ann"]


@pytest.mark.parametrize(
    "inner",
    [
        "?x :p ?y",
        "{ ?s :p ?y FILTER(?s = ?x) }",
        "{ ?x :p ?y } UNION { ?x :none ?y }",
        "OPTIONAL { ?x :p ?y }",
        "?x :age ?b LATERAL { ?x :p ?y }",
        "SELECT ?y { ?x :p ?y }",
        "SELECT ?x ?y { ?x :p ?y }",
        "SELECT * { ?x :p ?y }",
        "SELECT DISTINCT * { ?s :p ?y FILTER(?s = ?x) }",
        "SELECT ?y { ?x :age ?b LATERAL { ?x :p ?y } }",
        "?s :p ?y FILTER EXISTS { ?x :age ?b FILTER(?s = ?x) }",
    ],
)
@pytest.mark.parametrize(("x", "wanted"), [(E.a, ["b", "c"]), (BLANK, ["c"])])
def test_bindings_hold_inside_lateral(graph, inner, x, wanted):
    assert rows(graph, f"SELECT ?y {{ ?x :age ?a LATERAL {{ {inner} }} }}", initBindings={"x": x}) == wanted


def test_bad_bindings(graph):
    with pytest.raises(QueryError, match="assigns it"):
        rows(graph, "SELECT ?x { ?s :age ?a } GROUP BY (?a + 1 AS ?x)", initBindings={"x": E.a})
    with pytest.raises(QueryError, match="LATERAL"):
        rows(graph, "SELECT * { ?s :age ?a LATERAL { VALUES ?x { :a } } }", initBindings={"x": E.a})
    with pytest.raises(QueryError, match="assigns it"):
        rows(graph, "SELECT ?x { BIND(1 AS ?x) }", initBindings={"x": E.a})
    with pytest.raises(QueryError, match="use a URIRef"):
        rows(graph, "SELECT ?x {}", initBindings={"x": "a"})


def test_a_value_stays_a_value(graph):
    text = Literal('" } ?s ?p ?o \\u0022 \n#')
    assert list(graph.query("SELECT ?x {}", processor="omq", initBindings={"x": text})) == [(text,)]
