"""Counts of requests and workers, in Prometheus's text format. No label holds a client's text."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from threading import Lock

from omq_sparql.server.workers.pool import Census

_BOUNDS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, inf)


class Metrics:
    def __init__(self) -> None:
        self._lock = Lock()
        self._requests: Counter[str] = Counter()
        self._answers: Counter[str] = Counter()
        self._failures: Counter[str] = Counter()
        self._durations: dict[str, float] = defaultdict(float)

    def record(self, route: str, code: int, seconds: float, status: str | None, failure: str | None) -> None:
        with self._lock:
            self._requests[f'{{route="{route}",code="{code}"}}'] += 1
            if status:
                self._answers[f'{{status="{status}"}}'] += 1
            if failure:
                self._failures[f'{{kind="{failure}"}}'] += 1
            for bound in _BOUNDS:
                label = "+Inf" if bound == inf else bound
                self._durations[f'_bucket{{route="{route}",le="{label}"}}'] += seconds <= bound
            self._durations[f'_sum{{route="{route}"}}'] += seconds
            self._durations[f'_count{{route="{route}"}}'] += 1

    def text(self, census: Census) -> str:
        workers = {'{state="busy"}': census.busy, '{state="idle"}': census.idle}
        with self._lock:
            lines = [
                *_family("requests_total", "counter", "Requests answered.", self._requests),
                *_family("request_duration_seconds", "histogram", "Time to the first byte.", self._durations),
                *_family("answers_total", "counter", "Query results, by their status.", self._answers),
                *_family("failures_total", "counter", "Errors, by their kind.", self._failures),
                *_family("workers", "gauge", "Worker processes.", workers),
                *_family(
                    "waiting_requests", "gauge", "Requests that wait for a worker.", {"": census.waiting}
                ),
                *_family("changes_total", "counter", "Updates and refreshes.", {"": census.changes}),
                *_family(
                    "reloads_total", "counter", "Times that the data was loaded again.", {"": census.reloads}
                ),
            ]
        return "\n".join([*lines, ""])


def _family(name: str, kind: str, summary: str, samples: Mapping[str, float]) -> Iterator[str]:
    yield f"# HELP omq_{name} {summary}"
    yield f"# TYPE omq_{name} {kind}"
    yield from (f"omq_{name}{labels} {value}" for labels, value in samples.items())
