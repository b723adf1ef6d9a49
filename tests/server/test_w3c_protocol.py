"""The W3C's SPARQL 1.1 Protocol tests, over real HTTP."""

import pytest
import rdflib
from pyoxigraph import QueryBoolean, QueryResultsFormat, RdfFormat, parse, parse_query_results
from rdflib.collection import Collection

from tests.conftest import SHARED
from tests.server.support import Server

MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = rdflib.Namespace("http://www.w3.org/2011/http#")
CNT = rdflib.Namespace("http://www.w3.org/2011/content#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
FOLDER = SHARED / "corpus/w3c/sparql11/protocol"
MANIFEST = rdflib.Graph().parse(FOLDER / "manifest.ttl") if FOLDER.is_dir() else rdflib.Graph()
TESTS = sorted(MANIFEST.subjects(rdflib.RDF.type, MF.ProtocolTest))


@pytest.fixture(scope="module")
def server(shared):
    with Server("--updates") as server:
        yield server


def test_the_whole_manifest_is_run(shared):
    assert set(TESTS) == set(Collection(MANIFEST, next(MANIFEST.objects(None, MF.entries))))


@pytest.mark.parametrize("test", TESTS, ids=lambda test: test.fragment)
def test_protocol(server, test):
    value = MANIFEST.value
    assert server.update("DROP ALL").status_code == 204
    for data in MANIFEST.objects(test, UT.graphData):
        triples = (FOLDER / value(data, UT.graph).rpartition("/")[2]).read_bytes()
        assert (
            server.request("PUT", f"/store?graph={value(data, rdflib.RDFS.label)}", triples).status_code
            == 201
        )
    requests = list(Collection(MANIFEST, value(value(test, MF.action), HT.requests)))
    assert requests
    for request in requests:
        fields = Collection(MANIFEST, value(request, HT.headers) or rdflib.RDF.nil)
        headers = {str(value(each, HT.fieldName)): str(value(each, HT.fieldValue)) for each in fields}
        body = value(request, HT.body)
        response = server.request(
            str(value(request, HT.methodName)),
            str(value(request, HT.absolutePath)).replace("/sparql/", "/sparql", 1),
            body and str(value(body, CNT.chars)).encode(value(body, CNT.characterEncoding)),
            headers,
        )
        check(response, value(request, HT.resp))


def check(response, expected):
    classes = {each.fragment for each in MANIFEST.objects(expected, MF.expectedStatus)}
    assert f"StatusCode{response.status_code // 100}xx" in classes, response.text
    if (kind := MANIFEST.value(expected, MF.expectedFormat)) is None:
        return
    media_type = response.headers["Content-Type"]
    if str(kind) == "RDF":
        list(parse(response.text, RdfFormat.from_media_type(media_type)))
        return
    results = parse_query_results(response.text, QueryResultsFormat.from_media_type(media_type))
    assert isinstance(results, QueryBoolean) == (str(kind) == "boolean")
    if (boolean := MANIFEST.value(expected, MF.expectedBoolean)) is not None:
        assert bool(results) == boolean.value
