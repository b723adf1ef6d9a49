"""Patterns about the schema: what the oracle does not see, such as multiplicity, modes, paths and status."""

import pytest

from tests.support import exact, on, only, reasoner, rows, some, union

PARTS = f"""
    :Finger rdfs:subClassOf {some(":partOf", ":Hand")} . :Thumb rdfs:subClassOf :Finger .
    :Hand rdfs:subClassOf :Limb ; rdfs:label "hand" . :Limb rdfs:label "limb" ; owl:disjointWith :Finger .
"""
INVERSE = ":p owl:inverseOf :q . :r owl:equivalentProperty :p . :s rdfs:subPropertyOf :p ."
AGE = """
    :Adult a rdfs:Datatype ; owl:equivalentClass
        [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ] .
    :age rdfs:range :Adult . :ownAge rdfs:subPropertyOf :age . :size rdfs:range xsd:integer .
"""
TOOLS = """
    :Saw rdfs:subClassOf :Tool . :Jigsaw rdfs:subClassOf :Saw, :Tool . :Blade owl:equivalentClass :Saw .
    :j a :Jigsaw, :Tool . :s a :Saw .
"""
OF_X = some(":partOf", "?x")


@pytest.mark.parametrize(
    ("data", "query", "expected"),
    [
        (PARTS, "?x { :Thumb owl:disjointWith ?x }", "Hand, Limb"),
        (PARTS, "?x { ?x owl:disjointWith ?x }", ""),
        (PARTS, "?x { ?x owl:disjointWith owl:Nothing }", "Finger, Hand, Limb, Thumb"),
        (
            PARTS,
            f"?x {{ ?x owl:disjointWith [ owl:intersectionOf ( :Hand {some(':partOf')} ) ] }}",
            "Finger, Thumb",
        ),
        (PARTS, "?l { :Thumb owl:disjointWith [ rdfs:label ?l ] }", "hand, limb"),
        (":A owl:complementOf :B . :C owl:equivalentClass :B .", "?x { ?x owl:complementOf :A }", "B, C"),
        (INVERSE, "?x { :q owl:inverseOf ?x }", "p, r"),
        (INVERSE, "?x { :s (rdfs:subPropertyOf/owl:inverseOf)+ ?x }", "q"),
        (INVERSE + ":p a owl:TransitiveProperty .", "?x { ?x a owl:TransitiveProperty }", "p, q, r"),
        (
            INVERSE + ":p a owl:SymmetricProperty . :a :s :b .",
            "?p { ?p a owl:SymmetricProperty . :b ?p [] }",
            "p, q, r",
        ),
        (":a :p :b . :b :p :c . :p omq:closed true .", "?x { ?x a owl:AsymmetricProperty }", "p"),
        (
            ":p rdfs:range :A . :A owl:disjointWith :B . :p rdfs:domain :B .",
            f"?x {{ {on(':p', hasSelf='true')} rdfs:subClassOf ?x }}",
            "A, B, Nothing",
        ),
        (AGE, "?x { ?x rdfs:range xsd:positiveInteger }", "age, ownAge"),
        (AGE, "?x { ?x rdfs:range :Adult }", "age, ownAge"),
        (AGE, "?x { :size rdfs:range ?x }", "integer"),
        (AGE, "?x { ?x rdfs:domain|rdfs:range xsd:decimal }", "age, ownAge, size"),
    ],
)
def test_axioms_that_follow_from_others(data, query, expected):
    assert exact(data, f"SELECT {query}") == expected


@pytest.mark.parametrize(
    ("data", "query", "expected"),
    [
        (PARTS, f"?x {{ :Thumb rdfs:subClassOf {OF_X} }}", "Hand, Limb"),
        (PARTS, f"?c {{ ?c rdfs:subClassOf {OF_X} }}", "Finger, Thumb"),
        (PARTS, f"?l {{ :Thumb rdfs:subClassOf {OF_X} . ?x rdfs:label ?l }}", "hand, limb"),
        (PARTS, f"* {{ :Thumb rdfs:subClassOf {OF_X} }}", "Hand, Limb"),
        (
            PARTS,
            "?c ?r { ?c rdfs:subClassOf ?r . ?r owl:onProperty :partOf ; owl:someValuesFrom [] }",
            "Finger _",
        ),
        (
            PARTS + f":Finger rdfs:subClassOf {some(':partOf', ':Hand')} .",
            f"?x {{ :Finger rdfs:subClassOf {OF_X} }}",
            "Hand, Hand, Limb",
        ),
        (
            f":A rdfs:subClassOf {some(':partOf', union(':B', ':C'))} .",
            f"?x {{ :A rdfs:subClassOf {OF_X} }}",
            "_",
        ),
        (
            f":A rdfs:subClassOf {on(':partOf', minCardinality=1)} .",
            f"?c {{ ?c rdfs:subClassOf {OF_X} }}",
            "A",
        ),
        (
            f":A rdfs:subClassOf {on(':u', hasValue=5)} . :B rdfs:subClassOf :A . :a :u 6 .",
            f"?p ?x {{ :B rdfs:subClassOf {on('?p', hasValue='?x')} }}",
            "u 5",
        ),
        (
            f":A rdfs:subClassOf {some(':u', 'xsd:decimal')} .",
            f"?x {{ :A rdfs:subClassOf {some(':u', '?x')} }}",
            "decimal, rational, real",
        ),
        (
            PARTS + f":Part owl:equivalentClass {union(':Finger', ':Limb')} .",
            "?c ?a ?b { ?c owl:equivalentClass ?e . ?e owl:unionOf ( ?a ?b ) }",
            "Part Finger Limb",
        ),
        (PARTS + ":t a :Thumb .", f"?x {{ [] a {OF_X} }}", "Hand, Limb"),
        (PARTS + f":a a {some(':has', ':Thumb')} .", f"?x {{ :a :has [ a {OF_X} ] }}", "Hand, Limb"),
        (
            f":a a {union(some(':partOf', ':A'), ':B')} .",
            f"?i {{ {{ ?i a {OF_X} }} UNION {{ ?i a :B }} }}",
            "a",
        ),
        (":n :partOf :b . :b a :Bike .", f"?i ?x {{ ?i a {OF_X} }}", "n Bike"),
        (
            ":n :partOf :b . :b a :Bike .",
            "?x { ?i a ?r . ?r owl:onProperty :partOf ; owl:someValuesFrom ?x }",
            "",
        ),
        (
            ":n :u 5 ; :p :b . :u rdfs:subPropertyOf :v .",
            f"?p ?x {{ :n a {on('?p', hasValue='?x')} }}",
            "p b, u 5, v 5",
        ),
    ],
)
def test_class_expressions_with_variables(data, query, expected):
    assert exact(data, f"SELECT {query}") == expected


@pytest.mark.parametrize(
    ("data", "pattern", "expected"),
    [
        (TOOLS, ":s sesame:directType ?x", "Blade, Saw"),
        (TOOLS, "?x sesame:directType :Tool", ""),
        (TOOLS, ":Jigsaw sesame:directSubClassOf ?x", "Blade, Saw"),
        (TOOLS, ":Saw sesame:directSubClassOf ?x", "Tool"),
        (TOOLS, ":Tool sesame:directSubClassOf ?x", ""),
        (TOOLS, "?x sesame:directSubClassOf owl:Thing", "Tool"),
        (TOOLS, "?x sesame:directSubClassOf+ :Tool", "Blade, Jigsaw, Saw"),
        (TOOLS, ":j sesame:directType/sesame:directSubClassOf* ?x", "Blade, Jigsaw, Saw, Tool"),
        (
            TOOLS + ":Saw rdfs:subClassOf owl:Thing . :Tool rdfs:subClassOf owl:Thing .",
            "?x sesame:directSubClassOf ?top FILTER(?top = owl:Thing)",
            "Tool",
        ),
        (INVERSE, ":s sesame:directSubPropertyOf ?x", "p, r"),
        (INVERSE, "?x sesame:directSubPropertyOf+ owl:topObjectProperty", "p, q, r, s"),
        (":a a :A, :B .", ":a sesame:directType ?x", "A, B"),
        (":a a :A ; :p :b .", "?x sesame:directType owl:Thing", "b"),
        (TOOLS + ":j a rdfs:Resource .", ":j sesame:directType ?x", "Jigsaw"),
        (TOOLS + ":Tool rdfs:subClassOf rdfs:Resource .", ":Tool sesame:directSubClassOf ?x", "Resource"),
        (TOOLS + ":Saw rdfs:subClassOf rdfs:Resource .", "?x sesame:directSubClassOf rdfs:Resource", ""),
    ],
)
def test_direct_types_and_inclusions(data, pattern, expected):
    assert exact(data, f"SELECT ?x {{ {pattern} }}") == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (":Thumb owl:disjointWith ?x", "Hand, Limb, Nothing"),
        ("?x a owl:TransitiveProperty", "bottomObjectProperty, topObjectProperty"),
        (f":Thumb rdfs:subClassOf {OF_X}", "Hand, Limb, Thing"),
        (":Limb sesame:directSubClassOf ?x", "Thing"),
    ],
)
def test_the_w3c_mode_has_the_tautologies(pattern, expected):
    assert exact(PARTS, f"SELECT ?x {{ {pattern} }}", "w3c") == expected


def test_other_queries_do_not_see_the_triples():
    source, everything = reasoner(PARTS + INVERSE + TOOLS + AGE), "SELECT * { ?s ?p ?o }"
    before = exact(source, everything)
    for predicate in ("owl:disjointWith", "owl:inverseOf+", "rdfs:range", "sesame:directType"):
        assert exact(source, f"SELECT * {{ ?s {predicate} ?o }}")
    assert exact(source, everything) == before
    assert "sesame" not in source.query("CONSTRUCT WHERE { ?s ?p ?o }").prefixes


def test_a_direct_type_follows_the_data():
    source, query = reasoner(TOOLS), "SELECT ?x { :s sesame:directType ?x }"
    assert exact(source, query) == "Blade, Saw"
    source.update("INSERT DATA { :s a :Jigsaw }")
    assert exact(source, query) == "Jigsaw"


@pytest.mark.parametrize(
    ("data", "pattern", "reason"),
    [
        (PARTS, f"?c rdfs:subClassOf {on(':partOf', minCardinality='?n')}", "asserted triples only"),
        (INVERSE, "[ owl:inverseOf :p ] rdfs:subPropertyOf ?x", "asserted triples only"),
        (TOOLS, "?c (sesame:directSubClassOf|!:p)+ ?d", "asserted triples only"),
        (PARTS, f"[] a {only(':partOf', '?x')}", "names only"),
        (PARTS + ":t a :Thumb .", f"?x a {on(':partOf', hasValue='[]')}", "names only"),
        (PARTS, f":Thumb rdfs:subClassOf* {OF_X}", "asserted triples only"),
        (TOOLS + ":Saw rdfs:subClassOf [ owl:onProperty :p ] .", ":j sesame:directType ?c", "not direct"),
    ],
)
def test_what_is_not_worked_out_says_so(data, pattern, reason):
    assert reason in " ".join(reasoner(data).query(f"SELECT * {{ {pattern} }}").reasons)


def test_a_value_is_found_among_many_individuals():
    crowd = " ".join(f":i{number} a :Bystander ." for number in range(4100))
    data = (
        f":A rdfs:subClassOf {on(':in', hasValue=':a')} . :in a owl:TransitiveProperty . :a :in :i7 . {crowd}"
    )
    assert exact(data, f"SELECT ?x {{ :A rdfs:subClassOf {on(':in', hasValue='?x')} }}") == "a, i7"


def test_too_many_cases_leave_the_asserted_matches():
    names = " ".join(f":C{number} a owl:Class . :p{number} a owl:ObjectProperty ." for number in range(480))
    source = reasoner(f"{names} :C1 rdfs:subClassOf {only(':p1', ':C2')} .")
    result = source.query(f"SELECT * {{ ?c rdfs:subClassOf {only('?p', '?x')} }}")
    assert rows(result) == "C1 p1 C2"
    assert "cases to try" in result.reasons[0]


@pytest.mark.parametrize(
    ("data", "pattern", "needed", "row", "absent"),
    [
        (PARTS, ":Thumb owl:disjointWith ?x", 3, ":Hand", ":Finger"),
        (INVERSE, ":q owl:inverseOf ?x", 2, ":r", ":s"),
        (INVERSE + ":p a owl:TransitiveProperty .", "?x a owl:TransitiveProperty", 2, ":q", ":s"),
        (AGE, "?x rdfs:range xsd:positiveInteger", 2, ":ownAge", ":size"),
        (PARTS, f":Thumb rdfs:subClassOf {OF_X}", 3, ":Limb", ":Thumb"),
        (
            PARTS,
            "?x rdfs:subClassOf ?r . ?r owl:onProperty ?p ; owl:someValuesFrom :Limb",
            3,
            ":Thumb",
            ":Hand",
        ),
        (PARTS + ":t a :Thumb .", f":t a {OF_X}", 3, ":Hand", ":Thumb"),
        (TOOLS, ":s sesame:directType ?x", 2, ":Blade", ":Tool"),
        (TOOLS, ":Jigsaw sesame:directSubClassOf+ ?x", 0, ":Tool", ":Jigsaw"),
    ],
)
def test_rows_are_explained_and_queries_rewritten(data, pattern, needed, row, absent):
    source, query = reasoner(data), f"SELECT ?x {{ {pattern} }}"
    found, missing = (source.explain(query, {"x": each}) for each in (row, absent))
    assert (found.kind, len(found.statements)) == ("answer", needed)
    assert needed or found.notes
    assert missing.kind == "non-answer" and (missing.notes or missing.countermodel)
    assert source.rewrite(query)
