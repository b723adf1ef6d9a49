"""Fitting an element's witnesses within a limit, by letting one serve several challenges."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from omq_sparql.engines.lazy.challenges import Challenge, Challenges
from omq_sparql.engines.lazy.neighbour_counts import Response
from omq_sparql.engines.lazy.types import Conflict, Type
from omq_sparql.logic.normal_form import AtMost, Clause, clause
from omq_sparql.logic.symbols import THING

# The search is exponential. Past these it gives up, and the model check gives a caveat.
_MAX_WITNESSES = 40
_MAX_STEPS = 5000

Group = frozenset[int]  # places in the list of challenges that one witness serves


class _GaveUp(Exception):
    pass


class WitnessMerging:
    def __init__(
        self,
        challenges: Challenges,
        ask: Callable[[Challenge], Response | list[Conflict]],
        holder: Type,
        limit: AtMost,
    ) -> None:
        self._challenges, self._ask, self._holder, self._limit = challenges, ask, holder, limit
        self._crowd: list[Challenge] = []
        self._served: dict[Group, Response | None] = {}
        self._obstacles: list[Clause] = []  # each holds if certain witnesses coincide, or do not count
        self._steps = 0

    def all_at_once(self, crowd: Sequence[Response]) -> list[Response] | None:
        """The same witnesses for every challenge, if that can be."""
        shared = self._ask(self._joint(response.challenge for response in crowd))
        return [shared] if isinstance(shared, Response) else None

    def fit(self, crowd: Sequence[Response], room: int) -> list[Response] | Clause | None:
        """Responses that keep the limit, with only `room` witnesses if that can be; or else a lemma."""
        uncounted = []
        for response in crowd:
            if outside := self._outside_filler(response.challenge):
                uncounted.append(outside)
            else:
                self._crowd.append(response.challenge)
        if sum(challenge.count for challenge in self._crowd) > _MAX_WITNESSES:
            return None
        self._crowd.sort(key=lambda challenge: -challenge.count)
        units = [place for place, challenge in enumerate(self._crowd) for _ in range(challenge.count)]
        try:
            groups = self._partition(units, (), room) if room < self._limit.count else None
            if groups is None and (groups := self._partition(units, (), self._limit.count)) is None:
                return self._lemma()
        except _GaveUp:
            return None
        found = {group: served for group in groups if (served := self._serve(group))}
        # Named witnesses may be too few to differ.
        several = {place for place, challenge in enumerate(self._crowd) if challenge.count > 1}
        if any(group & several and response.unnamed is None for group, response in found.items()):
            return None
        if any(response.challenge.count > 1 and response.unnamed is None for response in uncounted):
            return None
        counts = {group: groups.count(group) for group in found}
        return uncounted + [
            replace(response, challenge=replace(response.challenge, count=counts[group]))
            for group, response in found.items()
        ]

    def _joint(self, challenges: Iterable[Challenge]) -> Challenge:
        challenges = list(challenges)
        existentials = [each for challenge in challenges for each in challenge.existentials]
        limits = {each for challenge in challenges for each in challenge.limits}
        return self._challenges.joint(self._holder, existentials, limits, {})

    def _outside_filler(self, challenge: Challenge) -> Response | None:
        if (filler := self._limit.filler) == THING:
            return None
        outside = self._ask(replace(challenge, shun=challenge.shun | {filler}, count=1))
        if isinstance(outside, Response):
            return replace(outside, challenge=challenge)
        self._note(challenge, replace(outside[0], shun=outside[0].shun & challenge.shun))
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

    def _serve(self, group: Group) -> Response | None:
        if group not in self._served:
            challenge = replace(self._joint(self._crowd[place] for place in sorted(group)), count=1)
            response = self._ask(challenge)
            self._served[group] = response if isinstance(response, Response) else None
            if not isinstance(response, Response):
                self._note(challenge, response[0])
        return self._served[group]

    def _note(self, challenge: Challenge, conflict: Conflict) -> None:
        self._obstacles.append(
            self._challenges.lemma(
                self._holder, challenge, conflict.need, conflict.shun, conflict.propositions
            )
        )

    def _lemma(self) -> Clause:
        none: Type = frozenset()
        asked = [self._challenges.lemma(self._holder, challenge, none, none, ()) for challenge in self._crowd]
        parts = [*asked, *self._obstacles]
        body = {self._limit.guard}.union(*(part.body for part in parts))
        return clause(body, {self._limit.otherwise}.union(*(part.head for part in parts)), self._limit.origin)
