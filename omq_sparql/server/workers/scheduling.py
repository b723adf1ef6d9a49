"""Which job may have a worker, and for how long.

Nothing tells a quick query from a slow one but running it. So while all regular places are taken, a query is
tried in two spare ones, for a short time and then a longer one. If it outlasts them, its worker is killed and
it waits for a regular place. Suspending it would keep its memory, which the places are there to bound.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from threading import Condition

# Called again and again while a job waits or runs. It raises an error if the job is to stop.
Watch = Callable[[], None]
POLL_SECONDS = 0.1
TRIAL_SECONDS = (0.25, 2.0)
_REMEMBERED = 1024


def unwatched() -> None:
    """The `Watch` of a job that nothing but the limits may stop."""


class Outlasted(Exception):
    """The job's trial is over, and there is no other place for it."""


@dataclass(frozen=True, eq=False)
class _Lane:
    places: int
    seconds: float = inf


@dataclass(eq=False)
class Ticket:
    """A job's claim to a place. Of those with the same topic, the first does the reasoning for all."""

    topic: object
    lanes: list[_Lane]  # that it may yet take
    lane: _Lane | None = None
    is_solving: bool = False


class Schedule:
    """Thread-safe. Changes have one place of their own, so they take turns and never wait for a query."""

    def __init__(self, workers: int) -> None:
        self._regular, self._changes = _Lane(workers), _Lane(1)
        self._trials = [_Lane(1, seconds) for seconds in TRIAL_SECONDS]
        self._state = Condition()
        self._tickets: list[Ticket] = []  # the oldest first
        self._solved: set[object] = set()

    @contextmanager
    def ticket(self, topic: object = None, is_change: bool = False) -> Iterator[Ticket]:
        ticket = Ticket(topic, [self._changes] if is_change else [self._regular, *self._trials])
        with self._state:
            self._tickets.append(ticket)
            self._assign()
        try:
            yield ticket
        finally:
            with self._state:
                self._tickets.remove(ticket)
                self._assign()

    def wait(self, ticket: Ticket, watch: Watch) -> None:
        """Until it has a place."""
        with self._state:
            while not ticket.lane:
                watch()
                self._state.wait(POLL_SECONDS)

    def extend(self, ticket: Ticket, seconds: float) -> None:
        """The job has run this long. At the end of a trial it moves to a free place, or this raises."""
        assert ticket.lane
        if seconds < ticket.lane.seconds:
            return
        with self._state:
            ticket.lanes = [lane for lane in ticket.lanes if lane.seconds > seconds]
            if not (lane := next(filter(self._has_room, ticket.lanes), None)):
                raise Outlasted
            ticket.lane = lane
            self._assign()

    def requeue(self, ticket: Ticket) -> None:
        """It keeps its turn for a regular place."""
        with self._state:
            ticket.lane, ticket.is_solving = None, False
            self._assign()

    def mark_solved(self, ticket: Ticket) -> None:
        with self._state:
            if ticket.is_solving:
                if len(self._solved) >= _REMEMBERED:
                    self._solved.clear()
                self._solved.add(ticket.topic)

    def forget(self) -> None:
        """The reasoning that was done, or is under way, is of no use to later jobs."""
        with self._state:
            self._solved.clear()
            for ticket in self._tickets:
                ticket.is_solving = False
            self._assign()

    def waiting(self) -> int:
        with self._state:
            return sum(not ticket.lane for ticket in self._tickets)

    def _has_room(self, lane: _Lane) -> bool:
        return sum(ticket.lane is lane for ticket in self._tickets) < lane.places

    def _assign(self) -> None:
        for lane in (self._changes, self._regular, *self._trials):
            # Trials go to the newest, so that a backlog of slow queries does not stand before a quick one.
            order = reversed(self._tickets) if lane in self._trials else self._tickets
            for ticket in order:
                if not ticket.lane and self._may_take(ticket, lane):
                    ticket.lane = lane
                    ticket.is_solving = ticket.topic is not None and ticket.topic not in self._solved
                    self._state.notify_all()

    def _may_take(self, ticket: Ticket, lane: _Lane) -> bool:
        return (
            lane in ticket.lanes[:2]  # the short trial comes before the long one
            and self._has_room(lane)
            and not any(other.is_solving and other.topic == ticket.topic for other in self._tickets)
        )
