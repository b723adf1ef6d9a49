"""Fitting an element's witnesses within its limits, by arithmetic over the kinds of neighbours.

    in   A ⊑ ≥2 r.B,  A ⊑ ∃r.C,  A ⊑ ≤2 r;  an A with one explicit r-neighbour, which is no B
    out  the lemma that such an element has a B among its explicit neighbours

A *star* is an element with some existentials and the limits that they compete under. It is solved twice at
most: with all doubt against it, which gives witnesses, and with all doubt in its favour, which gives a lemma.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from pyoxigraph import Literal

from omq_sparql.clock import TooHard
from omq_sparql.engines.lazy.challenges import Challenges
from omq_sparql.engines.lazy.integer_program import amounts
from omq_sparql.engines.lazy.neighbour_counts import NeighbourCounts
from omq_sparql.engines.lazy.neighbour_kinds import Cells, Kind, Regions
from omq_sparql.engines.lazy.responder import Element, Responder, Response, joined
from omq_sparql.logic.normal_form import AtMost, Clause, Disjoint, Exists, clause
from omq_sparql.logic.symbols import THING

Rival = AtMost | Disjoint  # what puts witnesses in each other's way


@dataclass(frozen=True)
class Crowd:
    """A star that is neither met nor refuted. With more of it in the core, it will be."""

    existentials: tuple[Exists, ...]
    rivals: tuple[Rival, ...]
    values: tuple[Literal, ...] = ()  # that the witnesses are chosen from, where those are few


@dataclass(frozen=True, eq=False)
class _Group:
    existentials: tuple[Exists, ...]
    responses: Sequence[Response]
    rivals: tuple[Rival, ...] = ()
    crowd: Crowd | None = None


def fit(
    element: Element,
    responses: Sequence[Response],
    counts: NeighbourCounts,
    challenges: Challenges,
    responder: Responder,
) -> tuple[list[Response], list[Crowd]] | Clause:
    """`responses` meet each challenge alone. Only those that are in each other's way are changed."""
    groups = []
    for response in responses:
        existentials = response.challenge.existentials
        if response.amount > 1 and len(existentials) == 1:
            response = replace(
                response, amount=response.amount - counts.serving(element, existentials[0]).low
            )
        groups.append(_Group(existentials, [response] if response.amount > 0 else []))
    while rivalry := _next_rivalry(element, groups, counts):
        rival, members = rivalry
        existentials = tuple(each for group in members for each in group.existentials)
        rivals = tuple(dict.fromkeys((rival, *(each for group in members for each in group.rivals))))
        star = Star(element, existentials, rivals, counts, challenges, responder)
        try:
            if isinstance(found := star.solve(), Clause):
                return found
        except TooHard:
            found = [each for group in members for each in group.responses], Crowd(existentials, rivals)
        groups = [each for each in groups if each not in members]
        groups.append(_Group(existentials, found[0], rivals, found[1]))
    return [each for group in groups for each in group.responses], [g.crowd for g in groups if g.crowd]


def _next_rivalry(
    element: Element, groups: Sequence[_Group], counts: NeighbourCounts
) -> tuple[Rival, list[_Group]] | None:
    responses = [each for group in groups for each in group.responses]
    for limit in counts.exceeded(element, responses):
        members = [
            group
            for group in groups
            if limit in group.rivals or any(counts.counts(limit, each) for each in group.responses)
        ]
        if len(members) != 1 or limit not in members[0].rivals:
            return limit, members
        assert members[0].crowd
    if counts.disjoint_values:
        chosen = [(group, each) for group in groups for each in group.responses if each.values]
        total = sum(max(each.amount, each.challenge.count) for _, each in chosen)
        for (group, one), (other_group, other) in combinations(chosen, 2):
            assert one.values
            assert other.values
            roles = one.challenge.roles | other.challenge.roles
            if group is not other_group and max(one.values.size, other.values.size) < total:
                for each in counts.disjoint_values:
                    if {each.left, each.right} <= roles:
                        return each, [group, other_group]
    return None


class Star:
    def __init__(
        self,
        element: Element,
        existentials: Iterable[Exists],
        rivals: Sequence[Rival],
        counts: NeighbourCounts,
        challenges: Challenges,
        responder: Responder,
    ) -> None:
        self._element, self._rivals, self._counting = element, tuple(rivals), counts.counting
        strongest = {(each.role, each.filler): each for each in sorted(existentials, key=lambda e: e.count)}
        self._serving = {each: counts.serving(element, each) for each in strongest.values()}
        self._counted = {each: counts.counted(element, each) for each in rivals if isinstance(each, AtMost)}
        reaching = counts.program.reaching if element.named else {}
        explicit = {key: concept for key, concept in reaching.items() if concept in element.type}
        given = element.type, explicit, list(self._serving), list(self._counted)
        self._kinds: Cells | Regions
        if any(counts.program.symbols.is_data(each.role) for each in self._serving):
            self._kinds = Regions(*given, challenges, counts.program.symbols)
        else:
            self._kinds = Cells(*given, challenges, responder)

    def solve(self) -> tuple[list[Response], Crowd | None] | Clause:
        """Raises `TooHard`."""
        # One of the few things that can be witnesses may be a neighbour already.
        reserved = sum(tally.high for tally in self._serving.values())
        needs = {each: each.count - tally.low for each, tally in self._serving.items()}
        rooms = {each: each.count - tally.high for each, tally in self._counted.items()}
        if (found := self._responses(needs, rooms, reserved)) is not None:
            return found, None
        needs = {each: each.count - tally.high for each, tally in self._serving.items()}
        rooms = {each: each.count - tally.low for each, tally in self._counted.items()}
        if (found := self._responses(needs, rooms, None)) is not None:
            return found, Crowd(tuple(self._serving), self._rivals, self._kinds.values)
        return self._lemma(needs, rooms)

    def _responses(
        self, needs: dict[Exists, int], rooms: dict[AtMost, int], reserved: int | None
    ) -> list[Response] | None:
        """With no `reserved` number, it is a relaxation."""
        while True:
            kinds = self._kinds.all(sure=reserved is not None)
            if (found := _amounts(kinds, needs, rooms, reserved or 0)) is None:
                return None
            used = [(kind, amount) for kind, amount in zip(kinds, found, strict=True) if amount]
            if self._kinds.confirm(kind for kind, _ in used):
                break
        taken: Counter[Hashable] = Counter()
        for kind, amount in used:
            taken[kind.pool] += amount
        return [
            replace(kind.response, amount=amount, taken=taken[kind.pool] + (reserved or 0))
            for kind, amount in used
            if kind.response
        ]

    def _lemma(self, needs: dict[Exists, int], rooms: dict[AtMost, int]) -> Clause:
        """From as few of the existentials, limits and given neighbours as cannot be fitted."""
        kinds, counting, holder = self._kinds.all(sure=False), self._counting, self._element.type

        def fails(needs: dict[Exists, int], rooms: dict[AtMost, int]) -> bool:
            return _amounts(kinds, needs, rooms, 0) is None

        for limit in list(rooms):
            if fails(needs, others := {each: room for each, room in rooms.items() if each != limit}):
                rooms = others
            elif rooms[limit] < limit.count and fails(needs, emptied := rooms | {limit: limit.count}):
                rooms = emptied
        for existential in list(needs):
            if fails(rest := {each: need for each, need in needs.items() if each != existential}, rooms):
                needs = rest
        crowded = [limit for limit, room in rooms.items() if room < limit.count]
        obstacles = self._kinds.obstacles({*needs, *rooms})
        body = [*(each.trigger for each in needs), *(each.guard for each in rooms)]
        body += (concept for limit in crowded for concept in self._counted[limit].shown_by)
        head = [*(each.otherwise for each in rooms), *map(counting.own.get, needs)]
        if self._element.named and (crowded or self._kinds.skips_neighbours):
            among = [(each.role, each.filler) for each in crowded]
            among += ((each.role, THING) for each in needs if self._kinds.skips_neighbours)
            for existential in list(needs):
                low = 0  # it does not fail with a need this small
                while (middle := (low + needs[existential]) // 2) > low:
                    if fails(fewer := needs | {existential: middle}, rooms):
                        needs = fewer
                    else:
                        low = middle
                head.append(counting.more(existential, existential.count - needs[existential] + 1, among))
        elif any(counting.parent_counts.get(limit) in body for limit in crowded):
            head += map(counting.parent_serves.get, needs)
        origin = (*rooms, *self._rivals)[0].origin
        options = (each for each in head if each is not None and each not in holder)
        return joined([clause(body, options, origin), *obstacles])


def _amounts(
    kinds: Sequence[Kind], needs: dict[Exists, int], rooms: dict[AtMost, int], reserved: int
) -> list[int] | None:
    bounds: dict[Hashable, int] = {kind.pool: max(0, kind.size - reserved) for kind in kinds if kind.size}
    bounds.update(each for kind in kinds for each in kind.shares.items())
    return amounts([{*kind.rows, kind.pool, *kind.shares} for kind in kinds], needs, bounds | rooms)
