from pathlib import Path

import pytest

from omq_sparql import InconsistentError, Reasoner
from tests.cli.running import written

DIRTY = """:Cat owl:disjointWith :Dog ; rdfs:subClassOf :Pet .
:tom a :Cat . :rex a :Cat , :Dog ; :age 3 ."""
TYPED = (
    "<http://example.org/{}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/{}> .\n"
)
OPTION = ("--on-clash", "set-aside")
STATUS = "status: exact\nset aside: 2 facts (listed by omq-sparql set-aside)\n"


def test_the_facts_are_listed(command):
    listed = TYPED.format("rex", "Cat") + TYPED.format("rex", "Dog")
    assert command("set-aside", written("a.ttl", DIRTY)) == (0, listed, "set aside: 2 facts\n")
    assert command("set-aside", written("b.ttl", ":tom a :Cat .")) == (0, "", "set aside: 0 facts\n")
    assert command("set-aside", written("c.ttl", "owl:Thing rdfs:subClassOf owl:Nothing ."))[:2] == (3, "")


def test_a_query_counts_them(command):
    found = command("query", written("a.ttl", DIRTY), *OPTION, "-q", "SELECT * { ?x a :Pet }", "--format=csv")
    assert found == (0, "x\r\nhttp://example.org/tom\r\n", STATUS)


def test_they_are_not_materialized(command):
    code, output, errors = command("materialize", written("a.ttl", DIRTY), *OPTION, "--format", "ntriples")
    assert (code, errors) == (0, STATUS)
    assert TYPED.format("tom", "Pet") in output
    assert [line.split()[1] for line in output.splitlines() if "/rex>" in line] == [
        "<http://example.org/age>"
    ]


def test_nor_is_a_pair_that_a_closure_still_allows(command):
    data = written("a.ttl", ":p a owl:IrreflexiveProperty ; omq:closed true . :a :p :a, :b .")
    code, output, _ = command("materialize", data, *OPTION, "--format", "ntriples")
    assert code == 0
    assert [line.split()[2] for line in output.splitlines() if "/a> " in line] == ["<http://example.org/b>"]


@pytest.mark.usefixtures("command")
def test_in_python_the_list_follows_updates_and_the_data_stays():
    reasoner = Reasoner(written("a.ttl", DIRTY), on_clash="set-aside")
    assert [each.object.value[-3:] for each in reasoner.set_aside()] == ["Cat", "Dog"]
    assert reasoner.query("ASK { :rex a :Cat }").set_aside == 2
    assert reasoner.query("ASK { :rex a :Cat , :Dog }", reasoning="none")
    reasoner.update("DELETE DATA { :rex a :Dog }")
    assert (reasoner.set_aside(), reasoner.query("ASK {}").set_aside) == ([], 0)
    with pytest.raises(InconsistentError):
        Reasoner(Path("a.ttl")).set_aside()


def test_explain_and_rules_count_them(command):
    code, output, errors = command("explain", written("a.ttl", DIRTY), *OPTION, "-q", "ASK { :rex a :Pet }")
    assert (code, errors) == (0, STATUS.removeprefix("status: exact\n"))
    assert "set aside: :rex a :Cat." in output
    Path("pets.lp").write_text("pet(X) :- &ask{ X a :Pet }.")
    assert command("rules", "pets.lp", "a.ttl", *OPTION) == (0, "Answer set 1:\n  pet(:tom)\n", STATUS)


def test_the_inputs_of_rules_are_never_set_aside(command):
    Path("dog.lp").write_text("p(:tom). clash :- &ask[:Dog += p]{ :tom a :Bird }. #show clash/0.")
    clean = written("clean.ttl", ":Cat owl:disjointWith :Dog . :tom a :Cat .")
    assert command("rules", "dog.lp", clean, *OPTION)[:2] == (0, "Answer set 1:\n  clash\n")
    code, _, errors = command("rules", "dog.lp", written("a.ttl", DIRTY), *OPTION)
    assert code == 2
    assert "cannot have inputs while facts are set aside" in errors
