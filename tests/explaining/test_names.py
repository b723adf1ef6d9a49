"""Explanations that turn on whether names are unique."""

import pytest

from omq_sparql.explaining import explain
from tests.explaining.clash.workloads import seating
from tests.explaining.support import SEMINAR, knowing, question, texts

CROWD = ":a a [ owl:onProperty :r ; owl:maxCardinality 2 ] ; :r :b, :c, :d ."
APART = ":b a :B . :c a :C . :B owl:disjointWith :C ."
ALL_APART = "[] a owl:AllDifferent ; owl:members ( :b :c :d ) ."
FLAG = "--no-unique-names (unique_names=False in Python)"


def clash(turtle, **options):
    found = explain(knowing(turtle, **options), None, {})
    assert found.kind == "inconsistent"
    return found


def freely(turtle, query):
    answerer = knowing(turtle, unique_names=False)
    return explain(answerer, question(answerer, query), {})


@pytest.mark.parametrize(
    ("turtle", "ending"),
    [
        (SEMINAR, "there is no clash: :c and :s would have to be one thing."),
        (CROWD + APART + ":d a :C .", "there is no clash: :c and :d would have to be one thing."),
        (CROWD, "could be one thing."),
        (seating(31, 30), "could be one thing."),
    ],
    ids=["a closure", "one way to merge", "several ways", "a shortage"],
)
def test_a_clash_of_names_points_to_the_flag(turtle, ending):
    note = clash(turtle).notes[-1]
    assert FLAG in note
    assert note.endswith(ending)


@pytest.mark.parametrize(
    "turtle",
    [
        CROWD + ALL_APART,
        CROWD + ":b owl:differentFrom :c, :d . :c owl:differentFrom :d .",
        SEMINAR + ":s a :B . :c a :C . :B owl:disjointWith :C .",
        CROWD + ":x a owl:Nothing .",
    ],
)
def test_a_clash_that_remains_does_not(turtle):
    assert "unique" not in str(clash(turtle))


def test_of_large_data_only_the_statements_are_vouched_for():
    courses = "".join(f":c{n} a :Course ." for n in range(1100))
    assert "these statements do not clash, though others may" in clash(SEMINAR + courses).notes[-1]


def test_a_clash_without_unique_names_says_why_they_differ():
    found = clash(CROWD + ALL_APART, unique_names=False)
    assert "DifferentIndividuals: :b, :c, :d" in texts(found)
    assert "remove the axiom DifferentIndividuals: :b, :c, :d" in found.suggestions
    assert ["--on-clash" in each for each in found.notes] == [True]  # and none about names


@pytest.mark.parametrize(
    ("query", "more"), [("ASK { :s owl:sameAs :c }", set()), ("ASK { :s :credits 3 }", {":c :credits 3"})]
)
def test_a_closure_can_be_why_two_names_are_one_thing(query, more):
    merging = {":s a :Seminar", ":Seminar SubClassOf :Course", ":Course is closed to :c"}
    assert texts(freely(SEMINAR + ":c :credits 3 .", query)) == merging | more


def test_an_entailed_difference_is_not_quoted_as_a_fact():
    found = freely(APART, "ASK { :b owl:differentFrom :c }")
    assert texts(found) == {":b a :B", ":c a :C", ":B DisjointWith :C"}


@pytest.mark.parametrize(
    "query", ["ASK { :d a :B }", "ASK { :d owl:sameAs :b }", "ASK { :d owl:differentFrom :c }"]
)
def test_a_countermodel_tells_which_names_are_one_thing(query):
    assert ":c and :d could be one thing" in freely(CROWD + APART, query).countermodel
