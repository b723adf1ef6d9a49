"""Seeded random cases against the oracle, against owlrl, and against the reasoner itself."""

from dataclasses import fields

import pytest

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.engines.lazy import engine
from omq_sparql.optimisations import Optimisations
from tests.comparison import CHASED, Outcome, agrees, answer, at_any_size, expected_rows, expected_set_aside
from tests.oracle import SWRL_KINDS, generate, large_case, owlrl_facts, rl_case


@pytest.mark.parametrize("kind", ["shoi", "cyclic", "horn-cyclic", "paths"])
def test_shoi_and_cyclic_queries_are_exact(kind):
    for seed in range(20 if kind == "paths" else 45):
        case = generate(kind, seed)
        outcome = answer(case)
        assert not outcome.reasons, f"seed {seed}\n{case}"
        assert outcome.rows == expected_rows(case, outcome, kind in CHASED), f"seed {seed}\n{case}"


@pytest.mark.parametrize("kind", ["owl", "data", "crowd", "counting", "chains", "universal", "merges"])
def test_owl_2_is_exact(kind):
    for seed in range(30):
        case = generate(kind, seed)
        outcome = answer(case)
        assert outcome == Outcome(expected_rows(case, outcome)), f"seed {seed}\n{case}"


@pytest.mark.parametrize("kind", ["scoped", "dl-scoped", "dirty", "dirty-merges"])
def test_scopes_and_repairs_are_exact(kind):
    for seed in range(25):
        case = generate(kind, seed)
        outcome = answer(case)
        expected = Outcome(expected_rows(case, outcome), (), expected_set_aside(case, outcome))
        assert outcome == expected, f"seed {seed}\n{case}"


@pytest.mark.parametrize("kind", SWRL_KINDS)
def test_swrl_rules_are_exact(kind):
    for seed in range(15):
        case = generate(kind, seed)
        outcome = answer(case)
        expected = Outcome(expected_rows(case, outcome), (), expected_set_aside(case, outcome))
        assert outcome == expected, f"seed {seed}\n{case}"


def test_large_numbers_are_exact():
    for seed in range(40):
        case, rows = large_case(seed)
        assert answer(case) == Outcome(rows), f"seed {seed}\n{case}"


@pytest.fixture(scope="module")
def solved():
    cases = [
        generate(kind, seed)
        for kind in ("crowd", "shoi", "owl", "el", "assignments", "dl", "dl-names", "scoped", "dirty", "swrl")
        for seed in range(100, 107)
    ]
    return [(case, answer(case)) for case in cases]


@pytest.mark.parametrize("name", [field.name for field in fields(Optimisations)])
def test_no_optimisation_changes_an_answer(solved, name):
    with at_any_size():
        for case, outcome in solved:
            assert answer(case, Optimisations(**{name: False})).rows == outcome.rows, str(case)


@pytest.mark.parametrize(("kind", "seeds"), [("assignments", 60), ("cyclic", 18), ("shoi", 12), ("crowd", 8)])
def test_the_ways_for_large_data_are_exact(kind, seeds):
    with at_any_size():
        for seed in range(seeds):
            case = generate(kind, seed)
            outcome = answer(case)
            assert agrees(outcome, expected_rows(case, outcome)), f"seed {seed}\n{case}"
            assert not outcome.reasons or answer(case, Optimisations(propagation=False)).reasons


def test_settling_all_goals_at_once_changes_no_answer(solved, monkeypatch):
    monkeypatch.setattr(engine, "_LARGE_HINT", 0)
    for case, outcome in solved:
        assert answer(case).rows == outcome.rows, str(case)


def facts_of(turtle):
    try:
        result = Reasoner(data=turtle).query("SELECT ?s ?p ?o { ?s a owl:NamedIndividual ; ?p ?o }")
    except InconsistentError:
        return None
    found = set()
    for row in result:
        subject, link, target = (term.value.removeprefix("http://example.org/") for term in row)
        if link.endswith("#type") and target[0].isupper():
            found.add(("type", subject, target))
        elif ":" not in link:
            found.add(("edge", subject, link, target))
    return found


def test_every_fact_of_owlrl_is_found():
    equal = 0
    for seed in range(25):
        turtle = rl_case(seed)
        ours, theirs = facts_of(turtle), owlrl_facts(turtle)
        assert (ours is None) == (theirs is None) and (ours is None or ours >= theirs), (
            f"seed {seed}\n{turtle}"
        )
        equal += ours == theirs
    assert equal >= 23  # unique names can add a fact
