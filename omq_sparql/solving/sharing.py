"""Fitting an element's witnesses within a limit, by letting one serve several requests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from omq_sparql.rewriting.normal_form import Clause, Limit, clause
from omq_sparql.rewriting.symbols import THING
from omq_sparql.solving.crowding import Answer
from omq_sparql.solving.requests import Request, Requests
from omq_sparql.solving.types import Conflict, Type

# The search is exponential. Past these it gives up, and the audit turns the limit into a doubt.
_MAX_WITNESSES = 40
_MAX_STEPS = 5000

Group = frozenset[int]  # places in the list of requests that one witness serves


class _GaveUp(Exception):
    pass


class Sharing:
    def __init__(
        self,
        requests: Requests,
        ask: Callable[[Request], Answer | list[Conflict]],
        holder: Type,
        limit: Limit,
    ) -> None:
        self._requests, self._ask, self._holder, self._limit = requests, ask, holder, limit
        self._crowd: list[Request] = []
        self._served: dict[Group, Answer | None] = {}
        self._obstacles: list[Clause] = []  # each holds if certain witnesses coincide, or do not count
        self._steps = 0

    def all_at_once(self, crowd: Sequence[Answer]) -> list[Answer] | None:
        """The same witnesses for every request, if that can be."""
        shared = self._ask(self._joint(answer.request for answer in crowd))
        return [shared] if isinstance(shared, Answer) else None

    def fit(self, crowd: Sequence[Answer], room: int) -> list[Answer] | Clause | None:
        """Answers that keep the limit, with only `room` witnesses if that can be; or else a lemma."""
        uncounted = []
        for answer in crowd:
            if outside := self._outside_filler(answer.request):
                uncounted.append(outside)
            else:
                self._crowd.append(answer.request)
        if sum(request.count for request in self._crowd) > _MAX_WITNESSES:
            return None
        self._crowd.sort(key=lambda request: -request.count)
        units = [place for place, request in enumerate(self._crowd) for _ in range(request.count)]
        try:
            groups = self._partition(units, (), room) if room < self._limit.count else None
            if groups is None and (groups := self._partition(units, (), self._limit.count)) is None:
                return self._lemma()
        except _GaveUp:
            return None
        found = {group: served for group in groups if (served := self._serve(group))}
        # Named witnesses may be too few to differ.
        several = {place for place, request in enumerate(self._crowd) if request.count > 1}
        if any(group & several and answer.unnamed is None for group, answer in found.items()):
            return None
        if any(answer.request.count > 1 and answer.unnamed is None for answer in uncounted):
            return None
        counts = {group: groups.count(group) for group in found}
        return uncounted + [
            replace(answer, request=replace(answer.request, count=counts[group]))
            for group, answer in found.items()
        ]

    def _joint(self, requests: Iterable[Request]) -> Request:
        requests = list(requests)
        existentials = [each for request in requests for each in request.existentials]
        limits = {each for request in requests for each in request.limits}
        return self._requests.joint(self._holder, existentials, limits, {})

    def _outside_filler(self, request: Request) -> Answer | None:
        if (filler := self._limit.filler) == THING:
            return None
        outside = self._ask(replace(request, shun=request.shun | {filler}, count=1))
        if isinstance(outside, Answer):
            return replace(outside, request=request)
        self._note(request, replace(outside[0], shun=outside[0].shun & request.shun))
        return None

    def _partition(
        self, units: Sequence[int], groups: tuple[Group, ...], room: int
    ) -> tuple[Group, ...] | None:
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise _GaveUp
        if not units:
            return groups
        for group in dict.fromkeys((*groups, *([frozenset[int]()] if len(groups) < room else []))):
            if units[0] not in group and self._serve(larger := group | {units[0]}):
                place = groups.index(group) if group else len(groups)
                if found := self._partition(units[1:], (*groups[:place], larger, *groups[place + 1 :]), room):
                    return found
        return None

    def _serve(self, group: Group) -> Answer | None:
        if group not in self._served:
            request = replace(self._joint(self._crowd[place] for place in sorted(group)), count=1)
            answer = self._ask(request)
            self._served[group] = answer if isinstance(answer, Answer) else None
            if not isinstance(answer, Answer):
                self._note(request, answer[0])
        return self._served[group]

    def _note(self, request: Request, conflict: Conflict) -> None:
        self._obstacles.append(
            self._requests.lemma(self._holder, request, conflict.need, conflict.shun, conflict.propositions)
        )

    def _lemma(self) -> Clause:
        none: Type = frozenset()
        asked = [self._requests.lemma(self._holder, request, none, none, ()) for request in self._crowd]
        parts = [*asked, *self._obstacles]
        body = {self._limit.guard}.union(*(part.body for part in parts))
        return clause(body, {self._limit.otherwise}.union(*(part.head for part in parts)), self._limit.origin)
