"""The closures that would make a row an answer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.engines import LAZY
from omq_sparql.errors import InconsistentError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.minimising.scope_lists import closed_name
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.what_if import edited
from omq_sparql.explaining.why_not.interpretation import Interpretation
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.options import Settings
from omq_sparql.owl import model as owl
from omq_sparql.owl.closures import Scope
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.rendering import render
from omq_sparql.rdf.vocabulary import Node, is_built_in

_VALUES = {Closure.ASSERTED: "true", Closure.ENTAILED: "omq:entailed"}
_THINGS = 2  # of the row, for which a scope is tried


@dataclass(frozen=True)
class Closing:
    inquiry: Inquiry
    whole: Whole
    row: Solution
    may_hold: Callable[[KnowledgeBase], bool]  # a cheap test that the row must pass
    deadline: Deadline

    def suggestions(
        self, model: Interpretation, candidates: Iterable[Node], things: Sequence[NamedNode]
    ) -> tuple[list[str], list[str]]:
        """And notes on them. A scope is for one of the `things`, or for one that has it as a value."""
        found, narrowable = list[str](), list[NamedNode]()
        late = [f"not every closure could be tried within {self.deadline}."]
        for iri in dict.fromkeys(candidates):
            if not isinstance(iri, NamedNode) or iri in self.whole.ontology.closures or is_built_in(iri):
                continue
            narrowable.append(iri)
            for kind, value in _VALUES.items():
                if kind is Closure.ASSERTED and model.is_derived(iri):
                    continue
                if self.deadline.passed:
                    return found, late
                if base := edited(self.whole, closures={iri: kind}):
                    settings = self.inquiry.answerer.settings
                    closures = {**settings.closures, iri: kind}
                    if self.may_hold(base) and self._gives(replace(settings, closures=closures)):
                        name = self.inquiry.names.term(iri)
                        found.append(f"close {name}: {name} omq:closed {value}")
                    elif kind is Closure.ASSERTED:  # a scope says less still
                        narrowable.pop()
                    break
        things = list(dict.fromkeys(things))[:_THINGS]
        for closed in self._readings(narrowable):
            for thing in dict.fromkeys((*things, *self._owners(closed, things))):
                if self.deadline.passed:
                    return found, late
                found += self._completing(thing, closed)
        return found, []

    def _readings(self, names: Iterable[NamedNode]) -> Iterator[owl.Class | owl.Property]:
        ontology = self.whole.ontology
        for iri in names:
            yield owl.Property(iri) if iri in ontology.properties else owl.Class(iri)
            if iri in ontology.properties and iri not in ontology.data_properties:
                yield owl.Property(iri, inverse=True)

    def _owners(self, closed: owl.Class | owl.Property, values: Sequence[NamedNode]) -> list[NamedNode]:
        if isinstance(closed, owl.Class):
            return []
        edges, terms = self.whole.export.triples(closed.iri), self.whole.terms
        ids = (edges if closed.inverse else edges.inverse).successors(terms.ids(values))[1][:_THINGS]
        return [each for each in terms.terms(ids.tolist()) if isinstance(each, NamedNode)]

    def _completing(self, thing: NamedNode, closed: owl.Class | owl.Property) -> Iterator[str]:
        axiom = owl.ClosedOn(closed, owl.OneOf((thing,)))
        stated = closed if isinstance(closed, owl.Property) else owl.Property(closed_name(axiom))
        settings, names = self.inquiry.answerer.settings, self.inquiry.names
        base = edited(self.whole, scopes=(axiom,))
        scopes = (*settings.scopes, Scope(stated, axiom.scope))
        if base and self.may_hold(base) and self._gives(replace(settings, scopes=scopes)):
            who, name = names.term(thing), names.term(stated.iri)
            value = f"[ owl:inverseOf {name} ]" if stated.inverse else name
            yield f"close {render(closed, names)} for {who} alone: {who} omq:complete {value}"

    def _gives(self, settings: Settings) -> bool:
        """Run the query itself, as its filters and negations have a say too."""
        answerer = self.inquiry.answerer
        if settings.scopes and settings.engine != LAZY:
            return False
        other = Answerer(
            answerer.store, settings, answerer.prefixes, frozenset(), lambda *_: InconsistentError()
        )
        other.cased_tags.update(answerer.cased_tags)
        try:
            again = Inquiry(other, self.inquiry.question)
            again.plan()
            return again.row(again.top, self.row) is not None
        except InconsistentError:
            return False
        finally:
            other.hide_inferences()
