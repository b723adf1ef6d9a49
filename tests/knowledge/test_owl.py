"""Each construct as users write it, and the status that it gives."""

import pytest

from omq_sparql import InconsistentError, InputError, LimitError, Limits
from tests.support import exact, on, only, reasoner, rows, some, union

ADULT = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ]"
MEMBERS = "SELECT ?x { ?x a :A }"
PAIRS = "SELECT ?x ?y { ?x :p ?y }"

CASES = {
    "sameAs gives both names the answers": (":a owl:sameAs :b . :a :p :c .", PAIRS, "a c, b c"),
    "sameAs is closed": (":a owl:sameAs :b . :c owl:sameAs :b .", "SELECT ?x { :a owl:sameAs ?x }", "b, c"),
    "functional merges": (":f a owl:FunctionalProperty . :x :f :a, :b . :a a :A .", MEMBERS, "a, b"),
    "merges cascade": (
        ":f a owl:FunctionalProperty . :x :f :y, :z . :y :f :a . :z :f :b . :a a :A .",
        MEMBERS,
        "a, b",
    ),
    "inverse functional on values": (
        ":id a owl:InverseFunctionalProperty . :a :id 1 ; a :A . :b :id 1.0 . :c :id 2 .",
        MEMBERS,
        "a, b",
    ),
    "a key merges members only": (
        ":K owl:hasKey ( :id ) . :a a :K, :A ; :id 1 . :b a :K ; :id 1 . :c :id 1 .",
        MEMBERS,
        "a, b",
    ),
    "a merged name is in a closed class": (":A omq:closed true . :a a :A ; owl:sameAs :b .", MEMBERS, "a, b"),
    "differentFrom is symmetric": (":a owl:differentFrom :b .", "SELECT ?x { :b owl:differentFrom ?x }", "a"),
    "a chain": (":p owl:propertyChainAxiom ( :q :r ) . :a :q :b . :b :r :c .", PAIRS, "a c"),
    "a chain through something unnamed": (
        f":p owl:propertyChainAxiom ( :q :r ) . :a a {some(':q', on(':r', hasValue=':c'))} .",
        PAIRS,
        "a c",
    ),
    "transitive and symmetric through something unnamed": (
        f":p a owl:TransitiveProperty, owl:SymmetricProperty . :a a {some(':p')} .",
        PAIRS,
        "a a",
    ),
    "hasSelf": (f":A owl:equivalentClass {on(':p', hasSelf='true')} . :a :p :a . :b :p :a .", MEMBERS, "a"),
    "hasSelf with spaces": (
        ":A owl:equivalentClass " + on(":p", hasSelf="' true '^^xsd:boolean") + " . :a :p :a .",
        MEMBERS,
        "a",
    ),
    "reflexive": (":p a owl:ReflexiveProperty . :a a :A .", PAIRS, "a a"),
    "disjoint union": (":U owl:disjointUnionOf ( :A :B ) . :a a :U, [ owl:complementOf :B ] .", MEMBERS, "a"),
    "a negative assertion decides a case": (
        f""":a a {union(":A", on(":p", hasValue=":b"))} .
        [] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ;
           owl:targetIndividual :b .""",
        MEMBERS,
        "a",
    ),
    "at most, on a closed property": (
        f":A owl:equivalentClass {on(':p', maxCardinality=1)} . "
        ":p omq:closed true . :a :p :b . :b :p :a, :c .",
        MEMBERS,
        "a, c",
    ),
    "at least counts names": (
        f":A owl:equivalentClass {on(':p', minCardinality=2)} . :a :p :b, :c . :b :p :c .",
        MEMBERS,
        "a",
    ),
    "at least, from a closed class": (
        f":a a {on(':p', minQualifiedCardinality=2, onClass=':C')} . "
        ":C omq:closed true . :b a :C . :c a :C .",
        PAIRS,
        "a b, a c",
    ),
    "witnesses that must differ are counted": (
        f":A owl:equivalentClass {on(':p', minCardinality=3)} ."
        "[] a owl:AllDisjointClasses ; owl:members ( :X :Y :Z ) ."
        f":a a {some(':p', ':X')}, {some(':p', ':Y')}, {some(':p', ':Z')} ."
        f":b a {some(':p', ':X')}, {some(':p', ':Y')}, {some(':p', ':W')} .",
        MEMBERS,
        "a",
    ),
    "a functional property's named value is the witness": (
        f":p a owl:FunctionalProperty . :x a {some(':p', ':A')} ; :p :a .",
        MEMBERS,
        "a",
    ),
    "facets": (
        f":A owl:equivalentClass {some(':age', ADULT)} . :a :age 18 . :b :age 17 . :c :age 20.0 .",
        MEMBERS,
        "a, c",
    ),
    "values compare by value": (
        f":A owl:equivalentClass {on(':p', hasValue=1)} . :a :p '01'^^xsd:int . :b :p 1.0 . :c :p '1' .",
        MEMBERS,
        "a, b",
    ),
    "a data subproperty": (":q rdfs:subPropertyOf :p . :a :q 'x'@en, 3 .", PAIRS, "a 3, a x"),
    "a domain of a data property": (":p rdfs:domain :A . :a :p 3 .", MEMBERS, "a"),
    "a class as range leaves literals alone": (":p rdfs:range :A . :a :p 3, :b .", MEMBERS, "b"),
    "a value that has no name": (f":a a {some(':p', 'xsd:integer')} .", "SELECT ?x { ?x :p [] }", "a"),
    "a closed data property": (
        ":p a owl:DatatypeProperty ; omq:closed true . "
        f":A owl:equivalentClass {only(':p', ADULT)} . :a :p 20 . :b :p 3 .",
        MEMBERS,
        "a",
    ),
    "a value picked from a closed superproperty": (
        f":p rdfs:subPropertyOf :q . :q omq:closed true . :a a {some(':p', ADULT)} ; :q 3, 30 .",
        PAIRS,
        "a 30",
    ),
    "closed to the entailed members": (
        f":B rdfs:subClassOf :C . :C omq:closed omq:entailed . :b a :B . :a a {some(':p', ':C')} .",
        PAIRS,
        "a b",
    ),
    "closed false": (f":C omq:closed false . :b a :C . :a a {some(':p', ':C')} .", PAIRS, ""),
    "an undeclared property has the values of those below it": (
        ":nick rdfs:subPropertyOf :name . "
        f":A owl:equivalentClass {on(':name', minCardinality=1)} . :a :nick 'x' .",
        MEMBERS,
        "a",
    ),
    "an unused property has the values of those above it": (
        f":a a {on(':p', minCardinality=1)} . :p rdfs:subPropertyOf :q . :q omq:closed true . :a :q 'x' .",
        PAIRS,
        "a x",
    ),
    "a constant matches by value": (
        ":p rdfs:domain :A . :a :p 1.0, 1 . :b :p 1.0 . :c :p 2 .",
        "SELECT ?x { ?x :p 1 }",
        "a, b",
    ),
    "a constant matches an inferred value": (f":a a {on(':p', hasValue=1)} .", "ASK { :a :p 1.0 }", "yes"),
    "a constant matches as written where no axiom is": (
        ":A rdfs:subClassOf :B . :a :p 1.0 .",
        "ASK { :a :p 1 }",
        "",
    ),
    "a value keeps the spelling of its axiom": (
        f":z :w 1.0 . :w a owl:FunctionalProperty . :a a {some(':p', on(':v', hasValue=1))} . :c :u 1 .",
        "SELECT ?x ?c { ?x :p [ :v ?v ] . ?c :u ?v }",
        "a c",
    ),
    "sameAs between undeclared classes": (":B owl:sameAs :C . :C owl:sameAs :A . :a a :B .", MEMBERS, "a"),
    "sameAs between undeclared properties": (":q owl:sameAs :p . :a :q :b .", PAIRS, "a b"),
    "annotations make no individuals": (
        ":p a owl:ReflexiveProperty . :note rdfs:subPropertyOf rdfs:comment . "
        ":A a owl:Class ; :note 'x' . :a a :A .",
        PAIRS,
        "a a",
    ),
    "a subclass of a characteristic": (
        ":T rdfs:subClassOf owl:SymmetricProperty . :p a :T . :a :p :b .",
        PAIRS,
        "a b, b a",
    ),
    "each axiom keeps its spelling": (
        f":a a {on(':q', hasValue=1)} . :b a {on(':p', hasValue=1.0)} . :q a owl:FunctionalProperty .",
        "SELECT (DATATYPE(?y) AS ?t) { ?x :p ?y }",
        "decimal",
    ),
    "a chain keeps the spelling": (
        ":z :w 1.0 . :w a owl:FunctionalProperty . :p owl:propertyChainAxiom ( :k :v ) . "
        ":a :v 1 . :b :k :a .",
        "SELECT (DATATYPE(?y) AS ?t) { ?x :p ?y }",
        "integer",
    ),
    "AllDifferent": (
        "[] a owl:AllDifferent ; owl:members ( :a :b :c ) . :c owl:sameAs :d . :e owl:differentFrom :a .",
        "SELECT ?x { ?x owl:differentFrom :a }",
        "b, c, d, e",
    ),
    "transitivity that only a restriction reads": (
        f":p a owl:TransitiveProperty . {some(':p', ':B')} rdfs:subClassOf :A . "
        ":a :p :b . :b :p :c . :c a :B .",
        MEMBERS,
        "a, b",
    ),
    "punning": (":B a :A ; rdfs:subClassOf :A . :b a :B .", MEMBERS, "B, b"),
    "an annotated axiom": (
        """:B rdfs:subClassOf :A . :b a :B . [] a owl:Axiom ; owl:annotatedSource :B ;
        owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :A ; rdfs:comment "why" .""",
        MEMBERS,
        "b",
    ),
    "OWL 1 definitions": (":A owl:intersectionOf ( :B :C ) . :a a :B, :C . :b a :B .", MEMBERS, "a"),
    "asymmetry with a value of something unnamed": (
        f":p a owl:AsymmetricProperty . :a a {some(':q', on(':p', hasValue=':c'))} ; :p :b .",
        PAIRS,
        "a b",
    ),
    "an unrelated broken list": (":B owl:unionOf [ rdf:first :C ] . :a a :A .", MEMBERS, "a"),
    "an unrelated ill-typed literal": (
        f":B owl:equivalentClass {some(':age', ADULT)} . :a a :A ; :age 'old'^^xsd:integer, 'x'^^:unit .",
        MEMBERS,
        "a",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_exact(name):
    data, query, expected = CASES[name]
    assert exact(data, query) == expected


@pytest.mark.parametrize(
    "data",
    [
        ":A owl:disjointWith :B . :a a :A, :B .",
        ":a a owl:Nothing .",
        ":B rdfs:subClassOf :C . :C omq:closed true . :b a :B .",
        ":a owl:sameAs :b ; owl:differentFrom :b .",
        ":p a owl:FunctionalProperty . :x :p :a, :b . [] a owl:AllDifferent ; owl:members ( :a :b ) .",
        ":p a owl:FunctionalProperty . :x :p 1, 2 .",
        f":nick rdfs:subPropertyOf :name . :a a {on(':name', maxCardinality=1)} ; :nick 'x', 'y' .",
        ":p a owl:IrreflexiveProperty . :a :p :a .",
        ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .",
        ":p owl:propertyDisjointWith :q . :a :p 1 ; :q 1.0 .",
        ":p rdfs:range xsd:integer . :a :p 'x' .",
        f":p omq:closed true . :a a {some(':p')} .",
        f":a a {on(':p', maxCardinality=2)} ; :p :b, :c, :d .",
        f":a a {on(':p', minQualifiedCardinality=3, onDataRange='xsd:boolean')} .",
        f"owl:Thing rdfs:subClassOf {some(':p', 'owl:Nothing')} .",
    ],
)
def test_no_model_is_an_error_whatever_the_query(data):
    source = reasoner(data)
    with pytest.raises(InconsistentError):
        source.query("SELECT ?x { ?x rdfs:label ?l }")
    assert not source.check().consistent
    assert rows(source.query("ASK {}", reasoning="none")) == "yes"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (":A owl:unionOf [ rdf:first :B ] .", "broken list"),
        (":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .", "circle"),
        (":A owl:equivalentClass [ a owl:Restriction ; owl:onProperty :p ] .", "does not say"),
        ("<urn:o> owl:imports <urn:missing> .", "urn:missing"),
        (f":A owl:equivalentClass {some(':age', ADULT)} . :b :age 'x'^^:unit .", "not known"),
        (
            ":f a owl:FunctionalProperty . :f owl:propertyChainAxiom [ rdf:first :m ] . :x :m :a, :b .",
            "broken",
        ),
        (":C owl:hasKey [ rdf:first :p ] . :a a :C ; :p 1 . :b a :C ; :p 1 .", "broken list"),
        (":isA rdfs:subPropertyOf owl:unionOf . :b :isA :A .", "built-in"),
    ],
)
def test_what_is_not_used_makes_the_status_incomplete(data, cause):
    result = reasoner(data + " :a a :A .").query(MEMBERS)
    assert (rows(result), result.status) == ("a", "incomplete")
    assert cause in " ".join(result.reasons)


def test_past_the_splittings_the_witnesses_are_placed():
    data = f":a a {some(':p', some(':p', some(':p')))} ."
    query = "ASK { ?a :p ?b, ?c . ?b :p ?d . ?c :p ?d . ?d :p ?e . ?f :p ?e . ?c :p ?f }"
    assert exact(data, query) == "yes"
    assert exact(data, query, limits=Limits(splittings=1)) == "yes"


def test_too_many_splittings_are_a_reason_where_no_finite_model_refutes_the_pattern():
    data = f":A rdfs:subClassOf {some(':p', ':A')} . :p a owl:TransitiveProperty . :a a :A ."
    query = "ASK { ?a :p ?b . ?b :p ?c . ?c :p ?d . ?d :p ?a }"
    assert exact(data, query) == ""
    assert "splittings" in reasoner(data, limits=Limits(splittings=1)).query(query).reasons[0]


@pytest.mark.parametrize("value", ["'yes'", "1", ":other"])
def test_a_bad_closure_names_its_triple(value):
    with pytest.raises(InputError, match=":C omq:closed"):
        reasoner(f":C omq:closed {value} .").query(MEMBERS)


def test_closures_from_outside_the_data():
    data = f":b a :C . :a a {some(':p', ':C')} ."
    for name in (":C", "http://example.org/C", "<http://example.org/C>"):
        assert exact(data, PAIRS, closed=[name]) == "a b"
    with pytest.raises(InputError, match="cannot close"):
        reasoner(data, closed=["C"])


def test_deep_nesting_hits_its_limit():
    nested = ":B"
    for _ in range(12):
        nested = some(":p", nested)
    with pytest.raises(LimitError, match="ontology_depth"):
        reasoner(f":A rdfs:subClassOf {nested} .", limits=Limits(ontology_depth=10)).query(MEMBERS)


def test_check_sorts_the_axioms_and_finds_a_typo():
    report = reasoner(
        """:A rdfs:subClassOf :Course . :Cuorse omq:closed true . :B owl:unionOf [ rdf:first :C ] ."""
    ).check()
    assert report.consistent
    assert report.closed == {":Cuorse": "asserted"}
    assert report.exact == (":A SubClassOf :Course",)
    assert "broken list" in report.unused[0]
    assert report.warnings == (":Cuorse is closed but occurs nowhere else; did you mean :Course?",)


@pytest.mark.parametrize("engine", ["lazy", "polynomial", "horn"])
def test_a_printed_program_names_an_unmet_import(engine):
    program = reasoner("<urn:o> owl:imports <urn:missing> .", engine=engine).rewrite(MEMBERS)
    assert "% Incomplete: the ontology: the import of <urn:missing>" in program


def test_an_unknown_value_is_blamed_on_its_own_property():
    data = ":p a owl:FunctionalProperty . :q a owl:FunctionalProperty . :a :p 1 ; :q 'x'^^:unit, 'y'^^:unit ."
    result = reasoner(data + f":A owl:equivalentClass {on(':q', minCardinality=2)} .").query(MEMBERS)
    assert result.reasons and all(":q" in reason.partition(": the value")[0] for reason in result.reasons)


@pytest.mark.parametrize(
    ("triple", "advice"),
    [
        (":A <urn:omq#closed> true .", "did you mean <urn:omq:closed>?"),
        (":A omq:close true .", "did you mean <urn:omq:closed>?"),
        (":A :closed true .", "did you mean <urn:omq:closed>?"),
        (":B rdfs:subclassOf :A .", "did you mean rdfs:subClassOf?"),
        (":shop :closed true .", None),
    ],
)
def test_check_finds_misspelt_terms(triple, advice):
    warnings = reasoner(":A a owl:Class . " + triple).check().warnings
    assert [each.rpartition("; ")[2] for each in warnings] == [advice] * bool(advice)


def test_limits_of_the_wrong_kind_are_refused():
    with pytest.raises(InputError, match="Limits"):
        reasoner("", limits={"splittings": 3})


def test_a_skipped_statement_that_could_rule_out_a_witness_is_a_reason():
    data = f":a a {some(':p', ':C')}, {only(':p', '[ owl:complementOf :G ]')} . "
    data += ":C omq:closed true . :b a :C . :c a :C, :H . "
    assert exact(data + ":G owl:unionOf ( :H ) .", PAIRS) == "a b"
    result = reasoner(data + ":G owl:unionOf [ rdf:first :H ] .").query(PAIRS)
    assert (rows(result), result.status) == ("", "incomplete")


def test_a_wider_datatype_is_a_range_too():
    result = reasoner(":p rdfs:range xsd:integer .").query("ASK { :p rdfs:range xsd:decimal }")
    assert (result.status, bool(result)) == ("exact", True)
