"""The pool with real processes, and jobs that tell which process they met."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from pyoxigraph import BlankNode

from omq_sparql.server.config import ServerLimits
from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.pool import Pool
from omq_sparql.server.workers.worker import Paused
from tests.server.support import have_ended, until


@dataclass(frozen=True)
class Learn:
    """Returns all that the process had learnt before."""

    lesson: str | None = None
    wait_for: Path | None = None

    def run(self, state):
        if self.wait_for:
            until(self.wait_for.exists)
        known = getattr(state, "known", frozenset())
        if self.lesson and self.lesson not in known:
            state.known, state.reasoned = known | {self.lesson}, 5
        return known


@dataclass(frozen=True)
class Die:
    def run(self, state):
        os.kill(os.getpid(), signal.SIGKILL)


@dataclass(frozen=True)
class LearnThenDie:
    def run(self, state):
        Learn("a").run(state)
        state.rest = lambda: Die().run(state)
        return Paused()


@dataclass(frozen=True)
class Crash:
    def run(self, state):
        state.known = frozenset({"half"})
        raise ZeroDivisionError("private")


@dataclass(frozen=True)
class Draw:
    def run(self, state):
        return BlankNode()


@pytest.fixture
def pool():
    pool = Pool(ServerLimits(), lambda process: process.call(Draw(), None))
    yield pool
    pool.close()


def lose_worker(pool):
    with pytest.raises(Failure, match="died"):
        pool.run(Die())


def test_reasoning_outlives_its_worker_and_is_served_beside_other_work(pool, tmp_path):
    pool.run(Learn("a"))
    lose_worker(pool)
    with ThreadPoolExecutor() as threads:
        slow = threads.submit(pool.run, Learn("b", tmp_path / "go"))
        until(lambda: pool.census().busy)
        assert pool.run(Learn()).value() == {"a"}
        (tmp_path / "go").touch()
    assert slow.result().value() == {"a"}
    assert pool.run(Learn()).value() == {"a", "b"}


def test_reasoning_is_kept_even_if_the_evaluation_is_killed(pool):
    with pytest.raises(Failure, match="died"):
        pool.run(LearnThenDie())
    assert pool.run(Learn()).value() == {"a"}


def test_the_same_question_is_solved_once(pool, tmp_path):
    with ThreadPoolExecutor(4) as threads:
        runs = [threads.submit(pool.run, Learn("a", tmp_path / "go"), "topic") for _ in range(4)]
        until(lambda: pool.census().waiting == 3)
        (tmp_path / "go").touch()
    assert sorted(len(each.result().value()) for each in runs) == [0, 1, 1, 1]


def test_a_worker_from_before_a_change_never_becomes_the_template(pool, tmp_path):
    with ThreadPoolExecutor() as threads:
        threads.submit(pool.run, Learn("old", tmp_path / "go"))
        until(lambda: pool.census().busy)
        pool.change(Learn("new"))
        (tmp_path / "go").touch()
    assert pool.run(Learn()).value() == {"new"}
    lose_worker(pool)
    assert pool.run(Learn()).value() == {"new"}


def test_failures_leave_no_trace(pool):
    def full_disk(value):
        raise OSError

    with pytest.raises(OSError):
        pool.change(Learn("uncommitted"), full_disk)
    with pytest.raises(Failure, match=r"^an internal error"):
        pool.run(Crash()).value()
    assert pool.run(Learn()).value() == set()


def test_forks_do_not_share_random_numbers(pool):
    first = pool.run(Draw()).value()
    lose_worker(pool)
    assert pool.run(Draw()).value() != first


@dataclass(frozen=True)
class Pid:
    """Waits for its file, and leaves the id of each process that has begun it beside that."""

    wait_for: Path

    def run(self, state):
        self.wait_for.with_suffix(f".{os.getpid()}").touch()
        until(self.wait_for.exists)
        return os.getpid()


def test_a_slow_job_does_not_keep_a_dead_template_from_being_replaced(tmp_path):
    (tmp_path / "template").touch()
    templates = []
    pool = Pool(
        ServerLimits(), lambda first: templates.append(first.call(Pid(tmp_path / "template"), None).value())
    )
    with closing(pool), ThreadPoolExecutor() as threads:
        slow = threads.submit(pool.run, Pid(tmp_path / "slow"))
        until(lambda: list(tmp_path.glob("slow.*")))
        os.kill(templates[0], signal.SIGKILL)
        until(lambda: not pool.is_ready())
        assert pool.change(Learn("new")) == set()
        (tmp_path / "slow").touch()
        assert slow.result().value() not in templates
        assert pool.run(Learn()).value() == {"new"}
        assert (pool.census().reloads, pool.census().changes) == (1, 1)


def test_a_job_that_outlasts_its_trials_is_killed_and_run_again(tmp_path):
    pool = Pool(ServerLimits(workers=1), lambda process: process.call(Draw(), None))
    with closing(pool), ThreadPoolExecutor() as threads:
        threads.submit(pool.run, Pid(tmp_path / "first"))
        until(lambda: pool.census().busy)
        second = threads.submit(pool.run, Pid(tmp_path / "second"))
        until(lambda: pool.census().waiting)
        (tried,) = (int(each.suffix[1:]) for each in tmp_path.glob("second.*"))
        until(lambda: have_ended([tried]))
        (tmp_path / "second").touch()
        (tmp_path / "first").touch()
        assert second.result().value() != tried
