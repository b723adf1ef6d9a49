import json

from tests.cli.running import CLOSED, OPEN, written


def test_a_consistent_knowledge_base(command):
    code, output, _ = command("check", OPEN, CLOSED)
    assert code == 0
    assert output.splitlines() == [
        "Consistent.",
        "Closed:",
        "  :Course, to its asserted members",
        "Axioms used exactly: 3",
        "Axioms used in part: 0",
        "Axioms not used: 0",
    ]
    assert "  :BScStud SubClassOf :Student\n" in command("check", OPEN, "-v")[1]


def test_a_closure_with_a_typo(command):
    code, output, _ = command("check", OPEN, written("a.ttl", ":Cuorse omq:closed true ."))
    assert code == 0
    assert "Warning: :Cuorse is closed but occurs nowhere else; did you mean :Course?" in output
    assert "did you mean :attends?" in command("check", OPEN, "--closed", ":atends")[1]


def test_what_is_not_used_is_listed(command):
    broken = written("a.ttl", ":A rdfs:subClassOf [ owl:someValuesFrom :B ] . <urn:o> owl:imports <urn:x> .")
    code, output, _ = command("check", broken, "--format", "json")
    report = json.loads(output)
    assert (code, report["consistent"], len(report["unused"])) == (0, True, 2)
    assert command("check", broken)[1].startswith("Consistent, as far as the axioms are used.")


def test_an_inconsistent_knowledge_base(command):
    code, output, _ = command("check", OPEN, CLOSED, written("a.ttl", ":databases a :GradCourse ."))
    assert code == 3
    assert output.startswith("Inconsistent: ")
    assert ":ann" in output
