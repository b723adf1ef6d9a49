import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from itertools import count

import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, NamedNode, Quad, RdfFormat, Store

from omq_sparql import InputError
from omq_sparql.options import Settings
from omq_sparql.server.storage import durable
from omq_sparql.server.storage.archive import Declarations
from omq_sparql.server.storage.editing import Edit
from omq_sparql.sources import Sources, load
from omq_sparql.sparql.operations import Data, operations
from tests.server.support import ANN, ATTENDS, CLOSED, COMMAND, COURSES, EX, App, Server, rows, until

UPDATES = [
    "INSERT DATA { :a :p :b, 01, 1.50, 'x'@en, '7'^^xsd:int . GRAPH :g { :a :q [ :p :b ] } :b :q 1e0 }",
    "INSERT DATA { _:x :p _:y . GRAPH :h { _:x :q :a } }",
    "INSERT DATA { :a :q <<( :a :p _:x )>> . :b :p :a {| :q '}' |} }",
    "INSERT DATA { :b :p '2020-01-01T00:00:00.10+00:00'^^xsd:dateTime, '''a\n\"b''' }",
    "INSERT DATA { :b :p 'r'@ar--rtl, 'NaN'^^xsd:float, 'no'^^xsd:date }",
    "DELETE DATA { :a :p :b, 1 . GRAPH :g { :a :p :b } }",
    "insertdata{:a :p :b}",
    "DELETE WHERE { :a ?p ?o }",
    "DELETE WHERE { ?s :p +1 }",
    "DELETE WHERE { GRAPH ?g { ?s :q ?o } }",
    "DELETE { ?s :p ?o } INSERT { ?o :q ?s } WHERE { ?s :p ?o }",
    "INSERT { GRAPH ?o { ?s :p :b } } WHERE { ?s :p ?o FILTER(!isLiteral(?o)) }",
    "INSERT { :a :p :b {| :q :a |} } WHERE {}",
    "WITH :g DELETE { ?s ?p ?o } INSERT { ?s :p :a GRAPH :h { ?s ?p ?o } } WHERE { ?s ?p ?o }",
    "INSERT { ?s :q [] } USING :h WHERE { SELECT DISTINCT ?s { ?s :q :a } }",
    "CREATE SILENT GRAPH :h",
    "CLEAR SILENT GRAPH :g",
    "DROP SILENT GRAPH :g",
    "DROP NAMED",
    "CLEAR ALL",
    "CLEAR DEFAULT",
    "COPY DEFAULT TO :g",
    "ADD SILENT GRAPH :g TO DEFAULT",
    "MOVE SILENT :g TO GRAPH :h",
]


def canonical(store):
    quads = Dataset([*store, *(Quad(graph, NamedNode("urn:is"), graph) for graph in store.named_graphs())])
    quads.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(quads)


@pytest.mark.parametrize("seed", range(2))
def test_an_edit_does_what_pyoxigraph_does_and_its_delta_repeats_it(seed, tmp_path):
    chance = random.Random(seed)
    answerer, plain, copy = load(Sources(), Settings()), Store(), Store(tmp_path)
    for number in range(150):
        chosen = chance.sample(UPDATES, chance.randint(1, 3))
        chosen = ["DROP ALL"] if number % 8 == 0 else chosen
        text = f"PREFIX : <{EX}> # }}\n" + " ; ".join(
            each.replace("_:", f"_:n{place}") for place, each in enumerate(chosen)
        )
        answerer.parse_update(text, None, answerer.prefixes)
        edit = Edit(answerer)
        for operation in operations(text, None, answerer.prefixes, 64):
            edit.run(operation, None)
        edit.finish().apply(copy)
        plain.update(text, prefixes=answerer.prefixes)
        assert set(copy) == set(answerer.store), text
        assert set(copy.named_graphs()) == set(answerer.store.named_graphs()), text
        assert canonical(copy) == canonical(plain), text


def test_only_what_an_operation_can_change_is_compared():
    text = "INSERT DATA { [] :p [] } ; DELETE DATA { :a :p :b } ; DELETE WHERE { GRAPH :g { :a ?p ?o } }"
    insert, delete, where = operations(text, None, {"": EX}, 64)
    assert type(insert) is type(delete) is Data
    assert where.patterns == {(NamedNode(EX + "a"), None, None, NamedNode(EX + "g"))}


def test_a_restart_neither_duplicates_nor_resurrects(tmp_path):
    with App(COURSES, store=tmp_path, updates=True, closed=":Course") as app:
        assert rows(app.query(ATTENDS)) == ANN
        app.update("DELETE DATA { :databases a :Course } ; INSERT DATA { :art a :Course } ; CREATE GRAPH :g")
        app.update("DELETE WHERE { ?restriction a owl:Restriction }")
        assert rows(app.query(ATTENDS)) == [("ann", "art")]
        before = rows(app.query("SELECT ?s ?p ?o { ?s ?p ?o }", reasoning="none"))
    for files in ([COURSES], []):
        with App(*files, store=tmp_path, updates=True, closed=":Course") as app:
            assert rows(app.query("SELECT ?s ?p ?o { ?s ?p ?o }", reasoning="none")) == before
            assert rows(app.query(ATTENDS)) == [("ann", "art")]
            assert app.get(f"/store?graph={EX}g").status_code == 200
    store = Store(tmp_path)
    assert sorted(tuple(term.value.removeprefix(EX) for term in quad.triple) for quad in store) == before
    assert list(store.named_graphs()) == [NamedNode(EX + "g")]


def test_an_existing_store_takes_in_new_files_and_imports_once(tmp_path):
    store = Store(tmp_path / "db")
    store.load("<urn:o> <http://www.w3.org/2002/07/owl#imports> <urn:courses> .", RdfFormat.TURTLE)
    del store
    (file := tmp_path / "closed.ttl").write_bytes(CLOSED.read_bytes())
    sizes = []
    for _ in range(2):
        with App(file, store=tmp_path / "db", imports={"urn:courses": COURSES}) as app:
            response = app.query(ATTENDS)
            assert (rows(response), response.headers["OMQ-Status"]) == (ANN, "exact")
        sizes.append(len(Store(tmp_path / "db")))
    assert sizes[0] == sizes[1]
    file.write_text("")
    with pytest.raises(InputError, match="has changed since"):
        App(file, store=tmp_path / "db")


def test_a_bad_file_adds_nothing_to_the_store(tmp_path):
    (tmp_path / "bad.ttl").write_text("<urn:a> <urn:b> .")
    with pytest.raises(InputError, match=r"bad\.ttl, line 1"):
        App(COURSES, tmp_path / "bad.ttl", store=tmp_path / "db")
    assert len(Store(tmp_path / "db")) == 0
    with pytest.raises(InputError, match="not an Oxigraph store"):
        App(store=tmp_path)


def test_adding_files_is_finished_after_a_crash(tmp_path, monkeypatch):
    def crash(file):
        raise SystemExit

    (quads := tmp_path / "quads.nq").write_text("_:b <urn:p> <urn:o> .\n")
    store = durable.DurableStore(tmp_path / "db", [quads])
    with monkeypatch.context() as patch, suppress(SystemExit):
        patch.setattr(durable, "read_quads", crash)
        store.loaded(Declarations(), quads.open("rb"))
    store.close()
    assert len(Store(tmp_path / "db")) == 0
    store = durable.DurableStore(tmp_path / "db", [quads])
    with store.read() as (contents, dump):
        dump.seek(0)
        assert (contents.files, dump.read()) == ([], quads.read_bytes())
    store.close()


def test_kill_9_loses_nothing_acknowledged(tmp_path):
    acknowledged, numbers = [], count()

    def write(server):
        with suppress(OSError, HTTPException):
            for number in numbers:
                update = f"""DELETE WHERE {{ ?b <urn:last> ?n }} ;
                    INSERT DATA {{ [] <urn:first> {number} ; <urn:second> {number} ; <urn:last> {number} }}"""
                assert server.update(update).status_code == 204
                acknowledged.append((str(number),))

    for enough in (10, 25, None):
        with Server(COURSES, "--store", tmp_path, "--updates") as server, ThreadPoolExecutor() as threads:
            firsts = rows(server.query("SELECT ?n { ?b <urn:first> ?n }"))
            assert set(acknowledged) <= set(firsts)
            assert rows(server.query("SELECT ?n { ?b <urn:first> ?m ; <urn:second> ?n }")) == firsts
            assert len(rows(server.query("SELECT ?n { ?b <urn:last> ?n }"))) == bool(firsts)
            if enough:
                writers = [threads.submit(write, server) for _ in range(3)]
                try:
                    until(lambda: len(acknowledged) >= enough)  # noqa: B023
                finally:
                    server.process.kill()
                for writer in writers:
                    writer.result()
            else:
                second = subprocess.run(
                    [*COMMAND, "--store", tmp_path, "--port=0"], capture_output=True, timeout=60
                )
                assert second.returncode == 2
                assert b"another process has it open" in second.stderr
