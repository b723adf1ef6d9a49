"""Which facts and axioms to try first. A poor guess here costs time, and changes nothing else."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np

from omq_sparql.datalog.relations import Ids
from omq_sparql.explaining.minimising.parts import Parts, Whole
from omq_sparql.logic.normal_form import Loop, Statement, conclusions, premises
from omq_sparql.logic.symbols import NOTHING, THING
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import RDF, Node

_HUB = 4  # a term with more facts than this waits for a later round, which allows four times as many
_STEPS = 8  # in one round, unless the facts double sooner
_DETOUR = 3  # the steps that it counts to reach a goal by way of a clash


class Neighbourhood:
    """The facts ever further from some individuals. Hubs come last."""

    def __init__(self, whole: Whole, parts: Parts, seeds: Ids) -> None:
        terms, self._facts = whole.terms, parts.facts
        self._names_of, self._size = whole.names_of, len(terms)
        self._subjects, self._values = parts.facts[:, 0], parts.facts[:, 2]
        self._links = parts.facts[:, 1] != terms.id(RDF.type)
        if not any(map(_is_key, parts.axioms)):
            self._links &= ~terms.is_literal(self._values)
        self._outgoing, self._incoming = (
            np.bincount(ends[self._links], minlength=self._size) for ends in (self._subjects, self._values)
        )
        self._reached = np.zeros(self._size, dtype=np.bool_)
        self._taken = np.zeros(len(parts.facts), dtype=np.bool_)
        self._order, self._most = np.zeros(0, dtype=np.int64), 1
        self._reach(seeds)

    def _reach(self, terms: Ids) -> None:
        self._reached[terms[terms < self._size]] = True

    def grow(self, groups: Iterable[Ids]) -> Ids:
        """One round further, and also from each of the groups that is no hub. The nearest come first."""
        self._most = most = self._most * _HUB
        for group in groups:
            if len(group) <= most:
                self._reach(self._names_of(group))
        reached, subjects, values, links = self._reached, self._subjects, self._values, self._links
        before = len(self._order)
        for _ in range(_STEPS):
            near = (reached & (self._outgoing <= _HUB * most))[subjects] | (reached[subjects] & ~links)
            near |= links & (reached & (self._incoming <= most))[values]
            if not len(new := np.flatnonzero(near & ~self._taken)):
                break
            self._order, self._taken[new] = np.concatenate((self._order, new)), True
            reached[subjects[new]] = reached[values[new[links[new]]]] = True
            if len(self._order) > 2 * before:
                break
        return self._facts[self._order]

    def everything(self) -> Ids:
        """What is said of one subject stays together when these are halved."""
        rest = np.flatnonzero(~self._taken)
        return self._facts[
            np.concatenate((self._order, rest[np.argsort(self._subjects[rest], kind="stable")]))
        ]


def _is_key(axiom: owl.Axiom) -> bool:
    """Whether sharing a literal can link two individuals."""
    return isinstance(axiom, owl.HasKey | owl.Rule) or (
        isinstance(axiom, owl.Characteristic) and axiom.trait is owl.Trait.INVERSE_FUNCTIONAL
    )


class Ranking:
    """Orders axioms by the length of the shortest way through them from the facts to the goal."""

    def __init__(self, whole: Whole, names: Collection[Node], seeds: Ids) -> None:
        self._whole, self._theory = whole, whole.base.theory
        self._statements = self._theory.statements
        goals = whole.symbols(names)
        given = {symbol for each in self._statements for symbol in _premises(each) if self._is_given(symbol)}
        # What is asked of a class, rather than of an individual, starts from that class.
        self._start = dict.fromkeys(goals, _DETOUR if len(seeds) else 0) | dict.fromkeys(given, 0)
        self._round = 0
        constraints = {
            symbol
            for each in self._statements
            for symbol in conclusions(each)
            if self._theory.is_closed(symbol)
        }
        ends = dict.fromkeys([NOTHING, *constraints], _DETOUR if names else 0) | dict.fromkeys(goals, 0)
        self._to_goal = self._distances(ends, _conclusions, _asks, needs_all=False)
        self._seeds = seeds
        self._lists = {
            each: whole.terms.ids(each.individuals)
            for each in whole.ontology.axioms
            if isinstance(each, owl.DifferentIndividuals)
        }

    def _different(self, facts: Ids) -> tuple[owl.Axiom, ...]:
        """Without unique names, any counting of the facts' individuals may need them."""
        near = self._seeds if self._whole.ontology.unique_names else np.union1d(self._seeds, facts)
        return tuple(each for each, ids in self._lists.items() if np.isin(ids, near).sum() > 1)

    def _is_given(self, symbol: int) -> bool:
        return symbol == THING or (self._theory.is_closed(symbol) and not self._theory.symbols.name(symbol))

    def axioms(self, facts: Ids) -> tuple[owl.Axiom, ...]:
        """Those that the facts can set off. Facts that are new in this call count as further off."""
        terms = self._whole.terms
        used = np.unique(np.where(facts[:, 1] == terms.id(RDF.type), facts[:, 2], facts[:, 1]))
        for symbol in self._whole.symbols(
            each for each in terms.terms(used.tolist()) if isinstance(each, Node)
        ):
            self._start[symbol] = min(self._round, self._start.get(symbol, self._round))
        self._round += 1
        from_facts = self._distances(self._start, _premises, _conclusions, needs_all=True)
        ranked = sorted(
            (steps + self._to_goal[index], index)
            for index, steps in from_facts.items()
            if index in self._to_goal
        )
        return self._different(facts) + self._whole.axioms_of(self._statements[index] for _, index in ranked)

    def _distances(
        self,
        start: Mapping[int, int],
        inputs: Callable[[Statement], Sequence[int]],
        outputs: Callable[[Statement], Sequence[int]],
        needs_all: bool,
    ) -> dict[int, int]:
        """Dijkstra's algorithm over predicates, for the position of each statement that is reached."""
        waiting, missing = defaultdict(list), []
        for index, statement in enumerate(self._statements):
            symbols = set(inputs(statement))
            missing.append(len(symbols) if needs_all else 1)
            for symbol in symbols:
                waiting[symbol].append(index)
        queue, found = sorted((steps, symbol) for symbol, steps in start.items()), {}
        while queue:
            steps, symbol = heapq.heappop(queue)
            for index in waiting.pop(symbol, ()):
                missing[index] -= 1
                if not missing[index]:
                    found[index] = steps
                    for output in outputs(self._statements[index]):
                        # A helper class is inside one axiom, so it is no step.
                        heapq.heappush(queue, (steps + bool(self._theory.symbols.name(output)), output))
        return found


def _premises(statement: Statement) -> list[int]:
    return list(premises(statement)) or [THING]


def _asks(statement: Statement) -> list[int]:
    return list(conclusions(statement) if isinstance(statement, Loop) else premises(statement))


def _conclusions(statement: Statement) -> list[int]:
    return list(conclusions(statement)) or [NOTHING]
