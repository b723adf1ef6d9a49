"""Push-down through the server and the command."""

import pytest

from omq_sparql.cli import main
from tests.server.support import App, failure, rows
from tests.upstream.support import PROLOGUE

DATA = (
    ":Student rdfs:subClassOf :Person . :Person owl:disjointWith :Rock . :ann a :Student ; rdfs:label 'Ann' ."
)
PEOPLE = PROLOGUE + "SELECT ?x { ?x a :Person }"
LABELS = PROLOGUE + "SELECT ?l { ?x rdfs:label ?l }"


def proxy(server, limits=(), **options):
    return App(
        upstream={**server.options, "freshness": 3600}, limits={"workers": 1, **dict(limits)}, **options
    )


def test_a_rewritten_query_is_answered_again_while_it_is_fresh(mock):
    with proxy(server := mock(DATA)) as app:
        assert rows(app.query(PEOPLE)) == [("ann",)]
        server.store.update(PROLOGUE + "INSERT DATA { :bob a :Student ; rdfs:label 'Bob' }")
        calls = len(server.calls)
        assert rows(app.query(PEOPLE)) == [("ann",)]
        assert len(server.calls) == calls
        assert app.post("/refresh").status_code == 204
        assert rows(app.query(PEOPLE)) == [("ann",), ("bob",)]


@pytest.mark.parametrize("union", [False, True])
def test_a_query_that_no_axiom_bears_on_always_sees_the_store(mock, union):
    with proxy(server := mock(f":g {{ {DATA} }}" if union else DATA, union=union)) as app:
        assert rows(app.query(LABELS)) == [("Ann",)]
        server.store.update(PROLOGUE + "INSERT DATA { :bob rdfs:label 'Bob' }")
        assert rows(app.query(LABELS)) == [("Ann",), ("Bob",)]


@pytest.mark.parametrize(("assumes", "status"), [(False, 409), (True, 200)])
def test_a_clash_upstream(mock, assumes, status):
    with proxy(mock(DATA + ":ann a :Rock ."), assume_consistent=assumes) as app:
        assert app.query(PEOPLE).status_code == status
        assert app.get("/check").json["consistent"] is False


@pytest.mark.parametrize("size", [30, 3000])
def test_the_size_of_a_result_is_limited(mock, size):
    server = mock(DATA + "".join(f":s{n}{'x' * 500} a :Student ." for n in range(size)))
    with proxy(server, limits={"result_bytes": 1000}) as app:
        assert failure(app.query(PEOPLE)) == (413, "result-limit")


def test_an_import_that_is_not_met_is_reported(mock):
    with proxy(mock(DATA + "<urn:o> owl:imports <urn:gone> .")) as app:
        assert app.query(PEOPLE).headers["OMQ-Status"].startswith("incomplete")


def test_rewrite_shows_what_is_sent(mock, capfd):
    with proxy(server := mock(DATA)) as app:
        shown = app.get("/rewrite", query_string={"query": PEOPLE, "upstream": "true"}).json
        assert list(shown) == ["upstream"]
        assert rows(app.query(PEOPLE)) == [("ann",)]
        assert any(call.query.strip().endswith(shown["upstream"].strip()) for call in server.calls)
        both = app.get("/rewrite", query_string={"query": PEOPLE}).json
        assert (both["upstream"], ":-" in both["program"]) == (shown["upstream"], True)
    assert main(["rewrite", "--upstream", server.url, "-q", PEOPLE]) == 0
    assert capfd.readouterr().out.endswith(shown["upstream"].partition("SELECT")[2])


def test_rewrite_says_why_nothing_is_sent(mock, capfd):
    assert main(["rewrite", "--upstream", mock(DATA + ":a owl:sameAs :b .").url, "-q", PEOPLE]) == 0
    assert capfd.readouterr().out == "# It is not sent, but answered from a copy: owl:sameAs merges names.\n"


def test_rewrite_knows_that_a_union_of_graphs_cannot_be_asked_for(mock, capfd):
    options = ["--upstream", mock(DATA).url, "--union-default-graph", "--reasoning", "none"]
    assert main(["rewrite", *options, "-q", PEOPLE]) == 0
    assert capfd.readouterr().out.startswith("# It is not sent")


def test_rewrite_needs_files_or_a_store(capfd):
    assert main(["rewrite", "-q", PEOPLE]) == 2
    assert "give the files, or --upstream" in capfd.readouterr().err
