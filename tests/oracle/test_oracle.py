from dataclasses import replace
from itertools import product

import pyoxigraph
import pytest

from tests.cases import answer_set, read_cases

from . import (
    DIRTY_KINDS,
    DL_KINDS,
    KINDS,
    SCOPED_KINDS,
    Query,
    certain_answers,
    chase_answers,
    fix_closures,
    generate,
    owlrl_facts,
    parse_case,
    repaired_answers,
    set_aside,
)
from .generators import plain_answers
from .large_numbers import FAMILIES, family_case
from .reader import read_case
from .render import BASE
from .restrictions import has_clear_equality, has_finite_countermodels, is_c_acyclic, is_owl_dl
from .rl import rl_case, rl_ontology
from .scoped import scopes_add_rows
from .terms import OBJECT_PROPERTIES, is_class, parse

IN_B = "(select ?x (where (type ?x B)))"
R_EDGES = "(select ?x ?y (where (edge ?x r ?y)))"
U_VALUES = "(select ?x ?y (where (edge ?x u ?y)))"
TAKES_A_COURSE = "(sub A (some r C)) (type a A)"
TWO_SUCCESSORS = "(edge a r b) (edge a r c) (type b B)"

# Rows are written as words, one letter or digit a column. None stands for no model.
WORKED = [
    (f"(sub A (or B C)) (sub C B) (type a A) (type b D) {IN_B}", "a"),
    (f"(sub A (or B C)) (type a A) {IN_B}", ""),
    (f"(sub A (or B C)) (type a A) (closed C) {IN_B}", "a"),
    (f"(disjoint A B) (type a A) (type a B) {IN_B}", None),
    (f"(disjoint-union A B C) (type a A) (type a (not C)) {IN_B}", "a"),
    (f"{TAKES_A_COURSE} (type c C) {R_EDGES}", ""),
    (f"{TAKES_A_COURSE} (type c C) (closed C) {R_EDGES}", "ac"),
    (f"{TAKES_A_COURSE} (type c C) (type d C) (closed C) {R_EDGES}", ""),
    (f"{TAKES_A_COURSE} (sub D C) (type c D) (closed C) {R_EDGES}", None),
    (f"{TAKES_A_COURSE} (sub D C) (type c D) (closed C entailed) {R_EDGES}", "ac"),
    (f"{TAKES_A_COURSE} (closed C ((d))) {R_EDGES}", "ad"),
    (f"{TAKES_A_COURSE} (type c C) (closed C ((d))) {R_EDGES}", None),
    (f"{TAKES_A_COURSE} (sub C (value r b)) (transitive r) {R_EDGES}", "ab"),
    (f"{TAKES_A_COURSE} (symmetric r) (transitive r) {R_EDGES}", "aa"),
    (f"{TAKES_A_COURSE} (type b A) (select ?x ?y (where (edge ?x r ?z) (edge ?y r ?z)))", "aa bb"),
    (f"(sub (top) (one a)) (type a (some r (top))) {R_EDGES}", "aa"),
    (f"(type a (one b)) {IN_B}", None),
    ("(sub A (or B C)) (type a A) (select ?x (where (type ?x B)) (where (type ?x C)))", "a"),
    ("(same b c) (edge a r b) (select ?x (where (edge ?x r c)))", "a"),
    (f"(functional r) {TWO_SUCCESSORS} {IN_B}", "b c"),
    (f"(functional r) {TWO_SUCCESSORS} (closed r) (closed B) {IN_B}", "b c"),
    (f"(functional r) {TWO_SUCCESSORS} (different b c) {IN_B}", None),
    (f"(type a (max 1 r (top))) {TWO_SUCCESSORS} {IN_B}", "b c"),
    (f"(type a (max 1 r (top))) {TWO_SUCCESSORS} (closed r) {IN_B}", None),
    (f"(sub (exactly 2 r (top)) B) {TWO_SUCCESSORS} {IN_B}", "b"),
    (f"(sub (exactly 2 r (top)) B) {TWO_SUCCESSORS} (closed r) {IN_B}", "a b"),
    (f"(key (top) r) (edge a r c) (edge b r c) (type a B) {IN_B}", "a b"),
    (f"(key A r) (type a A) (type b (or A B)) (edge a r c) (edge b r c) {IN_B}", "b"),
    (f"(chain r s (inv t)) (edge a s b) (edge c t b) {R_EDGES}", "ac"),
    (f"(reflexive r) (individuals a b) {R_EDGES}", "aa bb"),
    (f"(irreflexive r) (type a (or B (self r))) {IN_B}", "a"),
    (f"(asymmetric r) (edge b r a) (type a (or B (value r b))) {IN_B}", "a"),
    (f"(disjoint-properties r s) (edge a s b) (type a (some r (one b c))) {R_EDGES}", "ac"),
    (f"(no-edge a r b) (type a (some r (one b c))) {R_EDGES}", "ac"),
    (f"(type a (some u (integer (> 1) (< 3)))) {U_VALUES}", "a2"),
    (f"(type a (min 3 u (integer (> 1)))) {U_VALUES}", ""),
    (f"(type a (min 3 u (integer (>= 1) (<= 2)))) {U_VALUES}", None),
    (f"(functional u) (edge a u 1) (edge a u 2) {U_VALUES}", None),
    (f"(type a (some u (top))) (sub (some u (integer)) B) {IN_B}", ""),
    (f"(sub (all u (integer (< 3))) B) (edge a u 2) (edge b u 3) (closed u) {IN_B}", "a"),
    (f"(type a (some r (all anywhere B))) (individuals b) {IN_B}", "a b"),
    (f"(functional r) {TWO_SUCCESSORS} (different a b c) {IN_B}", None),
]
SAME = "(select ?x ?y (where (same ?x ?y)))"
DIFFERENT = "(select ?x ?y (where (different ?x ?y)))"
WITHOUT_UNIQUE_NAMES = [
    (f"(type a (one b)) (type b B) {IN_B}", "a b"),
    (f"(type a (one b c)) {SAME}", ""),
    (f"(type a (one b c)) (different a c) {SAME}", "ab ba"),
    (f"(same a b) (different a b c) {SAME}", None),
    (f"(sub (min 2 r (top)) B) {TWO_SUCCESSORS} {IN_B}", "b"),
    (f"(sub (min 2 r (top)) B) {TWO_SUCCESSORS} (different b c) {IN_B}", "a b"),
    (f"(irreflexive r) {TWO_SUCCESSORS} {DIFFERENT}", "ab ba ac ca"),
    (f"(closed B) (type b B) (range r B) (edge a r c) {SAME}", "bc cb"),
    (f"(closed B) (type b B) (individuals a) (sub (not B) C) (type a (or C (one b))) {DIFFERENT}", ""),
    (f"(closed r) (edge a r b) (edge c r d) (type a (some r B)) (type b (not B)) {SAME}", "ac ca"),
    (f"(closed u) (edge a u 1) (edge b u 2) (type a (min 2 u (top))) {U_VALUES}", "a1 a2 b1 b2"),
    (
        f"(closed B entailed) (sub A B) (type b A) (same a b) (type c (some r B)) {R_EDGES}",
        "ca cb",
    ),
    (f"(key A r) (type a A) (type b A) (edge a r c) (edge b r d) (different a b) {DIFFERENT}", "ab ba cd dc"),
    (f"(key A r) (sub A (value r c)) (type a A) (type b (some s (and A B))) {IN_B}", ""),
]
SCOPED = [
    (f"(sub A (or B C)) (type a A) (type b A) (type a D) (closed-on C D) {IN_B}", "a"),
    (f"(sub A (or B C)) (type a A) (type b A) (complete b C) {IN_B}", "b"),
    (f"(sub A (some r B)) (type a A) (type c A) (edge a r b) (edge c r d) (complete a r) {IN_B}", "b"),
    (f"(type b (some (inv r) B)) (edge a r b) (complete b (inv r)) {IN_B}", "a"),
    (f"(type b (some (inv r) B)) (edge a r b) (complete b r) {IN_B}", ""),
    (f"{TAKES_A_COURSE} (closed-on (inv r) C) (edge a r c) {R_EDGES}", "ac"),
    (f"{TAKES_A_COURSE} (closed-on r (or A D)) {IN_B}", None),
    (f"{TAKES_A_COURSE} (sub A (or B D)) (closed-on r D) {IN_B}", "a"),
    (f"(sub (all u (integer (< 3))) B) (edge a u 2) (edge b u 2) (complete a u) {IN_B}", "a"),
    (f"(sub A (or B C)) (type a A) (complete a C) (closed B entailed) {IN_B}", None),
    (f"(type a (max 1 r (top))) {TWO_SUCCESSORS} (subproperty r s) (complete d (inv s)) {IN_B}", None),
    (f"(no-unique-names) (complete a r) (edge a r b) (type a (value r c)) {SAME}", "bc cb"),
    (f"(no-unique-names) (complete a r) (edge b r c) (type a (some r (top))) {SAME}", "ab ba"),
]
# The facts that are set aside, and the rows.
REPAIRED = [
    (f"(type a B) {IN_B}", "", "a"),
    (f"(disjoint A B) (type a A) (type a B) (type b B) {IN_B}", "(type a A) (type a B)", "b"),
    (f"(disjoint A B) (sub C B) (type a A) (type a B) (type a C) {IN_B}", "(type a A)", "a"),
    (f"(sub (top) B) (closed B) (type a B) (different a b c) {IN_B}", None, None),
    (f"(sub (top) (or A B)) (closed B) (type a B) (no-edge a r b) (edge a r b) {IN_B}", "(edge a r b)", "a"),
    (
        f"{TAKES_A_COURSE} (closed C) (type c C) (type d C) (disjoint C D) (type d D) {R_EDGES}",
        "(type d C) (type d D)",
        "",
    ),
    (f"(functional u) (edge a u 1) (edge a u 2) (edge b u 1) {U_VALUES}", "(edge a u 1) (edge a u 2)", "b1"),
    (f"(same a b) (different a b) (type a B) {IN_B}", "(same a b) (different a b)", "a"),
    (f"(same a b) (different a b c) (type a B) {IN_B}", "(same a b)", "a"),
    (
        f"(functional r) {TWO_SUCCESSORS} (disjoint A B) (sub C A) (type c A) (type c C) {IN_B}",
        "(edge a r b) (edge a r c) (type b B)",
        "",
    ),
]


@pytest.mark.parametrize(("text", "rows"), WORKED + SCOPED)
def test_worked_example(text, rows):
    assert certain_answers(parse_case(text)) == (None if rows is None else set(map(tuple, rows.split())))


@pytest.mark.parametrize(("text", "rows"), WITHOUT_UNIQUE_NAMES)
def test_worked_example_without_unique_names(text, rows):
    test_worked_example(f"(no-unique-names) {text}", rows)


@pytest.mark.parametrize("names", ["", "(no-unique-names)"])
@pytest.mark.parametrize(("text", "facts", "rows"), REPAIRED)
def test_worked_repair(names, text, facts, rows):
    case = parse_case(f"{names} {text}")
    assert set_aside(case) == (None if facts is None else set(parse(facts)))
    assert repaired_answers(case) == (None if rows is None else set(map(tuple, rows.split())))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_arithmetic_for_large_numbers_holds_for_small_ones(family):
    for (m, n), offset in product([(2, 1), (1, 2)], (-1, 0, 1)):
        case, rows = family_case(family, m, n, offset)
        assert certain_answers(case, spare=6) == rows, str(case)


def test_too_few_spare_elements_give_too_many_rows():
    case = parse_case("(sub A (some r A)) (type a A) (select (where (edge ?x r ?y) (edge ?y r ?x)))")
    assert certain_answers(case, spare=1) == {()}
    assert certain_answers(case, spare=2) == chase_answers(case) == set()


def test_a_fixed_closure_keeps_its_members_when_facts_are_dropped():
    case = parse_case(f"{TAKES_A_COURSE} (type c C) (closed C) {R_EDGES}")
    assert certain_answers(case.without(("type", "c", "C"))) is None
    assert certain_answers(fix_closures(case).without(("type", "c", "C"))) == {("a", "c")}


def test_the_chase_reaches_as_deep_as_it_is_told():
    case = parse_case(f"{TAKES_A_COURSE} (sub C (some s D)) (sub (some r (some s D)) B) {IN_B}")
    assert chase_answers(case, depth=1) == set()
    assert chase_answers(case, depth=2) == {("a",)}


@pytest.mark.parametrize("text", ["(sub A (or B C))", "(sub (all r A) B)", "(closed A)", "(functional r)"])
def test_the_chase_refuses_what_it_would_ignore(text):
    with pytest.raises(ValueError, match="needs Horn-SHI"):
        chase_answers(parse_case(f"{text} (type a A) {IN_B}"))


@pytest.mark.parametrize(
    ("condition", "met", "unmet"),
    [
        (
            is_owl_dl,
            "(transitive s) (subproperty r s) (functional r)",
            "(transitive r) (subproperty r s) (functional s)",
        ),
        (is_owl_dl, "(chain r r s)", "(chain r r s) (subproperty r s)"),
        (
            is_c_acyclic,
            "(closed s) (select ?x (where (edge ?x r ?y) (edge ?y s ?x)))",
            "(select ?x (where (edge ?x r ?y) (edge ?y s ?x)))",
        ),
        (
            has_finite_countermodels,
            "(sub A (some r B)) (inverse-functional r)",
            "(sub A (some r A)) (inverse-functional r)",
        ),
        (
            has_clear_equality,
            f"(sub A (max 1 r (top))) (type a A) {TWO_SUCCESSORS}",
            f"(sub A (max 1 r (top))) (type a (or A C)) (sub C A) {TWO_SUCCESSORS}",
        ),
    ],
)
def test_conditions_on_generated_cases(condition, met, unmet):
    assert condition(parse_case(met))
    assert not condition(parse_case(unmet))


@pytest.mark.parametrize("seed", range(40))
def test_the_chase_agrees_with_the_search(seed):
    case = generate("horn-cyclic", seed)
    assert chase_answers(case) == certain_answers(case, spare=6), str(case)


def rl_facts_by_search(case):
    facts = set()
    atoms = [("type", "?x", name) for name in case.names(is_class)]
    atoms += [("edge", "?x", name, "?y") for name in case.names(OBJECT_PROPERTIES.__contains__)]
    for atom in atoms:
        rows = certain_answers(replace(case, query=Query(atom[1::2], ((atom,),))))
        if rows is None:
            return None
        facts |= {(atom[0], row[0], atom[2], *row[1:]) for row in rows}
    return facts


@pytest.mark.parametrize("seed", range(8))
def test_owlrl_agrees_with_the_search(seed):
    assert owlrl_facts(rl_case(seed)) == rl_facts_by_search(rl_ontology(seed))


@pytest.mark.parametrize(
    ("file", "answers"),
    [
        ("random.jsonl", certain_answers),
        ("scoped.jsonl", certain_answers),
        ("set-aside.jsonl", repaired_answers),
    ],
)
def test_the_search_gives_the_recorded_answers(file, answers):
    for record in read_cases(file)[::8]:
        expected = answer_set(record)
        assert answers(read_case(record["data"], record["query"])) == expected, record["id"]


def store_answers(case):
    store = pyoxigraph.Store()
    store.load(case.turtle(), format=pyoxigraph.RdfFormat.TURTLE)
    result = store.query(case.sparql())
    if not case.query.variables:
        return {()} if result else set()
    return {tuple(term.value.removeprefix(BASE) for term in row) for row in result}


@pytest.mark.parametrize("kind", KINDS)
def test_generated_cases_are_well_formed_and_need_reasoning(kind):
    cases = [generate(kind, seed) for seed in range(20)]
    for case in cases:
        assert store_answers(case) == plain_answers(case), str(case)
        assert parse_case(str(case)) == case
    assert sum(certain_answers(case) not in (None, plain_answers(case)) for case in cases) >= 10
    assert generate(kind, 0) == cases[0]


@pytest.mark.parametrize("kind", DL_KINDS)
def test_generated_dl_cases_are_well_formed(kind):
    for seed in range(60):
        case = generate(kind, seed)
        assert is_owl_dl(case) and parse_case(str(case)) == case == generate(kind, seed)
        assert case.unique_names == (kind != "dl-names")
        if case.query.atoms[0][0] in ("type", "edge"):
            assert store_answers(case) == plain_answers(case), str(case)
        else:
            assert store_answers(case) <= set(product(case.individuals, repeat=2))


@pytest.mark.parametrize("kind", SCOPED_KINDS + DIRTY_KINDS)
def test_scopes_and_clashes_bear_on_the_generated_cases(kind):
    cases = [generate(kind, seed) for seed in range(8)]
    for case in cases:
        assert is_owl_dl(case) and parse_case(str(case)) == case
        pyoxigraph.Store().load(case.turtle(), format=pyoxigraph.RdfFormat.TURTLE)
    if kind in DIRTY_KINDS:
        assert sum(bool(set_aside(case)) for case in cases) >= 4
    else:
        assert sum(map(scopes_add_rows, cases)) >= 3
    assert generate(kind, 0) == cases[0]
