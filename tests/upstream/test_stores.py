"""Where stores depart from the standard, or from each other: results, functions, graphs and time limits."""

import re
from functools import partial

import pytest

from omq_sparql.errors import UpstreamError
from omq_sparql.upstream.survey import layout_of
from tests.upstream.servers import Oxigraph
from tests.upstream.support import PROLOGUE, Copying, Embedded, Proxy, dataset
from tests.upstream.test_client import ALL, EMPTY, INSERT, JSON, TEN, ask, client
from tests.upstream.test_fetching import FREE, rooms

EX = "http://example.org/"
XML = {"Content-Type": "application/sparql-results+xml"}
TRIPLES = {"Content-Type": "application/n-triples"}


def objects(value):
    if isinstance(value, dict):
        yield value
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from objects(part)


def add_everywhere(document):
    for each in list(objects(document)):
        each["extra"] = {"type": "bnode", "value": ["results", None]}


@pytest.mark.parametrize("edit", [lambda document: document.update(meta={"ms": 3}), add_everywhere])
def test_keys_that_the_standard_does_not_have(mock, edit):
    server = mock(rooms(3), edit=edit)
    assert Proxy(server).rows(FREE) == ["spare"]
    assert ask(client(server), "SELECT ?g ?none { :r1 :booked ?g }") == ["g,none", f"{EX}guest1,"]
    assert ask(client(server), "ASK { :r1 :booked ?g }") == ["true"]


def test_a_row_that_is_null(mock):
    server = mock()
    server.script = [(200, JSON, EMPTY.replace(b"[]", b"[null]"))]
    assert ask(client(server), "SELECT ?n {}") == ["n", '""']


@pytest.mark.parametrize(
    "refusal",
    [(400, {}, b"no"), (500, {}, b"GRAPH constructs in query body is not supported in triples mode.")],
)
def test_a_store_without_named_graphs(mock, refusal):
    server = mock(rooms(3), refuses="GRAPH", refusal=refusal)
    proxy = Proxy(server, retries=0)
    assert proxy.rows(FREE) == ["spare"]
    assert proxy.rows("SELECT ?x { ?x a :Free GRAPH ?g { ?x ?p ?o } }") == []
    with pytest.raises(UpstreamError, match="no named graphs"):
        Proxy(server, retries=0, default_graphs=("urn:g",)).rows(FREE)


def test_a_passing_failure_is_not_taken_for_that(mock):
    server = mock(":g { :A rdfs:subClassOf :B } :a a :A .", refuses="GRAPH", refusal=(500, {}, b"disk full"))
    proxy = Proxy(server, retries=0)
    with pytest.raises(UpstreamError, match="disk full"):
        proxy.rows("SELECT ?x { ?x a :B }")
    server.refuses, server.script = None, [(400, {}, b"")]
    assert proxy.rows("SELECT ?x { ?x a :B }") == ["a"]


def test_a_prefix_or_base_is_declared_once(mock):
    server = mock(TEN, refuses=r"(?is)PREFIX (\w*:).*PREFIX \1|BASE.*BASE")
    text = "BASE <b/> PREFIX p: <urn:x> # PREFIX\nprefix p: <../> SELECT ?n { <../s3> p:p ?n }"
    assert ask(client(server), text, base=f"{EX}a") == ["n", "3"]
    assert client(server).forward_update(PROLOGUE + INSERT).status == 204


DIGESTS = {
    "without leading zeros": lambda digest: digest[:8].lstrip("01234567"),
    "in capitals": str.upper,
    "with a sign": lambda digest: f"{int(digest, 16) - 2**127:x}",
    "as an integer": lambda digest: int(digest[:14], 16),
    "some with no digit": lambda digest: digest if digest[-1] > "3" else re.sub("[0-9]", "a", digest),
    "none": lambda _: None,
}


@pytest.mark.parametrize("md5", DIGESTS.values(), ids=DIGESTS)
def test_digests_in_other_forms(mock, md5):
    server = mock(rooms(40), cap=25, md5=md5)
    proxy = Proxy(server, freshness=0)
    assert proxy.rows(FREE) == ["spare"]
    server.store.update(
        PROLOGUE + "DELETE DATA { :r1 :booked :guest1 } ; INSERT DATA { :spare :booked :guest1 }"
    )
    assert proxy.rows(FREE) == ["r1"]


def test_stores_that_lack_digests(mock):
    assert Proxy(mock(rooms(3), refuses="MD5|SHA1")).rows(FREE) == ["spare"]
    with pytest.raises(UpstreamError, match="has none of MD5"):
        Proxy(mock(rooms(3), refuses="MD5|SHA")).rows(FREE)


FUSEKI = (
    b"\n##  Query cancelled due to timeout during execution   ##"
    b"\n##  ****          Incomplete results           ****   ##\n"
)
QLEVER = b"\n !!!!>># An error has occurred while exporting the query result.\nOperation timed out."
BLAZEGRAPH = b"SPARQL-QUERY: queryStr=ASK {}\njava.util.concurrent.TimeoutException" + b"\n\tat a.b" * 2000
NEPTUNE = b'{"code":"TimeLimitExceededException"}'
TRIPLE = b"<urn:a> <urn:p> <urn:b> .\n"
XML_ROWS = b'<sparql><head><variable name="n"/></head><results><result></result>'
GRAPH = "CONSTRUCT WHERE { ?s ?p ?o }"


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        (ALL, (503, {}, b"Query timed out")),
        (ALL, (503, {}, b"Query evaluation took too long")),
        (ALL, (500, {}, b"Virtuoso S1T00 Error SR171: Transaction timed out")),
        (ALL, (429, JSON, b'{"exception": "Operation timed out. Last operation: Sort"}')),
        (ALL, (500, {}, BLAZEGRAPH)),
        (ALL, (500, JSON, NEPTUNE)),
        (ALL, (504, {}, b"")),
        (ALL, (200, {**JSON, "Content-Length": 999}, EMPTY[:-3] + NEPTUNE)),
        (ALL, (200, JSON, EMPTY[:-1] + b',"error":"Query timed out"}')),
        (ALL, (200, JSON, b'{"error":"Query timed out",' + EMPTY[1:])),
        (ALL, (200, JSON, b'{"results":{"bindings":[]},"head":{"vars":[]},"error":"Query timed out"}')),
        ("ASK {}", (200, JSON, b'{"head":{},"boolean":false}' + NEPTUNE)),
        *(
            (text, (200, headers, start + end))
            for text, headers, start in (
                (ALL, JSON, EMPTY[:-3]),
                (ALL, XML, XML_ROWS),
                (GRAPH, TRIPLES, TRIPLE),
            )
            for end in (FUSEKI, QLEVER, BLAZEGRAPH, NEPTUNE)
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_store_s_time_limit_is_a_time_out_at_once(mock, text, reply):
    server = mock(TEN)
    server.script = [reply]
    with pytest.raises(UpstreamError, match="ran out of time") as raised:
        ask(client(server), text, "*/*")
    assert raised.value.timed_out
    assert len(server.calls) == 1


def test_data_may_speak_of_time_limits(mock):
    asking = client(mock(f':a :p """Query timed out{FUSEKI.decode()}""" .'))
    for text in (ALL, GRAPH):
        assert "Incomplete" in ask(asking, text, "text/csv, text/turtle")


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        (ALL, (200, XML, XML_ROWS)),
        (
            GRAPH,
            (
                200,
                {"Content-Type": "application/rdf+xml"},
                b'<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Seq r:about="urn:a"/>',
            ),
        ),
    ],
)
def test_xml_that_just_ends_is_no_result(mock, text, reply):
    server = mock()
    server.script = [reply]
    with pytest.raises(UpstreamError, match="cannot be read"):
        ask(client(server), text, "*/*")


def test_what_has_passed_is_remembered_while_it_is_fresh(mock):
    server = mock(cap=50)
    endpoint = client(server).endpoint
    assert [endpoint.sends_more_than(size) for size in (30, 30, 0, 49, 50, 31)] == [True] * 4 + [False, True]
    assert len(server.calls) == 3
    endpoint = client(server, freshness=0).endpoint
    assert endpoint.sends_more_than(30)
    server.cap = 10
    assert not endpoint.sends_more_than(30)


def test_real_stores_show_their_cap(server):
    endpoint = client(server).endpoint
    assert endpoint.sends_more_than(999)
    assert endpoint.sends_more_than(1000) != endpoint.is_virtuoso


def test_the_store_s_own_inferences_are_left_out_but_for_plain_queries(mock):
    server = mock(rooms(3))
    proxy = Proxy(server)
    assert proxy.rows(FREE) == ["spare"]
    assert proxy.rows("ASK { ?x rdfs:label ?l }") is False and proxy.forwarded
    assert all(call.fields["infer"] == call.fields["includeInferred"] == ["false"] for call in server.calls)
    server.calls.clear()
    assert proxy.rows(FREE, reasoning="none") == []
    assert Proxy(server, url=f"{server.url}?infer=true").rows(FREE) == ["spare"]
    assert all(list(call.fields) == ["query"] for call in server.calls)


@pytest.mark.parametrize(
    "behaviour",
    [
        {"refuses": "infer", "refusal": (400, {}, b"Unrecognize request parameter: infer")},
        {"headers": {"Fuseki-Request-Id": "1"}},
    ],
)
def test_stores_that_mind_those_parameters_get_them_once(mock, behaviour):
    server = mock(rooms(3), **behaviour)
    assert Proxy(server).rows(FREE) == ["spare"]
    assert sum("infer" in call.fields for call in server.calls) == 1


UNNAMED = """
:A rdfs:subClassOf :B, [ owl:onProperty :p ; owl:hasValue :v ] . :hidden a :A .
:g { :a a :A } :h { :b a :A } :old { :A rdfs:subClassOf :Wrong }
"""


@pytest.fixture(params=["oxigraph", "jena", "union"])
def with_unnamed_graph(request, mock):
    if request.param == "union":
        return mock(UNNAMED, union=True)
    (server := request.getfixturevalue(request.param)).replace(dataset(UNNAMED))
    return server


def test_default_graphs_leave_the_axioms_of_the_unnamed_graph(with_unnamed_graph):
    proxy = Proxy(with_unnamed_graph, default_graphs=(f"{EX}g",), ignored_graphs=(f"{EX}old",))
    assert proxy.rows("SELECT ?x { ?x a :B ; :p :v }") == ["a"]
    assert proxy.rows("SELECT ?x { ?x a :Wrong }") == []
    assert proxy.rows("SELECT DISTINCT ?g { ?x a :B GRAPH ?g { ?s ?p ?o } }") == ["g", "h"]


IGNORED = """
:schema { :A rdfs:subClassOf :B } :g { :a a :A ; :age 1 . :both a :A } :h { :a :age 1 }
:old { :A rdfs:subClassOf :Wrong . :gone a :A ; :age 2 . :both a :A }
"""


def check_ignored(proxy, members):
    for _ in range(2):  # naming the graph does not bring it in
        assert proxy.rows("SELECT ?x { ?x :age ?n }") == ["a"]
        assert proxy.rows("SELECT ?x { ?x a :B }") == members
        assert proxy.rows("SELECT ?x { ?x a :Wrong }") == []
        assert proxy.rows("SELECT ?s FROM :old { ?s :age ?o }") == []
        assert proxy.rows("SELECT ?g { GRAPH ?g { ?x :age ?n } }") == ["g", "h"]
    assert "gone" in proxy.rows("SELECT ?x { ?x :age ?n }", reasoning="none")


def test_ignored_graphs_leave_a_union(mock, tmp_path):
    ignoring = partial(Proxy, ignored_graphs=(f"{EX}old",))
    check_ignored(ignoring(mock(IGNORED + ":unnamed a :A .", union=True)), ["a", "both", "unnamed"])
    with Oxigraph(tmp_path, "--union-default-graph") as server:
        server.replace(dataset(IGNORED))
        check_ignored(ignoring(server), ["a", "both"])


def test_ignored_graphs_leave_virtuoso_s_union(virtuoso):
    virtuoso.replace(dataset(IGNORED))
    check_ignored(Proxy(virtuoso, default_graphs=(), ignored_graphs=(f"{EX}old",)), ["a", "both"])


def test_an_ignored_graph_that_is_filled_later(mock):
    server = mock(":A rdfs:subClassOf :B . :a a :A .", union=True)
    proxy = Proxy(server, ignored_graphs=(f"{EX}old",))
    assert proxy.rows("SELECT ?x { ?x a :B }") == ["a"]
    server.store.update(PROLOGUE + "INSERT DATA { GRAPH :old { :gone a :A } GRAPH :g { :b a :A } }")
    proxy.mirror.refresh()
    assert proxy.rows("SELECT ?x { ?x a :B }") == ["a", "b"]


def test_an_ignored_graph_is_watched_while_it_is_empty(mock):
    server = mock(":A rdfs:subClassOf :B . :a a :A .", union=True)
    proxies = [kind(server, ignored_graphs=(f"{EX}old",)) for kind in (Proxy, Copying)]
    assert [each.rows("SELECT ?x { ?x a :B }") for each in proxies] == [["a"]] * 2
    server.calls.clear()
    assert proxies[1].rows("SELECT ?y { ?y a :B }") == ["a"]
    assert not server.calls
    server.store.update(PROLOGUE + "INSERT DATA { GRAPH :old { :a :p 1 } GRAPH :g { :a :p 2 } }")
    for proxy in proxies:
        assert proxy.rows("SELECT ?x { ?x a :B ; :p ?n FILTER(?n > 0) }") == ["a"]


def test_a_refresh_shows_that_the_default_graph_is_a_union(mock):
    server, text = mock(":A rdfs:subClassOf :B .", union=True), "SELECT ?x ?y { ?x a :B ; :p ?y }"
    proxy = Proxy(server)
    assert proxy.rows(text) == []
    server.store.update(PROLOGUE + "INSERT DATA { GRAPH :g { :a a :A ; :p :b } GRAPH :h { :a :p :b } }")
    proxy.mirror.refresh()
    assert proxy.rows(text) == ["a b"]


def test_a_union_stays_a_guess_where_ignored_graphs_may_be_copies(mock, caplog):
    facts = "".join(f":x{n} :p {n} ." for n in range(300))
    server = mock(f":A rdfs:subClassOf :B . :a a :A . {facts} :g {{ {facts} }} :old {{ :a a :A }}")
    proxy = Copying(server, ignored_graphs=(f"{EX}old",), freshness=0)
    for _ in range(2):
        proxy.answer("ASK {}")
    assert caplog.text.count("set upstream.default_is_union") == 1
    server.store.update(PROLOGUE + "DELETE DATA { :x150 :p 150 }")
    assert proxy.rows("SELECT ?x { ?x a :B }") == ["a"]


def test_oxigraph_says_what_its_default_graph_is(oxigraph):
    oxigraph.replace(dataset(":a :p 1 ."))
    layout = layout_of(client(oxigraph).endpoint)
    assert (layout.is_union, layout.is_settled) == (False, True)


@pytest.mark.parametrize(
    "reply",
    [
        (200, {}, b"[] a <http://www.w3.org/ns/sparql-service-description#Service> ."),
        (302, {"Location": "/sparql"}, b""),
    ],
)
def test_a_description_that_tells_nothing(mock, reply):
    server = mock(IGNORED, union=True, before=lambda call: call.fields or server.script.append(reply))
    assert Proxy(server, ignored_graphs=(f"{EX}old",)).rows("SELECT ?x { ?x a :B }") == ["a", "both"]


def test_an_ignored_copy_of_the_default_graph_is_no_union(oxigraph, mock):
    trig, text = ":A rdfs:subClassOf :B . :a a :A . :old { :a a :A }", "SELECT ?x { ?x a :B }"
    ignoring = partial(Proxy, ignored_graphs=(f"{EX}old",))
    oxigraph.replace(dataset(trig))
    assert ignoring(oxigraph).rows(text) == Embedded(dataset(trig)).rows(text) == ["a"]
    undescribed = mock(trig)
    with pytest.raises(UpstreamError, match=re.escape("set upstream.default_is_union")):
        ignoring(undescribed).rows(text)
    assert ignoring(undescribed, default_is_union=False).rows(text) == ["a"]


@pytest.mark.parametrize(
    ("union", "options", "is_expressible", "may_match_twice"),
    [
        (False, {}, True, False),
        (False, {"ignored_graphs": (f"{EX}old",)}, True, False),
        (False, {"default_graphs": (f"{EX}g", f"{EX}h")}, True, True),
        (True, {}, True, True),
        (True, {"ignored_graphs": (f"{EX}old",)}, False, True),
        (True, {"ignored_graphs": (f"{EX}old",), "default_graphs": (f"{EX}g",)}, True, False),
    ],
)
def test_what_a_layout_tells(mock, union, options, is_expressible, may_match_twice):
    layout = layout_of(client(mock(IGNORED, union=union), **options).endpoint)
    assert (layout.is_expressible, layout.may_match_twice) == (is_expressible, may_match_twice)
