"""Reasoning and evaluation cannot be interrupted, so they run in processes that can be killed.

    in    the job Answer(Question("ASK{}"), Accepted(rows="text/csv", graph=None))
    out   its value Answered("text/csv"), and the body b"true"

    front ── keeper ── template ── workers

The *front* serves HTTP. It starts the *keeper*, which ends all the others when the front is gone.
The *template* holds the data and the reasoning so far, and only forks. *Workers* are its forks, and
run jobs. A worker that has learnt something, or applied an update, forks the next template.

In the front, `scheduling` gives the job its turn, and the `pool` picks a `process` and sends it the job over
a `channel`. There the loop of `worker` runs it: `startup` loads the data, the `jobs` and `check_jobs` read
it, and the `changes` write it, unless `mending` refuses them.
"""
