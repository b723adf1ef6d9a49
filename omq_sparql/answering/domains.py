"""The terms that a variable can take, narrowed by the certain matches of the triple patterns around it."""

from collections.abc import Iterable, Mapping

import numpy as np
from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.inference import goals_of, within
from omq_sparql.answering.translation import Unknown, is_about_names
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.knowledge.neighbourhoods import Ends
from omq_sparql.logic.caveats import Reason
from omq_sparql.rdf.vocabulary import OWL, RDF, UNIVERSAL_PROPERTIES
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern

Domains = Mapping[PatternTerm, Ids]  # a variable that is not listed can take any term


def ends_of(view: View, triple: TriplePattern | PathPattern, domains: Domains) -> Ends:
    subjects, objects = (
        domains.get(end) if isinstance(end, Unknown) else view.terms.ids([end])
        for end in (triple.subject, triple.object)
    )
    return subjects, objects


def can_narrow(triple: TriplePattern) -> bool:
    """Whether its matches are those of one class or property."""
    if triple.predicate == RDF.type and not is_about_names(triple):
        return isinstance(triple.object, NamedNode) and triple.object not in (OWL.Thing, OWL.Nothing)
    if isinstance(triple.predicate, Variable) or triple.predicate in UNIVERSAL_PROPERTIES:
        return False
    return triple.predicate == OWL.sameAs or not is_about_names(triple)


class Narrowing:
    """Semi-joins along triples that `can_narrow`. `reasons` says why a match may have been missed."""

    def __init__(self, view: View, triples: Iterable[TriplePattern]) -> None:
        self._view = view
        self._goals = {
            each: goals_of(view, (each.predicate, each.object))  # type: ignore[arg-type]
            for each in triples
        }
        goals = {goal for found in self._goals.values() for goal in found}
        self._seeded = set(filter(view.neighbourhoods.pays, goals))
        self.reasons: set[Reason]
        self._certain, self.reasons = view.base.certain(goals - self._seeded)

    def narrow(self, given: Domains, triples: Iterable[TriplePattern]) -> Domains:
        """The domains in the solutions that match all the triples. They may have further terms."""
        domains, triples = dict(given), list(triples)
        costly = [each for each in triples if self._seeded.intersection(self._goals[each])]
        cheap = [each for each in triples if each not in costly]
        applied: dict[TriplePattern, list[float]] = {}

        def sizes(triple: TriplePattern) -> list[float]:
            return [np.inf if end is None else len(end) for end in ends_of(self._view, triple, domains)]

        def apply(triple: TriplePattern) -> None:
            self._apply(triple, domains)
            applied[triple] = sizes(triple)

        while True:
            for _ in cheap:  # a cycle could go on shedding a term at a time
                for triple in sorted(cheap, key=lambda each: min(sizes(each))):
                    if applied.get(triple) != sizes(triple):
                        apply(triple)
            if not (ready := [each for each in costly if min(sizes(each)) < np.inf]):
                return domains
            apply(nearest := min(ready, key=lambda each: min(sizes(each))))
            costly.remove(nearest)

    def _apply(self, triple: TriplePattern, domains: dict[PatternTerm, Ids]) -> None:
        view = self._view
        rows = self._matches(triple, ends_of(view, triple, domains))
        for end, column in zip((triple.subject, triple.object), rows.T, strict=False):
            if isinstance(end, Unknown):
                found = distinct(column)
                is_literal = view.terms.is_literal(found)
                names = view.names(found[~is_literal, None], (domains.get(end),))
                domains[end] = np.concatenate((names[:, 0], found[is_literal]))

    def _matches(self, triple: TriplePattern, ends: Ends) -> Ids:
        """Under least names, and with one spelling of each value."""
        view, goals = self._view, self._goals[triple]
        if triple.predicate == OWL.sameAs:
            return np.concatenate([within(view, each, ends).rows for each in self._same(ends)])
        edges, reasons = view.neighbourhoods.edges((goal, ends) for goal in goals if goal in self._seeded)
        self.reasons |= reasons
        extensions = (edges[goal] if goal in edges else self._certain[goal] for goal in goals)
        return np.concatenate([within(view, each, ends).rows for each in extensions])

    def _same(self, ends: Ends) -> list[Relation]:
        """What `owl:sameAs` matches: what is stated, even of a literal, and each thing with itself."""
        view, facts = self._view, self._view.base.facts
        given = [end for end in ends if end is not None] or [
            facts.individuals,
            facts.merging.aliases.rows[:, 0],
        ]
        things = facts.merging.canonical(np.concatenate(given))
        things = things[~view.terms.is_literal(things)]
        stated = [facts.edges(goal) for goal in view.base.symbols.named(OWL.sameAs)[1:]]
        return [*stated, Relation.of(np.stack((things, things), axis=1))]
