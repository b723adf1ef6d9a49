"""Each built-in, through a rule. Most expected values are the examples of XPath's functions and operators."""

import re

import pytest

from omq_sparql.owl import built_ins
from tests.support import exact, reasoner, rule

TYPES = {
    "T": "dateTime",
    "D": "date",
    "C": "time",
    "Y": "yearMonthDuration",
    "S": "dayTimeDuration",
    "F": "float",
}
# `D:2000-10-30` is a typed literal. After `=` come the results; `-` is none.
FUNCTIONS = """
add 1, 2.5, 3 = 6.5
add 1, 2e0 = 3
add 9223372036854775807, 1 = 9223372036854775808
add 1, "2" = -
subtract 0.3, 0.1 = 0.2
multiply 4, 6 = 24
multiply F:0.5, 3 = 1.5
divide 10, 4 = 2.5
divide 2, 3 = 0.666666666666666667
divide 1, 0 = -
divide -1e0, 0 = -INF
integerDivide -3.5, 3 = -1
integerDivide 3, 0 = -
mod -7, 3 = -1
mod 4.5, 1.2 = 0.9
mod 1.23e2, 0.6e1 = 3
pow 2, 10 = 1024
pow 2, -2 = 0.25
pow 16, 0.5 = 4
unaryPlus -2 = -2
unaryMinus -2 = 2
abs -10.5 = 10.5
ceiling -10.5 = -10
floor -10.5 = -11
round 2.5 = 3
round -2.5 = -2
round "INF"^^xsd:double = INF
roundHalfToEven 2.5 = 2
roundHalfToEven 35612.25, -2 = 35600
sin 0 = 0
cos 0 = 1
tan 0 = 0
booleanNot true = false
stringConcat "no. ", 4, "x"@en = no. 4x
stringConcat F:19.99, " ", 100e0, " ", Y:P14M, " ", S:PT24H = 19.99 100 P1Y2M P1D
stringConcat T:2020-01-01T23:00:00-05:00 = 2020-01-01T23:00:00-05:00
substring "12345", -42, "INF"^^xsd:double = 12345
substring "12345", "-INF"^^xsd:double = 12345
replace "abc", "(b)", "$10" = ab0c
replace "abc", "x*", "-" = -
pow 10e0, 400 = INF
multiplyDayTimeDuration S:PT1H, 2 = PT2H
divideDayTimeDurations S:PT1H, 2 = PT30M
multiplyYearMonthDurations Y:P1Y, 2 = P2Y
divideYearMonthDuration Y:P1Y, 0 = -
substring "motor car", 7 = car
substring "12345", 1.5, 2.6 = 234
substring "12345", 0, 3 = 12
substring "12345", -3, 5 = 1
stringLength "a😀" = 2
normalizeSpace " a  b " = a b
upperCase "abCd0" = ABCD0
lowerCase "ABc!D" = abc!d
translate "--aaa--", "abc-", "ABC" = AAA
substringBefore "tattoo", "attoo" = t
substringAfter "tattoo", "tat" = too
replace "abracadabra", "a(.)", "a$1$1" = abbraccaddabbra
replace "darted", "^(.*?)d(.*)$", "$1c$2" = carted
replace "A", "a", "\\\\$", "i" = $
tokenize "1;15; 24", ";\\\\s*" = 1, 15, 24
resolveURI "b", "http://e.org/a/c" = http://e.org/a/b
anyURI "http", "e.org", 80, "/a", "", "b" = http://e.org:80/a#b
yearMonthDuration 1, 14 = P2Y2M
dayTimeDuration 1, 2, 0, 1.5 = P1DT2H1.5S
dateTime 2020, 2, 29, 8, 0, 0.5, "+02:00" = 2020-02-29T08:00:00.5+02:00
date 2020, 2, 29 = 2020-02-29
date 2021, 2, 29 = -
time 8, 5, 0, "Z" = 08:05:00Z
addYearMonthDurations Y:P2Y11M, Y:P3Y3M = P6Y2M
subtractYearMonthDurations Y:P2Y11M, Y:P3Y3M = -P4M
multiplyYearMonthDuration Y:P2Y11M, 2.3 = P6Y9M
divideYearMonthDurations Y:P2Y11M, 1.5 = P1Y11M
addDayTimeDurations S:P2DT12H5M, S:P5DT12H = P8DT5M
subtractDayTimeDurations S:P2DT12H, S:P1DT10H30M = P1DT1H30M
multiplyDayTimeDurations S:PT2H10M, 2.1 = PT4H33M
divideDayTimeDuration S:P1DT2H30M10.5S, 1.5 = PT17H40M7S
subtractDates D:2000-10-30, D:1999-11-28 = P337D
subtractTimes C:11:00:00-05:00, C:21:30:00+05:30 = PT0S
subtractDateTimesYieldingDayTimeDuration T:2000-10-30T06:12:00-05:00, T:1999-11-28T09:00:00Z = P337DT2H12M
subtractDateTimesYieldingYearMonthDuration T:2020-03-14T00:00:00, T:2000-03-15T00:00:00 = P19Y11M
addYearMonthDurationToDateTime T:2000-10-30T23:12:00-05:00, Y:P1Y2M = 2001-12-30T23:12:00-05:00
addDayTimeDurationToDateTime T:2000-10-30T11:12:00, S:P3DT1H15M = 2000-11-02T12:27:00
subtractYearMonthDurationFromDateTime T:2000-10-30T11:12:00, Y:P1Y2M = 1999-08-30T11:12:00
subtractDayTimeDurationFromDateTime T:2000-10-30T11:12:00, S:P3DT1H15M = 2000-10-27T09:57:00
addYearMonthDurationToDate D:2000-01-31, Y:P1M = 2000-02-29
addDayTimeDurationToDate D:2004-10-30Z, S:P2DT2H30M = 2004-11-01Z
subtractYearMonthDurationFromDate D:2000-10-31-05:00, Y:P1Y1M = 1999-09-30-05:00
subtractDayTimeDurationFromDate D:2000-10-30, S:P3DT1H15M = 2000-10-26
addDayTimeDurationToTime C:23:12:00+03:00, S:P1DT3H15M = 02:27:00+03:00
subtractDayTimeDurationFromTime C:08:20:00-05:00, S:P23DT10H10M = 22:10:00-05:00
""".strip().splitlines()
TESTS = """
equal 1, 1e0 = yes
equal 0.1, F:0.1 = yes
equal "a", "a"@en = -
equal T:2020-01-01T12:00:00Z, T:2020-01-01T14:00:00+02:00 = yes
equal "NaN"^^xsd:double, "NaN"^^xsd:double = -
notEqual 1, "1" = yes
lessThan "Z", "a" = yes
lessThan "b", "aa" = -
lessThan 9007199254740992, 9007199254740993 = yes
lessThan 1, "2" = -
lessThanOrEqual false, true = yes
greaterThan D:2020-01-03, D:2020-01-01Z = yes
greaterThan S:PT25H, S:P1D = yes
greaterThanOrEqual 2, 2.5 = -
stringEqualIgnoreCase "Straße", "STRASSE" = yes
contains "roof leak"@en, "leak" = yes
containsIgnoreCase "Leak", "lea" = yes
startsWith "leak", "ea" = -
endsWith "leak", "ak" = yes
yearMonthDuration Y:P18M, 0, 18 = yes
date D:2020-03-03Z, 2020, 3, 3, "+00:00" = yes
date D:2020-03-03Z, 2020, 3, 3 = yes
matches "e", "^[a-z-[aeiou]]$" = -
matches "f", "^[a-z-[aeiou]]$" = yes
matches "a", "^[a-z-[aeiou-[e]]]$" = -
matches "e", "^[a-z-[aeiou-[e]]]$" = yes
matches "b", "^[^a-[b]]$" = -
matches "[ID-12]", "^\\\\[ID-[0-9]+\\\\]$" = yes
matches "[a-[b", "[a-[b", "q" = yes
time T:2020-01-01T10:00:00Z, 10, 0, 0, "Z" = yes
time C:12:00:00+02:00, 10, 0, 0, "Z" = yes
time T:2020-01-01T10:00:00Z, 10, 0, 0, "+01:00" = -
matches "abracadabra", "bra" = yes
matches "abracadabra", "^bra" = -
matches "É", "^\\\\p{Lu}$" = yes
""".strip().splitlines()


def typed(text):
    return re.sub(r"\b([TDCYSF]):([^, )]+)", lambda found: f'"{found[2]}"^^xsd:{TYPES[found[1]]}', text)


def parts(line):
    call, _, expected = line.rpartition(" = ")
    name, _, arguments = typed(call).partition(" ")
    return name, arguments, "" if expected == "-" else expected


@pytest.mark.parametrize("line", FUNCTIONS)
def test_a_function(line):
    name, arguments, expected = parts(line)
    assert exact(rule(f"swrlb:{name}(?n, {arguments}) -> v(:a, ?n)"), "SELECT ?n { :a :v ?n }") == expected


@pytest.mark.parametrize("line", TESTS)
def test_a_test(line):
    name, arguments, expected = parts(line)
    assert exact(rule(f"swrlb:{name}({arguments}) -> A(:a)"), "ASK { :a a :A }") == expected


def test_each_has_an_example():
    assert {line.split()[0] for line in FUNCTIONS + TESTS} == {*built_ins._FUNCTIONS, *built_ins._TESTS}


@pytest.mark.parametrize(
    ("name", "whole", "expected"),
    [
        ("dateTime", "T:2020-01-01T00:30:05.5+02:00", "2020 1 1 0 30 5.5 +02:00"),
        ("date", "T:2020-01-01T00:30:00+02:00", "2020 1 1"),
        ("time", "C:23:00:00-05:00", "23 0 0 -05:00"),
        ("yearMonthDuration", "Y:-P14M", "-1 -2"),
        ("dayTimeDuration", "S:PT49H1.5S", "2 1 0 1.5"),
    ],
)
def test_a_date_is_taken_apart_on_its_own_clock(name, whole, expected):
    variables = [f"?n{place}" for place in range(len(expected.split()))]
    head = " ^ ".join(f"{each[1:]}(?x, {each})" for each in variables)
    data = (
        rule(f"at(?x, ?m) ^ swrlb:{name}(?m, {', '.join(variables)}) -> {head}") + f":a :at {typed(whole)} ."
    )
    pattern = " ; ".join(f":{each[1:]} {each}" for each in variables)
    assert exact(data, f"SELECT {' '.join(variables)} {{ :a {pattern} }}") == expected


@pytest.mark.parametrize(
    ("call", "values"),
    [
        ("lessThan(?m, T:2020-01-01T12:00:00Z)", "T:2020-01-01T11:00:00"),
        ("lessThan(?m, S:P30D)", "Y:P1M"),
        ('matches(?m, "[")', '"a"'),
        ("date(?m, 2020, ?n, ?l)", "T:2020-01-01T00:30:00+02:00 . :b :at T:2019-12-31T22:30:00Z"),
    ],
)
def test_what_cannot_be_decided_gives_no_row_and_says_so(call, values):
    data = rule(f"at(?x, ?m) ^ swrlb:{typed(call)} -> B(?x)") + f":a :at {typed(values)} ."
    result = reasoner(data).query("SELECT ?x { ?x a :B }")
    assert not list(result) and "cannot be worked out" in result.reasons[0]
