"""Which process runs a job, and which one the next workers are forked from."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from threading import Condition, Lock, Thread
from typing import Any, TypeVar

from omq_sparql.errors import OMQError
from omq_sparql.server.config import ServerLimits
from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.jobs import Ping
from omq_sparql.server.workers.process import Done, Keeper, NotStarted, Process
from omq_sparql.server.workers.worker import Job, Paused, Resume

Value = TypeVar("Value")
_log = logging.getLogger(__name__)
# Less reasoning than this is cheaper to repeat than a fork and the copying of pages that follows it.
_WORTH_A_FORK = 0.1
_BLOATED_BYTES = 256 * 2**20
_REMEMBERED = 1024


@dataclass(frozen=True)
class Census:
    busy: int
    idle: int
    waiting: int
    changes: int
    reloads: int


class Pool:
    """Thread-safe. `load` gives a new process the present data: at the start, and if all have died."""

    def __init__(self, limits: ServerLimits, load: Callable[[Process], None]) -> None:
        self._limits, self._load = limits, load
        self._state, self._changing = Condition(), Lock()
        self._idle: list[Process] = []
        self._busy = self._waiting = self._generation = self._reloads = 0
        self._is_loading = self._is_closed = False
        self._load_error: str | None = None
        self._solving: set[tuple[int, object]] = set()
        self._solved: set[tuple[int, object]] = set()
        self._keeper = Keeper()
        self._template = self._keeper.first
        try:
            load(self._template)
        except BaseException:
            self.close()
            raise

    def run(self, job: Job[Value], topic: object = None) -> Done[Value]:
        """Jobs with the same topic need the same reasoning, so the first one does it for all."""
        with self._working(job, topic, self._limits.workers) as (worker, done):
            with self._state:
                self._take_back(worker, done)
            return done

    def change(self, job: Job[Value], commit: Callable[[Value], None] = lambda value: None) -> Value:
        """Run a job that changes the data. Later jobs see all of the change, or none if this raises."""
        if not self._changing.acquire(timeout=self._limits.seconds):
            raise self._overloaded()
        try:
            # One worker more than the limit, so that slow queries cannot hold up every update.
            with self._working(job, None, self._limits.workers + 1) as (worker, done):
                value, template = done.value(), worker.fork()
                try:
                    template.call(Ping(), self._limits)
                    commit(value)
                except BaseException:
                    template.retire()
                    raise
                with self._state:
                    self._generation = worker.generation = template.generation = self._generation + 1
                    self._install(template)
                    self._keep(worker)
                return value
        finally:
            self._changing.release()

    @contextmanager
    def _working(self, job: Job[Value], topic: object, most: int) -> Iterator[tuple[Process, Done[Value]]]:
        deadline = time.monotonic() + self._limits.seconds
        for _ in range(self._limits.workers + 4):  # every process may just have been killed
            worker, key = self._acquire(topic, most, deadline)
            done = None
            try:
                with suppress(NotStarted):
                    done = self._call(worker, job)
                if done:
                    yield worker, done
                    return
                worker.retire()
            except BaseException as error:
                worker.retire()
                if self._is_closed and isinstance(error, Failure):
                    raise _shutting_down() from None
                raise
            finally:
                self._release(key, is_solved=done is not None)
        raise NotStarted

    def _call(self, worker: Process, job: Job[Value]) -> Done[Value]:
        done = worker.call(job, self._limits)
        if not isinstance(done.reply.outcome, Paused):
            return done
        with self._state:
            self._learn_from(worker, done)
        rest = worker.call(Resume(), self._limits, earlier=done)
        return replace(rest, growth=rest.growth - done.growth)  # what reasoning took is no waste

    def _acquire(
        self, topic: object, most: int, deadline: float
    ) -> tuple[Process, tuple[int, object] | None]:
        with self._state:
            reloads = self._reloads
            while True:
                if self._is_closed:
                    raise _shutting_down()
                if self._load_error and self._reloads > reloads:
                    raise Failure(503, "unavailable", f"the data cannot be loaded again: {self._load_error}")
                key = self._generation, topic
                if self._busy < most and key not in self._solving and self._mend():
                    break
                self._waiting += 1
                is_in_time = self._state.wait(min(deadline - time.monotonic(), 1e6))
                self._waiting -= 1
                if not is_in_time:
                    raise self._overloaded()
            # The one that worked last has the warmest caches.
            worker = self._idle.pop() if self._idle else self._template.fork()
            self._busy += 1
            if topic is None or key in self._solved:
                return worker, None
            self._solving.add(key)
            return worker, key

    def _release(self, key: tuple[int, object] | None, is_solved: bool) -> None:
        with self._state:
            self._busy -= 1
            if key:
                self._solving.remove(key)
                if len(self._solved) >= _REMEMBERED:
                    self._solved.clear()
                if is_solved:
                    self._solved.add(key)
            self._state.notify_all()

    def _overloaded(self) -> Failure:
        return Failure(503, "busy", f"no worker became free in {self._limits.seconds:g} s (limits.workers)")

    def _take_back(self, worker: Process, done: Done[Any]) -> None:
        is_warmest = self._learn_from(worker, done)
        is_current = worker.generation == self._generation and worker.warmth >= self._template.warmth
        if is_warmest or (is_current and done.reply.is_sound and done.growth < _BLOATED_BYTES):
            self._keep(worker)
        else:
            worker.retire()

    def _learn_from(self, worker: Process, done: Done[Any]) -> bool:
        """Make a fork of the worker the template, if that is worth it."""
        if self._is_closed or not done.reply.is_sound or worker.generation != self._generation:
            return False
        worker.warmth += done.reply.reasoned + (2 * _WORTH_A_FORK if done.reply.fetched else 0)
        if worker.warmth - self._template.warmth <= _WORTH_A_FORK and self._template.is_alive():
            return False
        self._install(worker.fork())
        return True

    def _install(self, template: Process) -> None:
        for process in (self._template, *self._idle):
            process.retire()
        self._template, self._idle = template, []

    def _keep(self, worker: Process) -> None:
        if self._is_closed:
            worker.retire()
        else:
            self._idle.append(worker)

    def _mend(self) -> bool:
        """Whether there is a template. If it has died, a worker replaces it, or the data is loaded again."""
        if self._is_loading:
            return False
        while not self._template.is_alive() and self._idle:
            worker = self._idle.pop()
            if worker.is_alive():
                self._template.retire()
                self._template = worker
            else:
                worker.retire()
        if self._template.is_alive():
            return True
        if not self._busy:  # else one of those will do, once it has finished
            self._is_loading = True
            self._keeper.stop()
            Thread(target=self._reload, name="omq-reload", daemon=True).start()
        return False

    def _reload(self) -> None:
        _log.warning("all worker processes have died; loading the data again")
        problem: str | None = "an internal error"
        try:
            with self._state:
                if self._is_closed:
                    return
                self._template.retire()
                self._keeper = Keeper()
                self._template = self._keeper.first
                self._template.generation = self._generation
            self._load(self._template)
            problem = None
        except (OMQError, OSError) as error:
            problem = str(error)
            _log.error("the data cannot be loaded again: %s", problem)
        finally:
            with self._state:
                if problem:
                    self._keeper.stop()
                    self._template.retire()
                self._is_loading, self._load_error = False, problem
                self._reloads += 1
                self._solved.clear()
                self._state.notify_all()

    def is_ready(self) -> bool:
        with self._state:
            return not self._is_closed and self._mend()

    def census(self) -> Census:
        with self._state:
            return Census(self._busy, len(self._idle), self._waiting, self._generation, self._reloads)

    def close(self) -> None:
        with self._state:
            if not self._is_closed:
                self._is_closed = True
                self._keeper.stop()
                for process in (self._template, *self._idle):
                    process.retire()
                self._state.notify_all()


def _shutting_down() -> Failure:
    return Failure(503, "unavailable", "the server is shutting down")
