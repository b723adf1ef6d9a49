"""The certain `rdfs:subClassOf` and `owl:equivalentClass` triples between named classes, in bulk."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from pyoxigraph import NamedNode

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.subsumption import saturation_for, subsumptions
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.saturation import Saturation
from omq_sparql.rdf.vocabulary import OWL, RDFS


class Taxonomy:
    """Classes come and go as terms. It adds to `reasons` why a triple may be missing."""

    def __init__(self, base: KnowledgeBase, classes: Sequence[NamedNode], reasons: set[Reason]) -> None:
        self._base, self._reasons = base, reasons
        terms = base.facts.terms
        self._terms = terms.ids(classes)
        self._concepts = np.fromiter(map(base.symbols.concept, classes), np.int64)
        self._top, self._bottom = terms.id(OWL.Thing), terms.id(OWL.Nothing)
        self._whole: Relation | None = None

    def related(self, predicate: NamedNode, subjects: Ids | None, objects: Ids | None) -> Relation:
        """At least the pairs with these ends, without tautologies. None stands for all classes."""
        pairs = self._inclusions(subjects, objects)
        if predicate == OWL.equivalentClass:
            subs, sups = pairs.rows.T
            pairs &= self._inclusions(distinct(sups), distinct(subs)).inverse
        subs, sups = pairs.rows.T
        keep = subs != sups
        if predicate == RDFS.subClassOf:
            keep &= (subs != self._bottom) & (sups != self._top)
        return Relation(pairs.keys[keep], 2)

    def tautologies(self, predicate: NamedNode) -> Relation:
        terms = self._terms
        pairs = [(terms, terms)]
        if predicate == RDFS.subClassOf:
            pairs += (np.full_like(terms, self._bottom), terms), (terms, np.full_like(terms, self._top))
        return Relation.of(np.concatenate([np.stack(pair, axis=1) for pair in pairs]))

    @cached_property
    def _saturation(self) -> Saturation | None:
        """It works on demand, so each query for superclasses goes on from those before."""
        concepts = set(self._concepts.tolist())
        return saturation_for(self._base, self._base.theory, concepts, concepts)

    def _inclusions(self, subjects: Ids | None, objects: Ids | None) -> Relation:
        if self._whole is not None:
            return self._whole
        subs, sups = (
            (self._concepts if end is None else self._concepts[np.isin(self._terms, end)]).tolist()
            for end in (subjects, objects)
        )
        if not subs or not sups:
            return Relation.empty(2)
        try:
            found = subsumptions(
                self._base, self._base.theory, subs, sups, self._saturation if objects is None else None
            )
        except BaseException:  # such as Ctrl-C, after which half-done contexts would pass for complete
            self.__dict__.pop("_saturation", None)
            raise
        self._reasons |= found.reasons
        lefts = np.repeat(list(found.above), list(map(len, found.above.values())))
        rights = np.fromiter(chain.from_iterable(found.above.values()), np.int64, len(lefts))
        terms = np.zeros(self._concepts.max() + 1, dtype=np.int64)
        terms[self._concepts] = self._terms
        pairs = Relation.of(np.stack((terms[lefts], terms[rights]), axis=1))
        if subjects is None and objects is None:
            self._whole = pairs
        return pairs
