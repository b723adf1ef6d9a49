"""Reasoning with `unique_names=False`."""

import pytest

from omq_sparql import InconsistentError, InputError
from tests.support import exact, on, reasoner, some

SAME, DIFFERENT = "SELECT * { ?x owl:sameAs ?y }", "SELECT * { ?x owl:differentFrom ?y }"
TWO_SEATS = f":t a {on(':seat', maxCardinality=2)} ; :seat :a, :b, :c ."


def standard(data):
    return reasoner(data, unique_names=False)


def test_names_are_one_thing_where_a_limit_leaves_no_other_way():
    with pytest.raises(InconsistentError):
        reasoner(TWO_SEATS).query(SAME)
    assert exact(standard(TWO_SEATS), SAME) == ""
    assert exact(standard(f"{TWO_SEATS} :a owl:differentFrom :b, :c ."), SAME) == "b c, c b"


def test_what_holds_whichever_names_are_one_is_certain():
    source = standard(
        f"{TWO_SEATS} :a owl:differentFrom :b . :a a :Fitted ; :by :m . :b a :Fitted ; :by :m ."
    )
    assert exact(source, "SELECT * { ?x a :Fitted }") == "a, b, c"
    assert exact(source, "SELECT * { :c a ?class }") == "Fitted"
    assert exact(source, "SELECT * { ?x :by :m }") == "a, b, c"


def test_two_names_do_not_count_as_two_things():
    data = f":Busy owl:equivalentClass {on(':job', minCardinality=2)} . :x :job :a, :b ."
    query = "SELECT * { ?x a :Busy }"
    assert (exact(data, query), exact(standard(data), query)) == ("x", "")
    assert exact(standard(f"{data} :a a :A . :b a :B . :A owl:disjointWith :B ."), query) == "x"


def test_a_closure_bounds_the_things_that_its_names_denote():
    data = ":C omq:closed true . :D rdfs:subClassOf :C . :a a :C . :b a :D ."
    assert exact(standard(data), SAME) == "a b, b a"
    assert exact(standard(f"{data} :c a :C ."), "SELECT * { ?x a :C }") == "a, b, c"


def test_a_value_of_a_closed_property_can_be_an_alias():
    data = f":r omq:closed true . :b :r :c . :d :r :a . :c a {on(':r', hasValue=':e')} ."
    assert exact(standard(data), "SELECT * { :c :r ?y }") == "e"


def test_a_listed_name_can_itself_be_an_alias():
    data = f""":b a {on(":s", hasValue=":c")}, {some(":s", ":F")}, :F . :s a owl:FunctionalProperty .
    :F rdfs:subClassOf [ owl:oneOf ( :d :a ) ] . :c owl:differentFrom :a ."""
    assert exact(standard(data), SAME) == "c d, d c"


@pytest.mark.parametrize(
    "data",
    [
        ":a a :K, [ owl:oneOf ( :b :c ) ] .",
        f":a a :K, {some(':p')} . :b :p :k . :c :p :k . :p omq:closed true .",
        ":a a :K, :C ; owl:differentFrom :x . :x a :C . :C owl:oneOf ( :b :c ) .",
        ":a a :K, [ owl:oneOf ( :b :c :d ) ] . :K rdfs:subClassOf [ owl:oneOf ( :a :e ) ] .",
    ],
)
def test_one_of_two_alike_names_can_be_an_alias_without_the_other(data):
    assert exact(standard(data), "SELECT * { ?x a :K }") == "a"


def test_differences_are_found_among_many_names():
    many = " ".join(f":i{number} a :P ." for number in range(150))
    source = standard(f":A owl:disjointWith :B . :a a :A . :b a :B . {many} :z a :B .")
    assert exact(source, "ASK { :a owl:differentFrom :b }") == "yes"
    assert exact(source, "SELECT * { ?x owl:differentFrom :a }") == "b, z"
    assert source.query("SELECT * { ?s ?p ?o }").status == "incomplete"
    assert exact(source, "SELECT * { :a ?p :z }") == "differentFrom"


def test_differences_are_entailed():
    source = standard(":A owl:disjointWith :B . :a a :A . :b a :B . :c :p :a .")
    assert exact(source, DIFFERENT) == "a b, b a"
    assert exact(source, "SELECT * { ?x owl:differentFrom :a }") == "b"
    assert exact(source, "SELECT * { :a owl:differentFrom+ ?x }") == "a, b"
    assert exact(source, "SELECT ?s ?o { ?s ?p ?o FILTER(?p = owl:differentFrom) }") == "a b, b a"
    assert exact(standard(":a :p :b ."), DIFFERENT) == ""


def test_a_difference_from_something_unnamed_is_not_denied_exactly():
    source = standard(f":A owl:disjointWith :B . :a a :A, {some(':p', ':B')} .")
    assert source.query("ASK { :a owl:differentFrom [] }").status == "incomplete"


@pytest.mark.parametrize("engine", ["horn", "polynomial"])
def test_the_other_engines_refuse(engine):
    with pytest.raises(InputError, match="needs unique names"):
        reasoner("", unique_names=False, engine=engine)
