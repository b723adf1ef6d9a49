"""Cuts strings, URIs and binary data into cells by length, pattern and language, and counts them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from pyoxigraph import NamedNode

from omq_sparql.owl.datatypes.automata import Pattern, Product, product
from omq_sparql.owl.datatypes.facets import LENGTHS, language_range, natural, pattern_of
from omq_sparql.owl.datatypes.literals import BINARIES, STRING_TYPES, is_language_tag
from omq_sparql.owl.datatypes.membership import Test
from omq_sparql.owl.datatypes.regex import XML_CHARACTERS
from omq_sparql.owl.datatypes.values import Cell, SomeWord, Value, Word
from omq_sparql.rdf.vocabulary import RDF, XSD

# Counts from here on are as good as infinite, and a float could hardly hold them.
COUNTLESS = 2**1023
_MOST_COUNTING_STEPS = 300_000


def word_cells(
    datatypes: Collection[NamedNode], facets: Collection[tuple[NamedNode, Value]], test: Test
) -> Iterator[Cell]:
    """Counting is costly, so this leaves out the cells that fail the test."""
    patterns = [STRING_TYPES[iri] for iri in datatypes if iri in STRING_TYPES]
    patterns += [found for facet, limit in facets if facet == XSD.pattern and (found := pattern_of(limit))]
    limits = [natural(limit) for facet, limit in facets if facet in LENGTHS]
    lengths = sorted({0, *(limit + step for limit in limits if limit is not None for step in (0, 1))})
    ranges = {text for facet, limit in facets if facet == RDF.langRange and (text := language_range(limit))}
    kinds = [(XSD.string, tag) for tag in ("", *_tags(ranges))] + [(s, "") for s in (XSD.anyURI, *BINARIES)]
    for space, tag in kinds:
        vague = SomeWord(space, tag, None, {})
        if test(vague) is False:
            continue
        automaton = product((), ((0, 256),)) if space in BINARIES else product(patterns, XML_CHARACTERS)
        if automaton is None:
            yield Cell(vague, None if test(vague) is None else math.inf)
        else:
            yield from _cells(vague, automaton, patterns, lengths, test)


def _tags(ranges: Collection[str]) -> list[str | None]:
    """A tag for each way to match the ranges. None stands for the ways that these tags may miss."""
    primaries = {wanted.split("-")[0] for wanted in ranges} - {"*"}
    longer = {wanted for wanted in ranges if "-" in wanted}
    other = "i-default" if "x" in primaries else "x-other"
    candidates = sorted({other, *primaries, *longer})
    tags: list[str | None] = [tag for tag in candidates if is_language_tag(tag)]
    return tags if len(longer) <= 1 and tags == candidates else [*tags, None]


def _cells(
    kind: SomeWord, automaton: Product, patterns: Sequence[Pattern], lengths: Sequence[int], test: Test
) -> Iterator[Cell]:
    ends = defaultdict(set)
    for state, accepted in enumerate(automaton.accepted):
        ends[accepted].add(state)
    spans: list[tuple[int, float]] = [*pairwise(lengths), (lengths[-1], math.inf)]
    for accepted, finals in ends.items():
        for shortest, stop in spans:
            sample = SomeWord(
                kind.space, kind.language, shortest, dict(zip(patterns, accepted, strict=False))
            )
            if test(sample) is False:
                continue
            language = _Language(automaton, finals, shortest, stop)
            size = language.size()
            if size and kind.language != "":
                # Private-use subtags make endlessly many tags that match the same ranges.
                yield Cell(sample, math.inf)
            elif size != 0:
                yield Cell(sample, size, language.words(kind.space))


class _Language:
    """The words that end in one of the final states and have a length from `shortest` up to `stop`."""

    def __init__(self, automaton: Product, finals: set[int], shortest: int, stop: float) -> None:
        self._finals, self._shortest, self._stop = finals, shortest, stop
        self._moves = automaton.moves
        self._sources = defaultdict(list)
        for state, targets in enumerate(automaton.moves):
            for target in targets:
                self._sources[target].append(state)
        # For each state that can still reach a final one, how many characters lead to it from where.
        self._live: dict[int, dict[int, int]] = {}
        pending = list(finals)
        while pending:
            if (state := pending.pop()) not in self._live:
                self._live[state] = {s: sum(map(len, self._moves[s][state])) for s in self._sources[state]}
                pending += self._sources[state]

    def size(self) -> float | None:
        if self._stop == math.inf and self._has_cycle():
            return math.inf
        total = steps = 0
        previous = None
        for length, layer in enumerate(self._layers()):
            count = sum(paths for state, paths in layer.items() if state in self._finals)
            total += count if length >= self._shortest else 0
            if total >= COUNTLESS or (count >= COUNTLESS and layer == previous):
                return math.inf
            previous = layer
            steps += sum(len(self._moves[state]) for state in layer)
            if steps > _MOST_COUNTING_STEPS:
                return None
        return total

    def words(self, space: NamedNode) -> Iterator[Word]:
        """Spells each word from its end, so that no path is a dead end."""
        layers = list(self._layers())
        pending = [
            (length, state, "")
            for length in range(self._shortest, len(layers))
            for state in self._finals & layers[length].keys()
        ]
        while pending:
            length, state, suffix = pending.pop()
            if length == 0:
                yield Word(space, suffix)
                continue
            for source in self._live[state].keys() & layers[length - 1].keys():
                spans = self._moves[source][state]
                pending += [(length - 1, source, chr(code) + suffix) for span in spans for code in span]

    def _layers(self) -> Iterator[dict[int, int]]:
        """For each length in turn, the number of words that lead to each live state."""
        layer, length = {0: 1}, 0
        while layer and length < self._stop:
            yield layer
            following: Counter[int] = Counter()
            for state, paths in layer.items():
                for target in self._moves[state].keys() & self._live.keys():
                    following[target] += paths * self._live[target][state]
            layer, length = {state: min(paths, COUNTLESS) for state, paths in following.items()}, length + 1

    def _has_cycle(self) -> bool:
        try:
            TopologicalSorter(self._live).prepare()
        except CycleError:
            return True
        return False
