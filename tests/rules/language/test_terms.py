from decimal import Decimal
from random import Random

import pytest
from pyoxigraph import Literal

from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.rules.language.constants import SymbolMap, value_keys
from tests.rules.support import reasoner, solve

PRICES = ":a :n 9.5 . :b :n 10 . :c :n 3000000000 . :d :n -1e3 ."
DATES = """
:a :n "2020-01-01T23:00:00-05:00"^^xsd:dateTime . :b :n "2020-01-02T01:00:00Z"^^xsd:dateTime .
"""
ASK = "&ask{ X :n N }"


@pytest.mark.parametrize(
    ("turtle", "program", "expected"),
    [
        (PRICES, f"p(X) :- {ASK}, N < 10.", "p(:a) p(:d)"),
        (PRICES, f"p(X) :- {ASK}, not 9.25 < N <= 10.0.", "p(:c) p(:d)"),
        (PRICES, f"p(X) :- {ASK}, N = 3000000000.", "p(:c)"),
        (PRICES, f"p(X, I) :- {ASK}, N < 0, 1 <= I <= 2.", "p(:d,1) p(:d,2)"),
        (":a :n 2.5 .", f"p(I) :- {ASK}, 1 <= I <= 4, I < N.", "p(1) p(2)"),
        (":a :n 9.5, 10.5 .", f"p(M) :- M = #max{{ N : {ASK} }}.", "p(10.5)"),
        (DATES, f'p(X) :- {ASK}, N > "2020-01-02T02:00:00Z"^^xsd:dateTime.', "p(:a)"),
        (':a :n "07"^^xsd:int .', f"p(N * 2) :- {ASK}.", "p(14)"),
        (':a :n "x" . :b :n "x"@en . :c :n "x\\u0000y" .', f'p(X) :- {ASK}, N = "x".', "p(:a)"),
        (":a :n true . :b :n false .", f"p(X) :- {ASK}, N = true.", "p(:a)"),
        ("[] a :A ; :n 1 . [] :n 2 .", f"p(N) :- {ASK}, &ask{{ X a :A }}.", "p(1)"),
    ],
)
def test_values_compare_as_users_expect(turtle, program, expected):
    assert solve(turtle, program) == [expected]


@pytest.mark.parametrize(
    ("less", "greater"),
    [
        ('"2020-01-01"^^xsd:date', '"10000-01-01"^^xsd:date'),
        ('"-0500-01-01"^^xsd:date', '"-0044-03-15T12:00:00"^^xsd:dateTime'),
        ('"2020-01-01T00:00:00.00000001Z"^^xsd:dateTime', '"2020-01-01T00:00:00.0000001Z"^^xsd:dateTime'),
        ('"12:00:00+05:00"^^xsd:time', '"09:00:00Z"^^xsd:time'),
        ('"2020"^^xsd:gYear', '"10000"^^xsd:gYear'),
        ('"-0002-01"^^xsd:gYearMonth', '"-0001-01"^^xsd:gYearMonth'),
        ('"P9D"^^xsd:dayTimeDuration', '"P10D"^^xsd:dayTimeDuration'),
        ('"P11M"^^xsd:yearMonthDuration', '"P1Y"^^xsd:duration'),
        ('"P27D"^^xsd:duration', '"P1M"^^xsd:duration'),
        ('"1/3"^^owl:rational', "0.34"),
        ('"99999999999999999999"^^xsd:nonNegativeInteger', '"INF"^^xsd:float'),
        ("5", '"abc"'),
        ("5.5", '"abc"'),
        ("5.5", "true"),
        ("5.5", ":iri"),
    ],
)
def test_the_order_of_two_values(less, greater):
    program = (
        f"p(X) :- {ASK}, N > {less}. q(X) :- {ASK}, N < {greater}. r(X) :- {ASK}, f(N, 2) <= f({less}, 2)."
    )
    assert solve(f":a :n {less} . :b :n {greater} .", program) == ["p(:b) q(:a) r(:a)"]


@pytest.mark.parametrize(
    ("value", "bound"),
    [
        ('"NaN"^^xsd:double', "5"),
        ('"NaN"^^xsd:float', "5.5"),
        ('"P1M"^^xsd:duration', '"P30D"^^xsd:duration'),
    ],
)
def test_values_with_no_order_between_them(value, bound):
    program = " ".join(f"p :- {ASK}, N {sign} {bound}." for sign in ("<", "<=", ">", ">="))
    assert solve(f":a :n {value} .", program) == [""]


@pytest.mark.parametrize(
    ("turtle", "aggregate"),
    [
        (':a :n 9.5, "abc" .', f"#min{{ N : {ASK} }} < 10.5"),
        (':a :n 9.5, "NaN"^^xsd:double .', f"#max{{ N : {ASK} }} < 10.5"),
        (":a :n 9.5e0 .", f"#max{{ N : {ASK} }} > 9.5"),
        (":a :n 1, 2 .", f"#count{{ N : {ASK} }} > 1.5"),
    ],
)
def test_an_aggregate_that_may_misplace_a_value_is_reported(turtle, aggregate):
    assert "the aggregate on line 1" in reasoner(turtle).rules(f"p :- {aggregate}.").reasons[0]


@pytest.mark.parametrize(
    "program",
    [
        f"p(N * 2) :- {ASK}.",
        f"p(I) :- {ASK}, 1 <= I < N < 10.",
        f"p(S) :- S = #sum{{ N, X : {ASK} }}.",
        f"p(M) :- M = #min{{ N : {ASK} }}.",
        f"p :- {ASK}, #count{{ Y : &ask{{ Y :n _ }} }} < N.",
    ],
)
def test_what_clingo_cannot_compute_is_reported(program):
    result = reasoner(PRICES).rules("\n" + program)
    assert result.status == "incomplete"
    assert "line 2" in result.reasons[0]


def test_every_term_comes_back_as_it_went_in():
    source = reasoner(
        r"""[] :n "a\u0000b", "\"). q. %", "é"@fr, "x"^^xsd:integer, "NaN"^^xsd:double, -2147483648,
        "2020-13-45"^^xsd:date, 2147483648, [], <<( :a :b :c )>> ."""
    )
    result = source.rules(f"q(X, N) :- {ASK}. p(X, N) :- &ask[:m += q]{{ X :m N }}.", show="p")
    (atoms,) = result.answer_sets
    assert {atom.arguments for atom in atoms} == set(source.query("SELECT ?x ?n { ?x :n ?n }"))
    assert b"<<( :a :b :c )>>" in result.serialize()


def test_keys_sort_as_numbers_do():
    random, symbols = Random(0), SymbolMap()
    texts = [f"{random.randint(-999, 999)}e{random.randint(-4, 4)}" for _ in range(300)] + [
        "0",
        "INF",
        "-INF",
    ]
    keys = {text: value_keys(symbols.symbol(Literal(text, datatype=XSD.double))) for text in texts}
    assert list(map(Decimal, sorted(texts, key=keys.get))) == sorted(map(Decimal, texts))
