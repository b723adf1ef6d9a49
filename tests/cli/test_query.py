import json
import signal
import subprocess
from pathlib import Path

import pytest
from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results

from tests.cli.running import ATTENDS, CLOSED, OPEN, SCRIPT, on_terminal, script, written

ANN, DATABASES = "http://example.org/ann", "http://example.org/databases"
ROW = f"student,course\r\n{ANN},{DATABASES}\r\n"
NO_ROW = "student,course\r\n"
ENDLESS = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9)) + " }"


def test_results_go_to_stdout_and_the_status_to_stderr(command):
    code, output, errors = command("query", OPEN, "-f", ATTENDS, CLOSED)
    assert (code, errors) == (0, "status: exact\n")
    assert json.loads(output)["results"]["bindings"] == [
        {"student": {"type": "uri", "value": ANN}, "course": {"type": "uri", "value": DATABASES}}
    ]


@pytest.mark.parametrize("format", ["json", "xml", "tsv"])
def test_formats_of_rows(command, format):
    output = command("query", OPEN, CLOSED, "-f", ATTENDS, "--format", format)[1]
    rows = parse_query_results(output, QueryResultsFormat.from_extension(format))
    assert [[term.value for term in row] for row in rows] == [[ANN, DATABASES]]


@pytest.mark.parametrize(
    ("options", "syntax"),
    [((), "ttl"), (("--format=ntriples",), "nt"), (("--format=xml",), "rdf"), (("--format=json",), "jsonld")],
)
def test_formats_of_graphs(command, options, syntax):
    output = command("query", OPEN, CLOSED, "-q", "CONSTRUCT WHERE { ?x :attends ?y }", *options)[1]
    assert [quad.object.value for quad in parse(output, RdfFormat.from_extension(syntax))] == [DATABASES]


@pytest.mark.parametrize(
    ("options", "output"),
    [
        ((), NO_ROW),
        (("--closed", ":Course"), ROW),
        (("--closed", "http://example.org/Course"), ROW),
        (("--closed-entailed", "<http://example.org/Course>"), ROW),
        ((CLOSED, "--reasoning", "none"), NO_ROW),
        ((CLOSED, "--reasoning", "w3c"), ROW),
        ((CLOSED, "--engine", "polynomial"), ROW),
    ],
)
def test_options(command, options, output):
    assert command("query", OPEN, "-f", ATTENDS, "--format", "csv", *options)[:2] == (0, output)


def test_an_import_is_met_or_named(command):
    arguments = (
        "query",
        written("a.ttl", "<urn:o> owl:imports <urn:c> ."),
        OPEN,
        "-f",
        ATTENDS,
        "--format=csv",
    )
    code, output, errors = command(*arguments)
    assert (code, output) == (0, NO_ROW)
    assert errors.startswith("status: incomplete\n  the import of <urn:c>")
    assert command(*arguments, "--import", f"urn:c={CLOSED}") == (0, ROW, "status: exact\n")


def test_a_json_ld_context_is_mapped_like_an_import(command):
    Path("a.jsonld").write_text('{"@context": "urn:context", "@id": "urn:a", "name": "Ann"}')
    Path("context.json").write_text('{"@context": {"name": "urn:name"}}')
    arguments = "query", "a.jsonld", "-q", "SELECT ?n { ?x <urn:name> ?n }", "--format=csv"
    assert "--import URL=FILE" in command(*arguments)[2]
    assert command(*arguments, "--import", "urn:context=context.json")[:2] == (0, "n\r\nAnn\r\n")


def test_named_graphs_count_on_request(command):
    arguments = "query", written("a.trig", ":g { :a a :A }"), "-q", "ASK { :a a :A }", "--format=table"
    _, output, errors = command(*arguments)
    assert output == "false\n"
    assert "--union-default-graph" in errors
    assert command(*arguments, "--union-default-graph") == (0, "true\n", "status: exact\n")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ((OPEN,), 2, "-q/--query"),
        (("absent.ttl", "-q", "ASK {}"), 2, "absent.ttl: No such file"),
        ((OPEN, "-f", "absent.rq"), 2, "absent.rq: No such file"),
        (("bad.ttl", "-q", "ASK {}"), 2, "bad.ttl, line 4: "),
        ((OPEN, "-f", "bad.rq"), 2, "bad.rq: line 2, column 8: the prefix 'x:' is not declared"),
        ((OPEN, "-q", "INSERT DATA {}"), 2, "expected SELECT"),
        ((OPEN, "-q", "ASK {}", "--format", "turtle"), 2, "cannot be written as turtle"),
        ((OPEN, "-q", "ASK {}", "--closed", "Course"), 2, "cannot close 'Course'"),
        ((OPEN, "-q", "ASK {}", "--time-limit", "0"), 2, "positive number"),
        (("closure.ttl", "-q", "ASK {}"), 2, ":A omq:closed"),
        (("-", "-f", "-"), 2, "both the data and the query"),
        ((OPEN, "-q", "ASK " + "{" * 100 + "}" * 100), 1, "nested"),
        ((OPEN, "-q", "ASK {}", "--closed", ":Student"), 3, ":ann"),
    ],
)
def test_errors(command, arguments, code, message):
    written("bad.ttl", ":a :p :b .\n:a :p .")
    written("closure.ttl", ':A omq:closed "yes" .')
    Path("bad.rq").write_text("ASK {\n  ?s a x:A }", encoding="utf-16")
    found, output, errors = command("query", *arguments)
    assert (found, output) == (code, "")
    assert message in errors


def test_usage(command):
    assert command()[0] == command("answer")[0] == 2
    code, output, _ = command("--help")
    assert (code, "materialize" in output) == (0, True)
    assert command("--version")[1][0].isdigit()


def test_a_table_is_aligned_and_cannot_steer_the_terminal(command):
    data = written("a.ttl", r':a :p "日本" . :b :p "\u001B[2J" .')
    query = "SELECT ?o ?s ?none { ?s :p ?o } ORDER BY ?s"
    assert command("query", data, "-q", query, "--format", "table")[1].splitlines() == [
        "o            s   none",
        "-----------  --  ----",
        '"日本"       :a',
        r'"\u001B[2J"  :b',
        "(2 rows)",
    ]


def test_standard_input():
    assert DATABASES in script("query", OPEN, CLOSED, "-f", "-", input=ATTENDS.read_text()).stdout
    assert DATABASES in script("query", OPEN, "-", "-f", ATTENDS, input=CLOSED.read_text()).stdout


def test_a_terminal_gets_a_table():
    code, screen = on_terminal("query", OPEN, CLOSED, "-f", ATTENDS)
    assert code == 0
    assert screen.endswith(
        "student  course\n-------  ----------\n:ann     :databases\n(1 row)\nstatus: exact\n"
    )


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_the_work():
    arguments = "query", OPEN, "-q", ENDLESS, "--time-limit", "60"
    code, screen = on_terminal(
        *arguments, when="... ", then=lambda process: process.send_signal(signal.SIGINT)
    )
    assert code == -signal.SIGINT
    assert "Traceback" not in screen


def test_the_time_limit_gives_an_error_and_no_rows():
    done = script("query", OPEN, "-q", ENDLESS, "--time-limit", "1.2")
    assert (done.returncode, done.stdout) == (1, "")
    first, table = done.stderr.split("\n", 1)
    assert first == "omq-sparql: stopped at the time limit of 1.2 s"
    assert "Evaluating the query in the store" in table
    assert "?s0 ?p0 ?o0 . ?s1 ?p1 ?o1" in table


def test_a_closed_pipe_is_quiet():
    arguments = [SCRIPT, "query", OPEN, "-q", "SELECT * { ?s ?p ?o }"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)


def test_a_limit_can_be_changed(command):
    query = ("query", OPEN, "-q", "ASK { { { {} } } }")
    assert command(*query)[0] == 0
    code, _, errors = command(*query, "--limit", "query_depth=2")
    assert (code, "query_depth" in errors) == (1, True)
    code, _, errors = command(*query, "--limit", "depth=2")
    assert (code, "choose from query_depth" in errors) == (2, True)


def test_a_mistyped_closure_gets_a_warning(command):
    code, _, errors = command("query", OPEN, "--closed", ":Cuorse", "-f", ATTENDS)
    assert code == 0
    assert "warning: :Cuorse is closed but occurs nowhere else; did you mean :Course?" in errors


def test_a_mistyped_scope_gets_a_warning(command):
    code, _, errors = command("query", OPEN, "--complete", ":ann :atends", "-f", ATTENDS)
    assert code == 0
    assert "warning: :atends is closed but occurs nowhere else; did you mean :attends?" in errors
    assert "warning" not in command("query", OPEN, "--closed-on", ":attends :GradCourse", "-f", ATTENDS)[2]


def test_a_query_in_the_place_of_data_gets_advice(command):
    code, _, errors = command("query", OPEN, ATTENDS, "-q", "ASK {}")
    assert (code, "a query goes after -f" in errors) == (2, True)


@pytest.mark.parametrize("scope", [("--complete", ":o :payer"), ("--closed-on", ":payer :Order")])
def test_a_scope_as_a_flag(command, scope):
    data = """:Order rdfs:subClassOf [ owl:onProperty :payer ; owl:someValuesFrom :Customer ] .
        :o a :Order ; :payer :c ."""
    arguments = written("a.ttl", data), "-q", "ASK { :c a :Customer }"
    assert json.loads(command("query", *arguments, *scope)[1])["boolean"]
    assert not json.loads(command("query", *arguments)[1])["boolean"]
    assert command("query", *arguments, *scope, "--engine", "horn")[0] == 2
