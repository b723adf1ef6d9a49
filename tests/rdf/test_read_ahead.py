"""Several files at once, against `load_document` on each in turn."""

import gzip
import threading

import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, Store

from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.rdf import read_ahead
from omq_sparql.rdf.loading import load_document
from omq_sparql.rdf.read_ahead import load_documents
from omq_sparql.rdf.vocabulary import RDF

BODY = """<rdf:Description rdf:about="#a"><x:p rdf:nodeID="b."/><x:p xml:lang="en-GB">é "\\\n&#13;</x:p>
<x:p rdf:datatype="http://www.w3.org/2001/XMLSchema#int">07</x:p></rdf:Description>
<rdf:Description rdf:nodeID="b."><x:q rdf:resource="c"/></rdf:Description>"""


def rdfxml(body=BODY, root=""):
    return f'<rdf:RDF xmlns:rdf="{RDF.iri}" xmlns:x="urn:x:" {root}>\n{body}</rdf:RDF>'.encode()


GOOD = [
    rdfxml(),
    gzip.compress(rdfxml(root='xml:base="http://example.org/d/"')),
    b"@prefix t: <urn:t:> . _:b t:p <c> .",
    rdfxml('<x:A rdf:about="#l"><x:p rdf:parseType="Literal"><b/></x:p></x:A>'),
    rdfxml(""),
    rdfxml(BODY + " " * 5000),  # too large to hold
    gzip.compress(rdfxml(BODY + " " * 5000)),
    rdfxml(),
]
BAD = {
    "cut short": rdfxml()[:-4],
    "invalid IRI": rdfxml(BODY + '<x:A rdf:about="http://a b"/>'),
    "damaged": gzip.compress(rdfxml())[:-9],
    "not RDF": b'<?xml version="1.0"?><html/>',
    "missing": None,
}


@pytest.fixture(autouse=True, params=[False, True], ids=["as is", "converted"])
def whatever_the_timing(request, monkeypatch):
    prepared = read_ahead._prepared
    monkeypatch.setattr(read_ahead, "_MOST_BYTES", 4000)
    monkeypatch.setattr(
        read_ahead, "_prepared", lambda path, limits, convert: prepared(path, limits, request.param)
    )


def written(folder, contents):
    paths = [folder / f"{number}.rdf" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        if content is not None:
            path.write_bytes(content)
    return paths


def canonical(store):
    quads = Dataset(store)
    quads.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(quads)


def test_the_quads_and_declarations_are_the_same(tmp_path, monkeypatch):
    paths, store, plain = written(tmp_path, GOOD), Store(), Store()
    threads, in_turn = threading.enumerate(), []

    def noting(store, path, *rest, **options):
        in_turn.append(paths.index(path))
        return load_document(store, path, *rest, **options)

    monkeypatch.setattr(read_ahead, "load_document", noting)
    assert load_documents(store, paths, Limits(), {}) == [
        load_document(plain, each, Limits()) for each in paths
    ]
    assert canonical(store) == canonical(plain)
    assert in_turn == [2, 3, 5, 6]
    assert set(threading.enumerate()) <= set(threads)


@pytest.mark.parametrize("fault", BAD)
def test_the_first_bad_file_is_reported_and_only_those_before_it_are_added(tmp_path, fault):
    paths, store, plain = written(tmp_path, [rdfxml(), BAD[fault], b"<?xml", rdfxml()]), Store(), Store()
    threads = threading.enumerate()
    load_document(plain, paths[0], Limits())
    with pytest.raises(InputError) as expected:
        load_document(plain, paths[1], Limits())
    with pytest.raises(InputError) as raised:
        load_documents(store, paths, Limits(), {})
    assert str(raised.value) == str(expected.value)
    assert canonical(store) == canonical(plain)
    assert set(threading.enumerate()) <= set(threads)
