"""Runs each line of tests/cases/*.jsonl through a `Reasoner`."""

import tomllib
from collections import Counter
from dataclasses import fields

import pytest

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.options import Options
from tests.cases import FOLDER, read_cases

CASES = [
    {**case, "file": file.name} for file in sorted(FOLDER.glob("*.jsonl")) for case in read_cases(file.name)
]
OPEN = tomllib.loads((FOLDER / "open.toml").read_text(encoding="utf-8"))


class Incomplete(pytest.fail.Exception):
    """No row is wrong, and the status admits that some may be missing."""


# An open case must go on failing in its own way, so one that is only incomplete cannot turn wrong unseen.
MARKS = {
    "incomplete": pytest.mark.xfail(strict=True, raises=Incomplete, reason="incomplete in open.toml"),
    "wrong": pytest.mark.xfail(strict=True, reason="wrong in open.toml"),
    "slow": pytest.mark.xfail(run=False, reason="slow in open.toml"),
}


def names(case):
    return case["file"], case["kind"], case["id"]


def marks(case):
    return [MARKS[way] for way, listed in OPEN.items() if any(name in listed for name in names(case))]


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        # `-k` matches substrings, and many an id is part of another.
        chosen = [case for case in CASES if case["id"] == metafunc.config.getoption("keyword")] or CASES
        metafunc.parametrize(
            "case", [pytest.param(case, id="/".join(names(case)), marks=marks(case)) for case in chosen]
        )


def answer(case):
    """The rows, or None if there is no model; and the reasons for the status `incomplete`."""
    try:
        reasoner = Reasoner(data=case["data"], **case.get("options", {}))
        result = reasoner.query(case["query"], reasoning=case.get("reasoning", "certain"))
    except InconsistentError:
        return None, ()
    assert (result.status == "exact") == (not result.reasons)
    return sorted([short(term) for term in row] for row in result), result.reasons


def short(term):
    return "" if term is None else term.value.removeprefix("http://example.org/")


def test_case(case):
    # These failures have no traceback, which would say nothing and take longer than the case does.
    if unknown := case.get("options", {}).keys() - {each.name for each in fields(Options)}:
        pytest.fail(f"there is no option {min(unknown)}", pytrace=False)
    (rows, reasons), expected = answer(case), case["answers"] and sorted(case["answers"])
    report = f"expected {expected}, found {rows}; {'; '.join(reasons) or 'exact'}"
    if not reasons:
        if rows != expected:
            pytest.fail(report, pytrace=False)
    elif expected is not None and Counter(map(tuple, rows)) - Counter(map(tuple, expected)):
        pytest.fail(report, pytrace=False)
    elif expected is None or not case.get("or_incomplete"):
        raise Incomplete(report, pytrace=False)


def test_no_id_is_used_twice():
    assert [name for name, count in Counter(case["id"] for case in CASES).items() if count > 1] == []


def test_all_that_is_open_names_a_case_and_is_open_in_one_way():
    known = {name for case in CASES for name in names(case)}
    assert [name for listed in OPEN.values() for name in listed if name not in known] == []
    assert [case["id"] for case in CASES if len(marks(case)) > 1] == []
