"""Reasoning and evaluation cannot be interrupted, so they run in processes that can be killed.

    front ── keeper ── template ── workers

The *front* serves HTTP. It starts the *keeper*, which ends all the others when the front is gone.
The *template* holds the data and the reasoning so far, and only forks. *Workers* are its forks, and
run jobs. A worker that has learnt something, or applied an update, forks the next template.
"""
