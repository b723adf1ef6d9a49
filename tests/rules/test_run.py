import json
import subprocess
import sys

import pytest
from pyoxigraph import Literal, NamedNode

from omq_sparql import InconsistentError, InputError, LimitError, rules

from .support import EXAMPLES, reasoner, solve

DATA = ":A rdfs:subClassOf :B . :a a :D . :b a :D ."
CHOICE = "1 { p(X) : &ask{ X a :D } } 1. q(X) :- &ask[:A += p]{ X a :B }. some :- q(_)."
REGION = [str(EXAMPLES / "region.lp"), str(EXAMPLES / "wine.ttl")]


def test_the_first_answer_sets():
    first, every = (reasoner(DATA).rules(CHOICE, models=count) for count in (1, 3))
    assert (len(first.answer_sets), first.exhausted) == (1, False)
    assert (len(every.answer_sets), every.exhausted) == (2, True)


def test_consequences():
    assert solve(DATA, CHOICE, consequences="cautious") == ["some"]
    assert solve(DATA, CHOICE, consequences="brave", show=["q"]) == ["q(:a) q(:b)"]
    none = reasoner().rules("p. :- p.", consequences="cautious")
    assert (none.satisfiable, none.serialize()) == (False, b"No answer set.\n")


def test_a_filter_overrules_show_and_merges_what_then_looks_alike():
    assert solve(DATA, CHOICE + "#show p/1.", show=["some/0"]) == ["some"]
    assert solve("", "p(1; 1, 2). -p(3).", show=["p/2", "-p"]) == ["p(1,2) -p(3)"]


def test_only_optimal_answer_sets_count():
    program = CHOICE + ":~ q(:a). [5@1] :~ q(:b). [2@1]"
    assert solve(DATA, program, show=["p"]) == ["p(:b)"]
    assert reasoner(DATA).rules(program).costs == (2,)


def test_atoms_hold_rdf_terms():
    result = reasoner().rules('-p(:a, 1, "x"@en, f(c)).')
    ((atom,),) = result.answer_sets
    own = rules.Atom("f", (rules.Atom("c"),))
    assert atom == rules.Atom(
        "p", (NamedNode("http://example.org/a"), Literal(1), Literal("x", language="en"), own), True
    )
    ((written,),) = json.loads(result.serialize("json"))["answer_sets"]
    assert (written["name"], written["negated"]) == ("p", True)
    assert written["arguments"][::2] == [
        {"type": "uri", "value": "http://example.org/a"},
        {"type": "literal", "value": "x", "xml:lang": "en"},
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"consequences": "bold"}, "cautious or brave"),
        ({"models": -1}, "not a number"),
        ({"models": 1, "consequences": "brave"}, "cannot be limited"),
        ({"time_limit": 0}, "positive number"),
        ({"show": ["vist"]}, "did you mean visit/0"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        reasoner().rules("visit.", **options)


def test_the_time_limit_stops_grounding_and_leaves_the_reasoner_usable():
    source = reasoner(DATA)
    with pytest.raises(LimitError, match=r"time limit of 0\.2 s"):
        source.rules("p(0). p(N + 1) :- p(N).", time_limit=0.2)
    assert source.rules(CHOICE, time_limit=60) == source.rules(CHOICE)


def test_errors_cross_from_the_limited_process():
    with pytest.raises(InputError, match="unsafe"):
        reasoner().rules("p(X).", time_limit=60)
    with pytest.raises(InconsistentError):
        reasoner(":a a owl:Nothing .").rules("p.", time_limit=60)


def test_a_term_that_is_too_deep_is_an_error():
    with pytest.raises(LimitError, match="nested too deeply"):
        reasoner().rules("p(0, z). p(N + 1, s(T)) :- p(N, T), N < 2000. q(T) :- p(2000, T).", show="q")


def command(*arguments, given=""):
    line = [sys.executable, "-m", "omq_sparql", "rules", *arguments]
    return subprocess.run(line, input=given, capture_output=True, text=True, timeout=60)


def test_the_command():
    done = command(*REGION, "--brave", "--show", "visit,some_visit")
    assert (done.returncode, done.stderr) == (0, "status: exact\n")
    assert done.stdout.split() == [
        *("Brave", "consequences:", "some_visit", "visit(:australianRegion)", "visit(:newZealandRegion)")
    ]


def test_the_printed_program_runs():
    printed = command(*REGION, "--print-program").stdout
    assert "delicate(W)" not in printed
    document = json.loads(command("-", REGION[1], "--format", "json", given=printed).stdout)
    assert (document["status"], len(document["answer_sets"])) == ("exact", 2)


def test_the_command_reports_a_bad_program():
    done = command("-", REGION[1], given="p.\nq(X).")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("omq-sparql: standard input, line 2: unsafe rule")
