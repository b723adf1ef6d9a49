"""What the server writes, from its own store or another's, is what another parser reads."""

from contextlib import contextmanager

import pytest
from pyoxigraph import RdfFormat, Store

from tests.results import hostile
from tests.results.hostile import CONSTRUCT, SELECT
from tests.server.support import App, failure
from tests.upstream.mock import Mock

ROWS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/tab-separated-values": "tsv",
    "text/csv": "csv",
    "text/x-spreadsheet-csv": "spreadsheet",
}
GRAPHS = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/n-quads": "nquads",
    "application/trig": "trig",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
}


@contextmanager
def serving(text, is_proxy, folder):
    if not is_proxy:
        (folder / "data.ttl").write_text(text)
        with App(folder / "data.ttl", updates=True) as app:
            yield app
        return
    (store := Store()).load(text, RdfFormat.TURTLE)
    mock = Mock(store)
    try:
        with App(upstream=mock.url) as app:
            yield app
    finally:
        mock.stop()


@pytest.mark.parametrize("is_proxy", [False, True])
@pytest.mark.parametrize("fit_for_xml", [False, True])
def test_every_format(tmp_path, is_proxy, fit_for_xml):
    triples = hostile.triples(3, 80, fit_for_xml)
    with serving(hostile.turtle(triples), is_proxy, tmp_path) as app:
        for query, formats, check in (
            (SELECT, ROWS, hostile.check_rows),
            (CONSTRUCT, GRAPHS, hostile.check_graph),
        ):
            for media_type, format in formats.items():
                accept = {"Accept": f"{media_type}, application/json;q=0.1"}
                responses = [app.query(query, accept, reasoning="none")]
                if query == CONSTRUCT and not is_proxy:
                    responses.append(app.get("/store?default", headers=accept))
                for response in responses:
                    if format == "xml" and not fit_for_xml:
                        assert failure(response) == (406, "not-acceptable")
                        assert "; choose " in response.json["message"]
                    else:
                        check(format, response.data, triples)
