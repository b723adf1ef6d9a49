"""Closures with a scope, as existentials that the engine already knows how to meet.

    in   Order ⊑ ∃payer.Customer,  payer is closed on Final
    out  Order ⊓ Final ⊑ ∃listedPayer.Customer,  where listedPayer is under payer and under the asserted pairs

An existential under a closed role chooses among the asserted edges, in bulk. Nothing here is needed for the
right answers, which `Within` gives alone, but without it each possible witness would be tracked.
"""

from collections.abc import Iterator, Sequence

from omq_sparql.datalog.program import Rule
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.normal_form import Exists, Inclusion, Statement, Within, clause
from omq_sparql.logic.roles import Roles, edge
from omq_sparql.logic.symbols import Concept, Listed, Role
from omq_sparql.logic.theory import Theory


class Scopes:
    def __init__(self, theory: Theory, statements: Sequence[Statement]) -> None:
        self._symbols = theory.symbols
        self.all = [each for each in statements if isinstance(each, Within) and theory.is_closed(each.bound)]
        self.statements: list[Statement] = []
        self.rules: list[Rule] = []
        self.existentials: dict[Exists, None] = {}  # those whose edges can be in a scope
        roles = Roles(statements if self.all else ())
        for existential in statements if self.all else ():
            if isinstance(existential, Exists) and not closed_above(theory, roles, existential.role):
                for within in self.all:
                    if within.role in roles.above(existential.role):
                        self.statements += self._of_owner(existential, within)
                        self.existentials[existential] = None
                    if -within.role in roles.above(existential.role):
                        self.statements += (
                            self._of_witness(existential, within) if existential.count == 1 else ()
                        )
                        self.existentials[existential] = None

    def _of_owner(self, existential: Exists, within: Within) -> Iterator[Statement]:
        inside = self._concept("inside", existential, within.bound)
        yield clause([existential.trigger, within.guard], [inside], existential.origin)
        yield from self._listed(inside, existential, within.bound, within)

    def _of_witness(self, existential: Exists, within: Within) -> Iterator[Statement]:
        inside, origin = self._concept("inside", existential, -within.bound), existential.origin
        outside = self._concept("outside", existential, within.guard)
        witness = self._symbols.helper("but not", existential.filler, within.guard)
        yield clause([existential.trigger], [inside, outside], origin)
        yield from self._listed(inside, existential, -within.bound, within)
        yield Exists(outside, existential.role, witness, 1, origin)
        yield clause([witness], [existential.filler], origin)
        yield clause([witness, within.guard], [], within.origin)

    def _concept(self, kind: str, existential: Exists, other: int) -> Concept:
        return self._symbols.helper(kind, existential.role, existential.filler, existential.count, other)

    def _listed(
        self, trigger: Concept, existential: Exists, bound: Role, within: Within
    ) -> Iterator[Statement]:
        role = self._symbols.of(Listed(existential.role, bound))
        both = edge(existential.role, "X", "Y"), edge(bound, "X", "Y")
        self.rules.append(Rule((edge(role, "X", "Y"),), both, within.origin))
        yield Inclusion((role,), existential.role, existential.origin)
        yield Inclusion((role,), bound, within.origin)
        yield Exists(trigger, role, existential.filler, existential.count, existential.origin)
