"""The page on rules shows what the example files hold, and what the command prints for them."""

import re
import shlex

import pytest

from omq_sparql.cli import main

from .support import EXAMPLES

ROOT = EXAMPLES.parents[1]
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "rules.md").read_text(), re.DOTALL)


@pytest.mark.parametrize("block", [text for kind, text in BLOCKS if kind == "prolog"])
def test_each_program_is_from_an_example(block):
    assert any(set(block.split("\n")) <= set(file.read_text().split("\n")) for file in EXAMPLES.glob("*.lp"))


@pytest.mark.parametrize("block", [text for kind, text in BLOCKS if kind == "console"])
def test_each_command_prints_what_is_shown(block, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, *shown = block.splitlines()
    assert main(shlex.split(command)[2:]) == 0
    assert sorted("".join(capsys.readouterr()).splitlines()) == sorted(shown)
