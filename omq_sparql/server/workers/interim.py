"""What a worker tells the front while it works, since it can say nothing once it is killed."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Event, Lock, Thread, get_ident

from omq_sparql.clock import supervised
from omq_sparql.errors import InconsistentError
from omq_sparql.inspection.profiling import COARSE, Profile
from omq_sparql.server.failures import Failure, as_failure
from omq_sparql.server.workers.channel import send

_REPORTS = 10  # within the time limit
_FIRST = 0.5  # seconds; a quicker job makes none
_PATIENCE = 100  # samples with no job, after which the thread wakes less often


@dataclass(frozen=True)
class Interim:
    """Comes before the reply. The latest decides the answer if the job is stopped at the time limit."""

    profile: str = ""
    verdict: Failure | None = None


@dataclass
class _Job:
    channel: socket.socket
    profile: Profile
    period: float
    sampled: float
    due: float  # the next report


class Reporter:
    """Its thread lasts from one job to the next, since starting one would slow down quick queries."""

    def __init__(self) -> None:
        self._lock, self._stopping = Lock(), Event()
        self._thread: Thread | None = None
        self._job: _Job | None = None

    @contextmanager
    def reporting(self, channel: socket.socket, seconds: float | None, profile: Profile) -> Iterator[None]:
        """For a job that has so many seconds left."""
        if seconds is None:
            yield
            return

        def announce(verdict: InconsistentError) -> None:
            self._end_job()
            send(channel, Interim(verdict=as_failure(verdict)))

        now, period = time.monotonic(), seconds / _REPORTS
        with self._lock:
            self._job = _Job(channel, profile, period, now, now + min(period, _FIRST))
            if not self._thread:
                self._thread = Thread(target=self._run, args=(get_ident(),), daemon=True)
                self._thread.start()
        try:
            with supervised(seconds, announce):
                yield
        finally:
            self._end_job()

    def _end_job(self) -> None:
        with self._lock:  # so that no report is half sent
            self._job = None

    def stop(self) -> None:
        """A process with two threads cannot be forked safely."""
        if thread := self._thread:
            self._stopping.set()
            thread.join()
            self._stopping.clear()
            self._thread = None

    def _run(self, worker: int) -> None:
        idle = 0
        while not self._stopping.wait(COARSE if idle < _PATIENCE else _FIRST):
            with self._lock, suppress(OSError):
                idle = 0 if (job := self._job) else idle + 1
                if job:
                    now = time.monotonic()
                    job.profile.sample(worker, now - job.sampled)
                    job.sampled = now
                    if now >= job.due:
                        job.due = now + job.period
                        send(job.channel, Interim(str(job.profile)))
