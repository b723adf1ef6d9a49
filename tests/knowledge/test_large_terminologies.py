"""Saturation, folding and lazy unfolding, against the oracle and against the type game."""

from collections import Counter
from random import Random
from unittest.mock import patch

import pytest

from omq_sparql.knowledge import base, subsumption
from omq_sparql.logic import saturation
from omq_sparql.optimisations import Optimisations
from omq_sparql.options import Settings
from omq_sparql.rdf.vocabulary import PREFIXES
from omq_sparql.sources import Sources, load
from tests.comparison import agrees, answer, ask, at_any_size, expected_rows
from tests.oracle import Case, generate
from tests.oracle.generators import OWL
from tests.oracle.grammar import Grammar
from tests.support import exact, reasoner

PLAIN = Optimisations(unfolding=False, saturation=False, folding=False, demand=False)
PROLOGUE = "".join(
    f"PREFIX {name}: <{iri}> " for name, iri in {**PREFIXES, "": "http://example.org/"}.items()
)
PATTERNS = (
    *(":A owl:equivalentClass ?c FILTER isIRI(?c)", ":b a ?c FILTER isIRI(?c)"),
    *(
        "?x a :A",
        "?x :r [ a :B ]",
        "?x :s ?y",
        "?x :r ?y . ?y a :C",
        ":a a ?c FILTER isIRI(?c)",
        "?x a ?c FILTER(isIRI(?x) && isIRI(?c))",
    ),
    *(
        ":B rdfs:subClassOf ?c FILTER isIRI(?c)",
        "?c rdfs:subClassOf :C FILTER isIRI(?c)",
        "?c rdfs:subClassOf ?d FILTER(isIRI(?c) && isIRI(?d))",
        "?p rdfs:subPropertyOf ?q FILTER(isIRI(?p) && isIRI(?q))",
    ),
)


@pytest.fixture
def taken(monkeypatch):
    """How often each shortcut changed something."""
    counts = Counter()

    def count(owner, name, did_something):
        real = getattr(owner, name)

        def counted(*args):
            result = real(*args)
            counts[name] += did_something(args, result)
            return result

        monkeypatch.setattr(owner, name, counted)

    count(base, "without_witnesses", lambda args, result: result is not args[1])
    count(base, "folded", lambda args, result: result is not args[1])
    count(subsumption, "_saturated", lambda args, result: bool(result))
    return counts


def test_the_reduced_problem_has_the_answers_of_the_oracle(taken):
    for seed in range(40):
        case = generate("el", seed)
        with at_any_size():
            outcome = answer(case)
        assert agrees(outcome, expected_rows(case, outcome)), f"seed {seed}\n{case}"
    assert taken["without_witnesses"] >= 10 and taken["folded"] >= 10


def larger_case(seed):
    """Too large for the oracle."""
    grammar = Grammar(Random(seed), OWL, "ABCDEFGHIJ")
    axioms, facts = grammar.some_of(grammar.el_axiom, 8, 20), grammar.some_of(grammar.fact, 3, 8)
    for place, name in enumerate("KLMN"):  # these only pass members on
        axioms += (("sub", name, grammar.random.choice(grammar.classes + "KLMN"[:place] * 3)),)
        facts += (("type", grammar.individual(), name),)
    return Case(axioms, facts, grammar.some_of(grammar.closure, 0, seed % 3 == 0))


def disagreement(case):
    """Rows may differ only by those that an incomplete answer lacks."""
    plain, quick = (
        load(Sources(data=case.turtle()), Settings(optimisations=each)) for each in (PLAIN, Optimisations())
    )
    for pattern in PATTERNS:
        with at_any_size():
            one, other = (ask(each, f"{PROLOGUE} SELECT * {{ {pattern} }}") for each in (plain, quick))
        if not (one.reasons or agrees(other, one.rows)) or not (other.reasons or agrees(one, other.rows)):
            return f"{pattern}: {one}, but {other}"
    return None


def test_the_shortcuts_agree_with_the_type_game(taken):
    for seed in range(15):
        assert not disagreement(case := larger_case(seed)), f"seed {seed}\n{case}"
    assert min(taken.values()) >= 10


@pytest.mark.parametrize("kind", ["owl", "merges", "universal"])
def test_the_shortcuts_stand_back_beyond_horn(kind):
    for seed in range(4):
        assert not disagreement(case := generate(kind, seed)), f"seed {seed}\n{case}"


def test_an_interrupted_saturation_is_not_gone_on_from():
    source = reasoner(" ".join(f":C{number} rdfs:subClassOf :C{number + 1} ." for number in range(4)))
    query = "SELECT ?c { :C0 rdfs:subClassOf ?c }"
    interrupting = patch.object(saturation, "checkpoint", side_effect=[None, None, KeyboardInterrupt])
    with interrupting, pytest.raises(KeyboardInterrupt):
        source.query(query)
    assert exact(source, query) == "C1, C2, C3, C4"
