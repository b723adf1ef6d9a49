"""An empty result names the class or property that occurs nowhere."""

import json

import pytest

from tests.cli.running import written

DATA = """
:Student rdfs:subClassOf :Person . :Unused a owl:Class . :ann a :Student ; :attends :logic .
:tom a :Cat ; <http://xmlns.com/foaf/0.1/nick> "T" . :g { :bob :likes :ann }
:ann :knows :tom . << :ann :doubts :tom >> :since 2020 .
"""
SESAME = "PREFIX s: <http://www.openrdf.org/schema/sesame#>"
NOWHERE = " occurs nowhere in the data or the axioms"


@pytest.fixture
def hints(command):
    def run(query, *flags):
        code, _, errors = command("query", written("a.trig", DATA), "-q", query, *flags)
        assert code == 0, errors
        return [line.partition("hint: ")[2] for line in errors.splitlines() if "hint: " in line]

    return run


@pytest.mark.parametrize(
    ("pattern", "name", "meant"),
    [
        ("?x a :Studnet", "class :Studnet", ":Student"),
        ("?x a :person", "class :person", ":Person"),
        ("?x a :Cta", "class :Cta", ":Cat"),
        ("?x a :Zebra", "class :Zebra", None),
        ("?x a :Glass", "class :Glass", None),
        ("?x :atends ?y", "property :atends", ":attends"),
        ("?x :nick ?y", "property <http://example.org/nick>", "<http://xmlns.com/foaf/0.1/nick>"),
        ("?x a <https://example.org/Cat>", "class <https://example.org/Cat>", "<http://example.org/Cat>"),
        ("?x a <http://example.org#Cat>", "class <http://example.org#Cat>", "<http://example.org/Cat>"),
        ("?x rdfs:subclassOf ?y", "property rdfs:subclassOf", "rdfs:subClassOf"),
        ("?x s:directtype ?y", "property s:directtype", "s:directType"),
        ("?x :knows/:knwos+ ?y", "property :knwos", ":knows"),
        ("?x a/rdfs:subClassOf* :Persn", "class :Persn", ":Person"),
        ("?x a [ owl:onProperty :attends ; owl:someValuesFrom :Cats ]", "class :Cats", ":Cat"),
        ("GRAPH ?g { ?x :like ?y }", "property :like", ":likes"),
    ],
)
def test_the_nearest_name_is_offered(hints, pattern, name, meant):
    advice = f"; did you mean {meant}?" if meant else ""
    assert hints(f"{SESAME} SELECT ?x {{ {pattern} }}") == [f"the {name}{NOWHERE}{advice}"]


@pytest.mark.parametrize(
    "pattern",
    [
        "?x a :Unused",
        "?x :likes ?y",
        "?x :doubts ?y",
        ":nobody :attends ?x",
        "?x rdfs:seeAlso ?y ; rdf:_2 ?z ; a owl:Nothing ; omq:closed true",
        "?x s:directType :Unused ; s:directSubClassOf ?y ; s:directSubPropertyOf ?z",
        "?x a :Student OPTIONAL { ?x :atends ?y }",
    ],
)
def test_no_hint_for_known_names_or_with_rows(hints, pattern):
    assert hints(f"{SESAME} SELECT ?x {{ {pattern} }}") == []


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("ASK { ?x a :Studnet }", 1),
        ("ASK { FILTER NOT EXISTS { ?x a :Studnet } }", 0),
        ("CONSTRUCT { ?x a :New } { ?x a :Studnet ; :atends [] }", 2),
        ("SELECT (COUNT(*) AS ?n) (MAX(?x) AS ?m) { ?x a :Studnet }", 1),
        ("SELECT (COUNT(*) AS ?n) { { ?x a :Studnet } UNION { ?x a :Cat } }", 0),
    ],
)
@pytest.mark.parametrize("mode", ["certain", "none"])
def test_every_form(hints, query, count, mode):
    assert len(hints(query, "--reasoning", mode)) == count


def test_standard_output_has_only_the_result(command):
    _, output, errors = command("query", written("a.trig", DATA), "-q", "SELECT ?x { ?x a :Studnet }")
    assert json.loads(output) == {"head": {"vars": ["x"]}, "results": {"bindings": []}}
    assert errors == f"status: exact\nomq-sparql: hint: the class :Studnet{NOWHERE}; did you mean :Student?\n"
