"""Existentials give way to what they imply for their owners, where that is all that they do.

A store has no unnamed things, so whatever still rests on an existential afterwards is not pushed down.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from omq_sparql.engines.data_values import named_value, subject_clauses
from omq_sparql.logic.completion import closed_above, looping_roles
from omq_sparql.logic.normal_form import AtMost, Exists, Forall, Inclusion, Statement, clause, signature
from omq_sparql.logic.reduction import without_witnesses
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import LITERAL, NOTHING, THING, Role, ValuesIn
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import XSD


def tamed(theory: Theory, statements: Sequence[Statement], asked: Collection[int]) -> list[Statement]:
    """They give named individuals the same certain facts, and have no model if the given ones have none."""
    if not any(isinstance(each, Exists) for each in statements):
        return list(statements)
    taming = _Taming(theory, statements, asked)
    harmless = {each: None for each in taming.limits if taming.is_harmless(each)}
    rest = [new for each in statements if each not in harmless for new in taming.of(each, harmless)]
    rest += (new for limit in harmless for new in taming.for_neighbours(limit))
    watched = {*asked, *(abs(each.role) for each in harmless)}
    return [*without_witnesses(theory, rest, watched, worthwhile=1), *harmless]


class _Taming:
    def __init__(self, theory: Theory, statements: Sequence[Statement], asked: Collection[int]) -> None:
        self._theory, self._symbols = theory, theory.symbols
        self._roles, self._asked = Roles(statements), asked
        self.limits = [each for each in statements if isinstance(each, AtMost)]
        self._looping = looping_roles(statements)
        self._tests: dict[Role, list[Forall]] = defaultdict(list)
        self._under: dict[Role, list[Exists]] = defaultdict(list)  # those whose edges have the role
        for each in statements:
            if isinstance(each, Forall):
                self._tests[-each.role].append(each)
            elif isinstance(each, Exists):
                for role in self._roles.above(each.role):
                    self._under[role].append(each)
        self._joined = signature(
            each
            for each in statements
            if not (
                isinstance(each, Exists | Forall | AtMost)
                or (isinstance(each, Inclusion) and not each.chain[1:])
            )
        )

    def is_harmless(self, limit: AtMost) -> bool:
        """Whether an owner's witnesses can all be one neighbour that it has, or else one new thing."""
        role, under = limit.role, self._under[limit.role]
        fillers = {each.filler for each in under} - {self._symbols.top(-role)}
        return (
            limit.otherwise == NOTHING
            and self._roles.is_simple(role)
            and not (self._under[-role] or abs(role) in self._looping)
            and not closed_above(self._theory, self._roles, role)
            and all(each.role == role and each.count == 1 for each in under)
            and len(fillers) <= 1
            and all(self._any_neighbour_serves(limit, each) for each in fillers)
        )

    def _any_neighbour_serves(self, limit: AtMost, filler: int) -> bool:
        if self._symbols.is_data(limit.role):
            values = self._symbols.range(filler)
            return isinstance(values, owl.Datatype) and values.iri != XSD.boolean
        return not self._theory.is_closed(filler) and (
            limit.filler == filler or (limit.filler, limit.count) == (THING, 1)
        )

    def for_neighbours(self, limit: AtMost) -> Iterator[Statement]:
        """What a harmless limit says of the neighbours that an owner has."""
        symbols, origin = self._symbols, limit.origin
        for each in self._under[limit.role]:
            if each.filler in (THING, LITERAL, limit.filler):
                continue
            if symbols.is_data(limit.role):
                # It can ask for more than it must, which only leads to a copy of what these statements read.
                others = symbols.of(ValuesIn(owl.DataNot(symbols.range(each.filler))))
                has_other = symbols.helper("has a value in", limit.role, others)
                yield Forall(others, -limit.role, has_other, origin)
                yield clause([limit.guard, each.trigger, has_other], [], origin)
            elif limit.guard == THING:
                yield Forall(each.trigger, limit.role, each.filler, origin)
            else:
                sole = symbols.helper("sole", limit.guard, each.trigger, NOTHING)
                yield from (
                    clause([limit.guard, each.trigger], [sole], origin),
                    Forall(sole, limit.role, each.filler, origin),
                )

    def of(self, statement: Statement, harmless: Collection[AtMost]) -> Sequence[Statement]:
        """For an existential on a data role, if nothing can tell which value it has."""
        if not (isinstance(statement, Exists) and self._symbols.is_data(statement.role)):
            return [statement]
        above = self._roles.above(statement.role)
        is_free = (
            named_value(self._symbols, statement) is None
            and above.isdisjoint(self._joined)
            and not closed_above(self._theory, self._roles, statement.role)
            and all(each in harmless for each in self.limits if each.role in above)
        )
        if not is_free:
            return [statement]
        tests = [test for role in above for test in self._tests[role]]
        clauses, is_exact = subject_clauses(
            self._symbols, statement, tests, not above.isdisjoint(self._asked)
        )
        return clauses if is_exact else [statement]
