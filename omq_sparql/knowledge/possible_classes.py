"""The classes that given individuals can have for certain, so that the others need not be asked for."""

from functools import cached_property

import numpy as np

from omq_sparql.datalog.relations import Ids
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.forests import Forest
from omq_sparql.logic.normal_form import Clause, Exists
from omq_sparql.logic.symbols import NOTHING, THING, ValuesIn
from omq_sparql.rdf.vocabulary import RDF, Node


class PossibleClasses:
    """Take all other classes from the individuals in a model, and it is still one."""

    def __init__(self, base: KnowledgeBase) -> None:
        self._base, self._index = base, base.theory.occurrences

    def of(self, individuals: Ids) -> set[Node]:
        facts, symbols = self._base.facts, self._base.symbols
        if self._base.cones.is_all_open:
            return {*self._base.ontology.classes, *facts.export.classes(), *self._names(self._of_anyone)}
        types, canonical = facts.export.triples(RDF.type).rows, facts.merging.canonical
        asserted = np.unique(types[np.isin(canonical(types[:, 0]), canonical(individuals)), 1])
        names = (each for each in facts.terms.terms(asserted.tolist()) if isinstance(each, Node))
        found = self._closure(set(self._of_anyone), list(map(symbols.concept, names)))
        return self._names(found)

    def _names(self, found: set[int]) -> set[Node]:
        symbols = self._base.symbols
        return {name for each in found if symbols.arity(each) == 1 and (name := symbols.name(each))}

    @cached_property
    def _of_anyone(self) -> set[int]:
        """What an individual can get from a neighbour, from a closure, or as the witness of another."""
        base, index = self._base, self._index
        closed = base.theory.closed_among(index.sources) - {NOTHING}
        pins = not all(isinstance(base.symbols[each], ValuesIn) for each in closed)
        unnamed = set() if pins else Forest(base.theory, index.statements).detachable
        given = [THING, *base.theory.closed_among(range(len(base.symbols)))]
        for statement, reads, gives in zip(index.statements, index.reads, index.gives, strict=True):
            if isinstance(statement, Clause):
                given += () if reads else gives
            elif not (isinstance(statement, Exists) and statement.role in unnamed):
                given += gives
        for skipped in base.ontology.skipped:  # so that it is reported
            given += map(base.symbols.concept, (*skipped.conclusions, *skipped.own_names))
        return self._closure(set(), given)

    def _closure(self, found: set[int], new: list[int]) -> set[int]:
        """Under the clauses, with every disjunct taken."""
        index = self._index
        while new:
            if (concept := new.pop()) not in found:
                found.add(concept)
                for position in index.readers.get(concept, ()):
                    if isinstance(clause := index.statements[position], Clause) and clause.body <= found:
                        new += clause.head
        return found
