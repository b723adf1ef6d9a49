"""The loop of every template and worker."""

import os
import signal
import socket
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO, Any, Generic, NoReturn, Protocol, TypeVar

from pyoxigraph import BlankNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InconsistentError, OMQError
from omq_sparql.inspection.profiling import Profile
from omq_sparql.server.config import Config
from omq_sparql.server.failures import Failure, as_failure, internal_error, too_large
from omq_sparql.server.workers.baseline import Baseline
from omq_sparql.server.workers.channel import receive, send
from omq_sparql.server.workers.interim import Reporter
from omq_sparql.server.workers.result_cache import RecentResults
from omq_sparql.upstream import Delegator, Mirror

FORK = "fork"  # a message that comes with the socket for the new process
Value = TypeVar("Value", covariant=True)
_IN_MEMORY_BYTES = 2**18
_PARSING_SECONDS = 0.02  # a plan this quick has worked out nothing that another query could use


class Output:
    """What a job writes. It is sent only once it is whole, as a temporary file if it is large."""

    def __init__(self, limit: int | None = None) -> None:
        self.file: IO[bytes] = BytesIO()
        self.limit, self._size = limit, 0

    def write(self, data: bytes) -> int:
        self._size += len(data)
        if self.limit is not None and self._size > self.limit:
            raise too_large(self.limit)
        if self._size > _IN_MEMORY_BYTES and isinstance(self.file, BytesIO):
            start, self.file = self.file.getvalue(), TemporaryFile(buffering=_IN_MEMORY_BYTES)  # noqa: SIM115
            self.file.write(start)
        return self.file.write(data)

    def flush(self) -> None:
        pass


class State:
    """What a process hands down to its forks."""

    config: Config
    answerer: Answerer
    mirror: Mirror | None = None
    delegator: Delegator | None = None  # if there is a mirror
    baseline: Baseline | None = None  # of the present data, if it is known; only with `require_consistent`
    # Of the present job:
    input: int | None = None
    output: Output
    profile: Profile
    reasoned = 0.0
    rest: Callable[[], Any]  # of a job that has paused

    def __init__(self) -> None:
        self.results, self.reporter = RecentResults(), Reporter()

    @contextmanager
    def reasoning(self) -> Iterator[None]:
        """Marks work whose outcome is kept, so that the pool knows which worker is the warmest."""
        start = time.monotonic()
        try:
            yield
        finally:
            if (seconds := time.monotonic() - start) > _PARSING_SECONDS:
                self.reasoned += seconds


class Paused:
    """What a job returns between reasoning and evaluating, so that the pool can have the worker forked.

    A fork after the response would delay the next request, and have it copy the same pages again.
    """


class Job(Protocol[Value]):
    def run(self, state: State) -> Value | Paused: ...


class Resume:
    def run(self, state: State) -> Any:
        return state.rest()


@dataclass(frozen=True)
class Reply(Generic[Value]):
    outcome: Value | Exception
    body: bytes = b""  # unless it comes as a file
    reasoned: float = 0  # seconds
    fetched: bool = False  # from upstream
    is_sound: bool = True  # whether the process can be trusted with another job


def serve(channel: socket.socket) -> NoReturn:
    state = State()
    try:
        while True:
            message, descriptor = receive(channel)
            if message == FORK:
                assert descriptor is not None
                state.reporter.stop()
                channel = _fork(channel, socket.socket(fileno=descriptor))
            else:
                send(channel, os.getpid())
                job, seconds = message
                _work(channel, state, job, seconds, descriptor)
    except (EOFError, ConnectionError):
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)  # freeing a large store piece by piece would take seconds


def _fork(own: socket.socket, new: socket.socket) -> socket.socket:
    """Returns the socket that this process goes on with. The front notices a failure by its closing."""
    with suppress(OSError):
        if os.fork() == 0:
            own, new = new, own
            # Forks would share their next UUID(), RAND() and blank nodes. pyoxigraph's generator takes
            # a new seed from the system after 64 KiB, and each blank node draws 16 bytes.
            for _ in range(4200):
                BlankNode()
    new.close()
    return own


def _work(
    channel: socket.socket, state: State, job: Job[Any], seconds: float | None, descriptor: int | None
) -> None:
    state.input, state.output, state.reasoned = descriptor, Output(), 0.0
    version, is_sound = state.mirror and state.mirror.version, True
    if not isinstance(job, Resume):
        state.profile = Profile(getattr(state, "answerer", None))
    outcome: Any
    try:
        with _own_children(), state.reporter.reporting(channel, seconds, state.profile):
            outcome = _run(job, state)
        state.output.file.flush()
    except OMQError as error:
        # Before there is an answerer, the error is for the command line, which goes by its class.
        outcome = as_failure(error) if hasattr(state, "answerer") else error
    except MemoryError:
        outcome, is_sound = Failure(503, "memory-limit", "the server ran out of memory"), False
    except OSError as error:
        outcome, is_sound = Failure(503, "unavailable", f"the work failed: {error.strerror or error}"), False
    except BaseException:  # a panic in pyoxigraph is no `Exception`
        outcome, is_sound = internal_error(), False
        outcome.add_note(f"In the worker process:\n{traceback.format_exc().rstrip()}")
    fetched = version is not None and state.mirror is not None and state.mirror.version != version
    file = BytesIO() if isinstance(outcome, Exception) else state.output.file
    if isinstance(file, BytesIO):
        send(channel, Reply(outcome, file.getvalue(), state.reasoned, fetched, is_sound))
    else:
        send(channel, Reply(outcome, b"", state.reasoned, fetched, is_sound), file.fileno())
    with suppress(OSError):  # on a full disk
        state.output.file.close()
    if descriptor is not None:
        os.close(descriptor)


def _run(job: Job[Any], state: State) -> Any:
    try:
        return job.run(state)
    except InconsistentError as error:
        with state.reasoning():
            error.explanation  # noqa: B018 (it is worked out here, in the time that is left)
        raise


@contextmanager
def _own_children() -> Iterator[None]:
    """Forks are reaped by ignoring SIGCHLD, but a job may want to wait for a process of its own."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
