"""Which process runs a job, and which one the next workers are forked from."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Condition, Thread
from typing import Any, TypeVar

from omq_sparql.errors import OMQError
from omq_sparql.server.config import ServerLimits
from omq_sparql.server.failures import Failure
from omq_sparql.server.workers.jobs import Ping
from omq_sparql.server.workers.process import Done, Keeper, NotStarted, Process
from omq_sparql.server.workers.scheduling import POLL_SECONDS, Outlasted, Schedule, Ticket, Watch, unwatched
from omq_sparql.server.workers.worker import Job, Paused, Resume

Value = TypeVar("Value")
_log = logging.getLogger(__name__)
# Less reasoning than this is cheaper to repeat than a fork and the copying of pages that follows it.
_WORTH_A_FORK = 0.1
_BLOATED_BYTES = 256 * 2**20
_HEIR_SECONDS = 2  # for a busy worker to finish and replace a template that has died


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
        self._state, self._schedule = Condition(), Schedule(limits.workers)
        self._idle: list[Process] = []
        self._busy = self._waiting = self._generation = self._changes = self._reloads = 0
        self._is_loading = self._is_closed = self._is_changing = False
        self._load_error: str | None = None
        self._lost_at: float | None = None  # when the template was found dead
        self._old_keepers: list[Keeper] = []  # of workers that were busy when the data was loaded again
        self._keeper = Keeper()
        self._template = self._keeper.first
        try:
            load(self._template)
        except BaseException:
            self.close()
            raise

    def run(self, job: Job[Value], topic: object = None, watch: Watch = unwatched) -> Done[Value]:
        """Jobs with the same topic need the same reasoning, so the first one does it for all.

        The job may be stopped and started again, so it must change nothing.
        """
        with self._schedule.ticket(topic) as ticket, self._working(job, ticket, watch) as (worker, done):
            with self._state:
                self._take_back(worker, done)
                if worker.generation == self._generation:
                    self._schedule.mark_solved(ticket)
            return done

    def change(
        self, job: Job[Value], commit: Callable[[Value], None] = lambda value: None, watch: Watch = unwatched
    ) -> Value:
        """Run a job that changes the data. Later jobs see all of the change, or none if this raises.

        `watch` can stop the job, but not the commit.
        """
        with (
            self._schedule.ticket(is_change=True) as ticket,
            self._working(job, ticket, watch, is_change=True) as (worker, done),
        ):
            value, template = done.value(), worker.fork()
            try:
                template.call(Ping(), self._limits)
                commit(value)
            except BaseException:
                template.retire()
                raise
            with self._state:
                self._changes += 1
                worker.generation = template.generation = self._next_generation()
                self._install(template)
                self._keep(worker)
            return value

    def _next_generation(self) -> int:
        self._generation += 1
        self._schedule.forget()
        return self._generation

    @contextmanager
    def _working(
        self, job: Job[Value], ticket: Ticket, watch: Watch, is_change: bool = False
    ) -> Iterator[tuple[Process, Done[Value]]]:
        deadline = time.monotonic() + self._limits.seconds

        def while_waiting() -> None:
            watch()
            if self._is_closed:
                raise _shutting_down()
            if time.monotonic() > deadline:
                message = f"no worker became free in {self._limits.seconds:g} s (limits.workers)"
                raise Failure(503, "busy", message)

        def while_running(seconds: float) -> None:
            watch()
            self._schedule.extend(ticket, seconds)

        for _ in range(self._limits.workers + 6):  # every process may just have been killed
            self._schedule.wait(ticket, while_waiting)
            with self._worker(while_waiting, is_change) as worker:
                try:
                    done = self._call(worker, job, while_running)
                except NotStarted:
                    worker.retire()
                except Outlasted:
                    worker.retire()
                    self._schedule.requeue(ticket)
                else:
                    yield worker, done
                    return
        raise NotStarted

    def _call(self, worker: Process, job: Job[Value], on_tick: Callable[[float], None]) -> Done[Value]:
        done = worker.call(job, self._limits, on_tick=on_tick)
        if not isinstance(done.reply.outcome, Paused):
            return done
        with self._state:
            self._learn_from(worker, done)
        rest = worker.call(Resume(), self._limits, earlier=done, on_tick=on_tick)
        return replace(rest, growth=rest.growth - done.growth)  # what reasoning took is no waste

    @contextmanager
    def _worker(self, while_waiting: Watch, is_change: bool) -> Iterator[Process]:
        with self._state:
            self._await_template(while_waiting)
            # The one that worked last has the warmest caches.
            worker = self._idle.pop() if self._idle else self._template.fork()
            self._busy += 1
            self._is_changing |= is_change
        try:
            yield worker
        except BaseException as error:
            worker.retire()
            if self._is_closed and isinstance(error, Failure):
                raise _shutting_down() from None
            raise
        finally:
            with self._state:
                self._busy -= 1
                self._is_changing &= not is_change
                while self._old_keepers and not self._busy:
                    self._old_keepers.pop().stop()
                self._state.notify_all()

    def _await_template(self, while_waiting: Watch) -> None:
        reloads = self._reloads
        while True:
            if self._is_closed:
                raise _shutting_down()
            if self._load_error and self._reloads > reloads:
                raise Failure(503, "unavailable", f"the data cannot be loaded again: {self._load_error}")
            if self._mend():
                return
            while_waiting()
            self._waiting += 1
            self._state.wait(POLL_SECONDS)
            self._waiting -= 1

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
        self._template, self._idle, self._lost_at = template, [], None

    def _keep(self, worker: Process) -> None:
        if self._is_closed or len(self._idle) > self._limits.workers:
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
            self._lost_at = None
            return True
        self._lost_at = self._lost_at or time.monotonic()
        is_overdue = time.monotonic() - self._lost_at > _HEIR_SECONDS and not self._is_changing
        if is_overdue or not self._busy:
            self._is_loading, self._lost_at = True, None
            self._next_generation()  # so that no busy worker is used again
            if self._busy:
                self._old_keepers.append(self._keeper)
            else:
                self._keeper.stop()
            Thread(target=self._reload, name="omq-reload", daemon=True).start()
        return False

    def _reload(self) -> None:
        _log.warning("the process that holds the data has died; loading it again")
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
        except Exception:
            _log.exception("the data cannot be loaded again")
        finally:
            with self._state:
                if problem:
                    self._keeper.stop()
                    self._template.retire()
                self._is_loading, self._load_error = False, problem
                self._reloads += 1
                self._state.notify_all()

    def is_ready(self) -> bool:
        with self._state:
            return not self._is_closed and self._mend()

    def census(self) -> Census:
        with self._state:
            waiting = self._waiting + self._schedule.waiting()
            return Census(self._busy, len(self._idle), waiting, self._changes, self._reloads)

    def close(self) -> None:
        with self._state:
            if not self._is_closed:
                self._is_closed = True
                for keeper in (self._keeper, *self._old_keepers):
                    keeper.stop()
                for process in (self._template, *self._idle):
                    process.retire()
                self._state.notify_all()


def _shutting_down() -> Failure:
    return Failure(503, "unavailable", "the server is shutting down")
