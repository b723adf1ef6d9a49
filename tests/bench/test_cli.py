from dataclasses import replace
from xml.etree import ElementTree

import pytest

from bench import tasks
from bench.cli import WORKLOADS, main
from bench.outcomes import US, Measurement, Outcome, State, Target
from bench.report import BEGIN, END

OUTCOME = Outcome(
    "A & B",
    (
        Measurement(US, "work", State.RIGHT, (1.0, 2.0, 9.0), (10**8, 10**8, 10**9)),
        Measurement("peer", "work", State.WRONG, (7.77,), (10**9,), "q1: 2 extra"),
    ),
    (
        Target("low", 0.5, at_most=0.8),
        Target("high", 19.0, at_least=20),
        Target("unknown", None, at_most=1),
    ),
    setting={"Hardware": "abacus"},
)


def test_without_the_public_data_every_workload_that_reads_it_is_skipped(bench, capsys):
    public = [name for name in WORKLOADS if name not in ("registrar", "registrar-growth", "anatomy")]
    assert main(public, bench) == 0
    assert capsys.readouterr().err.count("is absent") == len(public)
    assert not bench.cache.exists()


def test_kept_figures_replace_only_what_is_between_the_markers(bench, tmp_path):
    page = tmp_path / "speed.md"
    page.write_text(f"before\n{BEGIN}\nstale\n{END}\nafter\n")
    OUTCOME.save(bench.cache / "uobm.json")
    assert main(["--runs", "0", "--write-docs"], bench, page) == 0
    text = page.read_text()
    assert text.startswith(f"before\n{BEGIN}\n")
    assert text.endswith(f"- Hardware: abacus.\n\n{END}\nafter\n")
    assert "stale" not in text
    assert "| low | 0.500 × | ≤ 0.8 × | yes |" in text
    assert "| high | 19.0 × | ≥ 20 × | **no** |" in text
    assert "| unknown | not measured | ≤ 1 × |  |" in text
    assert "| 2.00 s | 1.00 s – 9.00 s | 3 | 100 MB | right |" in text
    assert "| peer | work |  |  |  |  | **wrong** (q1: 2 extra) |" in text
    labels = [each.text for each in ElementTree.parse(tmp_path / "speed.svg").findall(".//{*}text")]
    assert labels[-8:] == ["A & B", US, "work", "2.00 s", "100 MB", "peer", "work", "wrong"]


def test_a_page_without_markers_is_left_alone(bench, tmp_path, capsys):
    (page := tmp_path / "speed.md").write_text("prose")
    OUTCOME.save(bench.cache / "uobm.json")
    with pytest.raises(SystemExit, match="2"):
        main(["--runs", "0", "--write-docs"], bench, page)
    assert "lacks the lines" in capsys.readouterr().err
    assert page.read_text() == "prose"


def test_a_wrong_answer_of_ours_fails_the_run(bench):
    Outcome("UOBM", (Measurement(US, "work", State.WRONG),)).save(bench.cache / "uobm.json")
    assert main(["uobm", "--runs", "0"], bench) == 1


def test_an_unknown_workload_is_named(bench, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["lumb"], bench)
    assert "there is no workload 'lumb'" in capsys.readouterr().err


def test_copies_of_lubm_multiply_only_the_answers_that_name_no_university(bench, shared):
    task = tasks.lubm(replace(bench, shared=shared), 2, (6, 8))
    assert len(task.files) == 1 + 2 * 15
    assert {name: len(rows) for name, rows in task.expected.items()} == {"q06": 2 * 7790, "q08": 7790}
