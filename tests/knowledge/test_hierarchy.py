"""The hierarchy at its edges: terms of no axiom, annotations, and the top and bottom properties."""

import pytest

from omq_sparql import InconsistentError
from tests.support import exact, on, only, reasoner, rule, some

ITEM = "owl:Thing rdfs:subClassOf :Item . "
EMPTY = ":p rdfs:range :A, :B . :A owl:disjointWith :B . "
TOP, BOTTOM = "owl:topObjectProperty", "owl:bottomObjectProperty"
NOTE = ":note a owl:AnnotationProperty . "


@pytest.mark.parametrize(
    ("data", "pattern", "expected"),
    [
        (ITEM + ":w a :Washer .", "?x rdfs:subClassOf :Item", "Thing, Washer"),
        (":A rdfs:subClassOf :B . :w a :Washer .", "?x rdfs:subClassOf owl:Thing", "A, B, Washer"),
        (":A rdfs:subClassOf owl:Nothing . :w a :Washer .", ":A rdfs:subClassOf ?x", "Nothing, Washer"),
        (
            ITEM + ":a :p :b ; :u 1 ; rdfs:label 'a' .",
            "?x rdfs:domain :Item",
            "p, topDataProperty, topObjectProperty, u",
        ),
        (ITEM + ":a :p :b ; :u 1 .", "?x rdfs:range :Item", "p, topObjectProperty"),
        (ITEM + NOTE + ":note rdfs:subPropertyOf rdfs:comment .", ":note rdfs:domain ?x", ""),
        (EMPTY + ":a :q :b ; :u 1 .", ":p rdfs:subPropertyOf ?x", "bottomObjectProperty, q"),
        (
            ":u rdfs:subPropertyOf owl:bottomDataProperty . :a :p :b .",
            ":u rdfs:subPropertyOf ?x",
            "bottomDataProperty",
        ),
        (":a a :A ; :p :b .", "{ ?x rdfs:subClassOf owl:Thing } UNION { ?x rdfs:domain owl:Thing }", ""),
        (":a a :A .", f"?x a :A, {on(TOP, hasValue=':elsewhere')}", "a"),
        (f":a a :A . {some(TOP, ':A')} rdfs:subClassOf :C .", ":a ?x []", "type, type"),
        (EMPTY, f"{BOTTOM} owl:equivalentProperty ?x", "p"),
        (":u rdfs:range xsd:integer, xsd:string .", "?x owl:equivalentProperty owl:bottomDataProperty", "u"),
        (":p rdfs:subPropertyOf :q . :a :u 1 .", f"?x rdfs:subPropertyOf {TOP}", "p, q"),
        (":p rdfs:subPropertyOf :q . :a :u 1 .", "owl:bottomDataProperty rdfs:subPropertyOf ?x", "u"),
        (":p rdfs:subPropertyOf :q .", ":p rdfs:subPropertyOf ?x", "q"),
        (f"{TOP} rdfs:subPropertyOf :all . :a :p :b .", "?x rdfs:subPropertyOf :all", "p, topObjectProperty"),
        ("owl:Thing owl:oneOf ( :a ) . :a :p :a .", f"?x owl:equivalentProperty {TOP}", "p"),
        (f":a a {only(TOP, ':A')} . :B a owl:Class .", ":B rdfs:subClassOf ?x", "A"),
        (
            f":A rdfs:subClassOf {only(TOP, ':B')} . :B owl:disjointWith :C . :c a :C .",
            "?x rdfs:subClassOf owl:Nothing",
            "A",
        ),
        (f"{TOP} rdfs:domain :A . :a :p :b .", "?x a :A", "a, b"),
        (":a a :A . :b a :B .", f"?x a :A, {some(TOP, ':B')}", "a"),
        (NOTE + ":note rdfs:domain :A ; rdfs:range :B . :a :note :b .", "{ ?x a :A } UNION { ?x a :B }", ""),
        ("rdfs:label rdfs:domain :A ; rdfs:range xsd:integer . :a rdfs:label 'a' .", "?x a :A", ""),
        (NOTE + ":note a owl:DatatypeProperty ; rdfs:domain :A . :a :note 'n' .", "?x a :A", "a"),
        (NOTE + ":note rdfs:subPropertyOf :p . :p rdfs:domain :A . :a :note :b .", "?x a :A", "a"),
    ],
)
def test_the_edges_of_the_hierarchy(data, pattern, expected):
    assert exact(data, f"SELECT ?x {{ {pattern} }}") == expected


@pytest.mark.parametrize(
    "data",
    [
        f":a {BOTTOM} :b .",
        ":a owl:bottomDataProperty 1 .",
        f":a a {on(BOTTOM, hasValue=':b')} .",
        f":a a {only(TOP, '[ owl:complementOf :A ]')} . :b a {some(':p', ':A')} .",
        f"{TOP} a owl:IrreflexiveProperty .",
    ],
)
def test_the_top_and_bottom_properties_can_clash(data):
    with pytest.raises(InconsistentError):
        reasoner(data).query("ASK {}")


def test_a_class_leaves_the_hierarchy_with_its_last_member():
    source, query = reasoner(ITEM + ":w a :Washer ."), "SELECT ?x { ?x rdfs:subClassOf :Item }"
    assert exact(source, query) == "Thing, Washer"
    source.update("DELETE DATA { :w a :Washer }")
    assert exact(source, query) == "Thing"


@pytest.mark.parametrize("engine", ["polynomial", "horn"])
def test_the_other_engines_take_the_top_property(engine):
    data = f"{some(TOP, ':B')} rdfs:subClassOf :C . :a a :A . :b a :B ."
    result = reasoner(data, engine=engine).query("SELECT ?x { ?x a :C }")
    assert len(result) == 2 or (engine == "horn" and result.status == "incomplete")


@pytest.mark.parametrize(
    ("listed", "status"), [("", "exact"), (":p rdfs:domain [ owl:oneOf ( :a ) ] .", "incomplete")]
)
def test_a_rule_puts_a_property_under_another_only_if_all_its_subjects_have_names(listed, status):
    result = reasoner(f":a :p 1 . {listed}" + rule("p(?x, ?n) -> q(?x, ?n)")).query(
        "ASK { :p rdfs:subPropertyOf :q }"
    )
    assert (result.status, bool(result)) == (status, False)


ONLY_A = ":p rdfs:domain [ owl:oneOf ( :a ) ] . "
ONLY_1 = ":p rdfs:range [ a rdfs:Datatype ; owl:oneOf ( 1 ) ] . "
BOOLEAN = ":p rdfs:range xsd:boolean ; rdfs:domain [ owl:onProperty :q ; owl:hasValue true ] . "
COPIED = ":a :p 1 . " + rule("p(?x, ?n) -> q(?x, ?n)")


@pytest.mark.parametrize(
    ("data", "holds"),
    [
        (ONLY_1 + COPIED + ":p a owl:InverseFunctionalProperty .", True),
        (ONLY_1 + COPIED + "owl:Thing owl:hasKey ( :p ) .", False),
        (COPIED + ":p a owl:InverseFunctionalProperty, owl:FunctionalProperty .", False),
        (ONLY_A + ONLY_1 + ":a :q 1 .", True),
        (ONLY_A + ONLY_1 + ":a :q 2 .", False),
        (ONLY_A + ":p a owl:FunctionalProperty . :a :p 1 ; :q 1 .", True),
        (ONLY_A + ":p a owl:FunctionalProperty . :a :q 1 .", False),
        (BOOLEAN + ":p rdfs:domain [ owl:onProperty :q ; owl:hasValue false ] .", True),
        (BOOLEAN, False),
    ],
)
def test_a_data_property_whose_few_values_another_has_too(data, holds):
    declared = ":p a owl:DatatypeProperty . :q a owl:DatatypeProperty . "
    result = reasoner(declared + data).query("ASK { :p rdfs:subPropertyOf :q }")
    assert (result.status, bool(result)) == ("exact", holds)
