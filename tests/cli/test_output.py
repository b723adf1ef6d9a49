"""What reaches a pipe, and what reaches a terminal."""

import json
import re
from pathlib import Path

import pytest

from omq_sparql import Reasoner
from tests.cli.running import OPEN, written
from tests.results import hostile
from tests.results.hostile import CONSTRUCT, SELECT

STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
TEXT = "\x1b[2J\r\x9b\u202e\u2066\u200f\u061c"
DATA = f"""<urn:\u202eA> rdfs:subClassOf <urn:\u202eB> ; owl:disjointWith :C ; omq:closed true .
    <urn:\u202eB> rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue {json.dumps(TEXT)} ] .
    :a a <urn:\u202eA> . <urn:o> owl:imports <urn:\u202emissing> ."""
VALUE = "SELECT ?o { :a :p ?o }"


@pytest.fixture
def on_screen(command, monkeypatch):
    def run(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr("sys.stdout.isatty", lambda: True)
            return command(*arguments)

    return run


@pytest.mark.parametrize("format", ["json", "xml", "tsv", "csv", "spreadsheet"])
def test_a_pipe_gets_the_rows_as_they_are(command, format):
    Path("a.ttl").write_text(hostile.turtle(triples := hostile.triples(1, fit_for_xml=format == "xml")))
    output = command("query", "a.ttl", "-q", SELECT, "--reasoning=none", "--format", format)[1]
    hostile.check_rows(format, output.encode(), triples)


@pytest.mark.parametrize(
    ("suffix", "syntax"), [("ttl", "turtle"), ("nt", "nt"), ("rdf", "xml"), ("json", "json-ld")]
)
def test_a_file_gets_the_graph_as_it_is(command, suffix, syntax):
    triples = [each for each in hostile.triples(2, fit_for_xml=syntax == "xml") if each[2][0] == "literal"]
    Path("a.ttl").write_text(hostile.turtle(triples))
    assert command("materialize", "a.ttl", "-o", f"b.{suffix}")[0] == 0
    hostile.check_graph(syntax, Path(f"b.{suffix}").read_bytes(), triples)


def test_what_xml_cannot_hold_writes_nothing(command):
    data = written("a.ttl", r":a :p 'a\fb' .")
    for arguments in (("query", "-q", SELECT, "--format=xml"), ("materialize", "-o", "b.rdf")):
        code, output, errors = command(*arguments, data)
        assert (code, output, Path("b.rdf").exists()) == (2, "", False)
        assert "U+000C, which XML cannot hold; choose" in errors


@pytest.mark.parametrize(
    "arguments",
    [
        *(("query", "-q", VALUE, "--format", each) for each in ("table", "json", "csv", "tsv")),
        *(("query", "-q", CONSTRUCT, "--format", each) for each in ("table", "turtle", "ntriples", "json")),
        *(("check", "-v", "--format", each) for each in ("text", "json")),
        *(("explain", "-q", VALUE, "--format", each) for each in ("text", "json")),
        *(("rules", "rules.lp", "--format", each) for each in ("text", "json")),
        ("materialize",),
        ("rewrite", "-q", VALUE, "--facts"),
        ("query", "-q", VALUE, "clash.ttl"),
        ("query", "-q", "ASK { \u202e }"),
        ("check", f"missing{TEXT}.ttl"),
        ("check", f"--unknown{TEXT}"),
    ],
    ids=ascii,
)
def test_nothing_steers_a_terminal(on_screen, arguments):
    Path("rules.lp").write_text("value(O) :- &ask{ :a :p O }.")
    written("clash.ttl", ":a a :C .")
    _, output, errors = on_screen(*arguments, written("a.ttl", DATA))
    assert not STEERING.search(output + errors)
    assert r"\u202e" in (output or errors).lower()


def test_json_on_a_terminal_means_the_same(on_screen):
    output = on_screen("query", written("a.ttl", DATA), "-q", VALUE, "--format=json")[1]
    assert json.loads(output)["results"]["bindings"][0]["o"]["value"] == TEXT


def test_text_for_people_is_safe_through_a_pipe_too(command):
    Path("rules.lp").write_text("value(O) :- &ask{ :a :p O }.")
    for arguments in (("query", "-q", VALUE, "--format=table"), ("rules", "rules.lp"), ("check", "-v")):
        output = command(*arguments, written("a.ttl", DATA))[1]
        assert r"\u202E" in output
        assert not STEERING.search(output)


@pytest.mark.parametrize("kind", [KeyError, BaseException])
def test_a_bug_ends_with_one_line(command, monkeypatch, kind):
    def fail(*_, **__):
        raise kind("private \x1b")

    monkeypatch.setattr(Reasoner, "check", fail)
    code, output, errors = command("check", OPEN)
    assert (code, output, errors.count("\n")) == (1, "", 1)
    assert "a bug in omq-sparql" in errors
    assert "--traceback" in errors
    code, _, errors = command("check", OPEN, "--traceback")
    assert (code, "Traceback" in errors, "private" in errors, "\x1b" in errors) == (1, True, True, False)
