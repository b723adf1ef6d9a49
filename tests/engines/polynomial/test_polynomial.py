import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from omq_sparql import LimitError, Reasoner
from tests.cases import answer_set, read_cases
from tests.comparison import Outcome, agrees, expected_rows
from tests.engines.support import (
    PREFIXES,
    SMALL,
    answer,
    rewrite,
    rules_of,
    run_clingo,
    solve,
)
from tests.oracle import generate, parse_case

# The examples of Ahmetaj, Ortiz and Šimkus, with r for "attends" and for r1, and s for r2.
COURSES = """
    (sub BScStud Student) (sub Student (some r Course)) (sub BScStud (all r (not GradCourse)))
    (type a BScStud) (type c1 Course) (type c2 Course) (type c2 GradCourse)
    (select ?x ?y (where (edge ?x r ?y)))
"""
RUNNING = """
    (sub A1 (some r A2)) (sub A2 (or A3 A4)) (sub A3 (some s A2)) (sub A4 (all s A1))
    (sub A3 (some s (one c))) (subproperty (inv r) s) (closed A1) (closed A4)
    (type a A1) (type a A4) (type b A1) (type b A3)
"""


def exact(text):
    outcome = solve("polynomial", parse_case(text))
    assert not outcome.reasons
    return outcome.rows


@pytest.mark.parametrize(
    ("more", "rows"),
    [("", set()), ("(closed Course)", {("a", "c1")}), ("(closed Course) (type c3 Course)", set())],
)
def test_the_course_example(more, rows):
    assert exact(COURSES + more) == rows


def test_the_running_example_has_a_model_without_the_loop():
    """Examples 1 to 4: the first core extends to a model, and lacks r1(a, a)."""
    assert exact(RUNNING + "(select (where (edge a r a)))") == set()
    assert exact(RUNNING + "(select ?x ?y (where (edge ?x s ?y)))") == {("b", "c")}


def test_the_running_example_without_the_builders_one_good_reply():
    """Example 2: {A2, A3} is the only type for the witness, as no A4 is an A2 in the first core."""
    unnamed_reply = RUNNING + "(type a (not A2)) (select (where (type ?x A2) (type ?x A3)))"
    assert exact(unnamed_reply) == {()}
    assert exact(unnamed_reply + "(disjoint A2 A3)") is None


@pytest.mark.parametrize(("name", "rows"), [("a", {("a",)}), ("b", None)])
def test_a_nominal_needs_inequality(name, rows):
    assert exact(f"(sub A (one a)) (type {name} A) (select ?x (where (type ?x A)))") == rows


@pytest.mark.parametrize(
    "text",
    [
        # The witness is a nominal, which a simple core does not show.
        "(sub A (some r B)) (sub B (one b)) (select ?x ?y (where (edge ?x r ?y)))",
        # A transitive path through something unnamed: to a nominal, and to a closed class.
        "(sub A (some r B)) (sub B (value r b)) (transitive r) (select ?x ?y (where (edge ?x r ?y)))",
        "(sub A (some r B)) (sub B (some r D)) (transitive r) (closed D) (type b D) (disjoint B (one a b))"
        "(select ?x ?y (where (edge ?x r ?y)))",
        "(sub A (some (inv r) B)) (sub B (some (inv r) D)) (transitive r) (closed D) (type b D)"
        "(select ?x ?y (where (edge ?y r ?x) (type ?x C)) (where (edge ?y r ?x) (type ?x E)))"
        "(sub A (or C E))",
    ],
)
def test_edges_that_only_the_game_leads_to(text):
    case = parse_case("(type a A)" + text)
    assert solve("polynomial", case) == Outcome({("a", "b")})
    assert run_clingo(rewrite("polynomial", case, facts=True), case) == {("a", "b")}


def test_two_members_of_a_closed_class_leave_the_path_open():
    text = "(type a A) (sub A (some r B)) (sub B (some r D)) (transitive r) (closed D) (type b D) (type c D)"
    assert exact(text + "(select ?x ?y (where (edge ?x r ?y)))") == set()


def test_a_path_with_neither_end_in_the_answer_is_reported():
    text = "(type a A) (sub A (some r B)) (sub B (some r D)) (transitive r) (closed D) (type a D)"
    case = parse_case(text + "(select (where (edge ?x r ?x)))")
    outcome = solve("polynomial", case)
    assert outcome.rows == solve("lazy", case).rows == {()}
    assert any("may miss a path of a transitive property" in reason for reason in outcome.reasons)


@pytest.mark.parametrize("closure", ["", "(closed D) (disjoint A D)"])
def test_a_match_wholly_among_unnamed_elements(closure):
    text = f"(type a A) (sub A (some r B)) (sub B (some r (or C E))) {closure}"
    assert exact(text + "(select (where (type ?x C)))") == set()
    assert exact(text + "(sub E C) (select (where (type ?x C)))") == {()}


def ladder(size, more=""):
    steps = (f"(sub A{n} (some r A{n + 1})) (sub A{n} (or B{n} (all r B{n + 1})))" for n in range(size))
    end = f"(sub (some r B{size}) B0) (disjoint A{size} B1) (select ?x (where (type ?x B0)))"
    return parse_case(" ".join(steps) + end + more)


@pytest.mark.parametrize("more", ["", "(closed A1)"])
def test_the_program_grows_polynomially(more):
    programs = [rules_of(rewrite("polynomial", ladder(size, more))) for size in (4, 8, 16, 32)]
    widths = [
        max(line.partition(")")[0].count(",") + 1 for line in each if line.startswith("type("))
        for each in programs
    ]
    assert widths[-1] - widths[0] >= 32 - 4  # each step of the ladder doubles the types
    for small, large in pairwise(programs):
        assert len(small) < len(large) <= 2**2 * len(small)
        assert len("".join(large)) <= 2**3 * len("".join(small))


@pytest.mark.parametrize(
    ("more", "negation", "disjunction", "inequality"),
    [
        ("", False, True, False),
        ("(sub A2 (one a b))", False, True, True),
        ("(closed A2)", True, False, False),
        ("(closed r)", True, False, False),
    ],
)
def test_the_shape_of_each_variant(more, negation, disjunction, inequality):
    program = "\n".join(rules_of(rewrite("polynomial", ladder(2, more))))
    assert bool(re.search(r"\bnot ", program)) == negation
    assert (";" in program) == disjunction
    assert ("!=" in program) == inequality
    assert not re.search(r"[{#]", program)


def test_the_program_does_not_depend_on_the_data():
    case = parse_case(RUNNING + "(select ?x (where (edge ?x s ?y) (type ?y A2)))")
    reasoner = Reasoner(data=replace(case, facts=()).turtle(), engine="polynomial")
    program = reasoner.rewrite(case.sparql())
    reasoner.update("INSERT DATA { :a a :A1, :A4 ; :s :d . :b a :A1, :A3 }")
    assert reasoner.rewrite(case.sparql()) == program
    assert run_clingo(program + 'a1(":a"). a4(":a"). a1(":b"). a3(":b").', case) == {("b",)}


def test_too_many_types_are_refused_but_printed():
    case = ladder(12, "(type a A0)")
    with pytest.raises(LimitError, match=r"2\^\d\d types.*lazy engine"):
        solve("polynomial", case)
    assert 'a0(":a").' in rewrite("polynomial", case, facts=True)


def test_too_many_individuals_are_refused():
    data = PREFIXES + ":r rdfs:domain :A ." + " ".join(f":i{n} :r :j{n} ." for n in range(1000))
    with pytest.raises(LimitError, match=r"every two of 2,000 individuals.*lazy engine"):
        answer("polynomial", data, "SELECT ?x { ?x a :A }")


@pytest.mark.parametrize(("kind", "seeds"), [("tiny", 60), ("shoi", 30), ("cyclic", 15)])
def test_random_shoi_cases_are_exact(kind, seeds):
    solved = 0
    for case in (generate(kind, seed) for seed in range(seeds)):
        try:
            outcome = solve("polynomial", case, SMALL)
        except LimitError:
            continue
        assert outcome == Outcome(expected_rows(case, outcome)), case
        solved += 1
    assert solved >= 0.8 * seeds


@pytest.mark.parametrize("kind", ["owl", "data"])
def test_the_rest_of_owl_is_sound(kind):
    statuses = Counter()
    for case in (generate(kind, seed) for seed in range(25)):
        try:
            outcome = solve("polynomial", case, SMALL)
        except LimitError:
            continue
        assert agrees(outcome, expected_rows(case, outcome)), case
        statuses[bool(outcome.reasons)] += 1
    assert statuses[False] >= 8
    assert statuses[True]


def test_printed_programs_give_the_same_answers():
    for case in (generate("tiny", seed) for seed in range(60, 90)):
        assert run_clingo(rewrite("polynomial", case, facts=True), case) == solve("lazy", case).rows, case


def test_the_everyday_cases():
    for case in read_cases("everyday.jsonl"):
        if case["kind"] in ("core", "any-query"):
            assert answer("polynomial", case["data"], case["query"]) == Outcome(answer_set(case)), case["id"]


@pytest.mark.slow
def test_the_random_cases():
    refused = 0
    for case in read_cases("random.jsonl"):
        try:
            assert answer("polynomial", case["data"], case["query"]) == Outcome(answer_set(case)), case["id"]
        except LimitError:
            refused += 1
    assert refused <= 25  # those with ten or more bits in a type, and a few with nine
