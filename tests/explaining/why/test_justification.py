"""Closures, merged names and class expressions in justifications."""

from omq_sparql import Limits, Reasoner
from tests.explaining.support import ATTENDS, COURSES, SEMINAR, ask, texts


def test_the_course_example():
    assert texts(
        ask(COURSES + ":Course omq:closed true .", ATTENDS, student=":ann", course=":databases")
    ) == {
        ":ann a :BScStud",
        ":logic a :GradCourse",
        ":BScStud SubClassOf :Student",
        ":Student SubClassOf :attends some :Course",
        ":BScStud SubClassOf :attends only not :GradCourse",
        ":Course is closed to :databases and :logic",
    }


def test_a_member_of_a_closed_class_is_explained_by_its_facts():
    data = SEMINAR.replace("true", "omq:entailed")
    assert texts(ask(data, "ASK { :s a :Course }")) == {":s a :Seminar", ":Seminar SubClassOf :Course"}


def test_a_union_needs_less_than_its_certain_branch():
    data = ":c a :D . :D rdfs:subClassOf [ owl:unionOf ( :B :A ) ] . :B rdfs:subClassOf :A ."
    explanation = ask(data, "SELECT ?x { { ?x a :A } UNION { ?x a :B } }", x=":c")
    assert texts(explanation) == {":c a :D", ":D SubClassOf :B or :A"}


def test_a_long_closure_shows_the_members_that_matter():
    data = "".join(f":x{number} :has :y{number} ." for number in range(50)) + ":has omq:closed true ."
    data += ":A rdfs:subClassOf [ owl:onProperty :has ; owl:someValuesFrom :B ] . :x7 a :A ."
    closure = ask(data, "ASK { :y7 a :B }").statements[-1]
    assert closure.text == ":has is closed to 50 pairs; with a term from above: only (:x7 :y7)"


def test_what_merges_two_names_is_part_of_the_justification():
    data = ':a :mail "m" ; a :A . :b :mail "m" . :c :mail "n" . :mail a owl:InverseFunctionalProperty .'
    merge = {':a :mail "m"', ':b :mail "m"', "InverseFunctional: :mail"}
    assert texts(ask(data, "ASK { :b a :A }")) == {*merge, ":a a :A"}
    assert texts(ask(data, "ASK { :b owl:sameAs :a }")) == merge


def test_a_justification_does_not_take_merged_names_to_differ():
    data = """:a owl:sameAs :b . :x :r :a, :b, :c .
    :Many owl:equivalentClass [ owl:onProperty :r ; owl:minCardinality 2 ] ."""
    assert ":x :r :c" in texts(ask(data, "ASK { :x a :Many }"))


def test_a_class_expression_in_a_fact_has_no_internal_name():
    data = ":a a [ owl:onProperty :r ; owl:allValuesFrom :B ] ; :r :b ."
    assert texts(ask(data, "ASK { :b a :B }")) == {":a a (:r only :B)", ":a :r :b"}


def test_pizza(shared):
    reasoner = Reasoner(shared / "corpus/ontologies/pizza/pizza.owl", limits=Limits(explanation_seconds=600))
    assert texts(reasoner.explain("ASK { :IceCream rdfs:subClassOf owl:Nothing }")) >= {
        ":IceCream SubClassOf :hasTopping some :FruitTopping",
        ":IceCream DisjointWith :Pizza",
    }
