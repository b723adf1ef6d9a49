from contextlib import ExitStack

import pytest

from omq_sparql.server.workers.scheduling import TRIAL_SECONDS, Outlasted, Schedule

SHORT, LONG = TRIAL_SECONDS


class Arrivals:
    """Named jobs at a schedule with one regular place."""

    def __init__(self, *names):
        self.schedule, self.tickets, self._stacks = Schedule(1), {}, {}
        for name in names:
            self.add(name)

    def add(self, name, **options):
        self._stacks[name] = ExitStack()
        self.tickets[name] = self._stacks[name].enter_context(self.schedule.ticket(**options))

    def finish(self, name):
        del self.tickets[name]
        self._stacks[name].close()

    def run_for(self, name, seconds):
        try:
            self.schedule.extend(self.tickets[name], seconds)
        except Outlasted:
            self.schedule.requeue(self.tickets[name])

    @property
    def running(self):
        return "".join(name for name, ticket in self.tickets.items() if ticket.lane)


def test_the_newest_is_tried_first_and_the_oldest_gets_the_regular_place():
    jobs = Arrivals(*"abcde")
    assert jobs.running == "ab"
    jobs.run_for("b", SHORT)
    assert jobs.running == "abe"
    jobs.run_for("e", SHORT)
    assert jobs.running == "abd"
    jobs.run_for("b", LONG)
    assert jobs.running == "ade"
    jobs.finish("a")
    assert jobs.running == "bde"


def test_a_trial_goes_on_in_a_regular_place_that_has_become_free():
    jobs = Arrivals(*"ab")
    jobs.finish("a")
    jobs.schedule.extend(jobs.tickets["b"], SHORT)
    jobs.schedule.extend(jobs.tickets["b"], 1000)
    assert jobs.running == "b"


def test_each_trial_is_given_once():
    jobs = Arrivals(*"ab")
    jobs.run_for("b", SHORT)
    with pytest.raises(Outlasted):
        jobs.schedule.extend(jobs.tickets["b"], LONG)
    jobs.schedule.requeue(jobs.tickets["b"])
    assert (jobs.running, jobs.schedule.waiting()) == ("a", 1)


def test_changes_take_turns_apart_from_queries():
    jobs = Arrivals()
    for name in "uvw":
        jobs.add(name, is_change=True)
    jobs.add("a")
    jobs.run_for("a", 1000)
    assert jobs.running == "ua"
    jobs.finish("u")
    assert jobs.running == "va"


def test_a_topic_is_left_to_one_job_until_it_is_solved_or_the_data_changes():
    jobs = Arrivals()
    for name in "abc":
        jobs.add(name, topic="same")
    assert jobs.running == "a"
    jobs.schedule.forget()
    assert jobs.running == "ac"
    jobs.schedule.mark_solved(jobs.tickets["c"])
    jobs.finish("c")
    assert jobs.running == "ab"
