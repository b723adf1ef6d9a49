"""Has the store look for matches of checks, many in one request, and remembers what it found."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from pyoxigraph import NamedNode

from omq_sparql.errors import UpstreamError
from omq_sparql.progress import stage
from omq_sparql.upstream.datasets import Dataset, within
from omq_sparql.upstream.endpoint import Endpoint, integer
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.pushdown.violation_queries import CULPRIT, Check
from omq_sparql.upstream.transport import Unavailable

# Of one request. Virtuoso's compiler gives up on much more, and each request has the whole time limit.
_MAX_CHECKS = 16
_MAX_TEXT = 20_000
_ADVICE = "it was checking its data, which --assume-consistent or upstream.push_down = false spares it"
Matches = dict[Check, NamedNode | None]  # each with a thing that it blames


class Checker:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._known: dict[tuple[NamedNode, ...], tuple[set[Check], Matches]] = {}
        self.version = 0  # grows with what it remembers

    @property
    def joins_only(self) -> bool:
        """Virtuoso gives wrong rows for much else: EXISTS, VALUES in a union, paths, and some OPTIONALs."""
        return self._endpoint.is_virtuoso

    def forget(self) -> None:
        self._known.clear()

    def failing(self, checks: Collection[Check], dataset: Dataset) -> Matches:
        """Those that have a match, or that the store cannot run. The dataset must have `sources`."""
        sources = dataset.sources
        assert sources is not None
        done, found = self._known.setdefault(sources, (set(), {}))
        for batch in _batches(each for each in dict.fromkeys(checks) if each not in done):
            with stage("Having the upstream store check its data"):
                found.update(self._matches(batch, sources))
            done.update(batch)
            self.version += 1
        return {each: found[each] for each in checks if each in found}

    def meets_intruders(self, reads: Collection[Shape], dataset: Dataset) -> bool:
        """Whether the store's default graph has such triples from graphs that are to be ignored."""
        if not (reads and dataset.intruders):
            return False
        pattern = replace(dataset.layout, ignored_graphs=()).pattern(within(dataset.intruders, reads))
        checks = [Check(pattern, frozenset())]
        if self._endpoint.config.ignored_graphs:  # unlike a store's own, these can be filled at any time
            return bool(self._matches(checks, ()))
        return bool(self.failing(checks, dataset))

    def _matches(self, batch: list[Check], sources: Collection[NamedNode]) -> Matches:
        """It asks until no row comes, so a row cap hides nothing."""
        found: Matches = {}
        while batch := [each for each in batch if each not in found]:
            branches = (
                f"{{ SELECT ({number} AS ?check) {f'{CULPRIT} ' * each.blames}{{ {each.text} }} LIMIT 1 }}"
                for number, each in enumerate(batch)
            )
            try:
                rows = self._endpoint.select(
                    f"SELECT * {{ {' UNION '.join(branches)} }}",
                    [("default-graph-uri", each.value) for each in sources],
                )
            except Unavailable as error:
                if error.timed_out:
                    error.args = (f"{error}; {_ADVICE}",)
                raise
            except UpstreamError:
                return found | dict.fromkeys(batch)  # a copy takes their place
            if not rows:
                break
            with self._endpoint.parsing():
                for row in rows:
                    check = batch[integer(row["check"])]
                    found[check] = culprit if isinstance(culprit := row[CULPRIT], NamedNode) else None
        return found


def _batches(checks: Iterable[Check]) -> Iterator[list[Check]]:
    batch: list[Check] = []
    for check in checks:
        if batch and (len(batch) == _MAX_CHECKS or sum(len(e.text) for e in (*batch, check)) > _MAX_TEXT):
            yield batch
            batch = []
        batch.append(check)
    if batch:
        yield batch
