import gzip
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat, Store, parse

from tests.cli.running import CLOSED, OPEN, written
from tests.support import reasoner, rows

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


AXIOMS = ":A rdfs:subClassOf :B . :p rdfs:subPropertyOf :q . "


def triples(data, extension="nt"):
    return {quad.triple for quad in parse(data, RdfFormat.from_extension(extension))}


@pytest.mark.parametrize("name", ["a.ttl", "a.nt", "a.rdf", "a.jsonld"])
def test_only_inferred_is_what_the_files_lack(command, name):
    everything = triples(command("materialize", OPEN, CLOSED, "--format", "ntriples")[1])
    asserted = triples(OPEN.read_text() + CLOSED.read_text(), "ttl")
    assert command("materialize", OPEN, CLOSED, "--only-inferred", "-o", name) == (0, "", "status: exact\n")
    new = triples(Path(name).read_bytes(), name[2:])
    assert new == {each for each in everything - asserted if "_:" not in str(each)}
    assert any(each.predicate.value.endswith("attends") for each in new)


@pytest.mark.parametrize(
    ("data", "flags", "expected"),
    [
        (":a a :A, :B . :b a :A .", [], "b type B"),
        (":a a :B .", [], ""),
        (":a a :A . :g { :a a :B . :b a :A }", [], "a type B"),
        (":a a :A . :g { :a a :B . :b a :A }", ["--union-default-graph"], "b type B"),
        (":A owl:disjointWith :C . :a a :A, :C . :b a :A .", ["--on-clash", "set-aside"], "b type B"),
    ],
)
def test_what_counts_as_asserted(command, data, flags, expected):
    file = written("a.trig", AXIOMS + data)
    code, output, errors = command("materialize", file, "--only-inferred", *flags)
    facts = [each for each in triples(output, "ttl") if "disjointWith" not in each.predicate.value]
    assert (code, rows(facts)) == (0, expected)
    assert ("set aside: 2 facts" in errors) == ("set-aside" in flags)


def test_inferred_triples_with_blank_nodes_are_counted(command):
    file = written("a.ttl", AXIOMS + "[ a :A ] . :a :p [], '_:text' .")
    _, output, errors = command("materialize", file, "--only-inferred")
    assert rows(triples(output, "ttl")) == "_ type B, a q _, a q _:text"
    assert "warning: 2 inferred triples have a blank node" in errors
    assert command("materialize", file)[2] == "status: exact\n"


def test_only_inferred_follows_updates():
    source = reasoner(AXIOMS + ":a a :A . <urn:o> owl:imports <urn:missing> .")
    result = source.materialize(only_inferred=True)
    assert (rows(result), result.status) == ("a type B", "incomplete")
    source.update("INSERT DATA { :a a :B ; :p :b }")
    assert rows(source.materialize(only_inferred=True)) == "a q b"
    source.update("DELETE DATA { :a a :B ; :p :b }")
    assert rows(source.materialize(only_inferred=True)) == "a type B"
