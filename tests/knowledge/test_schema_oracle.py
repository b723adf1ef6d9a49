"""Questions about the schema against the oracle, which looks for a model in which an axiom is false."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.comparison import ask
from tests.oracle import Query, certain_answers, generate
from tests.oracle.entailment import entails
from tests.oracle.render import PREFIXES, statement
from tests.oracle.terms import (
    CHARACTERISTICS,
    DATA_PROPERTIES,
    OBJECT_PROPERTIES,
    is_class,
    is_variable,
    substitute,
    subterms,
)

PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in PREFIXES.items())
# ?c and ?d are classes, ?p and ?q object properties, ?u and ?v data properties, ?i and ?j individuals.
QUESTIONS = [
    ("disjoint", "?c", "?d"),
    ("inverse", "?p", "?q"),
    ("disjoint-properties", "?p", "?q"),
    ("disjoint-properties", "?u", "?v"),
    ("functional", "?u"),
    *((trait, "?p") for trait in CHARACTERISTICS),
    ("sub", "?c", ("some", "?p", "?d")),
    ("sub", "?c", ("all", "?p", "?d")),
    ("sub", "?c", ("value", "?p", "?i")),
    ("sub", "?c", ("max", 1, "?p", "?d")),
    ("sub", "?c", ("not", "?d")),
    ("sub", "?c", ("some", ("inv", "?p"), ("or", "?c", "?d"))),
    ("sub", ("some", "?p", "?c"), "?d"),
    ("sub", ("all", "?p", "?c"), "?d"),
    ("sub", ("and", "?c", "?d"), ("some", "?p", "?d")),
    ("equivalent", "?c", ("some", "?p", "?d")),
    ("disjoint", "?c", ("some", "?p", "?d")),
    ("domain", "?p", ("or", "?c", "?d")),
    ("range", "?p", ("some", "?q", "?c")),
    ("type", "?i", ("some", "?p", "?c")),
    ("type", "?i", ("all", "?p", "?c")),
    ("type", "?i", ("value", "?p", "?j")),
    ("type", "?i", ("and", "?c", ("not", "?d"))),
]


def candidates(case, variable):
    if variable in ("?i", "?j"):
        return case.individuals
    sort = {"p": OBJECT_PROPERTIES, "q": OBJECT_PROPERTIES, "u": DATA_PROPERTIES, "v": DATA_PROPERTIES}
    return case.names(sort[variable[1]].__contains__ if variable[1] in sort else is_class)


def check(case, questions):
    case = replace(case, query=Query())
    if certain_answers(case) is None:
        return
    answerer = load(Sources(data=case.turtle()), Settings(unique_names=case.unique_names))
    for question in questions:
        variables = sorted(set(filter(is_variable, subterms([question]))))
        outcome = ask(answerer, f"{PROLOGUE} SELECT {' '.join(variables)} {{ {statement(question)} }}")
        for row in product(*(candidates(case, each) for each in variables)):
            claim, found = substitute(question, dict(zip(variables, row, strict=True))), row in outcome.rows
            if found != entails(case, claim) and (found or not outcome.reasons):
                assert found == entails(case, claim, spare=6), f"{claim}\n{case}"


@pytest.mark.parametrize("kind", ["shoi", "owl", "data", "el", "chains", "scoped"])
@pytest.mark.parametrize("seed", range(3))
def test_questions_about_the_schema(kind, seed):
    check(generate(kind, seed), Random(f"{kind} {seed}").sample(QUESTIONS, 3))
