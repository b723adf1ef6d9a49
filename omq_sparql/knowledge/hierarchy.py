"""Certain triples about classes and properties."""

from collections.abc import Iterable, Iterator, Sequence

from pyoxigraph import NamedNode

from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.subsumption import subsumptions
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.normal_form import AtMost, Exists, Forall
from omq_sparql.logic.symbols import NamedRole
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDFS

ABOUT_CLASSES = (RDFS.subClassOf, OWL.equivalentClass)
ABOUT_PROPERTIES = (RDFS.subPropertyOf, OWL.equivalentProperty, RDFS.domain, RDFS.range)
SCHEMA = (*ABOUT_CLASSES, *ABOUT_PROPERTIES)

# r is under s if whatever has an r-edge into some class, any class, has an s-edge into it.
_PROBE = owl.Class(OMQ.probe)


class Schema:
    def __init__(self, base: KnowledgeBase) -> None:
        self._base, self._ontology = base, base.ontology
        self.classes = [OWL.Thing, *sorted(self._ontology.classes, key=str), OWL.Nothing]
        self.properties = sorted(self._ontology.properties, key=str)
        self._objects = [iri for iri in self.properties if iri not in self._ontology.data_properties]
        self._above: dict[owl.ClassExpression, list[owl.ClassExpression]] = {}
        self.reasons: set[Reason] = set()

    def subjects(self, predicate: NamedNode) -> list[NamedNode]:
        return self.classes if predicate in ABOUT_CLASSES else self.properties

    def prepare(self, wanted: Iterable[tuple[NamedNode, NamedNode]]) -> None:
        """Work out in one search all that `values` needs for these predicates and subjects."""
        lefts: dict[owl.ClassExpression, None] = {}
        wanted = list(wanted)
        for predicate in {predicate for predicate, _ in wanted} & {
            OWL.equivalentClass,
            OWL.equivalentProperty,
        }:
            wanted += ((predicate, subject) for subject in self.subjects(predicate))
        for predicate, subject in wanted:
            if (left := self.left(predicate, subject)) not in self._above:
                lefts[left] = None
        if lefts:
            rights: list[owl.ClassExpression] = [owl.Class(name) for name in self.classes]
            if any(isinstance(left, owl.Some) and left.filler == _PROBE for left in lefts):
                rights += (owl.Some(owl.Property(iri), _PROBE) for iri in self._objects)
            self._above.update(self.compare(list(lefts), rights))

    def compare(
        self, lefts: Sequence[owl.ClassExpression], rights: Sequence[owl.ClassExpression]
    ) -> dict[owl.ClassExpression, list[owl.ClassExpression]]:
        found = subsumptions(self._base, lefts, rights)
        self.reasons |= found.reasons
        return found.above

    def left(self, predicate: NamedNode, subject: NamedNode) -> owl.ClassExpression:
        """The class whose superclasses give the values of the predicate."""
        if predicate in ABOUT_CLASSES:
            return owl.Class(subject)
        if subject in self._ontology.data_properties and predicate != RDFS.range:
            return owl.Some(owl.Property(subject), owl.LITERAL)
        if predicate in (RDFS.domain, RDFS.range):
            return owl.Some(owl.Property(subject, inverse=predicate == RDFS.range), owl.THING)
        return owl.Some(owl.Property(subject), _PROBE)

    def values(self, predicate: NamedNode, subject: NamedNode) -> set[NamedNode]:
        """The objects of a predicate for a prepared subject, tautologies included."""
        if predicate in (OWL.equivalentClass, OWL.equivalentProperty):
            under = RDFS.subClassOf if predicate == OWL.equivalentClass else RDFS.subPropertyOf
            return {other for other in self.values(under, subject) if subject in self.values(under, other)}
        above = self._above[self.left(predicate, subject)]
        if subject in self._ontology.data_properties and predicate == RDFS.subPropertyOf:
            return (
                set(self._ontology.data_properties)
                if owl.NOTHING in above
                else {*self._stated_above(subject), *self._data_above(subject)}
            )
        if predicate == RDFS.subPropertyOf:
            return {
                *self._stated_above(subject),
                *(each.property.iri for each in above if isinstance(each, owl.Some)),
            }
        names = {
            each.name for each in above if isinstance(each, owl.Class) and isinstance(each.name, NamedNode)
        }
        if subject in self._ontology.data_properties and predicate == RDFS.range:
            # Plain RDFS also gives such a property a class as its range.
            return self._datatypes(subject) | (set() if OWL.Nothing in names else names - {OWL.Thing})
        return names

    def _data_role(self, iri: NamedNode) -> int:
        return self._base.symbols.of(NamedRole(iri, data=True))

    def _stated_above(self, iri: NamedNode) -> set[NamedNode]:
        """By the property axioms, which also lead from one kind of property to the other."""
        symbols = self._base.symbols
        above = self._base.witnesses.roles.above(symbols.of(NamedRole(iri)))
        return {symbols.property(role).iri for role in above if role > 0}

    def _data_above(self, iri: NamedNode) -> Iterator[NamedNode]:
        base, role = self._base, self._data_role(iri)
        above = base.witnesses.roles.above(role)
        others = {other: self._data_role(other) for other in self._ontology.data_properties}
        closed = base.theory.is_closed(role)
        certain = base.certain(others.values())[0] if closed else {}
        for other, symbol in others.items():
            if symbol in above or (closed and not certain[role] - certain[symbol]):
                yield other
        if not closed and self._may_coincide(role, above):
            self.reasons.add(
                Caveat(f"the superproperties of {iri}", "only those that property axioms give are found")
            )

    def _may_coincide(self, role: int, above: frozenset[int]) -> bool:
        """Whether counting, a closure or a short list of values could put the role under another."""
        base = self._base
        if any(map(base.theory.is_closed, above)):
            return True
        forced = [
            each.role
            for each in base.theory.statements
            if isinstance(each, Exists) and base.symbols.is_data(each.role) and each.role not in above
        ]
        for statement in base.theory.statements if forced else ():
            match statement:
                case AtMost(role=shared) if shared in above:
                    if any(shared in base.witnesses.roles.above(each) for each in forced):
                        return True
                case Forall(trigger, back) if -back in above:
                    if any(
                        isinstance(part, owl.Values | owl.Facets)
                        for part in owl.parts(base.symbols.range(trigger))
                    ):
                        return True
        return False

    def _datatypes(self, iri: NamedNode) -> set[NamedNode]:
        """The named datatypes that are stated as ranges of the property or of those above it."""
        symbols = self._base.symbols
        above = {symbols.name(role) for role in self._base.witnesses.roles.above(self._data_role(iri))}
        return {RDFS.Literal} | {
            axiom.range.iri
            for axiom in self._ontology.axioms
            if isinstance(axiom, owl.Range)
            and axiom.property.iri in above
            and isinstance(axiom.range, owl.Datatype)
        }


def is_tautology(subject: object, predicate: NamedNode, value: object) -> bool:
    if predicate in (RDFS.domain, RDFS.range):
        return value in (OWL.Thing, RDFS.Literal)
    return subject == value or (
        predicate == RDFS.subClassOf and (subject == OWL.Nothing or value == OWL.Thing)
    )
