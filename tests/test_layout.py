"""What keeps the tree readable. `make lint` holds the direction of imports."""

import doctest
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import omq_sparql

ROOT = Path(omq_sparql.__file__).parent
MODULES = [path for path in sorted(ROOT.rglob("*.py")) if path.stem != "__main__"]


def module_name(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


@pytest.mark.parametrize("name", [module_name(path) for path in MODULES if ">>> " in path.read_text()])
def test_the_examples_in_docstrings_are_true(name):
    failed, tried = doctest.testmod(import_module(name))
    assert tried and not failed


def test_no_two_modules_share_a_name():
    names = Counter(path.stem for path in MODULES if path.stem != "__init__")
    assert [name for name, count in names.items() if count > 1] == []
