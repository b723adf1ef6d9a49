"""Witnesses that get a place in the core, as terms of their own, where types cannot settle a doubt.

A `Tree` is a part of the chase. Every model has such witnesses, though they may be other things as well, so
what follows from them is certain. A `Pool` is a guess: a few spare terms that serve everyone, in the hope of
a finite model.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Extension, Ids, Relation, bits_of, distinct
from omq_sparql.logic.normal_form import Exists
from omq_sparql.logic.roles import edge, neighbours
from omq_sparql.logic.symbols import THING, Concept, Symbols
from omq_sparql.store.dictionary import Terms

_NO_PAIRS = Relation.empty(2)
_ORIGIN = "a thing that has no name"


class Call(NamedTuple):
    """Owners whose witnesses lead to a doubt, which lies `distance` steps further down."""

    existential: Exists
    owners: Ids
    distance: int = 0


@dataclass(frozen=True)
class Demand:
    """If the proposition holds, some element has `need` and lacks `shun`."""

    proposition: Concept
    need: frozenset[Concept]
    shun: frozenset[Concept]


@dataclass(frozen=True)
class Placement(ABC):
    """Its terms are the first `size` placeholders. If there is a demand, the very first is for that."""

    size: int = 0
    links: Mapping[Exists, Relation] = field(default_factory=dict)  # from owners to witnesses
    demand: Demand | None = None

    def given(self, symbols: Symbols, terms: Terms) -> dict[int, Extension]:
        found: dict[int, Extension] = {_link(symbols, each): pairs for each, pairs in self.links.items()}
        found[symbols.helper("demanded")] = bits_of(terms.placeholders(int(bool(self.demand))))
        return found

    def rules(self, symbols: Symbols, first: Concept) -> Iterator[Rule]:
        """Their heads may be owl:Thing: a witness exists only if its owner calls for it, and is no alias."""
        if demand := self.demand:
            holds, element = Atom(demand.proposition), Atom(symbols.helper("demanded"), ("X",))
            yield Rule((holds,), (), _ORIGIN, choice=True)
            yield from _meeting(symbols, demand, (holds, element))
        for existential in self.links:
            origin = existential.origin
            link = Atom(_link(symbols, existential), ("X", "Y"))
            linked = Atom(existential.trigger, ("X",)), Atom(first, ("X",)), link
            body, more = self._choice(symbols, existential, linked)
            heads = edge(existential.role, "X", "Y"), Atom(existential.filler, ("Y",)), Atom(THING, ("Y",))
            yield from (*more, *(Rule((head,), body, origin) for head in dict.fromkeys(heads)))
            if more or existential.count > 1:
                owner = (
                    Atom(
                        symbols.helper("owner", existential.role, existential.filler, existential.count),
                        ("X",),
                    ),
                )
                yield Rule(owner, linked, origin)
                yield Rule((), owner, origin, too_few=neighbours(existential.count, existential))

    def _choice(
        self, symbols: Symbols, existential: Exists, linked: tuple[Atom, ...]
    ) -> tuple[tuple[Atom, ...], list[Rule]]:
        """What makes Y a witness for X, and the rules for that."""
        return linked, []

    @abstractmethod
    def grown(self, calls: Sequence[Call], demand: Demand | None, terms: Terms) -> Placement:
        """With places for some more witnesses."""


def _meeting(symbols: Symbols, demand: Demand, body: tuple[Atom, ...]) -> Iterator[Rule]:
    outside = Atom(symbols.helper("outside", demand.shun), ("X",))
    for head in (*(Atom(each, ("X",)) for each in sorted({THING, *demand.need})), outside):
        yield Rule((head,), body, _ORIGIN)
    yield from (Rule((), (outside, Atom(each, ("X",))), _ORIGIN) for each in sorted(demand.shun))


def _link(symbols: Symbols, existential: Exists) -> int:
    parts = existential.trigger, existential.role, existential.filler, existential.count
    return symbols.helper("placed for", *parts, arity=2)


@dataclass(frozen=True)
class Tree(Placement):
    depths: tuple[int, ...] = ()  # of its terms

    def grown(self, calls: Sequence[Call], demand: Demand | None, terms: Terms) -> Tree:
        """The shortest and narrowest ways to a doubt go first. Depth counts, so none is put off for ever."""
        if demand and not self.demand:
            return Tree(1, demand=demand, depths=(0,))
        depth_of = dict(zip(terms.placeholders(self.size).tolist(), self.depths, strict=True))
        waiting = sorted(
            (depth_of.get(owner, 0) + distance + existential.count.bit_length(), owner, place)
            for place, (existential, owners, distance) in enumerate(calls)
            for owner in np.setdiff1d(owners, self.links.get(existential, _NO_PAIRS).rows[:, 0]).tolist()
        )
        depths, pairs = list(self.depths), defaultdict[Exists, list[tuple[int, int]]](list)
        for cost, owner, place in waiting:
            if len(depths) >= (3 * self.size + 12 if cost == waiting[0][0] else 1.3 * self.size + 3):
                break
            existential = calls[place].existential
            pairs[existential] += ((owner, len(depths) + each) for each in range(existential.count))
            depths += [depth_of.get(owner, 0) + 1] * existential.count
        links, ids = dict(self.links), terms.placeholders(len(depths))
        for existential, found in pairs.items():
            owners, places = np.array(found).T
            links[existential] = links.get(existential, _NO_PAIRS) | Relation.of(
                np.stack((owners, ids[places]), axis=1)
            )
        return replace(self, size=len(depths), links=links, depths=tuple(depths))


@dataclass(frozen=True)
class Pool(Placement):
    """`names` can be witnesses too."""

    names: tuple[int, ...] = ()

    def grown(self, calls: Sequence[Call], demand: Demand | None, terms: Terms) -> Pool:
        links = dict(self.links)
        everyone = np.concatenate((terms.placeholders(self.size), np.array(self.names, dtype=np.int64)))
        for existential, owners, _ in calls:
            owners = distinct(np.concatenate((owners, everyone)))
            new = Relation.of(
                np.stack((owners.repeat(len(everyone)), np.tile(everyone, len(owners))), axis=1)
            )
            links[existential] = links.get(existential, new) | new
        return replace(self, links=links, demand=self.demand or demand)

    def given(self, symbols: Symbols, terms: Terms) -> dict[int, Extension]:
        spares = terms.placeholders(self.size)[int(bool(self.demand)) :]
        order = Relation.of(np.stack((spares[:-1], spares[1:]), axis=1))
        return super().given(symbols, terms) | {symbols.helper("next spare", arity=2): order}

    def rules(self, symbols: Symbols, first: Concept) -> Iterator[Rule]:
        yield from super().rules(symbols, first)
        following = Atom(symbols.helper("next spare", arity=2), ("X", "Y"))
        yield Rule((Atom(THING, ("X",)),), (following, Atom(THING, ("Y",))), _ORIGIN, checks=True)

    def _choice(
        self, symbols: Symbols, existential: Exists, linked: tuple[Atom, ...]
    ) -> tuple[tuple[Atom, ...], list[Rule]]:
        picks = (Atom(symbols.helper("picks", existential.role, existential.filler, arity=2), ("X", "Y")),)
        return picks, [Rule(picks, linked, existential.origin, choice=True)]
