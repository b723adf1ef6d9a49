"""All that the endpoint does, apart from HTTP. It lives in the front."""

import os
import shutil
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkstemp
from threading import BoundedSemaphore, Lock
from typing import TypeVar

from omq_sparql.errors import InputError
from omq_sparql.server.config import Config
from omq_sparql.server.failures import Failure
from omq_sparql.server.storage.archive import Archive, Contents, Journal
from omq_sparql.server.storage.durable import DurableStore
from omq_sparql.server.workers.changes import Changed, Refresh
from omq_sparql.server.workers.pool import Pool
from omq_sparql.server.workers.process import Done, Process
from omq_sparql.server.workers.scheduling import Watch
from omq_sparql.server.workers.startup import Load
from omq_sparql.server.workers.worker import Job
from omq_sparql.upstream import Client

Value = TypeVar("Value")


class Service:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.client = Client(config.upstream) if config.upstream else None
        self._places = BoundedSemaphore(config.limits.workers + config.limits.queue)
        self._starting = Lock()
        self._start()

    def _start(self) -> None:
        self._archive: Archive | None = None
        with ExitStack() as parts:
            files = tuple(_lasting(path, parts) for path in self.config.files)
            config = self.config = replace(self.config, files=files)
            if config.store:
                self._archive = DurableStore(config.store, config.files, config.as_written)
            elif config.updates and not config.upstream:
                self._archive = Journal(config.files)
            if self._archive:
                parts.callback(self._archive.close)
            self._pool = Pool(config.limits, partial(_load, config, self._archive))
            parts.callback(self._pool.close)
            self._pid = os.getpid()
            self._finalizer = weakref.finalize(self, _close, self._pid, parts.pop_all())

    @property
    def pool(self) -> Pool:
        """A server that forks after loading the application needs a pool in each of its processes."""
        if self._pid != os.getpid():
            if self._archive:
                message = "with a store or updates, the WSGI server must not fork after create_app"
                raise Failure(503, "unavailable", message)
            with self._starting:
                if self._pid != os.getpid():
                    self._start()
        return self._pool

    @contextmanager
    def admitted(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise Failure(503, "busy", "too many requests are waiting (limits.workers, limits.queue)")
        try:
            yield
        finally:
            self._places.release()

    def run(self, job: Job[Value], watch: Watch, topic: object = None) -> Done[Value]:
        return self.pool.run(job, topic, watch)

    def change(self, job: Job[Changed], watch: Watch) -> Changed:
        return self.pool.change(job, self._commit, watch)

    def _commit(self, changed: Changed) -> None:
        assert self._archive
        try:
            if changed.delta:
                self._archive.commit(changed.delta)
        except (OSError, RuntimeError) as error:
            raise Failure(503, "unavailable", f"the update could not be stored: {error}") from None

    def refresh(self) -> None:
        """Unwatched: other clients must see a change to the store, even if the one that made it has gone."""
        if self.client:
            self.pool.change(Refresh())

    def close(self) -> None:
        """End the worker processes, and release the store."""
        self._finalizer()


def _lasting(path: Path, parts: ExitStack) -> Path:
    """A pipe can be read only once, and `/dev/stdin` means something else to another process."""
    if not (path.is_fifo() or str(path).startswith(("/dev/stdin", "/dev/fd/", "/proc/self/"))):
        return path
    descriptor, name = mkstemp(suffix=f"-{path.name}")
    parts.callback(Path(name).unlink, missing_ok=True)
    try:
        with os.fdopen(descriptor, "wb") as copy, path.open("rb") as file:
            shutil.copyfileobj(file, copy)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return Path(name)


def _load(config: Config, archive: Archive | None, process: Process) -> None:
    try:
        if not archive:
            process.call(Load(config, Contents(config.files), is_archived=False), None).value()
            return
        with archive.read() as (contents, quads):
            done = process.call(Load(config, contents, is_archived=True), None, quads)
        archive.loaded(done.value(), done.body)
    except Failure as failure:
        if failure.kind == "internal":  # no request will log it, so it goes to the caller as the bug it is
            raise RuntimeError("loading the data failed") from failure
        raise


def _close(owner: int, parts: ExitStack) -> None:
    if owner == os.getpid():  # a fork of the front must leave its parent's processes alone
        parts.close()
