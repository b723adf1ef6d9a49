"""What a type says of the neighbours that an element has before any witness is added.

In the core, those are its explicit neighbours. An unnamed element has its parent, and perhaps a loop.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from omq_sparql.engines.lazy.challenges import is_active
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.responder import Element, Response
from omq_sparql.engines.lazy.types import Type
from omq_sparql.logic.normal_form import AtMost, Disjoint, Exists, Loop
from omq_sparql.logic.symbols import Concept, Role


class Tally(NamedTuple):
    low: int
    high: int
    shown_by: tuple[Concept, ...] = ()  # the concepts of the type that give the lower number


class NeighbourCounts:
    def __init__(self, program: CoreProgram) -> None:
        self.program, self.counting = program, program.counting
        self._limits: dict[Role, list[AtMost]] = defaultdict(list)
        for limit in self.counting.limits:
            self._limits[limit.role].append(limit)
        self._loops: dict[AtMost, list[Concept]] = defaultdict(list)
        # Otherwise nothing says that a loop can be a witness, so a lemma that counted one would be false.
        for loop in program.statements if self.counting.counts_loops else ():
            if isinstance(loop, Loop):
                for limit in self.limits(program.roles.above(loop.role) | program.roles.above(-loop.role)):
                    self._loops[limit].append(loop.concept)
        self.disjoint = [each for each in program.statements if isinstance(each, Disjoint)]
        self.disjoint_values = [each for each in self.disjoint if program.symbols.is_data(each.left)]

    def __bool__(self) -> bool:
        """Whether witnesses can be in each other's way at all."""
        return bool(self._limits or self.disjoint_values)

    def limits(self, roles: Iterable[Role]) -> list[AtMost]:
        return [limit for role in sorted(self._limits.keys() & roles) for limit in self._limits[role]]

    def counts(self, limit: AtMost, response: Response) -> bool:
        """Whether the limit may count these witnesses."""
        if limit.role not in response.challenge.roles:
            return False
        if response.values:
            return limit.filler not in response.challenge.shun
        return any(limit.filler in each for each in response.types)

    def exceeded(self, element: Element, responses: Iterable[Response]) -> Iterator[AtMost]:
        """The limits that the element may exceed with these witnesses."""
        added: dict[AtMost, int] = {} if element.named else dict.fromkeys(self._loops, 0)
        for response in responses:
            for limit in self.limits(response.challenge.roles):
                if self.counts(limit, response):
                    added[limit] = added.get(limit, 0) + response.amount
        for limit, amount in added.items():
            if is_active(limit, element.type) and amount + self.counted(element, limit).high > limit.count:
                yield limit

    def counted(self, element: Element, limit: AtMost) -> Tally:
        if element.named:
            return self._on_ladder(element.type, limit)
        parent = [each for each in [self.counting.parent_counts.get(limit)] if each in element.type]
        loops = [each for each in self._loops.get(limit, ()) if each in element.type]
        loop = (loops[0], limit.filler) if loops and limit.filler in element.type else ()
        number = len(parent) + bool(loop)
        return Tally(number, number, (*parent, *loop))

    def serving(self, element: Element, existential: Exists) -> Tally:
        if element.named:
            low, high, _ = self._on_ladder(element.type, existential)
            itself = int(
                self.counting.own.get(existential) in element.type
            )  # the game plays ahead of the core
            return Tally(max(low, itself), max(high, itself))
        ways = (self.counting.parent_serves.get(existential), self.counting.own.get(existential))
        number = sum(each in element.type for each in ways)
        return Tally(number, number)

    def _on_ladder(self, holder: Type, along: Exists | AtMost) -> Tally:
        tally = Tally(0, along.count)
        for concept, step in self.counting.ladder(along):
            if concept not in holder:
                return tally._replace(high=step - 1)
            tally = Tally(step, along.count, (concept,))
        return tally
