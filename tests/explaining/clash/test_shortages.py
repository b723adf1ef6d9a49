"""Clashes of counting."""

from tests.explaining.clash.workloads import seating
from tests.explaining.support import ask, texts


def test_a_large_set_that_does_not_fit_is_told_by_its_numbers():
    explanation = ask(seating(2001, 2000, 1000))
    assert explanation.summary.endswith(
        "1,001 members of :Guest (:g1000, :g1001, :g1002 and 998 more) each need one more :seat, and only "
        "1,000 places are left for that in the closed :Seat (:s1000, :s1001, :s1002 and 997 more)."
    )
    assert texts(explanation) == {
        ":Guest SubClassOf :seat some :Seat",
        "InverseFunctional: :seat",
        ":Seat is closed",
    }
    assert not explanation.minimal


def test_so_is_the_last_guest_in_a_full_house():
    assert (
        "1 member of :Guest (:g100) needs one more :seat, and no place is left for that in the closed :Seat."
    ) in ask(seating(101, 100, 100)).summary


def test_a_small_one_has_a_justification_and_repairs():
    explanation = ask(seating(3, 2))
    assert explanation.minimal
    assert {":g0 a :Guest", ":g1 a :Guest", ":g2 a :Guest"} < texts(explanation)
    assert explanation.suggestions[0] == "add the fact X a :Seat, for a new X"


def test_only_the_crowded_part_is_counted_and_the_way_to_the_closure_is_shown():
    data = """:Shift rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :by ; owl:minCardinality 2 ] .
    :by a owl:InverseFunctionalProperty ; rdfs:subPropertyOf :openTo . :openTo omq:closed true .
    :easy a :Shift ; :openTo :x, :y, :z ."""
    people = ", ".join(f":p{n}" for n in range(39))
    explanation = ask(data + "".join(f":s{n} a :Shift ; :openTo {people} ." for n in range(20)))
    assert "20 members of :Shift (:s0, :s1, :s2 and 17 more) together need 40 more" in explanation.summary
    assert "only 39 places are left for that through the closed :openTo" in explanation.summary
    assert {":by SubPropertyOf :openTo", ":openTo is closed"} < texts(explanation)
