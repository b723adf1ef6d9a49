import gzip
import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from pyoxigraph import NamedNode, RdfFormat, Store

from omq_sparql.errors import QueryError
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.splice import splice
from tests.sparql.support import PREFIXES, outcome, parse, respliced

# Results that differ between runs.
UNSTABLE = re.compile(r"\b(RAND|NOW|UUID|STRUUID)\s*\(", re.IGNORECASE)
TEST_DATA = """PREFIX qt: <http://www.w3.org/2001/sw/DataAccess/tests/test-query#>
SELECT ?query ?file ?named {
    VALUES (?kind ?named) { (qt:data false) (qt:graphData true) } ?action qt:query ?query ; ?kind ?file
}"""


def test_splice():
    assert splice("abcdef", [((4, 6), ""), ((1, 2), "X"), ((1, 1), "2"), ((1, 1), "1")]) == "a21Xcd"


@pytest.mark.parametrize("spans", [[(0, 2), (1, 3)], [(0, 2), (1, 1)], [(2, 1)], [(2, 4)]])
def test_splice_refuses_bad_spans(spans):
    with pytest.raises(ValueError, match="span"):
        splice("abc", [(span, "") for span in spans])


@pytest.mark.parametrize(
    "text",
    [
        "SELECT*{?s:p _:b .FILTER(?s!=:z)._:b:q?o.FILTER(true)_:b:q 1.}",
        "SELECT*{?s :p ?o OPTIONAL{FILTER(?s=:a)?o :q ?v FILTER EXISTS{?o :q 2}?o :q []}}",
        "SELECT*{{?s :p ?o}UNION{?s :q ?o}?s ?p ?v;MINUS{?s :q 2}}",
        "SELECT*{?s :p ?o {| :by ?w |} FILTER(true) ?o :q ?v}",
        "SELECT*{?s :next +1}",
        "SELECT*{1 ^:q/^:p ?s}",
        "CONSTRUCT WHERE{?s :q +1 # c\n}",
        "CONSTRUCT WHERE{?s :p _:b . _:b :q ?o}",
    ],
)
def test_replacing_patterns_keeps_the_results(text):
    store = Store()
    store.update(
        "INSERT DATA { :a :p :b {| :by :c |} . :b :q 1, 2 ; :next 1 . :c :next :b }", prefixes=PREFIXES
    )
    expected = outcome(store, text, prefixes=PREFIXES)
    assert expected
    assert outcome(store, respliced(parse(text)), prefixes=PREFIXES) == expected


def compare(store, path):
    """Returns whether the query had results to compare."""
    text, base = path.read_text(encoding="utf-8"), path.as_uri()
    try:
        query = parse_query(text, base=base)
    except QueryError:
        assert "SERVICE" not in text.upper(), path
        with pytest.raises(SyntaxError):
            store.query(text, base_iri=base)
        return False
    rewritten = respliced(query)
    assert len(parse_query(rewritten, base=base).patterns) == len(query.patterns), path
    if query.services or UNSTABLE.search(text):
        return False
    expected = outcome(store, text, base_iri=base)
    assert outcome(store, rewritten, base_iri=base) == expected, path
    return bool(expected)


def test_w3c_queries(shared):
    root = shared / "corpus" / "w3c"
    stores = {path.as_uri(): Store() for path in sorted(root.rglob("*.rq"))}
    for path in root.rglob("manifest.ttl"):
        manifest = Store()
        manifest.load(path=path, base_iri=path.as_uri())
        for query, file, named in manifest.query(TEST_DATA):
            if query.value in stores and local(file.value).exists():
                graph = NamedNode(file.value) if named.value == "true" else None
                stores[query.value].load(path=local(file.value), base_iri=file.value, to_graph=graph)
    assert sum(compare(store, local(iri)) for iri, store in stores.items()) > 300


def local(iri):
    return Path(url2pathname(urlparse(iri).path))


@pytest.mark.parametrize("benchmark", ["lubm", "uobm"])
def test_benchmark_queries(shared, benchmark):
    root = shared / "corpus" / benchmark
    store = Store()
    first = min((root / "data").glob("*0.owl.gz"))
    store.load(gzip.decompress(first.read_bytes()), RdfFormat.RDF_XML, base_iri=first.as_uri())
    assert sum(compare(store, path) for path in sorted((root / "queries").glob("*.rq"))) > 0
