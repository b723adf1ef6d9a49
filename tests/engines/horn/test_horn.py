import gzip
import re
from dataclasses import replace

import pytest

from omq_sparql import InputError, LimitError, Reasoner
from omq_sparql.engines.horn.clauses import Clause, condense, resolvents, subsumes
from omq_sparql.engines.horn.compilation import compile_horn
from omq_sparql.engines.horn.step_limit import Budget
from omq_sparql.limits import Limits
from tests.comparison import Outcome, agrees, expected_rows
from tests.engines.support import PREFIXES, SMALL, answer, rewrite, rules_of, run_clingo, solve
from tests.oracle import generate, parse_case

# The examples are those of Cuenca Grau, Motik, Stoilos and Horrocks. Here r is "takes".
STUDENTS = """
    (sub Student (or GrSt UnGrSt)) (sub Course (or GrCo UnGrCo)) (sub PhDSt (some r PhDCo))
    (sub PhDCo GrCo) (sub (some r GrCo) GrSt) (sub (and UnGrSt (some r GrCo)) (bottom))
"""
COLOURS = """
    (sub (top) (or G B)) (sub (some r G) B) (sub (some r B) G) (edge a r b) (select ?x (where (type ?x G)))
"""
_PREDICATES = {}


def clause(text):
    """Reads "A(x) B(x) :- R(x,y)"."""

    def atoms(side):
        return [
            (_PREDICATES.setdefault(name, len(_PREDICATES)), tuple(map(ord, args.split(","))))
            for name, args in re.findall(r"(\w+)\((.*?)\)", side)
        ]

    return Clause.of(*map(atoms, text.split(":-")))


def same(left, right):
    return subsumes(left, right, Budget(1000)) and subsumes(right, left, Budget(1000))


def assert_compiles(given, expected):
    clauses = dict.fromkeys(map(clause, given), "given")
    found = compile_horn(clauses, set(_PREDICATES.values()), Budget(10_000))
    assert len(found) == len(expected)
    for each in map(clause, expected):
        assert any(same(each, other) for other in found)


def test_example_4_keeps_the_loop_of_a_transitive_property():
    text = "(sub A (some s B)) (subproperty s r) (subproperty s (inv r)) (transitive r) (type a A)"
    case = parse_case(text + "(select ?x ?y (where (edge ?x r ?y)))")
    assert solve("horn", case) == Outcome({("a", "a")})
    assert solve("horn", case.without(("transitive", "r"))) == Outcome(set())


def test_example_9_replaces_the_existential():
    rules = rules_of(rewrite("horn", parse_case(STUDENTS + "(select ?x (where (type ?x GrSt)))")))
    assert "grSt(X) :- phDSt(X)." in rules


def test_example_15_compiles_to_the_stated_clauses():
    horn = [
        "GrSt(x) :- PhDSt(x)",
        "GrCo(x) :- PhDCo(x)",
        "GrSt(x) :- takes(x,y) GrCo(y)",
        ":- UnGrSt(x) takes(x,y) GrCo(y)",
    ]
    second = "UnGrCo(y) :- takes(x,y) UnGrSt(x) Course(y)"
    third = "GrSt(x) :- takes(x,y) Student(x) GrCo(y)"
    # The paper lists (3) too, but C5 subsumes it.
    assert subsumes(clause(horn[2]), clause(third), Budget(1000))
    disjunctions = ["GrSt(x) UnGrSt(x) :- Student(x)", "GrCo(x) UnGrCo(x) :- Course(x)"]
    assert_compiles(disjunctions + horn, [*horn, second])
    assert_compiles([*disjunctions, horn[3]], [horn[3], second, third])


def test_example_15_answers():
    facts = "(type a UnGrSt) (edge a r c) (type c Course) (type d Course) (type b PhDSt)"
    for name, rows in (("UnGrCo", {("c",)}), ("GrSt", {("b",)}), ("GrCo", set())):
        assert solve(
            "horn", parse_case(f"{STUDENTS} {facts} (select ?x (where (type ?x {name})))")
        ) == Outcome(rows)


def test_example_16_stops_early_and_says_why():
    with pytest.raises(LimitError, match=r"no Datalog rewriting before its rules grew.*lazy engine"):
        solve("horn", parse_case(COLOURS), Limits(horn_steps=500_000))


def test_the_budget_is_named_when_it_runs_out():
    with pytest.raises(LimitError, match=r"within 50 steps \(the limit `horn_steps`\)"):
        solve("horn", parse_case(COLOURS), Limits(horn_steps=50))


def test_example_17_is_condensed():
    first, second = clause("A(x) :- R(x,y)"), clause("B(x) :- R(x,y)")
    (fifteen,) = resolvents(first, first.head[0], clause("C(x) D(x) :- A(x) B(x)"))
    (sixteen,) = resolvents(second, second.head[0], fifteen)
    assert sixteen == clause("C(x) D(x) :- R(x,y) R(x,z)")
    assert condense(sixteen, Budget(1000)) == clause("C(x) D(x) :- R(x,y)")
    horn = ["A(x) :- R(x,y)", "B(x) :- R(x,y)"]
    assert_compiles([*horn, "C(x) D(x) :- A(x) B(x)"], horn)


def test_compilation_condenses():
    horn = ["C(x) :- A(x) R(x,y)", "C(x) :- B(x) R(x,y)"]
    assert_compiles([*horn, "A(x) B(x) :- D(x)"], [*horn, "C(x) :- D(x) R(x,y)"])


def test_example_17_answers():
    text = "(domain r A) (domain r B) (sub (and A B) (or C D)) (sub C E) (sub D E) (edge a r b)"
    assert solve("horn", parse_case(text + "(select ?x (where (type ?x E)))")) == Outcome({("a",)})


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("(select ?x (where (edge ?x r ?y) (type ?y C)))", {("a",)}),
        ("(select ?x (where (edge ?x r ?y) (type ?y B)))", set()),
        ("(select (where (type ?x C)))", {()}),
        ("(select ?x (where (type ?x E)) (where (type ?x F)))", {("a",)}),
        (
            "(select ?x ?y (where (edge ?x s ?y) (type ?x E)) (where (edge ?x s ?y) (type ?x F)))",
            {("a", "b")},
        ),
        ("(select ?x (where (edge ?x s b) (edge ?x r ?y)))", {("a",)}),
        ("(select ?x (where (type ?x (not (all r (not C))))))", {("a",)}),
    ],
)
def test_queries_beyond_ground_facts(query, rows):
    text = "(sub A (some r (or B D))) (sub B C) (sub D C) (sub A (or E F)) (type a A) (edge a s b)"
    assert solve("horn", parse_case(text + query)) == Outcome(rows)


def test_a_closure_is_an_error_that_names_the_lazy_engine():
    case = parse_case("(sub A B) (closed B) (type a B) (select ?x (where (type ?x A)))")
    for run in (solve, rewrite):
        with pytest.raises(InputError, match=r"closure of <http://example.org/B>.*lazy engine"):
            run("horn", case)


@pytest.mark.parametrize("axiom", ["(sub B (one b))", "(functional r) (edge a r b)"])
def test_what_is_beyond_shi_makes_it_incomplete(axiom):
    case = parse_case(f"(type a A) (sub A (some r B)) {axiom} (select ?x (where (type ?x B)))")
    assert solve("lazy", case) == Outcome({("b",)})
    assert "lazy engine" in solve("horn", case).reasons[0]


def test_a_literal_of_unknown_value_makes_it_incomplete():
    data = (
        PREFIXES
        + """
        [ owl:onProperty :age ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :Aged .
        :a :age 1 . :b :age "I"^^:roman ."""
    )
    for engine in ("horn", "polynomial"):
        outcome = answer(engine, data, "SELECT ?x { ?x a :Aged }")
        assert outcome.rows == {("a",)}
        assert "is not known" in outcome.reasons[0]


@pytest.mark.parametrize("kind", ["shi", "dl-lite-bool"])
def test_random_cases_are_exact(kind):
    # DL-Lite-bool needs no budget at all.
    limits = SMALL if kind == "shi" else Limits(horn_steps=0)
    for case in (generate(kind, seed) for seed in range(50)):
        outcome = solve("horn", case, limits)
        assert outcome == solve("lazy", case) == Outcome(expected_rows(case, outcome)), case


@pytest.mark.parametrize("kind", ["shoi", "cyclic", "owl", "data"])
def test_other_cases_are_never_wrong(kind):
    exact = 0
    for case in (replace(generate(kind, seed), closures=()) for seed in range(20)):
        try:
            outcome = solve("horn", case, SMALL)
        except LimitError:
            continue
        assert agrees(outcome, expected_rows(case, outcome)), case
        exact += not outcome.reasons
    assert exact >= 5


def test_the_program_is_plain_datalog_for_any_data():
    for case in (generate("dl-lite-bool", seed) for seed in range(50, 75)):
        classes = tuple(fact for fact in case.facts if fact[0] == "type" and isinstance(fact[2], tuple))
        program = rewrite("horn", replace(case, facts=classes))
        assert not re.search(r"\bnot |[;{#]|!=", "\n".join(rules_of(program)))
        assert len(rules_of(program)) == len(rules_of(rewrite("horn", case)))
        assert run_clingo(rewrite("horn", case, facts=True), case) == solve("lazy", case).rows, case


@pytest.mark.slow
def test_lubm(shared):
    folder = shared / "corpus" / "lubm"
    reasoner = Reasoner(*folder.glob("*.owl"), *sorted(folder.glob("data/*")), engine="horn")
    for number in range(1, 15):
        result = reasoner.query((folder / "queries" / f"q{number:02}.rq").read_text())
        lines = gzip.decompress((folder / "answers" / f"q{number:02}.tsv.gz").read_bytes()).decode()
        expected = [tuple(cell[1:-1] for cell in line.split("\t")) for line in lines.splitlines()[1:]]
        assert sorted(tuple(term.value for term in row) for row in result) == sorted(expected), number
        assert result.status == "exact"
