"""The witnesses for one challenge: an unnamed type, named individuals or data values; or why none fit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from omq_sparql.engines.lazy.challenges import Challenge, Challenges, is_active
from omq_sparql.engines.lazy.types import Conflict, Type, TypeSolver
from omq_sparql.logic.normal_form import AtMost, Clause, clause
from omq_sparql.logic.symbols import Concept, Symbols, Witnessed
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.progress import profiled

_NONE: Type = frozenset()


class Element(NamedTuple):
    type: Type
    named: bool  # whether it is in the core, as a placed witness is too


@dataclass(frozen=True, slots=True, eq=False)
class Response:
    """`amount` new neighbours: of one unnamed type, from a choice of named ones, or data values."""

    challenge: Challenge
    amount: int
    unnamed: Type | None = None
    named: tuple[Type, ...] = ()
    values: datatypes.Solutions | None = None
    taken: int = 0  # how many of the named ones or the values the element may need for this and for others

    @property
    def types(self) -> tuple[Type, ...]:
        return self.named if self.unnamed is None else (self.unnamed,)


class Responder:
    """For one core, with the `named` types and their sizes, and the `true` propositions."""

    def __init__(
        self,
        symbols: Symbols,
        challenges: Challenges,
        solver: TypeSolver,
        named: Mapping[Type, int],
        true: Set[Concept],
    ) -> None:
        self._symbols, self._challenges, self._solver = symbols, challenges, solver
        self.sizes, self._true = named, true
        self._with: dict[Concept, list[Type]] = defaultdict(list)
        for each in named:
            for concept in each:
                self._with[concept].append(each)
        self._settled: dict[tuple[Type, Type, int], tuple[Type, ...]] = {}

    def respond(self, holder: Type, challenge: Challenge) -> Response | list[Clause]:
        """The witnesses, or lemmas that the holder violates.

        A witness may have no room for a neighbour of its own, and call on the holder to be that too. The edge
        between them then needs a further role.
        """
        if isinstance(found := self.witnesses(challenge), Response):
            return found
        challenges = self._challenges
        if plain := [each for each in found if not challenges.lacking_roles(challenge, each.shun)]:
            return [challenges.lemma(holder, challenge, each) for each in plain]
        parts = [challenges.lemma(holder, challenge, found[0])]
        for role in challenges.lacking_roles(challenge, found[0].shun):
            if isinstance(
                wider := self.respond(holder, challenges.widened(holder, challenge, role)), Response
            ):
                return wider
            parts.append(wider[0])
        return [joined(parts)]

    @profiled(origins=lambda challenge: [each.origin for each in challenge.existentials])
    def witnesses(self, challenge: Challenge) -> Response | list[Conflict]:
        """Over the challenge's own edge. The conflicts name no closed class."""
        if self._challenges.is_impossible(challenge):
            return [Conflict(_NONE)]
        if challenge.existentials and self._symbols.is_data(challenge.existentials[0].role):
            return self._values(challenge)
        key, count = (challenge.need, challenge.shun, challenge.count), challenge.count
        if key not in self._settled:
            result = self._solver.solve(challenge.need, challenge.shun, self._true)
            if isinstance(result, frozenset):
                return Response(challenge, count, unnamed=result)
            if not result[0].closed:
                return result
            conflict = min(result, key=lambda each: len(self._in_any(each.closed)))
            parental = self._challenges.parental
            matches = _matching(self._in_any(conflict.closed), challenge.need - parental, challenge.shun)
            # Where the edge is in question, the witnesses need not all have names for the same reason.
            is_alike = not challenge.is_widened and parental.isdisjoint(conflict.need | conflict.shun)
            if self.size(matches) < (sure := count if is_alike else 1):
                return [self._call_for_witness(challenge, conflict, sure)]
            if self.size(matches) < count:  # too few, which the model check sees
                return Response(challenge, count, named=tuple(matches), taken=count)
            self._settled[key] = tuple(matches)
        return Response(challenge, count, named=self._settled[key], taken=count)

    def in_core(self, challenge: Challenge, limits: Sequence[AtMost]) -> Response | None:
        """Any elements of the core that will do, and that have none of these limits on further neighbours."""
        if self._challenges.is_impossible(challenge) or self._symbols.is_data(challenge.existentials[0].role):
            return None
        fitting = _matching(self.sizes, challenge.need - self._challenges.parental, challenge.shun)
        free = tuple(each for each in fitting if not any(is_active(limit, each) for limit in limits))
        count = challenge.count
        return Response(challenge, count, named=free, taken=count) if self.size(free) >= count else None

    def _in_any(self, concepts: Type) -> list[Type]:
        return list({each: None for concept in sorted(concepts) for each in self._with.get(concept, ())})

    def size(self, types: Iterable[Type]) -> int:
        return sum(self.sizes[each] for each in types)

    def _call_for_witness(self, challenge: Challenge, conflict: Conflict, count: int) -> Conflict:
        """Add wishes of the challenge until this model has too few witnesses, so that it is ruled out."""
        parental = self._challenges.parental
        wanted, need, shun = challenge.need - parental, conflict.need - parental, conflict.shun - parental
        matches = _matching(self._in_any(conflict.closed), need, shun)
        while self.size(matches) >= count:
            unfit = next(each for each in matches if not (wanted <= each and challenge.shun.isdisjoint(each)))
            if missing := wanted - unfit:
                need |= {min(missing)}
            else:
                shun |= {min(challenge.shun & unfit)}
            matches = _matching(matches, need, shun)
        witnessed = self._symbols.of(Witnessed(conflict.closed, need, shun, count))
        return Conflict(
            need | conflict.need, shun | conflict.shun, _NONE, conflict.propositions | {witnessed}
        )

    def _values(self, challenge: Challenge) -> Response | list[Conflict]:
        count = challenge.count
        if (solutions := values_in(self._symbols, challenge.need, challenge.shun)).size >= count:
            return Response(challenge, count, values=solutions, taken=count)
        conflict = Conflict(challenge.need, challenge.shun)
        for concept in sorted(challenge.shun):
            if values_in(self._symbols, conflict.need, conflict.shun - {concept}).size < count:
                conflict = replace(conflict, shun=conflict.shun - {concept})
        return [conflict]


def joined(parts: Iterable[Clause]) -> Clause:
    """The clause that follows if one of these holds."""
    parts = list(parts)
    bodies, heads = ([getattr(each, side) for each in parts] for side in ("body", "head"))
    return clause(_NONE.union(*bodies), _NONE.union(*heads), parts[0].origin)


def _matching(types: Iterable[Type], need: Type, shun: Type) -> list[Type]:
    return [each for each in types if need <= each and shun.isdisjoint(each)]


def values_in(symbols: Symbols, need: Type, shun: Type) -> datatypes.Solutions:
    return _solutions(frozenset(map(symbols.range, need)), frozenset(map(symbols.range, shun)))


@lru_cache(maxsize=16384)
def _solutions(inside: frozenset[owl.DataRange], outside: frozenset[owl.DataRange]) -> datatypes.Solutions:
    complemented = {each for each in outside if isinstance(each, owl.DataNot)}
    return datatypes.solve([*inside, *(each.operand for each in complemented)], [*(outside - complemented)])
