"""What the rows of every kind of query follow from."""

import pytest

from tests.explaining.support import texts

LEO = {":leo a :Lion", ":Lion SubClassOf :Cat"}
KNOWS = {":kim :feeds :leo", ":feeds SubPropertyOf :knows"}
WAY = {":leo :in :pen", ":pen :in :north", ":north :in :zoo"}


@pytest.mark.parametrize(
    ("query", "row", "expected"),
    [
        ("SELECT ?x { ?x a :Lion }", {"x": ":leo"}, {":leo a :Lion"}),
        ("SELECT DISTINCT ?x { ?x a :Cat } ORDER BY ?x LIMIT 1", {"?x": ":leo"}, LEO),
        ("select?x{?x a:Cat}#end", {"x": "<http://example.org/leo>"}, LEO),
        ("PREFIX z: <http://example.org/> ASK { z:leo a z:Lion }", {}, {"z:leo a z:Lion"}),
        (
            "SELECT ?x { ?x :eats [] }",
            {"x": ":leo"},
            {*LEO, ":Cat SubClassOf :Animal", ":Animal SubClassOf :eats some :Food"},
        ),
        (
            "SELECT ?x { ?x :knows ?y . FILTER(?w > 100) ?y :weight ?w }",
            {"x": ":kim"},
            {*KNOWS, ":leo :weight 190"},
        ),
        ("SELECT * { ?x :measure ?w }", {"w": "4"}, {":tom :weight 4", ":weight SubPropertyOf :measure"}),
        ("SELECT (?w * 2 AS ?d) { ?x :weight ?w }", {"d": "8"}, {":tom :weight 4"}),
        ("SELECT ?d { ?x :weight ?w BIND(?w + 1 AS ?d) }", {"d": "191"}, {":leo :weight 190"}),
        ("SELECT ?c { ?x a ?c } VALUES ?x { :leo }", {"c": ":Cat"}, LEO),
        ("SELECT * { ?x a :Cat OPTIONAL { ?k :knows ?x } }", {"x": ":leo", "k": ":kim"}, LEO | KNOWS),
        (
            "SELECT ?x { { ?x a :Lion FILTER(false) } UNION { ?x :in :pen } }",
            {"x": ":leo"},
            {":leo :in :pen"},
        ),
        (
            "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } }",
            {"x": ":rex"},
            {":rex a :Pet", ":Pet SubClassOf :Cat or :Dog"},
        ),
        (
            "SELECT ?x { { SELECT ?x { ?x a :Cat } } FILTER EXISTS { :kim :knows ?x } }",
            {"x": ":leo"},
            LEO | KNOWS,
        ),
        (
            "SELECT ?x { ?x :weight ?w FILTER EXISTS { ?y :weight ?v FILTER(?v > ?w) } }",
            {"x": ":tom"},
            {":tom :weight 4", ":leo :weight 190"},
        ),
        (
            "SELECT ?x { ?x :in :pen { ?x a :Dog } UNION { ?x a :Food } UNION { VALUES ?x { :leo } } }",
            {"x": ":leo"},
            {":leo :in :pen"},
        ),
        ("SELECT ?y { :leo :in+ ?y }", {"y": ":zoo"}, WAY),
        ("SELECT ?y { :zoo ^:in* ?y }", {"y": ":leo"}, WAY),
        (
            "SELECT ?x { ?x :knows/:in [ :in :north ] }",
            {"x": ":kim"},
            {*KNOWS, ":leo :in :pen", ":pen :in :north"},
        ),
        (
            "ASK { :kim :feeds/^:feeds :kim FILTER EXISTS { :kim :feeds :leo, :tom } }",
            {},
            {":kim :feeds :leo", ":kim :feeds :tom"},
        ),
        ("SELECT * { ?s ?p ?o }", {"s": ":kim", "p": ":knows", "o": ":leo"}, KNOWS),
        (
            "SELECT * { ?s ?p ?o }",
            {"s": ":Lion", "p": "rdfs:subClassOf", "o": ":Cat"},
            {":Lion rdfs:subClassOf :Cat"},
        ),
        (
            "SELECT ?c { :Lion rdfs:subClassOf ?c }",
            {"c": ":Animal"},
            {":Lion SubClassOf :Cat", ":Cat SubClassOf :Animal"},
        ),
        ("ASK { :leo a [ owl:complementOf :Dog ] }", {}, {*LEO, ":Cat DisjointWith :Dog"}),
        (
            "SELECT ?p { ?x ?p :Keeper FILTER(?x = :kim) ?x :feeds :leo }",
            {"p": "rdf:type"},
            {":kim :feeds :leo", ":feeds Domain :Keeper"},
        ),
        ("SELECT * { GRAPH ?g { ?x :signed [] } }", {"x": ":kim"}, {"GRAPH :g { :kim :signed :form }"}),
        ("SELECT * FROM :g { ?x ?p ?y }", {"x": ":kim"}, {":kim :signed :form"}),
    ],
)
def test_a_row_gets_just_what_it_follows_from(zoo, query, row, expected):
    explanation = zoo(query, **row)
    assert (explanation.kind, texts(explanation), explanation.notes) == ("answer", expected, ())
    assert explanation.minimal


@pytest.mark.parametrize(
    ("query", "row", "expected", "uncovered"),
    [
        ("SELECT ?x { ?x a :Cat MINUS { ?x a :Dog } }", {"x": ":leo"}, LEO, "MINUS { ?x a :Dog }"),
        ("SELECT ?x { ?x a :Cat FILTER NOT EXISTS { ?x a :Pet } }", {"x": ":leo"}, LEO, "NOT EXISTS"),
        ("SELECT * { ?x a :Cat OPTIONAL { ?x :age ?a } }", {"x": ":leo"}, LEO, "OPTIONAL { ?x :age ?a }"),
        ("SELECT ?b { :leo a :Cat BIND(EXISTS { ?x a :Pet } AS ?b) }", {"b": "true"}, LEO, "EXISTS"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Dog }", {"n": "0"}, set(), "there are none"),
        ("SELECT ?x { GRAPH :g { SELECT ?x { ?x :signed [] } } }", {"x": ":kim"}, set(), "not explained"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Cat }", {"n": "2"}, {*LEO, ":tom a :Cat"}, "no others"),
        ("SELECT (SUM(?w) AS ?n) { ?x :weight ?w } GROUP BY ?x", {"n": "4"}, {":tom :weight 4"}, "no others"),
        (
            "SELECT ?k (COUNT(*) AS ?n) { ?x :weight ?w } GROUP BY (?w > 9 AS ?k)",
            {"k": "false"},
            {":tom :weight 4"},
            "no others",
        ),
        ("SELECT (SUM(?w) AS ?n) { ?x :weight ?w } GROUP BY (?w > 9)", {"n": "4"}, set(), "name each key"),
    ],
)
def test_what_is_not_covered_is_said(zoo, query, row, expected, uncovered):
    explanation = zoo(query, **row)
    assert (explanation.kind, texts(explanation)) == ("answer", expected)
    (note,) = explanation.notes
    assert uncovered in note


def test_the_other_modes(zoo):
    assert texts(zoo("SELECT ?x { ?x a :Lion ; :in/:in [] }", "none", x=":leo")) == {
        ":leo a :Lion",
        ":leo :in :pen",
        ":pen :in :north",
    }
    assert "reasoning is off" in zoo("SELECT ?x { ?x a :Cat }", "none", x=":leo").notes[0]
    assert texts(zoo("ASK { [] :knows :leo }", "w3c")) == KNOWS
    assert "one name" in zoo("ASK { :leo :eats [] }", "w3c").notes[0]
    tautology = zoo("SELECT ?c { :leo a ?c }", "w3c", c="owl:Thing")
    assert (tautology.kind, tautology.statements) == ("answer", ())


@pytest.mark.parametrize("key", ["(?w AS ?k)", "((?w) AS ?k)", "(?w + 1 AS ?k)"])
def test_a_key_of_a_group_may_be_renamed(zoo, key):
    explanation = zoo(f"SELECT ?x (COUNT(*) AS ?n) {{ ?x :weight ?w }} GROUP BY ?x {key}", x=":tom")
    assert texts(explanation) == {":tom :weight 4"}
