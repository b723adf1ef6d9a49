from bench import tasks
from bench.contest import run_once
from bench.outcomes import State
from bench.systems import OURS
from bench.workloads import registrar
from omq_sparql import Reasoner


def test_the_answers_are_those_of_the_construction(tmp_path):
    registrar.write(1000, tmp_path, seed=7)
    reasoner = Reasoner(tmp_path / "closed.ttl")
    for name in registrar.QUERIES:
        result = reasoner.query((tmp_path / f"{name}.rq").read_text())
        assert result.status == "exact", result.reasons
        found = sorted([term.value.rpartition("#")[2] for term in row] for row in result)
        assert found == sorted(line.split() for line in (tmp_path / f"{name}.tsv").read_text().splitlines())


def test_the_benchmark_needs_no_public_data(bench):
    run = run_once(bench, OURS, tasks.registrar(bench, 40))
    assert (run.state, run.note) == (State.RIGHT, "")
