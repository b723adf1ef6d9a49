from random import Random

import pyoxigraph
import pytest

from bench import shapes
from bench.shapes import Trial, difference, main
from bench.workloads.shapes import OPTIONS, PREFIXES, SHAPES, SMALLEST


def test_every_shape_is_turtle_and_sparql_at_the_smallest_size():
    for name, make in SHAPES.items():
        statements, query, _ = make(SMALLEST, Random(0))
        store = pyoxigraph.Store()
        store.load(PREFIXES + "\n".join(statements), pyoxigraph.RdfFormat.TURTLE)
        assert store.query(query, prefixes={"": "http://example.org/"}).variables, name


def test_a_shape_is_answered_and_measured(monkeypatch, capsys):
    monkeypatch.setattr(shapes, "budget", lambda loading: 60)  # the machine may be busy
    assert main(["40", "timeline"]) == 0
    row = capsys.readouterr().out.splitlines()[2]
    assert row.startswith("| timeline | exact | ") and row.endswith(" MB | ok |")


def test_an_error_is_shown_and_fails_the_run(monkeypatch, capsys):
    monkeypatch.setitem(OPTIONS, "timeline", {"engine": "steam"})
    assert main(["40", "timeline"]) == 1
    assert "there is no engine 'steam'" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("rows", "expected", "fault"),
    [
        ([["http://example.org/a"]], {("a",)}, ""),
        ([["a"], ["a"]], {("a",), ("b",)}, "1 missing, 1 extra"),
        (None, None, ""),
        (None, set(), "wrongly found inconsistent"),
        ([], None, "inconsistency missed"),
    ],
)
def test_rows_are_compared_with_their_repeats(rows, expected, fault):
    assert difference(rows, expected) == fault


@pytest.mark.parametrize(
    ("trial", "verdict"),
    [
        (Trial(200_000, 1, "", "exact", 12, 4 * 10**9), "ok"),
        (Trial(40, 1, "", "inconsistent", 1, 1), "ok"),
        (Trial(40, 1, "", "exact", 12.1, 1), "too slow"),
        (Trial(40, 1, "", "exact", 1, 3 * 10**9), "too much memory"),
        (Trial(40, 1, "", "incomplete", 1, 1), "right, but not exact"),
        (Trial(40, 1, "1 extra", "exact", 1, 1), "1 extra"),
    ],
)
def test_the_verdict(trial, verdict):
    assert trial.verdict == verdict


@pytest.mark.parametrize(("arguments", "message"), [(["39"], "40 or more"), (["40", "x"], "no shape 'x'")])
def test_bad_usage(arguments, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert message in capsys.readouterr().err
