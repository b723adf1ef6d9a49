"""`omq-sparql serve` in a process of its own, and a client for it."""

import re
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

from bench.contest import last_line
from bench.tasks import Bench, Task

_SAMPLING_SECONDS = 0.5  # reading the PSS walks the page tables, so it is not free


class ServerError(Exception):
    pass


class Server:
    def __init__(
        self, connection: HTTPConnection, pid: int, start_up: float, peaks: list[int], path: str = "/sparql"
    ) -> None:
        self._connection, self._pid, self._peaks = connection, pid, peaks
        self._path = path
        self.start_up = start_up  # seconds until it listened

    def query(self, text: str, accept: str = "application/sparql-results+json") -> tuple[float, bytes]:
        """The seconds until the last byte, and the body."""
        return self._post(text, {"Content-Type": "application/sparql-query", "Accept": accept})

    def update(self, text: str) -> float:
        return self._post(text, {"Content-Type": "application/sparql-update"})[0]

    def peak(self) -> int:
        return max([*self._peaks, tree_memory(self._pid)])

    def _post(self, text: str, headers: dict[str, str]) -> tuple[float, bytes]:
        start = time.perf_counter()
        self._connection.request("POST", self._path, text.encode(), headers)
        response = self._connection.getresponse()
        body = response.read()
        seconds = time.perf_counter() - start
        if response.status >= 300:
            raise ServerError(f"HTTP {response.status}: {body[:200].decode(errors='replace').strip()}")
        return seconds, body


@contextmanager
def serving(bench: Bench, task: Task, *options: str) -> Iterator[Server]:
    command = [sys.executable, "-m", "omq_sparql", "serve", *map(str, task.files), "--port", "0", *options]
    with TemporaryDirectory(prefix="omq-bench-") as scratch, Path(scratch, "log").open("wb") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            with _sampling(process.pid) as peaks:
                port = _port(process, Path(scratch, "log"), start + bench.limit)
                with closing(HTTPConnection("127.0.0.1", port, timeout=bench.limit)) as connection:
                    yield Server(connection, process.pid, time.perf_counter() - start, peaks)
        finally:
            process.kill()  # it holds nothing durable, and its workers end with it
            process.wait()


def _port(process: "subprocess.Popen[bytes]", log: Path, deadline: float) -> int:
    while not (found := re.search(rb"http://127\.0\.0\.1:(\d+)/sparql", log.read_bytes())):
        if process.poll() is not None:
            raise ServerError(f"exit code {process.returncode}: {last_line(log)}")
        if time.perf_counter() > deadline:
            raise TimeoutError
        time.sleep(0.01)
    return int(found[1])


@contextmanager
def _sampling(pid: int) -> Iterator[list[int]]:
    samples: list[int] = []
    done = Event()

    def sample() -> None:
        while not done.wait(_SAMPLING_SECONDS):
            samples.append(tree_memory(pid))

    sampler = Thread(target=sample)
    sampler.start()
    try:
        yield samples
    finally:
        done.set()
        sampler.join()


def tree_memory(root: int) -> int:
    """The PSS of a process and its descendants, in which forks share their common pages. 0 off Linux."""
    children = defaultdict(list)
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):  # it has just ended
            children[int((entry / "stat").read_bytes().rpartition(b")")[2].split()[1])].append(
                int(entry.name)
            )
    total, pending = 0, [root]
    while pending:
        pid = pending.pop()
        pending += children[pid]
        with suppress(OSError):
            if found := re.search(r"^Pss: +(\d+) kB", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M):
                total += int(found[1]) * 1024
    return total
