"""Axioms and data on which a rewritten query or a check can go wrong."""

import pytest

from omq_sparql.sources import Sources
from tests.upstream.support import PROLOGUE, Embedded, Proxy, dataset

DECLARATIONS = ":r a owl:ObjectProperty . :s a owl:ObjectProperty . :u a owl:DatatypeProperty ."
TERM = "<<( :b :c :d )>>"
MEMBERS = "SELECT ?x { ?x a :A }"
TOO_MUCH = "the rules unfold into too much"


def some(role, filler):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


@pytest.fixture
def proxy(mock):
    """With local axioms, and the facts in the store."""

    def start(axioms, facts):
        return Proxy(mock(facts), Sources(data=PROLOGUE + DECLARATIONS + axioms), read_axioms=False)

    return start


@pytest.mark.parametrize(
    "way_back",
    [
        f"{some(':s', ':A')} rdfs:subClassOf :S .",
        f"{some(':s', ':A')} rdfs:subClassOf :T . {some(':r', ':T')} rdfs:subClassOf :A ."
        " :T rdfs:subClassOf :S .",
    ],
)
def test_a_subclass_of_an_intersection_leads_back_into_a_recursive_class(proxy, way_back):
    axioms = f"""{some(":r", ":A")} rdfs:subClassOf :A . {way_back}
        [ owl:intersectionOf ( :B :C ) ] rdfs:subClassOf :A . :S rdfs:subClassOf :B, :C ."""
    assert proxy(axioms, ":x :s :y . :y a :A .").rows(MEMBERS) == ["x", "y"]


def test_classes_that_define_each_other_along_edges_become_a_path(proxy):
    axioms = f"""{some(":r", ":B")} rdfs:subClassOf :A . {some(":s", ":C")} rdfs:subClassOf :B .
        :A rdfs:subClassOf :C . {some(":r", ":C")} rdfs:subClassOf :C ."""
    facts = ":a :r :b . :b :s :c . :c :r :d . :d :r :e . :e a :C . :f :r :g . :g :s :a . :h :s :a ."
    found = proxy(axioms, facts)
    assert found.rows(MEMBERS) == ["a", "f"]
    assert found.forwarded


@pytest.mark.parametrize(
    "limit",
    [":u a owl:FunctionalProperty .", ":B rdfs:subClassOf [ owl:onProperty :u ; owl:maxCardinality 1 ] ."],
)
def test_the_only_value_must_be_the_one_that_an_existential_calls_for(proxy, limit):
    axioms, text = f"{limit} :A rdfs:subClassOf {some(':u', 'xsd:integer')} .", "SELECT ?x { ?x :r :z }"
    assert proxy(axioms, ':x a :A, :B ; :u "one" . :y :r :z .').answer(text) is None
    other = proxy(axioms, ':x a :B ; :u "one" . :y :r :z .')
    assert other.rows(text) == ["y"]
    assert not any(each.subject.value.endswith("/x") for each in other.copied())


@pytest.mark.parametrize(
    ("axioms", "text", "rows"),
    [
        (":r rdfs:range :A .", MEMBERS, ["b"]),
        (":r rdfs:domain :A .", MEMBERS, ["a", "b"]),
        (":r owl:inverseOf :s .", "SELECT ?x { ?x :s ?y }", ["b"]),
        (":r a owl:TransitiveProperty .", "SELECT ?x { ?x :r ?y }", ["a", "b"]),
        (":r a owl:TransitiveProperty ; owl:inverseOf :s .", "SELECT ?x { ?x :s ?y }", ["b"]),
        (f"{some(':r', 'owl:Thing')} rdfs:subClassOf :A .", MEMBERS, ["a"]),
        (f"{some(':u', 'rdfs:Literal')} rdfs:subClassOf :A .", MEMBERS, ["c"]),
    ],
)
def test_a_triple_term_is_a_value(proxy, axioms, text, rows):
    assert proxy(axioms, f":a :r :b . :b :r {TERM} . :c :u {TERM} .").rows(text) == rows


@pytest.mark.parametrize("value", [TERM, '"a"@en--ltr', r'"a\u0000"', r'"a\uFFFF"@en'])
def test_what_is_not_known_to_be_text_leaves_a_data_range_in_doubt(mock, value):
    server = mock(f"{DECLARATIONS} {some(':u', 'rdf:PlainLiteral')} rdfs:subClassOf :A . :c :u {value} .")
    assert Proxy(server).answer(MEMBERS) == Embedded(server.store).answer(MEMBERS) == ("incomplete", {})


@pytest.mark.parametrize("name", ["oxigraph", "jena"])
def test_the_store_tells_text_from_other_values(request, name):
    server = request.getfixturevalue(name)
    axioms = f"{DECLARATIONS} {some(':u', 'rdf:PlainLiteral')} rdfs:subClassOf :A ."
    server.replace(dataset(axioms + ':a :u "%00 é" . :b :u "b"@en . :c :u 1 .'))
    found = Proxy(server)
    assert found.rows(MEMBERS) == ["a", "b"]
    assert found.forwarded


def test_a_rule_that_concludes_something_of_every_name(proxy):
    rule = """PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
        :v a swrl:Variable . :w a swrl:Variable .
        [] a swrl:Imp ;
            swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :v ] ) ;
            swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :B ; swrl:argument1 :w ] ) ."""
    assert proxy(rule, ":a a :A .").rows("SELECT ?y { ?x a :A . ?y a :B }") == ["a"]


def test_definitions_that_nest_deeply_take_a_copy(proxy):
    axioms = "".join(f"{some(':r', f':A{n + 1}')} rdfs:subClassOf :A{n or ''} ." for n in range(200))
    found = proxy(axioms, ":a :r :b . :b a :A1 .")
    assert found.rows(MEMBERS) == ["a"]
    assert TOO_MUCH in found.sent(MEMBERS)


def test_many_definitions_over_a_large_hierarchy_take_a_copy(proxy):
    axioms = "".join(
        f":B{n} rdfs:subClassOf :B . [ owl:intersectionOf ( :B :C{n} ) ] rdfs:subClassOf :A ."
        for n in range(500)
    )
    found = proxy(axioms, ":a a :B7, :C9 . :b a :B7 .")
    assert found.rows(MEMBERS) == ["a"]
    assert TOO_MUCH in found.sent(MEMBERS)


def test_a_large_hierarchy_is_not_sent_for_a_variable_class(proxy):
    found = proxy("".join(f":A{n + 1} rdfs:subClassOf :A{n} ." for n in range(150)), ":a a :A1 .")
    assert found.rows("SELECT ?c { :a a ?c }") == ["A0", "A1"]
    assert "too large to send" in found.sent("SELECT ?c { :a a ?c }")


@pytest.mark.parametrize("other", [1, 49])
def test_a_clash_among_more_disjoint_classes_than_the_store_is_asked_about(proxy, monkeypatch, other):
    monkeypatch.setattr("omq_sparql.upstream.pushdown.violation_queries._MAX_TEXT", 2000)
    axioms = f"[] a owl:AllDisjointClasses ; owl:members ( {' '.join(f':A{n}' for n in range(50))} ) ."
    assert proxy(axioms, f":a a :A0, :A{other} .").answer("SELECT * { ?x :r ?y }") is None
