import gzip
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat, Store

from tests.cli.running import CLOSED, OPEN, written

CERTAIN = "PREFIX : <http://example.org/> ASK { :ann a :BScStud, :Student ; :attends :databases }"


def holds(data, extension):
    store = Store()
    store.load(data, RdfFormat.from_extension(extension))
    return bool(store.query(CERTAIN))


def test_turtle_on_standard_output(command):
    code, output, errors = command("materialize", OPEN, CLOSED)
    assert (code, errors) == (0, "status: exact\n")
    assert holds(output, "ttl")
    assert "hidden" not in output
    assert not holds(command("materialize", OPEN)[1], "ttl")


@pytest.mark.parametrize("name", ["a.ttl", "a.NT", "a.nq", "a.rdf", "a.jsonld", "a.nt.gz"])
def test_the_name_decides_the_format(command, name):
    assert command("materialize", OPEN, CLOSED, "-o", name)[:2] == (0, "")
    data = Path(name).read_bytes()
    assert holds(gzip.decompress(data) if name.endswith(".gz") else data, name.lower().split(".")[1])


def test_a_failure_leaves_the_output_file_alone(command):
    before = Path(written("a.ttl", ":a a :A .")).read_text()
    assert command("materialize", "a.ttl", "-o", "./a.ttl")[0] == 2
    assert command("materialize", OPEN, "--closed", ":Student", "-o", "a.ttl")[0] == 3
    assert command("materialize", OPEN, "-o", "absent/a.ttl")[0] == 2
    assert Path("a.ttl").read_text() == before
