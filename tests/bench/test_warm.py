import os
import subprocess
import sys
from dataclasses import replace

import pytest

from bench.contest import run_once
from bench.outcomes import State
from bench.server import tree_memory
from bench.systems import PLUGIN
from bench.warm import against_cold


def steps(server):
    yield "quick", 0.001
    yield "slow", 0.5 + server.query("ASK {}")[0]


def test_the_slowest_step_is_set_against_the_cold_time(bench, task):
    cold, slowest = against_cold(bench, task, steps)
    assert (cold.state, slowest.work) == (State.RIGHT, "warm: slow")
    assert cold.time > 0
    assert slowest.time > 0.5


def test_a_wrong_answer_of_the_server_leaves_no_times(bench, task):
    cold, slowest = against_cold(
        bench, replace(task, expected={**task.expected, "hosts": frozenset()}), steps
    )
    assert (cold.state, cold.note) == (State.WRONG, "hosts: 1 extra")
    assert (cold.time, slowest.time) == (None, None)


def test_a_server_that_does_not_start_is_reported(bench, task, tmp_path):
    cold, _ = against_cold(bench, replace(task, files=(tmp_path / "lost.ttl",)), steps)
    assert cold.state is State.FAILED
    assert "lost.ttl" in cold.note


@pytest.mark.skipif(not os.access("/proc/self/smaps_rollup", os.R_OK), reason="PSS is Linux's")
def test_pages_that_forks_share_are_counted_once():
    code = """
import os, sys
shared = b'x' * 100_000_000
if os.fork() == 0:
    own = b'y' * 50_000_000
    print(flush=True)
sys.stdin.read()
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as tree:
        tree.stdout.readline()
        assert 150e6 < tree_memory(tree.pid) < 200e6


def test_reasoning_is_counted_after_a_change_and_not_before(bench, task):
    unchanged, changed = run_once(bench, PLUGIN, task).figures["calls"]
    assert unchanged == 0 < changed
