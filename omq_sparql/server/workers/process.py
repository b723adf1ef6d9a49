"""The front's handles on the other processes."""

import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import IO, Generic, TypeVar

from omq_sparql.server.config import ServerLimits
from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.channel import receive, send
from omq_sparql.server.workers.interim import Interim
from omq_sparql.server.workers.worker import FORK, Job, Reply

Value = TypeVar("Value")
_WATCH_SECONDS = 0.02
_PAGE_BYTES = os.sysconf("SC_PAGE_SIZE")


class NotStarted(Failure):
    """The process was gone before it began the job, so another may take it."""

    def __init__(self) -> None:
        super().__init__(503, "worker-died", "no worker process could be started")


@dataclass(frozen=True)
class Done(Generic[Value]):
    reply: Reply[Value]
    body: IO[bytes]
    start: float
    growth: int  # of the process, in bytes

    def value(self) -> Value:
        if isinstance(self.reply.outcome, Exception):
            raise self.reply.outcome
        return self.reply.outcome


class Process:
    """A template or worker. One thread may use it at a time."""

    def __init__(self, channel: socket.socket, warmth: float = 0, generation: int = 0) -> None:
        self._channel = channel
        channel.settimeout(None)
        self.warmth = warmth  # the seconds of reasoning that it holds
        self.generation = generation  # the number of changes that it has seen

    def fork(self) -> "Process":
        """Does not wait. If the fork fails, the new process looks like one that has died."""
        ours, theirs = socket.socketpair()
        with theirs, suppress(OSError):
            send(self._channel, FORK, theirs.fileno())
        return Process(ours, self.warmth, self.generation)

    def is_alive(self) -> bool:
        """Ask between jobs only: then the one thing that there can be to read is the end."""
        return self._channel.fileno() >= 0 and not self._is_readable(0)

    def _is_readable(self, seconds: float) -> bool:
        poll = select.poll()
        poll.register(self._channel, select.POLLIN)
        return bool(poll.poll(seconds * 1000))

    def call(
        self,
        job: Job[Value],
        limits: ServerLimits | None,
        file: IO[bytes] | None = None,
        earlier: Done[Value] | None = None,
        on_tick: Callable[[float], None] = lambda seconds: None,
    ) -> Done[Value]:
        """If this raises, the process is gone. What an `earlier` part used counts against the limits.

        With limits, `on_tick` is told again and again how long the job has run, and may raise to stop it.
        """
        used = time.monotonic() - earlier.start if earlier else 0
        try:
            send(self._channel, (job, limits and limits.seconds - used), file.fileno() if file else None)
            pid, _ = receive(self._channel)
        except (OSError, EOFError):
            raise NotStarted from None
        start = earlier.start if earlier else time.monotonic()
        before = _resident_bytes(pid) - (earlier.growth if earlier else 0)
        try:
            reply, descriptor = None, None
            while not isinstance(reply, Reply):
                if limits:
                    self._watch(pid, limits, start, before, on_tick, reply)
                reply, descriptor = receive(self._channel)
        except (OSError, EOFError):
            message = "the worker process died before it had finished; the system may be short of memory"
            raise Failure(503, "worker-died", message) from None
        except BaseException:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
            raise
        body = BytesIO(reply.body) if descriptor is None else os.fdopen(descriptor, "rb")
        body.seek(0)
        return Done(reply, body, start, _resident_bytes(pid) - before)

    def _watch(
        self,
        pid: int,
        limits: ServerLimits,
        start: float,
        before: int,
        on_tick: Callable[[float], None],
        interim: Interim | None,
    ) -> None:
        # Watched from outside: under a resource limit, Rust would abort without telling us why.
        while not self._is_readable(_WATCH_SECONDS):
            if time.monotonic() - start > limits.seconds:
                if interim and interim.verdict:
                    raise interim.verdict
                message = f"stopped at the time limit of {limits.seconds:g} s (limits.seconds)"
                raise Failure(504, "time-limit", f"{message}\n{interim.profile}" if interim else message)
            if _resident_bytes(pid) - before > limits.memory_bytes:
                message = f"stopped at the memory limit of {limits.memory_bytes} bytes (limits.memory_bytes)"
                raise Failure(503, "memory-limit", message)
            on_tick(time.monotonic() - start)

    def retire(self) -> None:
        """It makes the forks that it was asked for, and ends."""
        self._channel.close()


def _resident_bytes(pid: int) -> int:
    try:
        return int(Path(f"/proc/{pid}/statm").read_bytes().split()[1]) * _PAGE_BYTES
    except (OSError, IndexError):
        return 0


class Keeper:
    """Starts from a new interpreter, since a front with threads cannot be forked safely."""

    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        # Inside uWSGI or Apache, `sys.executable` is that server.
        is_python = Path(sys.executable).name.lower().startswith("python")
        python = sys.executable if is_python else str(Path(sys.prefix, "bin", "python3"))
        with theirs:
            self._process = subprocess.Popen(
                [python, "-P", "-m", f"{__package__}.keeper", str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                env={
                    **os.environ,
                    "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path),
                    "OPENBLAS_NUM_THREADS": "1",  # numpy would start threads
                },
            )
        self.first = Process(ours)

    def stop(self) -> None:
        """Ends every process that descends from it."""
        if self._process.returncode is None:  # once it is reaped, its number may be another's
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.communicate()
