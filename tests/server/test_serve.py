"""The command, as processes."""

import gc
import os
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

import pytest

from tests.server.support import (
    ANN,
    ATTENDS,
    CLOSED,
    COMMAND,
    COURSES,
    RUNAWAY,
    App,
    Server,
    descendants,
    failure,
    gate,
    have_ended,
    needs_proc,
    processes,
    rows,
    until,
)

BUSY = 'omq_workers{state="busy"}'


def kill(pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<urn:a> <urn:b> .", "bad.ttl, line 1"), ("<urn:A> <urn:omq:closed> 'yes' .", "omq:closed")],
)
def test_bad_input_fails_at_the_start(tmp_path, content, cause):
    (tmp_path / "bad.ttl").write_text(content)
    done = subprocess.run(
        [*COMMAND, tmp_path / "bad.ttl", "--port=0"], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 2
    assert done.stderr.startswith("omq-sparql: ")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_file_may_be_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, CLOSED.read_bytes())
    os.close(writing)
    with os.fdopen(reading), App(COURSES, f"/dev/fd/{reading}") as app:
        assert rows(app.query(ATTENDS)) == ANN


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = [*COMMAND, COURSES, f"--port={taken.getsockname()[1]}"]
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert done.stderr.startswith("omq-sparql: cannot listen on 127.0.0.1")


@needs_proc
def test_sixteen_readers_never_see_half_an_update():
    def move(course):
        update = f"""DELETE {{ ?c a :Course }} WHERE {{ ?c a :Course FILTER(?c != :logic) }} ;
            DELETE WHERE {{ :year :offers ?c }} ;
            INSERT DATA {{ :{course} a :Course }} ; INSERT DATA {{ :year :offers :{course} }}"""
        assert server.update(update).status_code == 204

    def read():
        seen = []
        while not finished.is_set():
            least = written
            ((attended, offered),) = rows(server.query("SELECT * { :ann :attends ?a . :year :offers ?b }"))
            assert attended == offered
            assert int(attended) >= max([least, *seen[-1:]])
            seen.append(int(attended))
        return seen

    finished, written = Event(), 0
    with Server(COURSES, CLOSED, "--updates") as server, ThreadPoolExecutor(16) as threads:
        move(0)
        readers = [threads.submit(read) for _ in range(16)]
        try:
            for number in range(1, 21):
                move(number)
                written = number
                assert rows(server.query(ATTENDS)) == [("ann", str(number))]
        finally:
            finished.set()
        assert len({number for reader in readers for number in reader.result()}) > 1
        until(lambda: len(server.descendants()) <= 2 + 5)  # the keeper, the template and the workers


@needs_proc
@pytest.mark.parametrize("stored", [False, True])
def test_killed_processes_cost_one_query_and_no_update(tmp_path, stored):
    arguments = ["--store", tmp_path] * stored
    with Server(COURSES, CLOSED, "--updates", *arguments) as server, ThreadPoolExecutor() as threads:
        server.update("DELETE WHERE { ?restriction owl:allValuesFrom ?class }")
        server.update("DELETE DATA { :databases a :Course }")
        for victims, reloads in (("running", 0), ("all", 1)):
            query = threads.submit(server.query, RUNAWAY, reasoning="none")
            until(lambda: server.metric(BUSY))
            pid = until(lambda: _runaway(server))
            kill([pid] if victims == "running" else server.descendants())
            assert failure(query.result()) == (503, "worker-died")
            assert rows(server.query(ATTENDS)) == [("ann", "logic")]
            assert server.metric("omq_reloads_total") == reloads
        kill(server.descendants()[1:])
        assert rows(server.query(ATTENDS)) == [("ann", "logic")]
        assert server.get("/health").status_code == 200


def _runaway(server):
    """The process that has used half a second since its fork, which only the runaway query does."""
    for pid in server.descendants()[1:]:
        with suppress(OSError), open(f"/proc/{pid}/stat") as file:  # noqa: PTH123
            fields = file.read().rpartition(")")[2].split()
            if fields[0] == "R" and int(fields[11]) > os.sysconf("SC_CLK_TCK") / 2:
                return pid
    return None


@needs_proc
def test_workers_die_with_the_front():
    with ThreadPoolExecutor() as threads, Server(COURSES) as server:
        threads.submit(server.query, RUNAWAY, reasoning="none")
        until(lambda: _runaway(server))
        started = server.descendants()
        server.process.kill()
        until(lambda: have_ended(started))


def test_shutdown_finishes_requests_and_the_log_keeps_secrets():
    with (
        ThreadPoolExecutor() as threads,
        gate() as slow,
        Server("--updates", OMQ_ALLOWED_SERVICES=slow.url, OMQ_TOKEN="s3cret") as server,
    ):
        server.update("INSERT DATA { <urn:private> <urn:p> 1 }", {"Authorization": "Bearer s3cret"})
        server.get("/a%0Aforged?token=s3cret")
        assert server.query("ASK {}", {"Host": "other.example"}).status_code == 403
        query = threads.submit(server.query, slow.query)
        assert slow.arrivals.acquire(timeout=60)
        server.process.terminate()
        until(lambda: "shutting down" in server.log)
        slow.opened.set()
        assert rows(query.result()) == [("1",)]
        assert server.process.wait(60) == 0
        assert "POST /sparql 200 exact" in server.log
        assert not any(text in server.log for text in ("s3cret", "private", "\nforged"))


def test_shutdown_does_not_wait_for_ever():
    with ThreadPoolExecutor() as threads, Server(COURSES, OMQ_SHUTDOWN_SECONDS="0.1") as server:
        query = threads.submit(server.query, RUNAWAY, reasoning="none")
        until(lambda: server.metric(BUSY))
        server.process.terminate()
        assert failure(query.result()) == (503, "unavailable")
        assert server.process.wait(60) == 0


@needs_proc
def test_an_application_takes_its_processes_with_it():
    before = set(processes())
    app = App(COURSES, CLOSED)
    assert rows(app.query(ATTENDS)) == ANN
    started = set(descendants(os.getpid())) - before
    assert started
    del app
    gc.collect()
    until(lambda: have_ended(started))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_wsgi_server_may_fork_after_loading():
    with App(COURSES, CLOSED) as app:
        if (pid := os.fork()) == 0:
            is_right = False
            try:
                with app:
                    is_right = rows(app.query(ATTENDS)) == ANN
            finally:
                os._exit(not is_right)
        assert os.waitpid(pid, 0)[1] == 0
        assert rows(app.query(ATTENDS)) == ANN
        assert app.metric("omq_reloads_total") == 0
