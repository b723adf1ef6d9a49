"""Profiles name what the time was spent on."""

import json

from omq_sparql import Reasoner
from tests.cli.running import ATTENDS, CLOSED, OPEN, script
from tests.explaining.clash.workloads import pigeons
from tests.explaining.support import PREFIXES
from tests.server.support import COURSES, RUNAWAY, App, failure


def section(profile, title):
    """The texts under a heading, without their figures."""
    lines = str(profile).split(f"  {title}", 1)[1].splitlines()[1:]
    rows = lines[: next((n for n, line in enumerate(lines) if "%" not in line), len(lines))]
    return [row.split("%  ", 1)[1] for row in rows]


def test_the_costly_axiom_and_its_pattern_come_first():
    data = ":above a owl:TransitiveProperty . :n0 :label 1 ."
    data += "".join(f":n{n} :above :n{n + 1} ." for n in range(400))
    reasoner = Reasoner(data=PREFIXES + data)
    with reasoner.profile() as profile:
        reasoner.query("ASK { { ?x :above ?y } UNION { ?z :label ?w } FILTER(?x != ?y) }")
    assert section(profile, "Axioms") == ["Transitive: :above"]
    assert "?x :above ?y" in section(profile, "Query patterns")


def test_the_flag_leaves_the_result_alone():
    plain, profiled = (script("query", OPEN, CLOSED, "-f", ATTENDS, *flag) for flag in ((), ("--profile",)))
    assert (profiled.returncode, profiled.stdout) == (0, plain.stdout)
    assert profiled.stderr.startswith(("Where ", "The work was too quick"))
    assert profiled.stderr.endswith(plain.stderr)


def test_a_time_limit_in_clingo_names_the_axioms_and_closures(tmp_path):
    (file := tmp_path / "pigeons.ttl").write_text(PREFIXES + pigeons(16, plain=""))
    done = script("check", file, "--closed", ":r", "--time-limit", "2")
    assert done.returncode == 1
    assert "Checking that the data fits the axioms: clingo's search" in section(done.stderr, "Steps")
    assert any(":r only not :H" in each for each in section(done.stderr, "Axioms"))
    assert section(done.stderr, "Closures") == [":r"]


def test_the_server_knows_what_a_killed_worker_was_doing():
    with App(COURSES, limits={"seconds": 1.5}) as app:
        response = app.query(RUNAWAY)
    assert failure(response) == (504, "time-limit")
    message = json.loads(response.text)["message"]
    assert "Evaluating the query in the store" in section(message, "Steps")
    assert section(message, "Query patterns")[0].startswith("?s0 ?p0 ?o0 . ?s1")
