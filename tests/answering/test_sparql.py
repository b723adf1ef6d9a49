"""What the operators of SPARQL mean over certain answers."""

import pytest

from omq_sparql import QueryError
from tests.support import exact, on, only, reasoner, rows, some, union

SCHOOL = f"""
:Bachelor rdfs:subClassOf :Student . :Student rdfs:subClassOf {some(":attends", ":Course")} .
:attends rdfs:subPropertyOf :knows ; rdfs:range :Course . :taughtBy owl:inverseOf :teaches .
:ann a :Bachelor ; rdfs:label "Ann" . :bob a :Student ; :attends :logic, :art . :eve :teaches :logic .
"""
EITHER = f":Person rdfs:subClassOf {union(':Cat', ':Dog')} . :a a :Person . :b a :Cat ."


@pytest.fixture(scope="module")
def school():
    return reasoner(SCHOOL)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :attends ?c }", "ann, bob, bob"),
        ("SELECT ?x { ?x :attends [] }", "ann, bob, bob"),
        ("SELECT * { ?x :attends [] }", "ann, bob, bob"),
        ("SELECT DISTINCT ?x { ?x :knows [ a :Course ] }", "ann, bob"),
        ("SELECT * { ?x :attends ?y }", "bob art, bob logic"),
        ("SELECT ?x { ?x :attends ?c FILTER(?c != :art) }", "bob"),
        ("SELECT ?x { ?x :attends ?c } ORDER BY ?c", "bob, bob"),
        ("SELECT (COUNT(*) AS ?n) { ?x :attends ?c }", "2"),
        ("SELECT (COUNT(?x) AS ?n) { ?x :attends ?c }", "3"),
        (
            "SELECT ?x (COUNT(?c) AS ?n) { ?x a :Student OPTIONAL { ?x :attends ?c } } GROUP BY ?x",
            "ann 0, bob 2",
        ),
        ("SELECT ?x ?l { ?x :attends [] ; rdfs:label ?l }", "ann Ann"),
        ("SELECT ?x { ?x a :Student FILTER NOT EXISTS { ?x :attends ?c } }", ""),
        ("SELECT ?x { ?x a :Student FILTER EXISTS { ?x :attends [ a :Course ] } }", "ann, bob"),
        ("SELECT ?x { ?x a :Student FILTER NOT EXISTS { ?x :attends :art } }", "ann"),
        ("SELECT ?x { ?x a :Student MINUS { ?x :attends [] } }", ""),
        ("SELECT ?x { ?x a :Student MINUS { ?x a :Bachelor } }", "bob"),
        ("SELECT ?x { { SELECT DISTINCT ?x { ?x :attends ?c } } ?x rdfs:label ?c }", "ann"),
        ("SELECT ?x { VALUES ?x { :ann :eve } ?x :attends ?c }", "ann"),
        ("SELECT ?x ?t { ?x :knows/:taughtBy ?t }", "bob eve"),
        ("SELECT ?c { :eve ^:taughtBy ?c }", "logic"),
        ("SELECT ?y { :bob (:knows|:taughtBy)+ ?y }", "art, eve, logic"),
        ("SELECT ?y { :logic !rdf:type ?y }", "eve"),
        ("SELECT ?c { :ann a ?c FILTER(isIRI(?c)) }", "Bachelor, Student"),
        ("SELECT ?p { :bob ?p :art }", "attends, knows"),
        ("SELECT DISTINCT ?p { :ann ?p [] }", "attends, knows, label, type"),
        ("SELECT DISTINCT ?c { :ann :attends [ a ?c ] }", "Course"),
        ("ASK { :ann :attends [] }", "yes"),
        ("ASK { :ann :attends :logic }", ""),
        ("CONSTRUCT { ?x a :Busy } { ?x :attends ?c }", "ann type Busy, bob type Busy"),
        ("CONSTRUCT WHERE { ?x :taughtBy ?y }", "logic taughtBy eve"),
        ("DESCRIBE :logic", "logic taughtBy eve, logic type Course"),
        (f"SELECT ?x {{ ?x a {some(':knows', ':Course')} }}", "ann, bob"),
        ("SELECT ?c { ?c rdfs:subClassOf :Student }", "Bachelor"),
        (f"SELECT ?c {{ ?c rdfs:subClassOf {some(':knows')} }}", "Bachelor, Student"),
        ("SELECT ?c { :attends rdfs:range ?c }", "Course"),
        ("SELECT ?x { GRAPH ?g { ?x ?p ?o } }", ""),
        ("SELECT ?x { { ?x :attends [] } UNION { GRAPH ?g { ?x ?p ?o } } }", "ann, bob, bob"),
    ],
)
def test_certain(school, query, expected):
    assert exact(school, query) == expected
    assert exact(SCHOOL, query) == expected, "the answer depends on earlier queries"


@pytest.mark.parametrize(
    ("mode", "query", "expected"),
    [
        ("none", "SELECT ?x { ?x a :Student }", "bob"),
        ("false", "SELECT ?x { ?x :knows ?y }", ""),
        ("true", "SELECT ?x { ?x a :Student }", "ann, bob"),
        ("w3c", "SELECT ?x { ?x :attends [] }", "bob, bob"),
        ("w3c", "SELECT ?c { :ann a ?c FILTER(isIRI(?c)) }", "Bachelor, Student, Thing"),
        ("w3c", "SELECT ?c { ?c rdfs:subClassOf :Student }", "Bachelor, Nothing, Student"),
        ("w3c", "SELECT ?x { :ann owl:sameAs ?x }", "ann"),
        ("certain", "SELECT ?x { :ann owl:sameAs ?x }", ""),
        ("certain", "SELECT ?x { ?x a owl:Thing }", "ann, art, bob, eve, logic"),
    ],
)
def test_modes(school, mode, query, expected):
    assert exact(school, query, mode) == expected


def test_a_union_holds_if_some_branch_does_in_each_model():
    assert exact(EITHER, "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } }") == "a, b"
    assert exact(EITHER, "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } }", "w3c") == "b"
    assert exact(EITHER, "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } UNION { ?x a :Person } }") == "a, b"


def test_an_existential_variable_may_be_a_different_name_in_each_model():
    data = (
        ":o :child :i, :p . :i :child :p . :p :child :t . :i a :Killer . :t a [ owl:complementOf :Killer ] ."
    )
    query = "SELECT ?x { ?x :child ?y . ?y a :Killer ; :child ?z . ?z a [ owl:complementOf :Killer ] }"
    assert exact(data, query) == "o"


def test_blank_nodes_in_the_data_are_individuals():
    assert (
        exact(
            SCHOOL + "[] a :Bachelor ; rdfs:label 'X' .",
            "SELECT ?l { ?x :attends [] . { ?x rdfs:label ?l } }",
        )
        == "Ann, X"
    )


@pytest.mark.parametrize(
    ("data", "query", "expected"),
    [
        (
            ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r . :a :p 'x' . :a :r :b .",
            "SELECT ?s { :p rdfs:subPropertyOf ?s }",
            "q, r",
        ),
        (":p rdfs:range :C . :C rdfs:subClassOf :D . :a :p 'x' .", "SELECT ?c { :p rdfs:range ?c }", "C, D"),
        (":p rdfs:range owl:Thing . :a :p 'x' .", "SELECT ?p { ?p rdfs:range owl:Thing }", "p"),
        (":A omq:closed true . :a a :A, :B . :B a owl:Class .", "ASK { :A rdfs:subClassOf :B }", "yes"),
        (
            ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r . :r rdfs:range xsd:string .",
            "SELECT ?c { :p rdfs:range ?c }",
            "string",
        ),
        (":A rdfs:subClassOf :B . :B rdfs:subClassOf :A .", "SELECT ?c { :A owl:equivalentClass ?c }", "B"),
        (
            ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r .",
            "SELECT ?s { :p rdfs:subPropertyOf ?s }",
            "q, r",
        ),
        (
            ":p owl:inverseOf :q . :q rdfs:range :A . :A rdfs:subClassOf :B .",
            "SELECT ?c { :p rdfs:domain ?c }",
            "A, B",
        ),
        (
            f":A rdfs:subClassOf {union(':B', ':C')} . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .",
            "SELECT ?c { :A rdfs:subClassOf ?c FILTER(isIRI(?c)) }",
            "D",
        ),
        (
            ":A omq:closed true . :a a :A, :B . :B a owl:Class . :A a owl:Class .",
            "ASK { :A rdfs:subClassOf :B }",
            "yes",
        ),
        (
            ":p a owl:SymmetricProperty ; rdfs:domain :B . :a :p 1, :b .",
            "SELECT ?c { :p rdfs:range ?c }",
            "B",
        ),
        (
            ":p a owl:SymmetricProperty ; rdfs:domain :B . :a :p :b, 1 .",
            "SELECT ?c { :p rdfs:range ?c }",
            "B",
        ),
    ],
)
def test_the_schema_is_inferred(data, query, expected):
    assert exact(data, query) == expected


GRAPHS = ":onto { :A rdfs:subClassOf :B } :g { :a a :A } :b a :A ."


def test_axioms_come_from_every_graph_and_facts_from_the_default_one():
    assert exact(GRAPHS, "SELECT ?x { ?x a :B }") == "b"
    assert exact(GRAPHS, "SELECT ?x { ?x a :B }", union_default_graph=True) == "a, b"
    assert exact(GRAPHS, "SELECT ?x FROM :g { ?x a :B }") == "a"
    assert exact(GRAPHS, "SELECT ?x FROM NAMED :g { ?x a :B }") == ""


def test_graph_patterns_match_asserted_triples():
    source = reasoner(GRAPHS)
    assert exact(source, "SELECT ?x { ?x a :B }") == "b"
    assert exact(source, "SELECT ?g ?x ?c { GRAPH ?g { ?x a ?c } }") == "g a A"
    assert exact(source, "SELECT ?g { GRAPH ?g {} }", "none") == "g, onto"


def test_sparql_12_is_passed_through():
    data = ":A rdfs:subClassOf :B . :a a :A ; :p :b {| :since 2020 |} ."
    assert exact(data, "SELECT ?x ?y { ?x :p :b {| :since ?y |} . ?x a :B }") == "a 2020"
    assert exact(data, "SELECT ?y { ?r rdf:reifies <<( :a :p ?y )>> }") == "b"


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT ?x {\n ?x a }", "line 2"),
        ("SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }", "not allowed"),
        ("SELECT (:f(?x) AS ?y) { ?x a :Student }", "example.org/f"),
    ],
)
def test_a_bad_query_names_its_cause(school, query, cause):
    with pytest.raises(QueryError, match=cause):
        school.query(query)


def test_closing_can_remove_rows_on_insert():
    source = reasoner(f"""
        :Student rdfs:subClassOf {some(":attends", ":Course")} . :Course omq:closed true .
        :ann a :Student . :logic a :Course .""")
    assert exact(source, "SELECT ?c { :ann :attends ?c }") == "logic"
    source.update("INSERT DATA { :art a :Course }")
    assert exact(source, "SELECT ?c { :ann :attends ?c }") == ""
    source.update(
        f"INSERT DATA {{ :ann a {only(':attends', ':Easy')} . :logic a [ owl:complementOf :Easy ] }}"
    )
    assert exact(source, "SELECT ?c { :ann :attends ?c }") == "art"


def test_an_update_neither_reads_nor_keeps_inferred_triples():
    source = reasoner(":A rdfs:subClassOf :B . :a a :A .")
    assert exact(source, "SELECT ?x { ?x a :B }") == "a"
    source.update("INSERT { ?x a :C } WHERE { { ?x a :B } UNION { GRAPH ?g { ?x a :B } } }")
    assert exact(source, "SELECT ?x { ?x a :C }") == ""
    source.update("DELETE DATA { :A rdfs:subClassOf :B }")
    assert exact(source, "SELECT ?c { :a a ?c }") == "A"


def test_an_inferred_triple_that_is_then_asserted_counts_once():
    source = reasoner(":A rdfs:subClassOf :B . :a a :A .")
    assert exact(source, "SELECT ?x { ?x a :B }") == "a"
    source.update("INSERT DATA { :a a :B }")
    assert exact(source, "SELECT ?c { :a a ?c }") == "A, B"


def test_materialize_gives_the_certain_triples():
    result = reasoner(f":A rdfs:subClassOf {on(':p', hasValue=':v')} . :a a :A .").materialize()
    assert "a p v" in rows(result).split(", ")
    assert result.status == "exact"


def test_a_class_expression_in_a_union_can_make_a_case_distinction():
    query = "SELECT ?x { { ?x a :B } UNION { ?x a [ owl:complementOf :A ] } }"
    assert exact(":A rdfs:subClassOf :B . :x a :C .", query) == "x"


def test_a_path_of_length_zero_forgets_deleted_terms():
    source = reasoner(":p rdfs:subPropertyOf :q . :a :p :b . :c :r :d .")
    assert exact(source, "SELECT ?x { ?x :q ?y }") == "a"
    source.update("DELETE DATA { :a :p :b }")
    assert exact(source, "SELECT ?x { ?x :r* ?x }") == "c, d, p, q"


@pytest.mark.parametrize(
    "pattern",
    [
        "?c rdfs:subClassOf [ owl:onProperty :attends ; owl:minCardinality ?n ]",
        "?p a|:kind owl:TransitiveProperty",
        "?a owl:disjointWith [ owl:unionOf ?list ]",
    ],
)
def test_a_pattern_for_axioms_that_are_not_inferred_says_so(school, pattern):
    assert "asserted triples only" in school.query(f"SELECT * {{ {pattern} }}").reasons[0]
    assert exact(":a :p :b .", f"SELECT * {{ {pattern} }}") == ""


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("GRAPH ?g { SELECT * { ?s ?p ?o } }", "_ s, a s"),
        ("GRAPH ?g { ?s ?p ?o } ?x :name 'B'", "_ s"),
        (f"GRAPH ?g {{ ?s ?p ?o }} :a a {some(':p')}", "_ s, a s"),
        (f"GRAPH ?g {{ ?s ?p ?o }} :s a {some(':p')}", ""),
    ],
)
def test_a_graph_variable_beside_an_existential_one(rest, expected):
    data = f":A rdfs:subClassOf {some(':p')} . :a a :A . [] a :A ; :name 'B' . :g {{ :s :q :o }}"
    assert exact(data, f"SELECT ?x ?s {{ {{ ?x :p [] }} {rest} }}") == expected


def test_unconnected_parts_add_each_unmatched_solution_once():
    data = f":a a {some(':p')} . :b :p :c . :z :name 1, 2 ."
    assert exact(data, "SELECT ?x ?z { ?x :p [] . ?z :name [] }") == "a z, b z, b z"


def test_a_triple_term_in_a_pattern_hides_no_reason():
    data = ":p a owl:SymmetricProperty . :q owl:equivalentProperty :p . :a :says <<( :b :c :d )>> ."
    result = reasoner(data).query("SELECT ?p { ?p a owl:SymmetricProperty . ?a :says <<( ?b ?c ?d )>> }")
    assert result.status == "incomplete"


TRUCKS = f""":Truck rdfs:subClassOf {some(":engine", on(":burns", hasValue=":diesel"))} . :t a :Truck .
:van :engine :e, :f . :e :burns :petrol . :f :burns :petrol . :diesel :from :oil . :oil :from :algae ."""


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x :engine/:burns ?y", "t diesel, van petrol, van petrol"),
        ("?y ^(:engine/:burns) ?x", "t diesel, van petrol, van petrol"),
        ("?y (^:burns/(^:engine)) ?x", "t diesel, van petrol, van petrol"),
        ("?x :engine/:burns/:from+ ?y", "t algae, t oil"),
        ("?x (:engine/:burns)+ ?y", "van petrol"),
    ],
)
def test_the_middle_of_a_sequence_path_needs_no_name(pattern, expected):
    assert exact(TRUCKS, f"SELECT * {{ {pattern} }}") == expected


def test_a_triple_term_keeps_a_pattern_from_unnamed_things_and_says_so():
    source = reasoner(f":a a {some(':r')} ; :says <<( :b :c :d )>> .")
    assert exact(source, "SELECT ?a { ?a :says <<( ?b ?c ?d )>> }") == "a"
    assert "RDF 1.2" in source.query("SELECT ?a { ?a :r [] ; :says <<( ?b ?c ?d )>> }").reasons[0]


def test_a_sequence_path_spells_out_no_class():
    data = f":a a :A . :A rdfs:subClassOf {some(':p', ':B')} ."
    assert exact(data, "SELECT ?x { ?x a/owl:unionOf ( :A :B ) }") == ""
    assert exact(data, "SELECT * { ?c rdfs:subClassOf/owl:onProperty ?p }") == "A p"
