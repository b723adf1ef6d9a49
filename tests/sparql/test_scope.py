import pytest
from pyoxigraph import Variable

from tests.sparql.support import parse


def exposed(text, **options):
    return ["".join(sorted(term.value for term in p.exposed)) for p in parse(text, **options).patterns]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SELECT ?x { ?x ?p ?y . ?y :q ?z FILTER(true) ?z :r [] }", ["x"]),
        ("ASK { ?x :p ?y }", [""]),
        ("SELECT (STR(?y) AS ?v) { ?x :p ?y }", ["y"]),
        ("CONSTRUCT { ?x :q _:b } { ?x :p ?y, _:b }", ["x"]),
        ("DESCRIBE ?y { ?x :p ?y }", ["y"]),
        ("ASK { FILTER(BOUND(?y)) ?x :p ?y }", ["y"]),
        ("ASK { ?x :p ?y BIND(<<( ?x :p 1 )>> AS ?v) ?v :q ?w }", ["x", "v"]),
        ("ASK { VALUES ?x { :a } ?x :p ?y, ?z } VALUES ?y { 1 }", ["xy"]),
        ("SELECT (1 AS ?n) { ?x :p ?y, ?z, ?w } GROUP BY ?x HAVING (SUM(?y) > 1) ORDER BY ?z", ["xyz"]),
        ("ASK { ?x :p ?y OPTIONAL { ?y :q ?z } }", ["y", "y"]),
        ("ASK { ?x :p ?y, ?g GRAPH ?g { ?y :q ?z } }", ["gy"]),
        ("ASK { ?x :p ?y SERVICE :s { ?y :q ?z } }", ["y"]),
        ("ASK { ?x :p ?y { << ?y :q ?z >> } }", ["y", ""]),
        ("ASK { ?x :p ?y, _:b, _:c . ?y :q+ _:b . ?u :q* ?v }", ["by"]),
        # `*` is every variable in scope.
        ("SELECT * { ?x :p ?y, [] }", ["xy"]),
        ("DESCRIBE * { ?x :p ?y }", ["xy"]),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { ?x :p ?y }", ["xy"]),
        ("SELECT ?x { ?x :p ?y } GROUP BY ?x ORDER BY COUNT(*)", ["xy"]),
        ("SELECT (COUNT(?x * 2) AS ?n) { ?x :p ?y }", ["x"]),
        ("SELECT * { ?x :p ?y MINUS { ?x :q ?z } FILTER NOT EXISTS { ?y :r ?w } }", ["xy", "x", "y"]),
        # Subqueries.
        ("SELECT * { ?x :p ?y { SELECT ?z { ?z :q ?y } } }", ["xy", "z"]),
        ("ASK { ?x :p ?y { SELECT ?x { ?x :q ?y } } }", ["x", "x"]),
        ("ASK { ?x :p ?y { SELECT * { ?x :q ?z MINUS { ?x :r ?y } } } }", ["x", "xz", "x"]),
        ("ASK { ?x :p ?y { SELECT (COUNT(*) AS ?x) { ?y :q ?z } } }", ["x", "yz"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :p ?y { SELECT ?x { ?x :q ?z } } }", ["xy", "x"]),
        ("ASK { ?x :p ?y LATERAL { SELECT ?x { ?x :q ?y } } }", ["x", "x"]),
        # Branches of a UNION are not joined with each other.
        ("SELECT ?x { { ?x :p ?y } UNION { ?x :q ?y } }", ["x", "x"]),
        ("ASK { { ?x :p ?y } UNION { ?x :q ?y FILTER(?y) } }", ["", "y"]),
        ("ASK { { ?x :p ?y } UNION { ?x :q ?y } ?y :r ?z }", ["y", "y", "y"]),
        ("ASK { { ?x :p 1 } UNION { ?y :q 1 } { ?x :r 1 } UNION { ?z :s 1 } }", ["x", "", "x", ""]),
    ],
)
def test_exposed(text, expected):
    assert exposed(text) == expected


def test_bound_variables_are_exposed_at_the_outer_level():
    assert exposed("ASK { ?x :p ?y { SELECT ?z { ?z :q ?y } } }", bound=[Variable("y")]) == ["y", "z"]
