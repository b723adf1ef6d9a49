"""LUBM and the registrar workload, through both stores."""

import pytest

from bench.workloads import registrar
from omq_sparql.answering.question import Question
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.upstream.support import Embedded, Proxy


@pytest.mark.parametrize("students", [1200, pytest.param(10_000, marks=pytest.mark.slow)])
def test_registrar(server, tmp_path, students):
    registrar.write(students, tmp_path)
    server.replace(load(Sources([tmp_path / "closed.ttl"]), Settings()).store)
    proxy, queries = Proxy(server), sorted(tmp_path.glob("*.rq"))
    assert len(queries) == 5
    for path in queries:
        rows = proxy.rows(Question(path.read_text()))
        found = sorted(row.replace("registrar#", "").replace(" ", "\t") for row in rows)
        assert found == path.with_suffix(".tsv").read_text().splitlines(), path.name


@pytest.mark.slow
def test_lubm(server, shared):
    folder = shared / "corpus/lubm"
    files = [folder / "univ-bench.owl", *sorted(folder.glob("data/*.gz"))]
    store = load(Sources(files), Settings()).store
    server.replace(store)
    embedded, growing = Embedded(store), Proxy(server, freshness=3600)
    for number in range(1, 36):
        text = (folder / f"queries/q{number:02}.rq").read_text()
        asked = Question(text, "w3c" if 15 <= number <= 24 else "certain")
        expected = embedded.answer(asked)
        assert growing.answer(asked) == expected, number
        if number in (3, 14):  # the first query leaves most of the data in the copy, and these need little
            assert Proxy(server).answer(asked) == expected, number
