"""Queries, programs and configurations, as editors save them."""

import socket
from pathlib import Path

import pytest

from omq_sparql.server.config_reading import read_config
from tests.cli.running import script, written

SAVED = pytest.mark.parametrize(
    ("end", "encoding"), [("\r", "utf-8"), ("\r\n", "utf-16"), ("\n", "utf-16-le"), ("\r\n", "utf-32")]
)
PROGRAM = "% who\nperson(X) :- &ask{ X a :Élève # note\n}.\n%* a\nb *% other(X) :- person(X). % end\n"


def saved(name, text, end, encoding):
    Path(name).write_bytes(text.replace("\n", end).encode(encoding))
    return name


@SAVED
def test_a_program(command, end, encoding):
    data = written("data.ttl", ":ann a :Élève .")
    code, output, _ = command("rules", saved("a.lp", PROGRAM, end, encoding), data)
    assert (code, output.split()[3:]) == (0, ["other(:ann)", "person(:ann)"])
    for last, cause in (("p(X) :- q.", "X"), ("p q.", ": p q."), ("p(x:y).", "prefix 'x:'")):
        code, _, error = command("rules", saved("a.lp", f"{PROGRAM}{last}\n", end, encoding), data)
        assert code == 2
        assert "a.lp, line 6: " in error
        assert cause in error


@SAVED
def test_a_query(command, end, encoding):
    query = saved("a.rq", "# who\nSELECT ?x {\n?x a :Élève }", end, encoding)
    output = command("query", written("data.ttl", ":ann a :Élève ."), "-f", query, "--format", "tsv")[1]
    assert output.split() == ["?x", "<http://example.org/ann>"]


@SAVED
def test_a_configuration(tmp_path, end, encoding):
    config = read_config(
        saved(tmp_path / "a.toml", '# note\nclosed = [":Élève"]\nport = 1', end, encoding), {}, {}
    )
    assert (config.closed, config.port) == ((":Élève",), 1)


def test_standard_input_need_not_have_a_path():
    ours, theirs = socket.socketpair()  # what Node.js gives a child
    with ours, theirs:
        ours.sendall(b"<urn:a> <urn:p> 1 .")
        ours.shutdown(socket.SHUT_WR)
        done = script("query", "-", "-q", "SELECT ?s { ?s ?p ?o }", "--format", "tsv", stdin=theirs)
    assert done.stdout.split() == ["?s", "<urn:a>"], done.stderr
