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


def test_long_lists_are_counted_in_full_and_shown_in_part(command):
    records = "".join(f':e{n} a :A , :B . :x{n} :id "{n}" . :y{n} :id "{n}" .' for n in range(7))
    file = written("dirty.ttl", f":A owl:disjointWith :B . :id a owl:InverseFunctionalProperty . {records}")
    code, text, _ = command("check", file)
    assert code == 3 and "Violations: 7\n  :A DisjointWith :B: 7\n" in text
    assert "Groups of merged names: 7\n" in text and ":e0 a :A  (dirty.ttl)" in text
    assert (text.count("is both"), text.count("are one thing"), text.count("... and 2 more")) == (5, 5, 2)
    everything = command("check", file, "-v")[1]
    assert (everything.count("is both"), everything.count("are one thing")) == (7, 7)
    listed = json.loads(command("check", file, "--format", "json")[1])
    assert [each["focus"] for each in listed["violations"]] == [f"http://example.org/e{n}" for n in range(7)]
    code, turtle, _ = command("check", file, "--format", "shacl")
    assert code == 3 and turtle.count("sh:focusNode") == 7


def test_merges_leave_the_exit_code_alone(command):
    file = written("fused.ttl", ":boss a owl:FunctionalProperty . :e :boss :ann , :anne .")
    code, text, _ = command("check", file)
    assert code == 0 and ":ann and :anne are one thing, by Functional: :boss" in text
