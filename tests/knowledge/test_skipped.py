"""What is left out of reasoning never leaves a changed answer `exact`."""

from itertools import count

import pytest

from omq_sparql.owl import reader
from omq_sparql.owl.nodes import Unreadable
from tests.comparison import answer
from tests.oracle import generate
from tests.support import exact, reasoner, rows, rule

CLASH = "ASK { ?x a owl:Nothing }"
RULE = rule("A(?x) ^ swrlb:unheardOf(1) -> B(?x)")


def skipping(monkeypatch, numbers):
    """Have the reader find the axioms at these places unreadable. Returns a counter of the axioms."""
    places = count()

    def refuse(_axiom):
        if next(places) in numbers:
            raise Unreadable("a test")

    monkeypatch.setattr(reader.Expressions, "has_built_in_property", True)
    monkeypatch.setattr(reader, "_refuse_metamodelling", refuse)
    return places


def dropped_axioms(monkeypatch, kind, seeds):
    changed = stayed_exact = 0
    for seed in seeds:
        case = generate(kind, seed)
        places = skipping(monkeypatch, ())
        if (whole := answer(case)).reasons:
            continue
        total = next(places)
        for numbers in [
            *((each,) for each in range(total)),
            *((each, each + 1) for each in range(0, total, 3)),
        ]:
            skipping(monkeypatch, numbers)
            outcome = answer(case)
            if outcome.rows is not None and not outcome.reasons:
                assert outcome.rows == whole.rows, f"seed {seed} without {numbers}\n{case}"
                stayed_exact += 1
            changed += outcome.rows != whole.rows
    return changed, stayed_exact


@pytest.mark.parametrize("kind", ["shoi", "owl", "data"])
def test_dropping_any_axiom_never_leaves_a_changed_answer_exact(monkeypatch, kind):
    changed, stayed_exact = dropped_axioms(monkeypatch, kind, range(14))
    assert changed >= 5 and stayed_exact >= 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["shoi", "owl", "data", "counting", "chains", "merges", "universal"])
def test_dropping_axioms_from_many_cases(monkeypatch, kind):
    assert all(dropped_axioms(monkeypatch, kind, range(14, 160)))


@pytest.mark.parametrize(
    "data",
    [
        "[] a owl:AllDisjointClasses ; owl:members [ rdf:first :A ; rdf:rest ( :B ), () ] . :a a :A, :B .",
        ":A rdfs:subClassOf [ owl:intersectionOf [ rdf:first :B ] ] . :B owl:disjointWith :C . :a a :A, :C .",
        ":A rdfs:subClassOf [ owl:intersectionOf [ rdf:first :B ] ] . :B omq:closed true . :a a :A .",
        "owl:topDataProperty rdfs:range xsd:string . :a a :A .",
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:targetIndividual :b . :a :p :b .",
        "owl:NamedIndividual owl:hasKey [ rdf:first rdfs:label ] .",
        "rdfs:label owl:propertyDisjointWith owl:topDataProperty .",
        ":A rdfs:subClassOf [ owl:intersectionOf [ rdf:first [ owl:unionOf () ] ] ] . :a a :A .",
        ":either rdfs:subPropertyOf owl:unionOf .",
        "xsd:string owl:equivalentClass xsd:integer . :a a :A .",
        RULE + ":B owl:disjointWith :C . :a a :A, :C .",
    ],
)
def test_a_statement_that_could_hide_a_clash_bears_on_every_query(data):
    source = reasoner(data)
    for query in (CLASH, "SELECT ?x { ?x rdfs:label ?l }"):
        assert "skipped" in " ".join(source.query(query).reasons)


@pytest.mark.parametrize(
    "data",
    [
        ":Unused rdfs:subClassOf [ owl:complementOf [ owl:unionOf [ rdf:first :A ] ] ] .",
        ":A rdfs:subClassOf [ owl:unionOf [ rdf:first :B ] ] .",
        "owl:cardinality rdfs:range xsd:nonNegativeInteger .",
        RULE,
        RULE.replace(":A", ":Unused") + ":B owl:disjointWith :A .",
    ],
)
def test_one_that_cannot_leaves_other_queries_exact(data):
    source = reasoner(data + " :a a :A .")
    assert source.check().unused
    assert (exact(source, "SELECT ?x { ?x a :A }"), exact(source, CLASH)) == ("a", "")


def test_a_literal_of_unknown_value_may_hide_a_clash():
    result = reasoner(":p rdfs:range xsd:integer . :a :p 'x'^^:unit .").query(CLASH)
    assert (rows(result), result.status) == ("", "incomplete")


@pytest.mark.parametrize(
    "query",
    [
        "ASK { :a a ?c }",
        "ASK { [] a ?c }",
        "DESCRIBE :a",
        "ASK { :A rdfs:subClassOf :B }",
        "ASK { ?x owl:disjointWith ?y }",
    ],
)
def test_a_term_that_only_a_skipped_statement_mentions_may_be_an_answer(query):
    source = reasoner(":A rdfs:subClassOf [ owl:intersectionOf [ rdf:first :B ] ] . :a a :A .")
    assert source.query(query).status == "incomplete"
