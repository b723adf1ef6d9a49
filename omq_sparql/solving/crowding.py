"""Whether an element's witnesses, together with its other neighbours, keep within its limits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from omq_sparql.owl.datatypes import Solutions
from omq_sparql.rewriting.core import Core
from omq_sparql.rewriting.normal_form import Exists, Limit, Loop
from omq_sparql.rewriting.symbols import Role
from omq_sparql.solving.requests import Request, is_active
from omq_sparql.solving.types import Type


class Element(NamedTuple):
    type: Type
    named: bool


@dataclass(frozen=True, slots=True, eq=False)
class Answer:
    """The witnesses of a request: one unnamed type, a choice of named ones, or data values."""

    request: Request
    unnamed: Type | None = None
    named: tuple[Type, ...] = ()
    values: Solutions | None = None

    @property
    def types(self) -> tuple[Type, ...]:
        return self.named if self.unnamed is None else (self.unnamed,)


class Crowding:
    def __init__(self, core: Core) -> None:
        self._counting, self._roles = core.counting, core.roles
        self._limits: dict[Role, list[Limit]] = defaultdict(list)
        for limit in core.counting.limits:
            self._limits[limit.role].append(limit)
        self._loops = [each for each in core.statements if isinstance(each, Loop)]
        steps = {each.role for each in core.statements if isinstance(each, Exists) and core.is_open(each)}
        # "At most one" has its own statements for the edge to the parent.
        roomy = {limit.role for limit in core.counting.limits if limit.count > 1}
        self._to_parents = frozenset(roomy & {role for step in steps for role in core.roles.above(-step)})
        self._fillers = frozenset(limit.filler for limit in core.counting.limits)
        self._over: dict[frozenset[Role], list[Limit]] = {}

    def limits(self, roles: frozenset[Role]) -> list[Limit]:
        if roles not in self._over:
            self._over[roles] = [limit for role in sorted(roles) for limit in self._limits.get(role, ())]
        return self._over[roles]

    def counts(self, limit: Limit, answer: Answer) -> bool:
        return limit.role in answer.request.roles and (
            answer.values is not None or any(limit.filler in each for each in answer.types)
        )

    def exceeded(
        self, element: Element, answers: Sequence[Answer], parent: Answer | None = None
    ) -> list[Limit]:
        """`parent` is the edge back to the element that an unnamed one is a witness for."""
        if not self._limits or not any(self._overfull(element, self._unshared(element, answers), parent)):
            return []
        return list(self._overfull(element, self.needed(element, answers, parent), parent))

    def tight(self, element: Element, answers: Sequence[Answer]) -> Iterator[tuple[Limit, int]]:
        """The limits that the witnesses may exceed, whatever the parent, and how many fit within each."""
        if not self._limits:
            return
        parent = None
        if self._to_parents and not element.named:
            parent = Answer(Request(frozenset(), frozenset(), roles=self._to_parents), unnamed=self._fillers)
        for limit in list(self._overfull(element, self._unshared(element, answers), parent)):
            has_parent = parent is not None and limit.role in self._to_parents
            yield limit, limit.count - self.others(element, limit) - has_parent

    def _unshared(self, element: Element, answers: Sequence[Answer]) -> dict[Answer, int]:
        """How many witnesses each answer adds to the explicit ones."""
        return {answer: answer.request.count - self._explicit(element, answer.request) for answer in answers}

    def _explicit(self, element: Element, request: Request) -> int:
        if not element.named or request.count == 1 or len(request.existentials) > 1:
            return 0
        return self._at_least(element.type, request.existentials[0])

    def needed(self, element: Element, answers: Sequence[Answer], parent: Answer | None) -> dict[Answer, int]:
        """The witnesses that are left when each neighbour serves all the requests it can."""
        supply = {parent: 1} if parent else {}
        unshared = self._unshared(element, answers)
        for answer in sorted(
            answers, key=lambda each: (-each.request.count, -len(each.types[0] if each.types else ()))
        ):
            serving = sum(count for other, count in supply.items() if _serves(other, answer.request))
            if unshared[answer] > serving:
                supply[answer] = unshared[answer] - serving
        return {answer: count for answer, count in supply.items() if answer is not parent}

    def _overfull(
        self, element: Element, witnesses: dict[Answer, int], parent: Answer | None
    ) -> Iterator[Limit]:
        used: dict[Limit, int] = defaultdict(int)
        for answer, count in (*witnesses.items(), *([(parent, 1)] if parent else [])):
            for limit in self.limits(answer.request.roles):
                if is_active(limit, element.type) and self.counts(limit, answer):
                    used[limit] += count
        for limit, count in used.items():
            if count + self.others(element, limit) > limit.count:
                yield limit

    def others(self, element: Element, limit: Limit) -> int:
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


def _serves(neighbour: Answer, request: Request) -> bool:
    return (
        bool(neighbour.types)
        and request.roles <= neighbour.request.roles
        and all(request.need <= each and request.shun.isdisjoint(each) for each in neighbour.types)
    )
