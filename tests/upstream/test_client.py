import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from omq_sparql.errors import InputError, LimitError, QueryError, UpstreamError
from omq_sparql.upstream import Client, UpstreamConfig, transport
from tests.upstream.mock import DROP, HANG
from tests.upstream.support import PROLOGUE, dataset

TEN = "".join(f":s{n} :p {n} ." for n in range(10))
ALL = "SELECT ?n { ?s :p ?n } ORDER BY ?n"
INSERT = PROLOGUE + "INSERT DATA { :a :p 1 }"


def client(server, **options):
    return Client(UpstreamConfig(**{**server.options, **options}))


def ask(client, text, accept="text/csv", **options):
    response = client.forward_query(PROLOGUE + text, accept=accept, **options)
    body = b"".join(response.body).decode()
    assert response.status == 200, body
    return body.split()


@pytest.fixture
def pauses(monkeypatch):
    """Records the waits between attempts instead of making them."""
    found = []
    monkeypatch.setattr(
        transport, "time", SimpleNamespace(monotonic=time.monotonic, time=time.time, sleep=found.append)
    )
    return found


def test_results_are_standard_in_every_format(server):
    server.replace(dataset(':a :p true ; :q "x" .'))
    asking = client(server)
    assert ask(asking, "SELECT ?s ?o { ?s :p ?o }", "text/tab-separated-values") == [
        *("?s", "?o", "<http://example.org/a>", "true")
    ]
    assert ask(asking, "ASK { :a :p ?o }", "application/sparql-results+json") == [
        '{"head":{},"boolean":true}'
    ]
    assert "<boolean>false" in "".join(ask(asking, "ASK { :b :p ?o }", "text/csv;q=0.1, application/xml"))
    assert ask(asking, "CONSTRUCT WHERE { ?s :q ?o }", "application/n-triples")[2] == '"x"'
    assert ask(asking, "SELECT ?o { <a> :q ?o }", base="http://example.org/") == ["o", "x"]
    assert asking.forward_query("ASK {}", accept="image/png").status == 406


def test_virtuoso_s_cap_is_noticed(virtuoso):
    virtuoso.replace(dataset("".join(f":s{n} :p {n} ." for n in range(1500))))
    asking = client(virtuoso)
    with pytest.raises(UpstreamError, match="cut the result to 1,000 of 1,500 rows"):
        ask(asking, ALL)
    with pytest.raises(UpstreamError, match="may have cut"):
        ask(asking, "CONSTRUCT WHERE { ?s :p ?n }", "text/turtle")
    assert len(ask(asking, ALL + " LIMIT 1000")) == 1001


@pytest.mark.parametrize("headers", [{}, {"X-SPARQL-MaxRows": "4"}])
def test_a_cut_result_never_passes(mock, headers):
    asking = client(mock(TEN + ":g { :a :p 1, 2, 3, 4, 5 }", cap=4, headers=headers))
    for text in (ALL, ALL + " # LIMIT 4", "SELECT DISTINCT * FROM :g FROM NAMED :g { ?s ?p ?o }"):
        with pytest.raises(UpstreamError, match="cut the result to 4 of"):
            ask(asking, text)
    with pytest.raises(UpstreamError, match="may have cut"):
        ask(asking, "CONSTRUCT WHERE { ?s ?p ?o }", "*/*")
    assert ask(asking, ALL + " LIMIT 4") == ["n", "0", "1", "2", "3"]


def test_a_short_result_below_any_cap(mock):
    server = mock(TEN)
    server.script = [(200, JSON, EMPTY), None, None, (200, JSON, EMPTY)]
    with pytest.raises(UpstreamError, match="cut the result to 0 of 10 rows"):
        ask(client(server), ALL)
    server.script = [(200, JSON, EMPTY)]  # as if the rows had come just after it
    assert len(ask(client(server), ALL)) == 11


def test_a_store_that_cannot_count_the_query(mock):
    server = mock(TEN, cap=4)
    server.script = [None, (400, {}, b"")]
    assert ask(client(server), ALL + " LIMIT 2") == ["n", "0", "1"]
    server.script = [None, (400, {}, b"")]
    with pytest.raises(UpstreamError, match="cut the result to 4 rows"):
        ask(client(server), ALL)


JSON = {"Content-Type": "application/sparql-results+json"}
EMPTY = b'{"head":{"vars":["n"]},"results":{"bindings":[]}}'


@pytest.mark.parametrize(
    ("reply", "cause", "timed_out"),
    [
        ((206, JSON, EMPTY), "partial result", False),
        ((200, {**JSON, "X-SQL-State": "S1TAT"}, EMPTY), "S1TAT", True),
        ((200, JSON, EMPTY[:-3]), "cannot be read", False),
        ((200, JSON, b"[1]"), "cannot be read", False),
        ((200, {"Content-Type": "text/html"}, b"<h1>Please log in</h1>"), "cannot be read", False),
        ((200, {**JSON, "Content-Length": 999}, EMPTY), "broke off", False),
        (DROP, "broke off", False),
        ((500, {}, b"disk\nfull"), "answered 500: disk full", False),
        ((504, {}, b""), "answered 504", True),
        ((404, {}, b""), "answered 404", False),
        ((401, {}, b""), "check the credentials", False),
    ],
)
def test_failures_name_their_cause(mock, reply, cause, timed_out):
    server = mock()
    server.script = [reply]
    with pytest.raises(UpstreamError, match=cause) as raised:
        ask(client(server, retries=0), ALL)
    assert raised.value.timed_out == timed_out


def test_a_store_that_does_not_answer(mock):
    server = mock(TEN)
    server.script = [HANG]
    with pytest.raises(UpstreamError, match=r"did not answer in 0\.2 s") as raised:
        ask(client(server, timeout=0.2), ALL)
    assert raised.value.timed_out


def test_the_caller_s_faults(mock):
    server = mock(TEN)
    server.script = [(400, {"Set-Cookie": "a=b", "Content-Type": "text/html"}, b"no such function")]
    response = client(server).forward_query("ASK {}", accept="*/*")
    assert (response.status, response.headers) == (400, {"Content-Type": "text/plain; charset=utf-8"})
    assert b"no such function" in b"".join(response.body)
    with pytest.raises(QueryError):
        client(server).forward_query("DROP ALL", accept="*/*")
    with pytest.raises(QueryError):
        client(server).forward_update("", base="urn:a> DROP ALL #")
    assert len(server.calls) == 1
    with pytest.raises(LimitError):
        ask(client(server), ALL, max_bytes=10)


def test_retries_honour_retry_after(mock, pauses):
    server = mock(TEN)
    date = formatdate(time.time() + 500, usegmt=True)
    server.script = [DROP, (429, {"Retry-After": "7"}, b""), (503, {"Retry-After": date}, b"")]
    assert len(ask(client(server, timeout=1000), ALL)) == 11
    assert pauses[:2] == [0.1, 7] and 400 < pauses[2] <= 500


def test_a_wait_beyond_the_timeout_fails_at_once(mock, pauses):
    server = mock(TEN)
    server.script = [(503, {"Retry-After": "3600"}, b"")]
    with pytest.raises(UpstreamError, match="503"):
        ask(client(server), ALL)
    assert pauses == []


@pytest.mark.parametrize("reply", [DROP, (500, {}, b""), (503, {}, b""), (302, {"Location": "/x"}, b"")])
def test_an_update_that_may_have_been_applied_is_not_sent_again(mock, pauses, reply):
    server = mock()
    server.script = [reply]
    with pytest.raises(UpstreamError):
        client(server).forward_update(INSERT)
    assert len(server.calls) == 1


def test_an_update_that_was_turned_away_is(mock, pauses):
    server = mock()
    server.script = [(429, {}, b"")]
    assert client(server).forward_update(INSERT).status == 204
    assert len(server.store) == 1


def test_updates_and_graphs_on_oxigraph(oxigraph):
    oxigraph.replace(dataset(""))
    asking, graph = client(oxigraph), "http://example.org/g?a=1&b#c"
    assert asking.forward_update(INSERT).status == 204
    assert ask(asking, ALL) == ["n", "1"]
    put = asking.forward_graph_store("PUT", graph, body=b"<urn:a> <urn:p> 2 .", content_type="text/turtle")
    assert put.status == 201
    assert ask(asking, "SELECT ?o { ?s ?p ?o }", default_graphs=[graph]) == ["o", "2"]
    for name, subject in ((graph, b"<urn:a>"), (None, b"<http://example.org/a>")):
        got = asking.forward_graph_store("GET", name, accept="application/n-triples")
        assert b"".join(got.body).split()[0] == subject
    assert asking.forward_graph_store("DELETE", graph).status == 204
    assert asking.forward_graph_store("GET", graph).status == 404
    assert asking.forward_graph_store("PUT", graph, body=b"<", content_type="text/turtle").status == 400
    assert asking.forward_graph_store("PUT", graph, content_type="a\r\nX: y").status == 400
    assert client(oxigraph, graph_store_url=None).forward_graph_store("GET", None).status == 501


def test_updates_on_virtuoso_with_digest_authentication(virtuoso):
    virtuoso.replace(dataset(""))
    virtuoso.execute("DB.DBA.USER_CREATE('writer', 'open sesame');\nGRANT SPARQL_UPDATE TO \"writer\";\n")
    options = {"update_url": f"{virtuoso.url}-auth", "username": "writer"}
    with pytest.raises(UpstreamError, match="denied access"):
        client(virtuoso, **options, password="wrong").forward_update(INSERT)
    asking = client(virtuoso, **options, password="open sesame")
    assert asking.forward_update(INSERT).status == 204
    assert ask(asking, ALL) == ["n", "1"]


def test_threads_share_a_client(oxigraph):
    oxigraph.replace(dataset(TEN))
    asking = client(oxigraph)
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda n: ask(asking, f"SELECT ?n {{ :s{n} :p ?n }}")[1], range(10))
    assert list(found) == list("0123456789")


@pytest.mark.parametrize(
    ("credentials", "header"),
    [
        ({"token": "s3cret-token"}, "Bearer s3cret-token"),
        ({"username": "u", "password": "s3cret"}, f"Basic {b64encode(b'u:s3cret').decode()}"),
    ],
)
def test_secrets_are_sent_and_never_shown(mock, credentials, header):
    server = mock()
    asking = client(server, url=f"{server.url}?key=s3cret-key", headers={"X-Key": "s3cret-x"}, **credentials)
    echo = f"bad {header} s3cret-x ?key=s3cret-key".encode()
    server.script = [(418, {}, echo), (400, {}, echo)]
    with pytest.raises(UpstreamError) as raised:
        asking.ping()
    call = server.calls[0]
    assert (call.headers["Authorization"], call.headers["X-Key"]) == (header, "s3cret-x")
    assert call.path == "/sparql?key=s3cret-key"
    shown = f"{raised.value} {asking.config} {list(asking.forward_query('ASK {}', accept='*/*').body)}"
    assert "s3cret" not in shown and header.split()[1] not in shown


def test_redirects_stay_on_the_server(mock):
    server, other = mock(TEN), mock(TEN)
    server.script = [(307, {"Location": "/moved"}, b""), None, (307, {"Location": other.url}, b"")]
    asking = client(server, token="t0ken")
    asking.ping()
    assert server.calls[1].path == "/moved"
    with pytest.raises(UpstreamError, match="redirects to another"):
        asking.ping()
    assert other.calls == []


@pytest.mark.parametrize(
    "options",
    [
        {"url": "file:///s3cret"},
        {"url": "http://u:s3cret@localhost/"},
        {"url": "http://localhost:s3cret/"},
        {"url": "http:///s3cret"},
        {"update_url": "http://localhost/a s3cret"},
        {"token": "s3cret\n"},
        {"token": "s3cret", "username": "u"},
        {"password": "s3cret"},
        {"headers": {"X-Key": "s3cret\r\nHost: other"}},
        {"headers": {"X-Key: s3cret": ""}},
        {"headers": {"Content-Length": "0"}},
        {"default_graphs": ("urn:a> { }",)},
        {"freshness": float("nan")},
        {"timeout": 0},
        {"page_size": 1},
    ],
)
def test_bad_configuration(options):
    with pytest.raises(InputError, match="upstream") as raised:
        UpstreamConfig(**{"url": "http://localhost/sparql", **options})
    assert "s3cret" not in str(raised.value)
