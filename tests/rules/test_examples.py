"""The examples of Eiter et al., by their numbers in the paper."""

import pytest

from omq_sparql import Reasoner

from .support import EXAMPLES, solve, texts

FAMILY, WINE = ((EXAMPLES / name).read_text() for name in ("family.ttl", "wine.ttl"))
REGION = (EXAMPLES / "region.lp").read_text()
AUSTRALIA = "delicate_region(:mountadamRiesling) visit(:australianRegion)"
SOUTH_AUSTRALIA = "delicate_region(:mountadamRiesling) visit(:southAustraliaRegion)"
NEW_ZEALAND = "delicate_region(:stonleighSauvignonBlanc) visit(:newZealandRegion)"


def test_example_1_joins_on_names_only():
    program = "bad(X) :- &ask{ X :parent Z }, &ask{ Y :parent Z }, &ask{ X :hates Y }."
    assert solve(FAMILY, program) == ["bad(:Cain)"]


def test_example_2_joins_on_an_unnamed_father():
    program = "bad(X) :- &ask{ X :parent ?z . Y :parent ?z . X :hates Y }."
    assert solve(FAMILY, program) == ["bad(:Cain) bad(:Romulus)"]


def test_example_10_has_three_minimal_models():
    positive = REGION.replace(",\n    not &ask{ L :locatedIn ?larger }", "")
    assert solve(WINE, positive) == [AUSTRALIA, SOUTH_AUSTRALIA, NEW_ZEALAND]


def test_example_11_has_two_answer_sets():
    assert solve(WINE, REGION) == [AUSTRALIA, NEW_ZEALAND]


def test_example_14_finds_both_names():
    assert solve(":a a :C ; owl:sameAs :b .", "p(X) :- &ask{ X a :C . X = :a }.") == ["p(:a) p(:b)"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("family", "bad_child(:Cain) bad_child(:Romulus) hates_sibling(:Cain)"),
        ("birds", "flies(:tweety) winged(:tweety)"),
    ],
)
def test_the_example_files(name, expected):
    result = Reasoner(EXAMPLES / f"{name}.ttl").rules((EXAMPLES / f"{name}.lp").read_text())
    assert texts(result) == [expected]
