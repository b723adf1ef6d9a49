import sys
from dataclasses import replace

import pytest

from bench.contest import Run, contest, measurement
from bench.conversion import TYPE, write_owl_xml
from bench.outcomes import US, State, ratio
from bench.systems import HERMIT, KONCLUDE, OURS, OWLRL, PLAIN, REASONABLE, Library
from bench.tasks import EVERY_FACT

EX = "http://example.org/"


class Script(Library):
    """A peer whose driver is a line of Python."""

    def command(self, bench, task, folder):
        return [sys.executable, "-c", self.driver]


def test_wrong_answers_have_no_time(bench, task):
    ours, peer = contest(replace(bench, runs=2), (OURS, task), (PLAIN, task))
    assert (ours.state, len(ours.seconds)) == (State.RIGHT, 2)
    assert (peer.state, len(peer.seconds)) == (State.WRONG, 0)
    assert peer.note == "people: 1 missing; hosts: 1 missing"
    assert ours.time > 0
    assert (peer.time, peer.memory, ratio(ours.time, peer.time)) == (None, None, None)


def test_a_peer_keeps_its_right_runs_and_we_do_not():
    runs = [Run(State.RIGHT, 4), Run(State.WRONG, 1, note="q07: 18 missing"), Run(State.RIGHT, 6)]
    peer, ours = measurement("peer", "work", runs), measurement(US, "work", runs)
    assert (peer.time, peer.note) == (5, "but wrong in 1 of 3 runs: q07: 18 missing")
    assert (ours.time, ours.state) == (None, State.WRONG)


def test_our_own_answers_are_checked(bench, task):
    (ours,) = contest(bench, (OURS, replace(task, expected={"people": frozenset()})))
    assert (ours.state, ours.note, ours.time) == (State.WRONG, "people: 1 extra", None)


@pytest.mark.parametrize(
    ("code", "limit", "state", "note"),
    [
        ("import time; time.sleep(600)", 0.1, State.TIMED_OUT, "stopped after 0.1 s"),
        ("raise SystemExit('out of memory')", 60, State.FAILED, "exit code 1: out of memory"),
        ("pass", 60, State.WRONG, "people: no answer; hosts: no answer"),
    ],
)
def test_a_peer_without_answers(bench, task, code, limit, state, note):
    (peer,) = contest(replace(bench, limit=limit), (Script("peer", code, "json"), task))
    assert (peer.state, peer.note, peer.time) == (state, note, None)


def test_missing_peers_are_skipped(bench, task, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    found = contest(bench, (KONCLUDE, task), (Library("peer", "peer", "no_such_module"), task))
    assert [(each.state, each.note) for each in found] == [
        (State.SKIPPED, "konclude is not installed"),
        (State.SKIPPED, "no_such_module is not installed"),
    ]


def test_a_slow_side_gets_one_run(bench, task):
    (only,) = contest(replace(bench, runs=3, slow=0), (PLAIN, task.only()))
    assert (only.state, len(only.seconds)) == (State.RIGHT, 1)


def test_the_peak_is_the_peers_and_not_the_harnesss(bench, task):
    ballast = b"x" * 200_000_000
    idle, hungry = contest(
        bench, *((Script("peer", code, "json"), task.only()) for code in ("pass", "b'x' * 100_000_000"))
    )
    assert idle.memory < 100e6 < hungry.memory < len(ballast)


@pytest.mark.parametrize("peer", [KONCLUDE, OWLRL, REASONABLE], ids=lambda peer: peer.name)
def test_the_answers_of_real_peers_are_read(bench, task, peer):
    if peer.missing():
        pytest.skip(f"{peer.missing()} is not installed")
    queries = {**task.queries, "students": f"SELECT ?x WHERE {{ ?x a <{EX}Student> }}"}
    task = replace(task, queries=queries, expected={**task.expected, "students": task.expected["people"]})
    # Konclude's threads race, and now and then it is wrong even here. A misreading would fail every run.
    (found,) = contest(replace(bench, runs=6) if peer is KONCLUDE else bench, (peer, task))
    assert found.state == State.RIGHT, found.note


def test_hermits_facts_are_closed_under_its_hierarchies(bench, task):
    if HERMIT.missing():
        pytest.skip(f"{HERMIT.missing()} is not installed")
    facts = "ann a Cook, ann a Person, ann a Student, logic a Course, "
    facts += "ann takes logic, ann visits logic, logic hosts ann"
    rows = {
        tuple(TYPE.value if word == "a" else EX + word for word in each.split()) for each in facts.split(",")
    }
    task = replace(task, expected={EVERY_FACT: frozenset(rows)}, compared=lambda row: row[2].startswith(EX))
    (found,) = contest(bench, (HERMIT, task))
    assert (found.state, found.note) == (State.RIGHT, "")


def test_a_conversion_that_loses_triples_is_refused(task, tmp_path):
    pytest.importorskip("pyhornedowl")
    with task.files[0].open("a") as file:
        file.write(":Cook rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :takes ] .")
    with pytest.raises(ValueError, match=r"loses triples of .*onProperty"):
        write_owl_xml(task.files, tmp_path / "converted.owl.xml")
