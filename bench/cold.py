"""The workloads that go from files to answers."""

from dataclasses import replace

from bench import tasks
from bench.contest import contest
from bench.outcomes import Measurement, Outcome, Target, ratio
from bench.systems import HERMIT, KONCLUDE, OURS, OWLRL, REASONABLE
from bench.tasks import Bench

_RULE_ENGINE_SECONDS = 120


def lubm(bench: Bench) -> Outcome:
    task = tasks.lubm(bench, 10)
    ours, peer = contest(bench, (OURS, task), (KONCLUDE, task))
    targets = (
        Target("our time / Konclude's", ratio(ours.time, peer.time), at_most=0.4),
        Target("our memory / Konclude's", ratio(ours.memory, peer.memory), at_most=0.8),
    )
    return Outcome("LUBM ×10", (ours, peer), targets)


def uobm(bench: Bench) -> Outcome:
    task = tasks.uobm(bench)
    ours, peer = contest(bench, (OURS, task), (KONCLUDE, task))
    return Outcome(
        "UOBM", (ours, peer), (Target("our time / Konclude's", ratio(ours.time, peer.time), at_most=0.5),)
    )


def registrar(bench: Bench) -> Outcome:
    one = replace(tasks.registrar(bench, 1000, "nominals").only("masters"), work="1,000 students, 1 query")
    ours, peer = contest(bench, (OURS, tasks.registrar(bench, 1000)), (KONCLUDE, one))
    target = Target("Konclude's time for one query / ours for five", ratio(peer.time, ours.time), at_least=20)
    return Outcome("Registrar", (ours, peer), (target,))


def registrar_growth(bench: Bench) -> Outcome:
    small, large = contest(bench, *((OURS, tasks.registrar(bench, size)) for size in (100_000, 1_000_000)))
    targets = (
        Target("time for 1,000,000 students / for 100,000", ratio(large.time, small.time), at_most=12),
        Target("memory for 1,000,000 students", ratio(large.memory, 1e9), "GB", at_most=8),
    )
    return Outcome("Registrar, growth", (small, large), targets)


def lubm_growth(bench: Bench) -> Outcome:
    small, large = contest(bench, *((OURS, tasks.lubm(bench, copies)) for copies in (5, 50)))
    targets = (
        Target("time for ×50 / for ×5", ratio(large.time, small.time), at_most=12),
        Target("memory for ×50 / for ×5", ratio(large.memory, small.memory), at_most=12),
    )
    return Outcome("LUBM, growth", (small, large), targets)


def wine(bench: Bench) -> Outcome:
    facts, everything = (tasks.every_fact(bench, "wine", with_schema) for with_schema in (False, True))
    ours, with_schema, peer = contest(bench, (OURS, facts), (OURS, everything), (HERMIT, facts))
    harder = Target("the same, asked as `?s ?p ?o`", ratio(peer.time, with_schema.time), at_least=10)
    return Outcome("Wine", (ours, with_schema, peer), (_lead(ours, peer, at_least=5), harder))


def owl_rl(bench: Bench) -> Outcome:
    task = tasks.lubm(bench, 1)
    impatient = replace(bench, limit=min(bench.limit, _RULE_ENGINE_SECONDS))
    ours, *peers = contest(impatient, (OURS, task), (REASONABLE, task), (OWLRL, task))
    return Outcome("LUBM ×1, OWL 2 RL engines", (ours, *peers), tuple(_lead(ours, peer) for peer in peers))


def _lead(ours: Measurement, peer: Measurement, at_least: float | None = None) -> Target:
    return Target(f"{peer.system}'s time / ours", ratio(peer.time, ours.time), at_least=at_least)
