"""A time limit never hides that the data is inconsistent."""

import time

import pytest

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.clock import OutOfTime, checkpoint, stopping_at
from omq_sparql.explaining.clash.snapshot import Snapshot
from tests.cli.running import script
from tests.explaining.clash.workloads import pigeons
from tests.explaining.support import PREFIXES, SEMINAR
from tests.server.support import App, failure


@pytest.fixture
def hard_to_mend(tmp_path):
    (file := tmp_path / "pigeons.ttl").write_text(PREFIXES + pigeons(16))
    return file


def test_an_end_holds_only_within_its_block():
    with pytest.raises(OutOfTime), stopping_at(0), stopping_at(time.monotonic() + 100):
        checkpoint()
    checkpoint()


def test_the_command_gives_the_verdict(hard_to_mend):
    done = script("query", hard_to_mend, "-q", "ASK {}", "--time-limit", "1.5")
    assert done.returncode == 3
    assert "within the time limit" in done.stderr


def test_the_server_gives_the_verdict(hard_to_mend):
    with App(hard_to_mend, limits={"seconds": 1.5}) as app:
        response = app.query("ASK {}")
    assert failure(response) == (409, "inconsistent")
    assert "within the time limit" in response.text


def test_the_rules_give_the_verdict_even_if_the_explanation_cannot_be_stopped(monkeypatch):
    monkeypatch.setattr(Snapshot, "export", lambda _: time.sleep(600))
    with pytest.raises(InconsistentError, match="within the time limit"):
        Reasoner(data=PREFIXES + SEMINAR).rules("a.", time_limit=1)
