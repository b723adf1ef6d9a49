import pytest

from omq_sparql import InputError
from tests.rules.support import reasoner, solve, texts

CASES = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :a a :A . :b a :B ."
SOME = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :B ] . :a a :A . :b :r :c ."
MERGED = ":a a :A ; owl:sameAs :b . :c a :A ."
AGE = """
:age a owl:FunctionalProperty, owl:DatatypeProperty . :a :age 3 .
:Banned a owl:Class ; omq:closed true . :r a owl:ObjectProperty ; omq:closed true .
"""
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


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("v(1..4). p(V) :- v(V), not -&ask{ :a :age V }.", "p(3)"),
        ("v(2..4). p(V) :- -&ask{ :a :age V }.", "p(2) p(4)"),
        ("#const n = 4. v(n). p(V) :- -&ask{ :a :age V }.", "p(4)"),
        ("p(V) :- &ask{ :a :age N }, V = N * 2, -&ask{ :a :age V }.", "p(6)"),
        ("p(V) :- 2 <= V <= 6, V != 2, V != 6, -&ask{ :a :age V }.", "p(4) p(5)"),
        ("p(V) :- &ask{ :a :age ?n BIND(?n / 2 AS V) }, -&ask{ :a :age V }.", "p(1.5)"),
        ("v(1). v(2). p(N) :- N = #count{ V : v(W), V = W * 7, -&ask{ :a :age V } }.", "p(2)"),
        ("v(4). p(V) :- v(W), V = W + 1, -&ask{ :a :age V }, not v(V).", "p(5)"),
        ("v(:a, 8). p(V) :- v(_, W), V = W + 1, -&ask[:age += v]{ :a :age V }.", "p(9)"),
        ("v(5). p(V) :- v(W), V = W * 7, -&ask{ :a :age V }, -&ask{ :b :r :b }, -&ask{ X :age V }.", "p(35)"),
        ("v(5). p(V) :- v(W), V = W * 7, -&ask{ :a :age V }, #count{ 1 : -&ask{ :a :age V } } = 1.", "p(35)"),
        ("v(5). p(V) :- v(W), X = f(W), V = g(W), -&ask{ X :r V }.", "p(g(5))"),
        (
            "v(5). p(V) :- -&ask{ :a :age W }, V = W + 70, -&ask{ :a :age V }, -&ask{ X :age V }, v(W).",
            "p(75)",
        ),
        ("v(:a; :z; red). p(X) :- v(X), -&ask{ X a :Banned }.", "p(:a) p(:z) p(red)"),
        ("p :- -&ask{ :z a :Banned }.", "p"),
        ("v(:z). p(X) :- v(X), not -&ask{ X a :Other }.", "p(:z)"),
        ("v(:z). p(X, Y) :- v(X), v(Y), -&ask{ X :r Y }.", "p(:z,:z)"),
        ("v(:y; :z). w(:y). p(X) :- v(X), -&ask[:Banned += w]{ X a :Banned }.", "p(:z)"),
    ],
)
def test_a_negated_atom_is_asked_about_all_that_its_rule_supplies(program, expected):
    assert solve(AGE, program, show="p") == [expected]


def test_an_endless_supply_is_reported():
    result = reasoner(AGE).rules("p(4). p(V + 1) :- p(V), -&ask{ :a :age V }.")
    assert "new terms after 10 rounds" in result.reasons[0]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("X :n N . :a :n M . N = M", "p(:a) p(:b)"),
        ("X :n ?n . :b :n ?m . ?n = ?m", "p(:a) p(:b)"),
        ("X :n ?n . ?n = 1", "p(:a) p(:b)"),
        ("X :n N . :a :n M . N != M", "p(:c) p(:d)"),
        ("X :n N . :c :n M . N = M", "p(:c) p(:d)"),
        ("X :n N BIND(2 - 1 AS M) N = M", "p(:a) p(:b)"),
        ("{ X :n N . :a :n M . N = M } UNION { X :n N . :d :n M . N = M }", "p(:a) p(:b) p(:c) p(:d)"),
    ],
)
def test_an_equality_in_an_atom_goes_by_value(pattern, expected):
    turtle = ":a :n 1 . :b :n 1.0 . :c :n :x . :d :n :y . :x owl:sameAs :y ."
    assert solve(turtle, f"p(X) :- &ask{{ {pattern} }}.") == [expected]


def test_a_comparison_that_cannot_see_its_variable_is_refused():
    with pytest.raises(InputError, match="N has no value inside the braces"):
        reasoner().rules("p(X) :- &ask{ X :n N { N = 1 } UNION { N = 2 } }.")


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
