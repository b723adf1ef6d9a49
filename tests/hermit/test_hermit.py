from contextlib import closing

import pytest

from tests.comparison import Outcome, answer
from tests.oracle import certain_answers, generate, parse_case
from tests.oracle.test_oracle import SCOPED, WITHOUT_UNIQUE_NAMES

from .jvm import Hermit, NoVerdictError, missing

pytestmark = pytest.mark.skipif(bool(missing()), reason=f"{missing()} is not installed")


@pytest.fixture(scope="module")
def hermit():
    with closing(Hermit(seconds=30)) as started:
        yield started


def test_the_oracle_agrees_with_hermit(hermit):
    cases = [generate(kind, seed) for kind in ("dl", "dl-names") for seed in range(18)]
    cases += [parse_case(f"(no-unique-names) {text}") for text, _ in WITHOUT_UNIQUE_NAMES]
    cases += [parse_case(text) for text, _ in SCOPED]
    for case in cases:
        expected = hermit.answers(case)
        assert certain_answers(case) == expected or certain_answers(case, spare=6) == expected, str(case)


@pytest.mark.parametrize("kind", ["dl", "dl-names"])
def test_the_reasoner_agrees_with_hermit(hermit, kind):
    for seed in range(60):
        case = generate(kind, seed)
        assert answer(case) == Outcome(hermit.answers(case)), f"seed {seed}\n{case}"


def test_a_chain_is_followed_where_hermit_alone_misses_it(hermit):
    case = parse_case("""
        (chain s q (inv q)) (chain r p s p) (chain (inv r) t s t) (type d (some q A))
        (edge e p d) (edge d p c) (select ?x ?y (where (edge ?x r ?y)))""")
    assert hermit.answers(case) == {("e", "c")}


def test_a_case_that_takes_too_long_gets_no_verdict(hermit, monkeypatch):
    pigeons = "(type a (and (min 40 r A) (min 40 r B) (max 79 r (top)))) (disjoint A B)"
    monkeypatch.setattr(hermit, "seconds", 0.1)
    with pytest.raises(NoVerdictError, match="timeout"):
        hermit.answers(parse_case(f"{pigeons} (select ?x (where (type ?x A)))"))
