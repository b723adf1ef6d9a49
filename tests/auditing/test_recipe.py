"""The page on audits shows what the example holds, and what the command prints for it."""

import re
import shlex
from pathlib import Path

import pytest

from omq_sparql import Reasoner
from omq_sparql.cli import main

ROOT = Path(__file__).resolve().parents[2]
RULES, ORDERS = (ROOT / "examples" / "orders" / name for name in ("rules.ttl", "orders.ttl"))


def blocks(kind):
    return re.findall(rf"```{kind}\n(.*?)```", (ROOT / "docs" / "audit.md").read_text(), re.DOTALL)


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split()[2])
def test_each_command_prints_what_is_shown(block, capfd, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, shown = block.split("\n", 1)
    main(shlex.split(command)[2:])
    assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), capfd.readouterr().out, re.DOTALL)


def test_the_axioms_are_those_of_the_example_and_the_update_mends_it():
    assert blocks("turtle")[0] in RULES.read_text()
    reasoner = Reasoner(RULES, ORDERS)
    reasoner.update(*blocks("sparql"))
    report = reasoner.check()
    assert report.consistent and not report.merges and not report.warnings
