import pytest

from omq_sparql import rules
from tests.rules.support import reasoner, solve

DATA = ":a a :A ; :r :b, :c . :b a :A, :B ; :r :c . :c a :B ."


def optimised(program, turtle=DATA, **options):
    solve(turtle, program, **options)
    lines = rules.rewritten(reasoner(turtle)._answerer, program, **options).splitlines()
    return " ".join(line.strip() for line in lines if not line.startswith("#"))


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        pytest.param(
            "p(X,Y) :- &ask{ X :r ?z }, &ask{ X :r Y . ?z a :B }.",
            "p(X,Y) :- &ask{ X :r ?z . X :r Y . ?z1 a :B }.",
            id="query pushing",
        ),
        pytest.param(
            "p(X) :- &ask{ X :r Y }, &ask{ Y a :B }.",
            "p(X) :- &ask{ X :r ?y . ?y a :B FILTER(BOUND(?y)) }.",
            id="a join variable still needs a name",
        ),
        pytest.param(
            "p(X,Y) :- &ask{ X :r Y . Y = :c }.", "p(X,:c) :- &ask{ X :r :c }.", id="variable elimination I"
        ),
        pytest.param(
            "p(X,Y) :- &ask{ X a :A }, &ask{ Y a :B }, X = Y.",
            "p(X,X) :- &ask{ X a :A . X a :B }.",
            id="variable elimination II",
        ),
        pytest.param(
            "p(X,Y) :- &ask{ X :r Y }, Y != :b.",
            "p(X,Y) :- &ask{ X :r Y FILTER(!sameTerm(Y, :b)) }.",
            id="inequality pushing",
        ),
        pytest.param(
            "f(:a). f(:b). p(X,Y) :- &ask{ X :r Y }, f(X).",
            "f(:a). f(:b). p(X,Y) :- &ask{ VALUES (X) { (:a) (:b) } X :r Y }.",
            id="fact pushing",
        ),
        pytest.param(
            "q(Y) :- &ask{ Y a :B }. p(X) :- &ask{ X a :A }, q(X). #show p/1.",
            "p(X) :- &ask{ X a :A . X a :B }.",
            id="unfolding",
        ),
        pytest.param(
            "q(:c). p(X) :- &ask[:A += q]{ X a :A }, &ask[:A += q/1]{ X a :B }.",
            "q(:c). p(X) :- &ask[:A += q/1]{ X a :A . X a :B }.",
            id="equal inputs",
        ),
    ],
)
def test_each_rewriting(program, expected):
    assert optimised(program) == expected


@pytest.mark.parametrize(
    ("turtle", "program"),
    [
        (DATA, "q(:c). p(X) :- &ask[:A += q/1]{ X a :A }, &ask{ X a :B }."),
        (DATA, "q(:c). p(X) :- &ask[:A += q/1]{ X a :A }, X != :a."),
        (DATA, "{ f(:a) }. f(:b). p(X) :- &ask{ X a :A }, f(X)."),
        (DATA, "q(X) :- &ask{ X a :B }. p(X) :- &ask{ X a :A }, q(X)."),
        (DATA + ":a owl:sameAs :d .", "p(X) :- &ask{ X a :A . X = :a }."),
        (DATA, "p(X) :- &ask{ X :r ?y }, X = :new."),
    ],
)
def test_what_must_be_left_alone(turtle, program):
    assert optimised(program, turtle) == program


def test_a_join_that_multiplies_rows_stays_in_the_rule():
    turtle = "".join(f":n{n} :r :hub ." for n in range(40))
    program = "p(X,Y) :- &ask{ X :r Z }, &ask{ Y :r Z }."
    assert optimised(program, turtle) == program


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("q(X) :- &ask{ X a :B }. -q(:b). p(X) :- &ask{ X a :A }, q(X).", []),
        ("q(X) :- &ask{ X a :B }. q(:b) ; p(:z). p(:y).", ["p(:y)"]),
        ("q :- not q. p(:a).", []),
        ("q(X, Y) :- &ask{ X :r Y }. p(X) :- &ask{ X a :A }, q(X, X).", [""]),
        ("q(X, X) :- &ask{ X a :B }. p(Y) :- &ask{ Y a :A }, q(Y, _).", ["p(:b)"]),
        ("q(Y) :- &ask{ X :r Y }. p(X) :- &ask{ X a :A }, q(X).", ["p(:b)"]),
        ("#const k = 1. q(X, k) :- &ask{ X a :B }. p(X) :- &ask{ X a :A }, q(X, 1).", ["p(:b)"]),
        ("p(N) :- &ask{ X :r Y }, N = #count{ Z : &ask{ X :r Z } }.", ["p(1) p(2)"]),
    ],
)
def test_hidden_rules_keep_their_effect(program, expected):
    assert solve(DATA, program, show=["p"]) == expected


@pytest.mark.parametrize(
    "program",
    [
        "q(X) :- &ask{ X :r ?Y }. p(X,Y) :- &ask{ X :r Y }, q(X). #show p/2.",
        "q(X) :- &ask{ X :r Y }. p(IN) :- q(IN), &ask{ :a a :A }. #show p/1.",
        "v(:z; f(:y); 1..2). n(:a). p(X) :- &ask[:A -= n]{ X a :B }. #show p/1.",
    ],
)
def test_the_printed_program_means_the_same(program):
    assert solve(DATA, rules.rewritten(reasoner(DATA)._answerer, program)) == solve(DATA, program)
