from omq_sparql.explaining import explain
from tests.explaining.support import ask, knowing, question, texts

ORDERS = ":Order rdfs:subClassOf [ owl:onProperty :payer ; owl:someValuesFrom :Customer ] . "
CUSTOMERS = "SELECT ?x { ?x a :Customer }"
MANY = "".join(f":o{n} a :Order ; :payer :c{n} ; omq:complete :payer . " for n in range(25))


def closures(explanation):
    return [each.text for each in explanation.statements if each.kind == "closure"]


def test_of_a_long_list_only_the_individual_that_matters_is_shown():
    found = ask(ORDERS + MANY, CUSTOMERS, x=":c17")
    assert found.minimal
    assert [each.kind for each in found.statements] == ["fact", "axiom", "closure"]
    assert closures(found) == [":payer is complete for :o17, which has only :c17"]


def test_a_scope_that_is_a_class_needs_the_fact_that_puts_the_thing_in_it():
    found = ask(ORDERS + ":payer omq:closedOn :Final . :o a :Order, :Final ; :payer :c .", CUSTOMERS, x=":c")
    assert ":o a :Final" in texts(found)
    assert closures(found) == [":payer is closed on :Final, where it allows only (:o :c)"]


def test_a_clash_is_mended_by_a_fact_or_by_opening_one_individual():
    found = ask(ORDERS + MANY + ":bad a :Order ; omq:complete :payer .")
    assert closures(found) == [":payer is complete for :bad, which has none"]
    assert found.suggestions[:3] == (
        "add the fact :bad :payer X, for a new X",
        "leave :payer open for :bad",
        "remove the fact :bad a :Order",
    )


def test_only_a_member_within_the_scope_has_to_be_listed():
    found = ask(""":Staff omq:closedOn :Local . :Cook rdfs:subClassOf :Staff .
        :boss rdfs:range :Cook ; rdfs:domain :Staff .
        :ann :boss :bob . :bob a :Local .""")
    assert found.suggestions[:2] == ("add the fact :bob a :Staff", "leave :Staff open on :Local")


def test_a_scope_is_suggested_where_the_whole_property_cannot_be_closed():
    found = ask(
        ORDERS + ":o a :Order ; :payer :c . :draft a :Order .",
        "ASK { :c a :Customer }",
    )
    assert "close :payer for :o alone: :o omq:complete :payer" in found.suggestions
    assert not [each for each in found.suggestions if each.startswith("close :payer:")]


def test_a_shortage_within_a_scope_names_the_property_and_the_scope():
    seats = "".join(f":s{n} a :Student ; :sits :x{n % 59}, :x{(n + 1) % 59} . " for n in range(60))
    answerer = knowing(
        f"""{seats} :sits omq:closedOn :Student .
        owl:Thing rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :takes ] ; owl:maxCardinality 1 ] .
        :takes rdfs:subPropertyOf :sits .
        :Student rdfs:subClassOf [ owl:onProperty :takes ; owl:someValuesFrom owl:Thing ] .""",
        seconds=2,
    )
    found = explain(answerer, None, {})
    assert "one more :takes" in found.summary
    assert closures(found) == [":sits is closed on :Student"]


def test_another_engine_is_not_offered_a_scope():
    answerer = knowing(ORDERS + ":o a :Order ; :payer :c .", engine="polynomial")
    found = explain(answerer, question(answerer, "ASK { :o :payer [] . :c a :Customer }"), {})
    assert not [each for each in found.suggestions if "omq:complete" in each]
