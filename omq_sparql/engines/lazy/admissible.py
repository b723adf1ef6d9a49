"""Which named individuals can be the witnesses of an existential, as far as the bounds tell."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.relations import Ids, Relation, has, ids_of, pack
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.flows import PLENTY
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.normal_form import AtMost, Exists, Forall
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role

_MAX_KINDS = 2000  # of owners of one existential


@dataclass(frozen=True)
class Need:
    """Owners of one existential with the same choice of witnesses, but for the edges of a closed role."""

    existential: Exists
    owners: Ids
    amounts: Ids  # how many more witnesses each needs
    admissible: int  # finite, unless there is a closed role
    closed: Role | None
    have: Relation  # the pairs that already serve


class Admissible:
    """It reads `lower` and `banned` as they grow."""

    def __init__(self, program: CoreProgram, lower: Database, banned: Mapping[int, int]) -> None:
        self._program, self._lower, self._banned = program, lower, banned
        self._foralls: dict[Role, list[Forall]] = defaultdict(list)
        for statement in program.statements:
            if isinstance(statement, Forall):
                self._foralls[statement.role].append(statement)

    def sure(self, concept: Concept) -> int:
        return EVERYONE if concept == THING else self._lower.bits(concept)

    def allowed(self, concept: Concept) -> int:
        if concept == THING or self._program.theory.is_closed(concept):
            return 0 if concept == NOTHING else self.sure(concept)
        return ~self._banned.get(concept, 0)

    def edges(self, role: Role) -> Relation:
        relation = self._lower.relation(abs(role))
        return relation if role > 0 else relation.inverse

    def closed_role(self, existential: Exists) -> Role | None:
        return closed_above(self._program.theory, self._program.roles, existential.role)

    def pushed(self, existential: Exists) -> Iterator[Forall]:
        """The universal restrictions that reach a witness from its owner."""
        for role in sorted(self._program.roles.above(existential.role)):
            yield from self._foralls.get(role, ())

    def pulled(self, existential: Exists) -> Iterator[Forall]:
        """Those that reach the owner from a witness."""
        for role in sorted(self._program.roles.above(existential.role)):
            yield from self._foralls.get(-role, ())

    def kinds(self, existential: Exists, owners: int) -> list[tuple[int, int]]:
        """The owners in sets, each with a set that has all its possible witnesses."""
        limits = [(self.sure(each.trigger), self.allowed(each.filler)) for each in self.pushed(existential)]
        limits += (
            (~self.allowed(each.filler), ~self.sure(each.trigger)) for each in self.pulled(existential)
        )
        kinds = {self.allowed(existential.filler): owners}
        for affected, allowed in limits:
            for admissible, those in list(kinds.items()) if len(kinds) < _MAX_KINDS else ():
                if (those := those & affected) and (fewer := admissible & allowed) != admissible:
                    kinds[admissible] &= ~those
                    kinds[fewer] = kinds.get(fewer, 0) | those
        return [(those, admissible) for admissible, those in kinds.items() if those]

    def needs(self, existential: Exists, owners: int, counted: Role | None = None) -> Iterator[Need]:
        """Of those owners whose witnesses must have names, and that have too few.

        With `counted`, a role above the existential's, each such neighbour that might serve is taken to.
        """
        closed = self.closed_role(existential)
        for those, admissible in self.kinds(existential, owners & self.sure(existential.trigger)):
            if admissible < 0 and not closed:
                continue
            ids = ids_of(those)
            places, targets = self.edges(counted or existential.role).successors(ids)
            serves = has(admissible if counted else self.sure(existential.filler), targets)
            amounts = existential.count - np.bincount(places[serves], minlength=len(ids))
            if (wanting := amounts > 0).any():
                have = Relation.of(np.stack((ids[places], targets), axis=1)[serves & wanting[places]])
                yield Need(existential, ids[wanting], amounts[wanting], admissible, closed, have)

    def neighbours(self, owners: Ids, admissible: int, role: Role) -> Ids:
        """Each pair of an owner and an admissible neighbour over the role."""
        places, targets = self.edges(role).successors(owners)
        return np.stack((owners[places], targets), axis=1)[has(admissible, targets)]

    def new_options(self, need: Need, offered: Ids | None = None) -> tuple[Ids, Ids]:
        """Each pair (place of an owner, witness that it does not have yet).

        With no closed role, every owner can have the `offered` witnesses, or else all admissible ones.
        """
        if need.closed:
            places, targets = self.edges(need.closed).successors(need.owners)
        else:
            offered = ids_of(need.admissible) if offered is None else offered
            places = np.repeat(np.arange(len(need.owners)), len(offered))
            targets = np.tile(offered, len(need.owners))
        is_new = ~need.have.holds(pack(np.stack((need.owners[places], targets), axis=1)))
        keep = is_new & has(need.admissible, targets)
        return places[keep], targets[keep]

    def room(self, limit: AtMost, witnesses: Ids) -> Ids:
        """How many more neighbours the limit allows each of them; `PLENTY` where it may not apply."""
        places, neighbours = self.edges(limit.role).successors(witnesses)
        used = np.bincount(places[has(self.sure(limit.filler), neighbours)], minlength=len(witnesses))
        applies = has(self.sure(limit.guard) & ~self.allowed(limit.otherwise), witnesses)
        return np.where(applies, np.clip(limit.count - used, 0, PLENTY), PLENTY)
