"""Triples as the user wrote them, each with its graph and its file."""

from collections.abc import Sequence

import numpy as np
from pyoxigraph import DefaultGraph, Quad

from omq_sparql.answering.answerer import Answerer
from omq_sparql.auditing.derivations import Triple
from omq_sparql.auditing.findings import Fact
from omq_sparql.explaining.as_stated import as_stated
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.wording import Wording
from omq_sparql.rdf.written import unwrapped


class Citations:
    """Nothing is noted while files load. The few triples that are shown are looked up afterwards."""

    def __init__(self, answerer: Answerer, whole: Whole) -> None:
        self._whole, self._wording = whole, Wording(whole, answerer.names)
        self._store, self._names, self._terms = answerer.store, answerer.names, whole.terms
        self._graphs, self._files = answerer.default_graphs(), answerer.files

    def of(self, evidence: Sequence[Sequence[Triple]]) -> list[tuple[Fact, ...]]:
        """Give it all at once, as it may read the files again."""
        if self._whole.ontology.aliases.below:
            evidence = list(map(self._as_stated, evidence))
        triples = list(dict.fromkeys(triple for each in evidence for triple in each))
        terms = self._terms.terms(term for triple in triples for term in triple)
        quads = [self._in_graph(Quad(*terms[at : at + 3])) for at in range(0, len(terms), 3)]  # type: ignore[arg-type]
        files = self._files.holding(quads) if self._files else {}
        facts = {}
        texts = self._wording.facts(np.array(triples, dtype=np.int64))
        for triple, quad, text in zip(triples, quads, texts, strict=True):
            graph, spelled = quad.graph_name, tuple(unwrapped(quad.triple))
            facts[triple] = Fact(
                text,
                spelled,
                None if isinstance(graph, DefaultGraph) else self._names.term(graph),
                files.get(quad),
            )
        return [tuple(facts[triple] for triple in each) for each in evidence]

    def _as_stated(self, triples: Sequence[Triple]) -> list[Triple]:
        facts, links = as_stated(self._whole, np.array(triples, dtype=np.int64).reshape(-1, 3))
        rows = [*facts.tolist(), *(self._terms.ids(each).tolist() for each in links)]
        return list(dict.fromkeys(map(tuple, rows)))

    def _in_graph(self, quad: Quad) -> Quad:
        if len(self._graphs) == 1 or quad in self._store:
            return quad
        found = self._store.quads_for_pattern(quad.subject, quad.predicate, quad.object)
        return next((each for each in found if each.graph_name in self._graphs), quad)
