"""Small cases at the edge of a shortcut's argument."""

import pytest

from omq_sparql.store.overlay import Overlay
from tests.comparison import at_any_size
from tests.support import exact, on, reasoner, some, union

LISTED = ":a a :C, :K . :K omq:closed true ."
CALLS_FOR_ANOTHER = [f"{some(':r', ':D')} ; owl:disjointWith :D", on(":r", minCardinality=2)]


@pytest.mark.parametrize("call", CALLS_FOR_ANOTHER)
@pytest.mark.parametrize(
    ("unlisted", "pattern"),
    [
        (on(":s", hasValue=":a"), "?x a :G"),
        (":F", "?x a :C . [] a :F"),
        (union(":F", ":F2"), "?x a :C . [] a :F"),
    ],
)
def test_an_unnamed_element_matters_just_by_existing(call, unlisted, pattern):
    data = f"""owl:Thing rdfs:subClassOf {union(":K", unlisted)} .
        :s rdfs:range :G . :F2 rdfs:subClassOf :F . {LISTED}"""
    query = f"SELECT ?x {{ {pattern} }}"
    assert exact(data, query) == ""
    assert exact(f"{data} :C rdfs:subClassOf {call} .", query) == "a"


@pytest.mark.parametrize(
    "only_a",
    [
        ":A . :A rdfs:subClassOf :K",
        f":A . :A rdfs:subClassOf {union(':B', ':E')} . :B rdfs:subClassOf :K . :E rdfs:subClassOf :K",
        f"{some(':s')} . :s omq:closed true . :a :s :a",
    ],
    ids=["subclass", "cases", "property"],
)
def test_what_holds_of_everything_can_leave_a_witness_only_names(only_a):
    data = f":C rdfs:subClassOf {some(':r', ':D')} . {LISTED}"
    assert exact(data, "SELECT ?x { ?x a :D }") == ""
    assert exact(f"{data} owl:Thing rdfs:subClassOf {only_a} .", "SELECT ?x { ?x a :D }") == "a"


def test_a_value_has_no_twin():
    five = """[ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
        owl:withRestrictions ( [ xsd:minInclusive 5 ] [ xsd:maxInclusive 5 ] ) ]"""
    data = f""":p a owl:DatatypeProperty . :A rdfs:subClassOf {union(":B", ":C")}, {some(":p", five)} .
        :B rdfs:subClassOf :E . :C rdfs:subClassOf :E . :a a :A ."""
    with at_any_size():
        assert exact(data, "SELECT ?x ?v { ?x :p ?v . ?x a :E }") == "a 5"


def test_a_row_with_a_triple_term_is_kept():
    data = f""":A rdfs:subClassOf {some(":r", ":K")} . :K omq:closed true . :a a :A .
        :k1 a :K ; :p <<( :s :t :u )>> . :k2 a :K ; :p <<( :s :t :u )>> ."""
    with at_any_size():
        assert exact(data, "SELECT ?x { { SELECT ?x ?v { ?x :r [ :p ?v ] } } }") == "a"


def test_a_class_in_a_row_may_have_a_lesser_name():
    data = f""":A rdfs:subClassOf {union(":A1", ":A2")} . :a a :A . :b a :A .
        :A1 rdfs:subClassOf {some(":r", ":U")} . :A2 rdfs:subClassOf {some(":r", ":U")} .
        :f a owl:FunctionalProperty . :z :f :U, :Alias ."""
    with at_any_size():
        assert exact(data, "SELECT ?x ?y { ?x :r [ a ?y ] }") == "a Alias, a U, b Alias, b U"


def test_an_interrupt_leaves_no_inferred_triple_behind(monkeypatch):
    def add_and_stop(self, lines):
        add(self, lines)
        raise KeyboardInterrupt

    source, add = reasoner(":A rdfs:subClassOf :B . :a a :A ."), Overlay._add
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Overlay, "_add", add_and_stop)
        source.query("SELECT ?x { ?x a :B }")
    source.update("DELETE DATA { :a a :A }")
    assert exact(source, "SELECT ?x { ?x a :B }") == ""
