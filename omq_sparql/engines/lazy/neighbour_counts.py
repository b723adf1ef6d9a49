"""Whether an element's witnesses, together with its other neighbours, keep within its limits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from omq_sparql.engines.lazy.challenges import Challenge, is_active
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.types import Type
from omq_sparql.logic.normal_form import AtMost, Exists, Loop
from omq_sparql.logic.symbols import Role
from omq_sparql.owl.datatypes import Solutions


class Element(NamedTuple):
    type: Type
    named: bool


@dataclass(frozen=True, slots=True, eq=False)
class Response:
    """The witnesses of a challenge: one unnamed type, a choice of named ones, or data values."""

    challenge: Challenge
    unnamed: Type | None = None
    named: tuple[Type, ...] = ()
    values: Solutions | None = None

    @property
    def types(self) -> tuple[Type, ...]:
        return self.named if self.unnamed is None else (self.unnamed,)


class NeighbourCounts:
    def __init__(self, program: CoreProgram) -> None:
        self._counting, self._roles = program.counting, program.roles
        self._limits: dict[Role, list[AtMost]] = defaultdict(list)
        for limit in program.counting.limits:
            self._limits[limit.role].append(limit)
        self._loops = [each for each in program.statements if isinstance(each, Loop)]
        steps = {
            each.role for each in program.statements if isinstance(each, Exists) and program.is_open(each)
        }
        # "At most one" has its own statements for the edge to the parent.
        roomy = {limit.role for limit in program.counting.limits if limit.count > 1}
        self._to_parents = frozenset(roomy & {role for step in steps for role in program.roles.above(-step)})
        self._fillers = frozenset(limit.filler for limit in program.counting.limits)
        self._over: dict[frozenset[Role], list[AtMost]] = {}

    def limits(self, roles: frozenset[Role]) -> list[AtMost]:
        if roles not in self._over:
            self._over[roles] = [limit for role in sorted(roles) for limit in self._limits.get(role, ())]
        return self._over[roles]

    def counts(self, limit: AtMost, response: Response) -> bool:
        return limit.role in response.challenge.roles and (
            response.values is not None or any(limit.filler in each for each in response.types)
        )

    def exceeded(
        self, element: Element, responses: Sequence[Response], parent: Response | None = None
    ) -> list[AtMost]:
        """`parent` is the edge back to the element that an unnamed one is a witness for."""
        if not self._limits or not any(self._overfull(element, self._unshared(element, responses), parent)):
            return []
        return list(self._overfull(element, self.needed(element, responses, parent), parent))

    def tight(self, element: Element, responses: Sequence[Response]) -> Iterator[tuple[AtMost, int]]:
        """The limits that the witnesses may exceed, whatever the parent, and how many fit within each."""
        if not self._limits:
            return
        parent = None
        if self._to_parents and not element.named:
            parent = Response(
                Challenge(frozenset(), frozenset(), roles=self._to_parents), unnamed=self._fillers
            )
        for limit in list(self._overfull(element, self._unshared(element, responses), parent)):
            has_parent = parent is not None and limit.role in self._to_parents
            yield limit, limit.count - self.others(element, limit) - has_parent

    def _unshared(self, element: Element, responses: Sequence[Response]) -> dict[Response, int]:
        """How many witnesses each response adds to the explicit ones."""
        return {
            response: response.challenge.count - self._explicit(element, response.challenge)
            for response in responses
        }

    def _explicit(self, element: Element, challenge: Challenge) -> int:
        if not element.named or challenge.count == 1 or len(challenge.existentials) > 1:
            return 0
        return self._at_least(element.type, challenge.existentials[0])

    def needed(
        self, element: Element, responses: Sequence[Response], parent: Response | None
    ) -> dict[Response, int]:
        """The witnesses that are left when each neighbour serves all the challenges it can."""
        supply = {parent: 1} if parent else {}
        unshared = self._unshared(element, responses)
        for response in sorted(
            responses, key=lambda each: (-each.challenge.count, -len(each.types[0] if each.types else ()))
        ):
            serving = sum(count for other, count in supply.items() if _serves(other, response.challenge))
            if unshared[response] > serving:
                supply[response] = unshared[response] - serving
        return {response: count for response, count in supply.items() if response is not parent}

    def _overfull(
        self, element: Element, witnesses: dict[Response, int], parent: Response | None
    ) -> Iterator[AtMost]:
        used: dict[AtMost, int] = defaultdict(int)
        for response, count in (*witnesses.items(), *([(parent, 1)] if parent else [])):
            for limit in self.limits(response.challenge.roles):
                if is_active(limit, element.type) and self.counts(limit, response):
                    used[limit] += count
        for limit, count in used.items():
            if count + self.others(element, limit) > limit.count:
                yield limit

    def others(self, element: Element, limit: AtMost) -> int:
        """An upper bound on the neighbours that count and are no witnesses."""
        if element.named:
            ladder = self._counting.ladder(limit)
            return next((step - 1 for concept, step in ladder if concept not in element.type), limit.count)
        below = self._roles.below(limit.role)
        has_loop = any(
            loop.concept in element.type and {loop.role, -loop.role} & below for loop in self._loops
        )
        return int(has_loop and limit.filler in element.type)

    def _at_least(self, holder: Type, existential: Exists) -> int:
        return max(
            (step for concept, step in self._counting.ladder(existential) if concept in holder), default=0
        )


def _serves(neighbour: Response, challenge: Challenge) -> bool:
    return (
        bool(neighbour.types)
        and challenge.roles <= neighbour.challenge.roles
        and all(challenge.need <= each and challenge.shun.isdisjoint(each) for each in neighbour.types)
    )
