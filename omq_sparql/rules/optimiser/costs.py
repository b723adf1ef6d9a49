"""Estimates, from the store's counts, whether a join is cheaper in the store than in the grounder."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from math import prod

from pyoxigraph import Literal, NamedNode

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.rules.external.dl_reasoner import DLReasoner
from omq_sparql.rules.language.query_atoms import DLQuery
from omq_sparql.sparql.syntax import TriplePattern

# In units of one row that is handed to the grounder, which is the dear step.
_CALL = 50
_MATCH = 0.02


@dataclass(frozen=True)
class Counts:
    rows: int
    subjects: int
    objects: int


class Costs:
    """For conjunctive queries, taking their triples to be independent."""

    def __init__(self, reasoner: DLReasoner, queries: Iterable[DLQuery]) -> None:
        self._reasoner = reasoner
        self._patterns = {
            _pattern(triple) for query in queries if query.is_conjunctive for triple in _triples(query)
        }
        self._counts: dict[str, Counts] = {}

    def pays(
        self, parts: Iterable[tuple[DLQuery, Collection[int]]], joined: DLQuery, kept: Collection[int]
    ) -> bool:
        """Each query comes with the outputs that the rest of its rule needs."""
        return self._cost(joined, kept) < sum(self._cost(*each) for each in parts)

    def _cost(self, query: DLQuery, kept: Collection[int]) -> float:
        matches = 1.0
        columns: dict[object, list[int]] = defaultdict(list)
        for triple in _triples(query):
            counts = self._count(_pattern(triple))
            matches *= counts.rows
            for end, distinct in ((triple.subject, counts.subjects), (triple.object, counts.objects)):
                if isinstance(end, NamedNode | Literal):
                    matches /= distinct
                else:
                    columns[end].append(distinct)
        for sizes in columns.values():
            matches /= prod(sorted(sizes)[1:])
        rows = min(matches, prod(min(columns[query.outputs[index]], default=1) for index in kept))
        return _CALL + _MATCH * matches + rows

    def _count(self, pattern: str) -> Counts:
        if not self._counts:
            numbered = enumerate(sorted(self._patterns))
            self._reasoner.reason_about(
                each.replace("?s ", f"?s{n} ").replace(" ?o", f" ?o{n}") for n, each in numbered
            )
        if pattern not in self._counts:
            totals = "(COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?a) (COUNT(DISTINCT ?o) AS ?b)"
            (row,) = self._reasoner.rows(f"SELECT {totals} {{ {pattern} }}")
            rows, subjects, objects = (int(each.value) for each in row if isinstance(each, Literal))
            self._counts[pattern] = Counts(rows, max(subjects, 1), max(objects, 1))
        return self._counts[pattern]


def _triples(query: DLQuery) -> list[TriplePattern]:
    return [each for each in query.triples if isinstance(each, TriplePattern)]


def _pattern(triple: TriplePattern) -> str:
    return f"?s a {triple.object}" if triple.predicate == RDF.type else f"?s {triple.predicate} ?o"
