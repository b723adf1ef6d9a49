"""An unexpected exception is a clean 500, and its traceback is in the log."""

from dataclasses import dataclass

import pytest

from omq_sparql.cli import main
from omq_sparql.server.web import inspection
from tests.server.support import COURSES, App, failure

JSON = {"Accept": "application/json"}


class PanicException(BaseException):
    """As pyoxigraph's, which cannot be imported."""


@dataclass(frozen=True, init=False)
class Crash:
    def __init__(self, *_, **__):
        pass

    def run(self, state):
        raise KeyError("private")


@pytest.fixture(scope="module")
def app():
    with App(COURSES) as app:
        yield app


@pytest.mark.parametrize("kind", [None, KeyError, PanicException], ids=["worker", "front", "panic"])
def test_a_bug_in_a_request(app, monkeypatch, caplog, kind):
    def fail(*_):
        raise kind("private")

    monkeypatch.setattr(inspection, "Check", fail if kind else Crash)
    response = app.get("/check", headers=JSON)
    assert failure(response) == (500, "internal")
    assert "a bug in omq-sparql" in response.text
    assert ("private" in response.text, "private" in caplog.text) == (False, True)
    assert app.query("ASK {}").json["boolean"]


def test_a_bug_at_the_start(monkeypatch, capfd):
    monkeypatch.setattr("omq_sparql.server.service.Load", Crash)
    assert main(["serve", str(COURSES), "--port=0"]) == 1
    assert "Traceback" not in (errors := capfd.readouterr().err)
    assert "a bug in omq-sparql" in errors
    assert main(["serve", str(COURSES), "--port=0", "--traceback"]) == 1
    assert "KeyError: 'private'" in capfd.readouterr().err


def test_an_error_does_not_steer_a_terminal(app):
    response = app.query("ASK { \u202e }", {"Accept": "*/*"})
    assert (response.status_code, "\u202e" in response.text) == (400, False)
    response = app.query("ASK { SERVICE <urn:\u202e> {} }", {"Accept": "*/*"})
    assert r"<urn:\u202E>" in response.text
