"""Other people's clients, with nothing changed but the URL."""

import json
import shutil
import subprocess

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from tests.server.support import ATTENDS, CLOSED, COURSES, EX, Server

NAMES = rdflib.Namespace(EX)


@pytest.fixture(scope="module")
def url():
    with Server(COURSES, CLOSED, "--updates") as server:
        yield server.url


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def output(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not on the PATH")
    return subprocess.run(
        [program, *arguments], capture_output=True, text=True, check=True, timeout=120
    ).stdout


def test_sparqlwrapper(url):
    client = SPARQLWrapper(url)
    client.setQuery(ATTENDS)
    assert f"{EX}databases" in client.queryAndConvert().toxml()
    client.setQuery(f"CONSTRUCT WHERE {{ ?s <{EX}attends> ?o }}")
    assert list(client.queryAndConvert()) == [(NAMES.ann, NAMES.attends, NAMES.databases)]
    client.setMethod(POST)
    client.setReturnFormat(JSON)
    client.setQuery("INSERT DATA { <urn:wrapper> <urn:was> 'hère' }")
    client.query()
    client.setQuery("SELECT ?o { <urn:wrapper> ?p ?o }")
    assert client.queryAndConvert()["results"]["bindings"][0]["o"]["value"] == "hère"


def test_rdflib_stores(url):
    default = rdflib.graph.DATASET_DEFAULT_GRAPH_ID
    graph = rdflib.Graph(SPARQLStore(url), default)
    assert list(graph.query(ATTENDS)) == [(NAMES.ann, NAMES.databases)]
    writable = rdflib.Graph(SPARQLUpdateStore(url, url), default)
    writable.add((NAMES.bob, rdflib.RDF.type, NAMES.BScStud))
    assert list(graph.objects(NAMES.bob, NAMES.attends)) == [NAMES.databases]
    writable.remove((NAMES.bob, None, None))
    assert list(graph.objects(NAMES.bob, NAMES.attends)) == []


def test_curl(url):
    text = output("curl", "-sf", "-H", "Accept: text/csv", "--data-urlencode", f"query={ATTENDS}", url)
    assert text.splitlines() == ["student,course", f"{EX}ann,{EX}databases"]


def test_comunica(url):
    """Needs `npm install --global @comunica/query-sparql`."""
    for source in (url, f"sparql@{url}"):
        found = json.loads(output("comunica-sparql", source, "-q", ATTENDS))
        assert found == [{"student": f"{EX}ann", "course": f"{EX}databases"}]
