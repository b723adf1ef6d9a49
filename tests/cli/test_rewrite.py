"""A printed program, run by stock clingo, has the answers that `query` gives."""

import json
import re
import subprocess
import sys
from pathlib import Path

import clingo
import pytest

from tests.cases import read_cases
from tests.cli.running import ATTENDS, CLOSED, OPEN
from tests.support import PREFIXES, rule


def clingo_answers(program, variables):
    """By the command line that the program's header gives. None if there is no model."""
    options = program.partition("last line of: clingo ")[2].partition(" FILE")[0].split()
    arguments = [sys.executable, "-m", "clingo", *options, "--outf=2"]
    report = json.loads(subprocess.run(arguments, input=program, capture_output=True, text=True).stdout)
    if report["Result"] == "UNSATISFIABLE":
        return None
    atoms = map(clingo.parse_term, report["Call"][0]["Witnesses"][-1]["Value"])
    header = program.partition("% answer: ")[2].splitlines()[0].split()
    columns = [header.index(f"?{name}") for name in variables]
    return {tuple(atom.arguments[column].string.removeprefix(":") for column in columns) for atom in atoms}


@pytest.mark.parametrize("engine", ["lazy", "polynomial"])
@pytest.mark.parametrize(("files", "rows"), [((OPEN,), set()), ((OPEN, CLOSED), {("ann", "databases")})])
def test_the_course_example(command, engine, files, rows):
    arguments = "rewrite", *files, "-f", ATTENDS, "--engine", engine
    code, program, _ = command(*arguments, "--facts")
    assert code == 0
    assert clingo_answers(program, ["student", "course"]) == rows
    assert ":BScStud SubClassOf :Student" in program
    assert '":ann"' not in command(*arguments)[1]


@pytest.mark.parametrize("step", [50, pytest.param(1, marks=pytest.mark.slow)])
def test_with_counting_and_chains_it_is_right_or_says_that_it_is_incomplete(command, step):
    for case in read_cases("unique-names.jsonl")[::step]:
        Path("case.ttl").write_text(case["data"])
        code, program, _ = command("rewrite", "case.ttl", "-q", case["query"], "--facts")
        if case["answers"] is None:
            assert code == 3, case["id"]
            continue
        found = clingo_answers(program, re.findall(r"\?(\w+)", case["query"].partition("{")[0]))
        expected = set(map(tuple, case["answers"]))
        assert found <= expected if "% Incomplete" in program else found == expected, case["id"]


@pytest.mark.parametrize("step", [30, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("file", "on_clash"), [("scoped.jsonl", "fail"), ("set-aside.jsonl", "set-aside")])
def test_with_scopes_and_with_facts_set_aside(command, file, on_clash, step):
    for case in read_cases(file)[::step]:
        Path("case.ttl").write_text(case["data"])
        code, program, _ = command(
            "rewrite", "case.ttl", "-q", case["query"], "--facts", "--on-clash", on_clash
        )
        if case["answers"] is None:
            assert code == 3, case["id"]
            continue
        found = clingo_answers(program, re.findall(r"\?(\w+)", case["query"].partition("{")[0]))
        assert found == set(map(tuple, case["answers"])), case["id"]


@pytest.mark.parametrize("step", [40, pytest.param(1, marks=pytest.mark.slow)])
def test_the_random_cases(command, step):
    for case in read_cases("random.jsonl")[::step]:
        Path("case.ttl").write_text(case["data"])
        code, program, _ = command("rewrite", "case.ttl", "-q", case["query"], "--facts")
        answered, table, _ = command("query", "case.ttl", "-q", case["query"], "--format", "csv")
        if case["answers"] is None:
            assert code == answered == 3, case["id"]
            continue
        head, *rows = (
            tuple(line.split(",")) for line in table.replace("http://example.org/", "").splitlines()
        )
        assert clingo_answers(program, head) == set(rows) == set(map(tuple, case["answers"])), case["id"]


def test_the_built_ins_of_a_rule_are_printed_as_facts(command):
    heavy = rule("weight(?x, ?n) ^ swrlb:multiply(?m, ?n, 2) ^ swrlb:greaterThan(?m, 40) -> Heavy(?x)")
    Path("case.ttl").write_text(f"{PREFIXES}{heavy} :a :weight 25 . :b :weight 20 .")
    _, program, _ = command("rewrite", "case.ttl", "-q", "SELECT ?x { ?x a :Heavy }", "--facts")
    assert clingo_answers(program, ["x"]) == {("a",)}
