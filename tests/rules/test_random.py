from random import Random

import clingo
import pytest

from omq_sparql import Reasoner, rules
from omq_sparql.rules.optimiser.costs import Costs

from .generator import generate, program_text
from .reference import answer_sets
from .support import reasoner, texts


def as_tuples(result):
    def plain(atom):
        return ("-" * atom.negated + atom.name, *(term.value[-1] for term in atom.arguments))

    assert result.status == "exact"
    return sorted((frozenset(map(plain, atoms)) for atoms in result.answer_sets), key=sorted)


def compare_with_the_definitions(seed):
    case, program = generate(seed)
    expected = sorted(answer_sets(case, program), key=sorted)
    source, text = Reasoner(data=case.turtle()), program_text(program)
    note = f"seed {seed}\n{case}\n{text}"
    for optimize in (False, True):
        assert as_tuples(source.rules(text, optimize=optimize)) == expected, note

    # A filter lets the optimiser unfold, and the program that it prints must mean the same.
    if shown := next((rule.head[0][0] for rule in program if rule.head), None):
        visible = {frozenset(atom for atom in atoms if atom[0] == shown) for atoms in expected}
        printed = rules.rewritten(source._answerer, text, show=[shown])
        assert as_tuples(source.rules(printed, optimize=False)) == sorted(visible, key=sorted), note

    mode, combine = ("cautious", frozenset.intersection) if seed % 4 < 2 else ("brave", frozenset.union)
    assert as_tuples(source.rules(text, consequences=mode)) == ([combine(*expected)] if expected else [])


@pytest.fixture
def eager(monkeypatch):
    """Every join is pushed, whatever it costs."""
    monkeypatch.setattr(Costs, "pays", lambda *_: True)


@pytest.mark.parametrize("seed", range(40))
def test_random_programs_agree_with_the_definitions(seed, eager):
    compare_with_the_definitions(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 1000))
def test_many_random_programs_agree_with_the_definitions(seed, eager):
    compare_with_the_definitions(seed)


def looping_program(random):
    """Rules with choices and counts, in which `c(...)` is a class that the predicates p and q feed."""

    def atom():
        return f"{random.choice('pq')}({random.choice('abc')})"

    def literal():
        one, other = (random.choice([atom(), f"c({random.choice('abc')})"]) for _ in range(2))
        return random.choice(
            [one] * 5 + [f"not {one}", f"2 #sum{{ 1,x: {one}; 1,y: {other}; 1,z: {atom()} }}"]
        )

    def rule():
        head = random.choice([atom(), atom(), atom(), f"{{ {atom()} }}", f"{atom()} ; {atom()}"])
        return f"{head} :- {', '.join(literal() for _ in range(random.choice([0, 1, 1, 1, 2])))}."

    return "\n".join([*(rule() for _ in range(9)), "#show p/1. #show q/1."])


@pytest.mark.parametrize("seed", range(30))
def test_loops_through_a_query_agree_with_the_same_loops_in_rules(seed):
    program = looping_program(Random(seed))
    control = clingo.Control(["0", "--warn=none"])
    control.add(program + "c(X) :- p(X), q(X). c(b) :- p(a).")
    control.ground()
    with control.solve(yield_=True) as models:
        expected = sorted(" ".join(sorted(map(str, model.symbols(shown=True)))) for model in models)
    source = reasoner("""
        [ owl:intersectionOf (:P :Q) ] rdfs:subClassOf :C .
        [ owl:onProperty :r ; owl:someValuesFrom :P ] rdfs:subClassOf :C .
        :b :r :a .
    """)
    for name in "abc":
        program = program.replace(f"({name})", f"(:{name})")
    result = source.rules(program + "c(X) :- &ask[:P += p/1, :Q += q/1]{ X a :C }.")
    assert [each.replace(":", "") for each in texts(result)] == expected, program
