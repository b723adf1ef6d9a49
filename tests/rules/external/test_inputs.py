import pytest

from omq_sparql import InconsistentError, LimitError
from omq_sparql.rules.evaluation import grounding
from omq_sparql.rules.external.dl_reasoner import DLReasoner
from tests.rules.support import reasoner, solve, texts

SUB = ":A rdfs:subClassOf :B . :a a :D . :b a :D ."
CASES = ":D rdfs:subClassOf [ owl:unionOf (:A :B) ] . :a a :D . :b a :D ."
EDGES = ":a a [ owl:onProperty :r ; owl:someValuesFrom [ owl:oneOf (:b :c) ] ] ."
VALUES = ":n a owl:DatatypeProperty . :a :n 1 . :b :n 2 ."
COURSES = """
:S rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :C ] . :Sub rdfs:subClassOf :C .
:s a :S .
"""


@pytest.mark.parametrize(
    ("turtle", "program", "expected"),
    [
        (SUB, "p(:a). q(X) :- &ask[:A += p]{ X a :B }.", ["q(:a)"]),
        (SUB, "-p(:a). q(X) :- &ask[:A+=-p]{ X a :B }.", ["q(:a)"]),
        (SUB, "p(red; f(1); 7). q(X) :- &ask[:A += p]{ X a :B }.", ["q(f(1)) q(red)"]),
        (CASES, "p(:a). q(X) :- &ask[:A-=p]{ X a :B }.", ["q(:a)"]),
        (CASES, "p(:a). q(X) :- &ask[:A &= p]{ X a :B }.", ["q(:b)"]),
        (EDGES, "p(:a, :b). q(Y) :- &ask[:r -= p]{ :a :r Y }.", ["q(:c)"]),
        (EDGES, "p(:a, :b). q(Y) :- &ask[:r &= p]{ :a :r Y }.", ["q(:b)"]),
        (VALUES, "p(:a, 2 + 3). q(N) :- &ask[:n += p]{ :a :n N }.", ["q(1) q(5)"]),
        (VALUES, "p(:a, 2). q(X, N) :- -&ask[:n -= p]{ X :n N }.", ["q(:a,2)"]),
        (VALUES, "p(:a, 1). q :- &ask[:n &= p]{ ?x a owl:Nothing }.", ["q"]),
        (VALUES, "p(:a, 1; :b, 2). q :- &ask[:n &= p]{ ?x a owl:Nothing }.", [""]),
        (SUB, "p(:a). q(K) :- &ask[:A -= p]{ :a a K }.", ["q(:D)"]),
        # A denial is no triple, and an input hides none.
        (SUB, "p(:a, :b). q(Y) :- &ask[:r -= p]{ :a !:z Y }.", ["q(:D)"]),
        (SUB, "{ p(:a, :a) }. q :- &ask[:r &= p]{ :a !a [] }.", [""]),
        (SUB, "p(:c). q :- &ask[:A -= p]{ :c a [] }.", [""]),
        (VALUES, "p(:a, 2). q(N) :- &ask[:n -= p]{ :a !:z N }.", ["q(1)"]),
        (EDGES, "p(:a, :b). q(K, Y) :- &ask[:r -= p]{ :a K Y FILTER(isIRI(Y)) }.", ["q(:r,:c)"]),
        (
            CASES + "[] a :D ; :n 1 .",
            "p(X) :- &ask{ X :n 1 }. q(K) :- &ask[:A -= p]{ ?x :n 1 ; a K }.",
            ["q(:B) q(:D)"],
        ),
        (":a :r :b .", "p(:a). q(X) :- &ask[:A -= p]{ X :s* X }.", ["q(:a) q(:b)"]),
        (SUB + ":D omq:closed true .", "p(:a). q(K) :- &ask[:A += p]{ K omq:closed true }.", ["q(:D)"]),
        # A contradiction makes every tuple an answer.
        (SUB, "p(:a). q(X) :- &ask[:A += p, :B -= p]{ X a :Z }.", ["q(:a) q(:b)"]),
        (
            ":r a owl:TransitiveProperty . :a :r :b . :b :r :c .",
            "p(:a, :c). q :- &ask[:r -= p]{ :a a :Z }.",
            ["q"],
        ),
        # Loops
        (SUB, "q(X) :- &ask[:A += q]{ X a :B }.", [""]),
        (SUB, "{ r }. q(:a) :- r. q(X) :- &ask[:A += q]{ X a :B }. :- r.", [""]),
        (SUB, "q(:a) :- not &ask[:A += q]{ :a a :B }.", []),
        (SUB, "q(:a) :- not r. r :- not s. s :- &ask[:A += q]{ :a a :B }.", ["", "q(:a)"]),
        (SUB, "p(:a). q(:a) :- &ask[:A += q, :E &= p]{ :a a :B }.", ["", "q(:a)"]),
        # Closures
        (
            COURSES + ":C omq:closed true . :c a :C .",
            "{ p(:d) }. q(Y) :- &ask[:C += p]{ :s :r Y }.",
            ["", "q(:c)"],
        ),
        (
            COURSES + ":C omq:closed true . :c a :C, :E . :d a :C . ",
            "p(:c). q(Y) :- &ask[:F += p]{ :s :r Y }.",
            [""],
        ),
        (
            COURSES + ":C omq:closed omq:entailed . :c a :Sub .",
            "p(:d). q(Y) :- &ask[:E += p]{ :s :r Y }.",
            ["q(:c)"],
        ),
        (
            COURSES + ":C omq:closed omq:entailed . :c a :Sub .",
            "p(:d). q :- &ask[:Sub += p]{ :s a :Z }.",
            ["q"],
        ),
        # Scopes
        (
            COURSES + ":s omq:complete :r ; :r :c .",
            "{ p(:s, :d) }. q(Y) :- &ask[:r += p]{ Y a :C }.",
            ["", "q(:c)"],
        ),
        (
            COURSES + ":r omq:closedOn :F . :s :r :c .",
            "{ p(:s) }. q(Y) :- &ask[:F += p]{ Y a :C }.",
            ["", "q(:c)"],
        ),
        (COURSES + ":s omq:complete :r ; :r :c .", "p(:s, :d) :- q. q :- &ask[:r += p]{ :c a :C }.", []),
        # An input merges no names.
        (":r a owl:FunctionalProperty . :a :r :b .", "p(:a, :c). q :- &ask[:r += p]{ :a a :Z }.", ["q"]),
        (
            ":r a owl:FunctionalProperty . :a :r :b, :c .",
            "p(:d, :c). q(Y) :- &ask[:r += p]{ :d :r Y }.",
            ["q(:b) q(:c)"],
        ),
    ],
)
def test_what_an_input_means(turtle, program, expected):
    assert solve(turtle, program, show=["q"]) == expected


def test_competing_defaults_give_an_answer_set_each():
    turtle = ":Pacifist owl:disjointWith :Hawk . :nixon a :Quaker, :Republican ."
    program = """
        dove(X) :- &ask{ X a :Quaker }, not -&ask[:Pacifist += dove, :Hawk += hawk]{ X a :Pacifist }.
        hawk(X) :- &ask{ X a :Republican }, not -&ask[:Pacifist += dove, :Hawk += hawk]{ X a :Hawk }.
    """
    assert solve(turtle, program) == ["dove(:nixon)", "hawk(:nixon)"]


@pytest.fixture
def asked(monkeypatch):
    """Each query that reaches a reasoner, with its input."""
    calls, ask = [], DLReasoner._ask
    monkeypatch.setattr(DLReasoner, "_ask", lambda self, *rest: calls.append(rest[1:]) or ask(self, *rest))
    return calls


def test_a_positive_loop_is_followed_without_guessing(asked):
    turtle = "[ owl:onProperty :r ; owl:someValuesFrom :A ] rdfs:subClassOf :B ."
    turtle += "".join(f":n{n + 1} :r :n{n} ." for n in range(5))
    result = reasoner(turtle).rules("p(:n0). p(X) :- &ask[:A += p]{ X a :B }.")
    assert texts(result) == [" ".join(f"p(:n{n})" for n in range(6))]
    assert len(asked) == 6


def test_nothing_is_asked_twice_and_lessons_prune_the_search(asked):
    turtle = ":A rdfs:subClassOf :B ." + "".join(f":n{n} a :D ." for n in range(12))
    program = "{ p(X) } :- &ask{ X a :D }. :- &ask{ X a :D }, not &ask[:A += p]{ X a :B }."
    (atoms,) = reasoner(turtle).rules(program).answer_sets
    assert len(atoms) == 12
    assert len(set(asked)) == len(asked) < 100  # of 4,096 inputs


def test_the_data_is_left_as_it_was():
    source = reasoner(SUB)
    before = set(source.materialize())
    source.rules("p(:a). q(X) :- &ask[:A += p, :E -= p]{ X a :B }.")
    assert set(source.materialize()) == before


def test_data_that_is_inconsistent_by_itself_is_an_error():
    with pytest.raises(InconsistentError):
        reasoner(":A owl:disjointWith :B . :a a :A, :B .").rules("p.")


def test_constraining_too_many_pairs_is_an_error(monkeypatch):
    monkeypatch.setattr(grounding, "MAX_CONSTRAINED", 8)
    with pytest.raises(LimitError, match="line 1: &= would deny 9 pairs"):
        reasoner(EDGES).rules("p(:a, :b). q :- &ask[:r &= p]{ :a :r :b }.")


def test_an_error_during_the_search_keeps_its_type(monkeypatch):
    ask = DLReasoner._ask

    def fail_on_one(self, query, sparql, assertions):
        if len(assertions) == 1:
            raise LimitError("too much")
        return ask(self, query, sparql, assertions)

    monkeypatch.setattr(DLReasoner, "_ask", fail_on_one)
    with pytest.raises(LimitError, match="too much"):
        reasoner(SUB).rules("{ p(:a; :b) }. q(X) :- &ask[:A += p]{ X a :B }.")
