"""Names that are forced together by more than a functional property of named things."""

import pytest

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.engines.lazy.engine import LazyEngine
from omq_sparql.logic.caveats import Doubt
from tests.support import exact, on, only, reasoner, rows, some

SAME = "SELECT ?x { :a owl:sameAs ?x }"
FUNCTIONAL, ONE = ":s a owl:FunctionalProperty . ", ":One owl:oneOf ( :a ) . "


def value(prop, target):
    return on(prop, hasValue=target)


def both(*operands):
    return f"[ owl:intersectionOf ( {' '.join(operands)} ) ]"


@pytest.mark.parametrize(
    "data",
    [
        ONE + ":b a :One .",
        ONE + ":b a :One, [ owl:oneOf ( :a ) ] .",
        ONE + f":b a :One . :c a {on(':p', maxCardinality=1)} ; :p :a, :b . :p omq:closed true .",
        ":One owl:equivalentClass [ owl:oneOf ( :a ) ] . :p rdfs:range :One . :c :p :b .",
        ONE + f":b a {some(':p', only('[ owl:inverseOf :p ]', ':One'))} .",
        ONE + f":Two owl:oneOf ( :b ) . :c a {some(':p', both(':One', ':Two'))} .",
        ONE + FUNCTIONAL + f":c a {some(':p', both(':One', value(':s', ':b')))} . :a :s :a .",
        FUNCTIONAL + f":c a {some(':p', some(':p', both(value(':s', ':a'), value(':s', ':b'))))} .",
        FUNCTIONAL + f":c a {some(':s', ':B')} ; :s :b . :B rdfs:subClassOf [ owl:oneOf ( :a ) ] .",
        f":s a owl:InverseFunctionalProperty . :b a {some(':s', value(':s', ':e'))} . :a :s :d . :d :s :e .",
        # Two unnamed things are the one holder of a key, and so have one maker.
        FUNCTIONAL + ":k a owl:InverseFunctionalProperty ."
        f" :c a {some(':p', both(value(':k', ':key'), value(':s', ':a')))} ."
        f" :d a {some(':p', both(value(':k', ':key'), value(':s', ':b')))} .",
        ONE + f":K owl:hasKey ( :p ) . :a a :K, {some(':p', ':Only')} ."
        f" :b a :K, {some(':p', ':Only')} . :Only owl:oneOf ( :c ) .",
    ],
)
def test_a_forced_merge_is_no_clash(data):
    assert rows(reasoner(data).query(SAME)) == "b"
    with pytest.raises(InconsistentError):
        reasoner(data + " :a owl:differentFrom :b .").query(SAME)


@pytest.mark.parametrize(
    "data",
    [
        ":Two owl:oneOf ( :a :c ) . :b a :Two .",
        ONE + ":B rdfs:subClassOf [ owl:oneOf ( :a ) ] . :b a :B .",
        ":B rdfs:subClassOf [ owl:oneOf ( :a ) ] . :b a :B .",
        ":One omq:closed true . :a a :One . :B rdfs:subClassOf :One . :b a :B .",
        ONE + f":c a {some(':p', ':One')}, {on(':p', maxCardinality=1)} ; :p :a, :b . :p omq:closed true .",
    ],
)
def test_a_list_that_only_checks_the_data_merges_nothing(data):
    with pytest.raises(InconsistentError):
        reasoner(data).query(SAME)


def test_an_unnamed_thing_that_need_not_exist_merges_nothing():
    merging = some(":p", both(value(":s", ":a"), value(":s", ":b")))
    source = reasoner(FUNCTIONAL + f":c a [ owl:unionOf ( :C {merging} ) ] . :x :s :y, :z .")
    assert (exact(source, SAME), exact(source, "SELECT ?x { ?x a :C }")) == ("", "c")


LATE = f""":badgeOf owl:propertyChainAxiom ( :under :heldBy :badge ) .
:Licence rdfs:subClassOf {on(":heldBy", qualifiedCardinality=1, onClass=":Firm")},
    {some(":heldBy", "[ owl:oneOf ( :north :south ) ]")} .
:north a :Firm . :south a :Firm . :west a :Firm . :l a :Licence ; :heldBy :west .
:shop :under :l . :x :badge :b ."""
BADGES = "SELECT * { ?x :badgeOf ?y }"


def test_the_check_counts_witnesses_that_have_names():
    assert ":west" in reasoner(LATE).check().clash


@pytest.mark.parametrize(
    "use",
    [Reasoner.check, *(lambda source, f=f: f(source, BADGES) for f in (Reasoner.query, Reasoner.rewrite))],
)
def test_a_clash_that_only_a_query_finds_is_the_ordinary_error(monkeypatch, use):
    monkeypatch.setattr(LazyEngine, "check", lambda *_: {Doubt("the check", "it gave up")})
    source = reasoner(LATE)
    assert source.query("ASK {}").status == "incomplete"
    try:
        assert not use(source).consistent
    except InconsistentError as error:
        assert type(error) is InconsistentError and error.explanation.kind == "inconsistent"
    with pytest.raises(InconsistentError):
        source.query("ASK {}")


def test_an_unnamed_thing_with_an_identifying_value_is_the_one_that_has_it():
    data = f":n a owl:InverseFunctionalProperty . :a :n 1 . :c a {some(':p', value(':n', '1'))} ."
    assert exact(reasoner(data), "SELECT ?y { :c :p ?y }") == "a"
