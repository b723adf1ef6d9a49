import json
import re
import shlex

import pytest

from tests.cli.running import ATTENDS, CLOSED, EXAMPLE, OPEN, written

ROOT = EXAMPLE.parents[1]
ROW = ("--row", "student=:ann", "--row", "?course=:databases")


def sessions(page, example):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(r"```console\n\$ omq-sparql ([^\n]*)\n(.*?)```", text, re.DOTALL)
    assert found
    return [pytest.param(example, *each, id=f"{page} {number}") for number, each in enumerate(found)]


@pytest.mark.parametrize(
    ("example", "line", "shown"), [*sessions("tutorial.md", "building"), *sessions("explain.md", "courses")]
)
def test_the_docs_show_what_their_commands_print(command, monkeypatch, example, line, shown):
    monkeypatch.chdir(ROOT / "examples" / example)
    code, out, err = command(*shlex.split(line))
    assert out + err == shown
    assert code == (3 if "contradict" in shown else 0)


def test_json(command):
    code, out, _ = command("explain", OPEN, CLOSED, "-f", ATTENDS, *ROW, "--format", "json")
    explanation = json.loads(out)
    assert (code, explanation["kind"], len(explanation["statements"])) == (0, "answer", 6)


def test_without_a_query_it_is_about_consistency(command):
    assert command("explain", OPEN) == (0, "The axioms, facts and closures are consistent.\n", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-f", ATTENDS, "--row", "student"), "VARIABLE=TERM"),
        (("-f", ATTENDS, "--row", "pupil=:ann"), "?student and ?course"),
        (("-f", ATTENDS, "--row", "student=ann"), "such as :name"),
        (("-f", ATTENDS, *ROW, "--row", "course=:logic"), "two values"),
        (("-q", "SELECT {"), "line 1"),
        (ROW, "together with its query"),
    ],
)
def test_bad_usage(command, arguments, message):
    code, out, err = command("explain", OPEN, *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_neither_data_nor_query_steers_the_terminal(command):
    query = 'SELECT ?x { :a :p ?x FILTER NOT EXISTS { :a :q "\x1b[2J" } }'
    code, out, _ = command("explain", written("a.ttl", r':a :p "\u001b[2J" .'), "-q", query)
    assert (code, out.count(r"\u001B[2J")) == (0, 3)
    assert "\x1b" not in out
