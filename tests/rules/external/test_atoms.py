import pytest

from tests.rules.support import reasoner, solve, texts

CASES = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :a a :A . :b a :B ."
SOME = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :B ] . :a a :A . :b :r :c ."
MERGED = ":a a :A ; owl:sameAs :b . :c a :A ."
DISJOINT = """
:A owl:disjointWith :B . :S rdfs:subClassOf :A . :a a :A . :b a :B .
:r a owl:ObjectProperty ; rdfs:domain :A ; rdfs:range :B .
"""


@pytest.mark.parametrize(
    ("turtle", "program", "expected"),
    [
        (CASES, "p(X) :- &ask{ { X a :B } UNION { X a :C } }.", "p(:a) p(:b)"),
        (CASES, "p(X) :- &ask{ X a :B }. p(X) :- &ask{ X a :C }.", "p(:b)"),
        (CASES, "p(X) :- &ask{ { X a :B . X = :a } UNION { X a :C } }.", "p(:a)"),
        (CASES, "p(K) :- &ask{ :a a K }.", "p(:A)"),
        (SOME, "p(X) :- &ask{ X :r _ }.", "p(:a) p(:b)"),
        (SOME, "p(X) :- &ask{ X :r [ a :B ] }.", "p(:a)"),
        (SOME, "p(X) :- &ask{ { X :r ?y } UNION { ?y :r X } }.", "p(:a) p(:b) p(:c)"),
        (SOME, "p(X) :- &ask{ X :r Y }.", "p(:b)"),
        (SOME, "p :- &ask{ ?x a :B }.", "p"),
        (SOME, "p(X) :- &ask{ X :r ?y . ?z a :B . ?y = ?z }.", "p(:a)"),
        (SOME, "p(X, Y) :- &ask{ X :r ?z . Y = ?z }.", "p(:b,:c)"),
        (MERGED, "p(Y) :- &ask{ X a :A . X = Y }, X = :a.", "p(:a) p(:b)"),
        (MERGED, "p(X) :- &ask{ X a :A . X != :a }.", "p(:c)"),
        (MERGED, "p(X) :- &ask{ X a :A }, X != :a.", "p(:b) p(:c)"),
        (":a :r :b . :b :r :c .", "p(Y) :- &ask{ :a :r+ Y }.", "p(:b) p(:c)"),
        (":a :n 1 . :b :n 7 .", "p(X) :- &ask{ X :n ?n FILTER(?n<5&&?n>0) }.", "p(:a)"),
        (":a :n 1 . :b :n 7 .", "p(X) :- &ask{ X :n N . N = 7 }.", "p(:b)"),
        (":a :n 1 , 7 .", "p(N) :- &ask{ SELECT (SUM(?n) AS N) { :a :n ?n } }.", "p(8)"),
        (DISJOINT, "p(X) :- -&ask{ X a :A }.", "p(:b)"),
        (DISJOINT, "p(X) :- -&ask{ X a [ owl:unionOf (:S :A) ] }.", "p(:b)"),
        (DISJOINT, "p(X, Y) :- -&ask{ X :r Y }.", "p(:a,:a) p(:b,:a) p(:b,:b)"),
        (DISJOINT, "p(Y) :- -&ask{ :a :r Y }. q(X) :- -&ask{ X :r X }.", "p(:a) q(:a) q(:b)"),
        (DISJOINT, "p :- &ask{ :S rdfs:subClassOf [ owl:complementOf :B ] }.", "p"),
        (DISJOINT, "p :- -&ask{ :A rdfs:subClassOf :B }. q :- -&ask{ :S rdfs:subClassOf :B }.", "p"),
        (CASES, "n(N) :- N = #count{ X : &ask{ X a :A } ; X : &ask{ X a :B } }.", "n(2)"),
        (CASES, "p(X) :- &ask{ X a :A # } not the end\n % nor } this\n . }.", "p(:a)"),
    ],
)
def test_what_an_atom_answers(turtle, program, expected):
    assert solve(turtle, program) == [expected]


def test_an_atom_can_be_the_condition_of_a_choice():
    assert solve(":a a :A . :b a :A .", "{ p(X) : &ask{ X a :A } } = 1.") == ["p(:a)", "p(:b)"]


def test_closed_predicates_count():
    assert solve(SOME + ":B omq:closed true . :d a :B .", "p(Y) :- &ask{ :a :r Y }.") == ["p(:d)"]


def test_an_inequality_on_an_unnamed_thing_is_reported():
    result = reasoner(SOME).rules("p(X) :- &ask{ X :r ?y . ?y != X }.")
    assert (texts(result), result.status) == (["p(:b)"], "incomplete")
    assert "line 1" in result.reasons[0]


@pytest.mark.parametrize("inputs", ["", "[:A += q]"])
def test_an_incomplete_atom_makes_the_result_incomplete(inputs):
    source = reasoner("<urn:o> owl:imports <urn:missing> . :a a :A .")
    result = source.rules(f"q(:b). p(X) :- &ask{inputs}{{ X a :A }}.")
    assert result.status == "incomplete"
    assert "urn:missing" in result.reasons[0]
