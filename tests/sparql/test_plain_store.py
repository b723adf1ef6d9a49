"""How pyoxigraph evaluates. When one of these fails, it has changed: update docs/semantics.md."""

import pytest

from tests.support import exact


def value(expression):
    return exact("", f"SELECT ({expression} AS ?v) {{ VALUES ?x {{ :a }} }}")


@pytest.mark.parametrize(
    ("expression", "expected"), [("10 - 2 - 3", "5"), ("8 / 4 / 2", "1"), ("8/4*2", "4")]
)
def test_operators_group_from_the_left(expression, expected):
    assert value(expression) == expected


@pytest.mark.parametrize(
    ("fails", "work_round", "expected"),
    [
        ("0 / 2.5", "IF(0 = 0, 0, 0 / 2.5)", "0"),
        ("0 / 2.5", "1e0 * 0 / 2.5", "0"),
        ("1 / 3 * 3.5", "1 * 3.5 / 3", "1.166666666666666666"),
        ("1 / 3 * 3.5", "1e0 / 3 * 3.5", "1.1666666666666665"),
        ("1000 / (1 / 3)", "1000 * 3 / 1", "3000"),
        ("9223372036854775807 + 1", "9223372036854775807 + 1.0", "9223372036854775808"),
        ("99999999999999999999 > 1", "xsd:double(STR(99999999999999999999)) > 1", "true"),
        ("GROUP_CONCAT(?x)", "GROUP_CONCAT(STR(?x))", "http://example.org/a"),
        ("GROUP_CONCAT(1)", "GROUP_CONCAT(STR(1))", "1"),
    ],
)
def test_expressions_without_a_value(fails, work_round, expected):
    assert (value(fails), value(work_round)) == ("-", expected)


def test_a_plus_after_a_property_belongs_to_the_path():
    data = ":a :p :b . :b :p 1 ."
    assert exact(data, "SELECT ?s { ?s :p +1 }") == "a, b"
    assert exact(data, "SELECT ?s { ?s :p 1 }") == "b"
