"""Certain triples about classes and properties."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from hashlib import blake2b
from itertools import compress, filterfalse

from pyoxigraph import NamedNode

from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.coincidences import Coincidences
from omq_sparql.knowledge.subsumption import subsumptions
from omq_sparql.knowledge.taxonomy import Taxonomy
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.modules import reachable
from omq_sparql.logic.normal_form import Disjoint, Inclusion, Statement, conclusions
from omq_sparql.logic.symbols import NOTHING, Helper, NamedRole, ValuesIn
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.datatypes.literals import KNOWN_DATATYPES
from omq_sparql.owl.nodes import Unreadable
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OMQ, OWL, RDFS, UNIVERSAL_PROPERTIES, is_built_in

ABOUT_CLASSES = (RDFS.subClassOf, OWL.equivalentClass)
ABOUT_PROPERTIES = (RDFS.subPropertyOf, OWL.equivalentProperty, RDFS.domain, RDFS.range)
SCHEMA = (*ABOUT_CLASSES, *ABOUT_PROPERTIES)

_TOPS, _BOTTOMS = (OWL.Thing, *UNIVERSAL_PROPERTIES), (OWL.Nothing, *EMPTY_PROPERTIES)
EXTREMES = (*_TOPS, *_BOTTOMS)

# r is under s if whatever has an r-edge into some class, any class, has an s-edge into it.
PROBE = owl.Class(OMQ.probe)
_MOST_CASES = 200_000  # for one triple pattern: class expressions, and the statements of their searches


class TooManyCases(Exception):
    def caveat(self, origin: str) -> Caveat:
        return Caveat(origin, "it has too many cases to try; put a name in the place of a variable")


class Schema:
    """One that `is_bounded` serves one pattern, and raises `TooManyCases` before that takes too long."""

    def __init__(self, base: KnowledgeBase, is_bounded: bool = False, sees_facts: bool = False) -> None:
        self.base, self._ontology = base, base.ontology
        self._above: dict[owl.ClassExpression, list[owl.ClassExpression]] = {}
        self.reasons: set[Reason] = {each for each in self._ontology.skipped if each.own_names}
        # With nothing to reason about, a query gives what the plain store gives.
        self._sees_facts = sees_facts or bool(self._ontology.axioms or self._ontology.closures)
        self._is_bounded = is_bounded
        self._budget = _MOST_CASES + 10 * len(self.classes) if is_bounded else float("inf")
        self._definitions: dict[owl.Property, list[Statement]] = {}

    def check(self, cases: int) -> None:
        if cases > self._budget:
            raise TooManyCases

    def spend(self, cases: int) -> None:
        self.check(cases)
        self._budget -= cases

    @cached_property
    def classes(self) -> list[NamedNode]:
        """With those that only the facts mention."""
        used = (each for each in self.base.facts.export.classes() if isinstance(each, NamedNode))
        names = self._ontology.classes.union(filterfalse(is_built_in, used) if self._sees_facts else ())
        return [OWL.Thing, *sorted(names, key=str), OWL.Nothing]

    @cached_property
    def taxonomy(self) -> Taxonomy:
        return Taxonomy(self.base, self.classes, self.reasons)

    @cached_property
    def _takes_values(self) -> dict[NamedNode, bool]:
        """For each property, those that only the facts mention included, whether it leads to literals."""
        ontology, export = self._ontology, self.base.facts.export
        found = {iri: iri in ontology.data_properties for iri in ontology.properties}
        for iri in filterfalse(is_built_in, export.predicates()) if self._sees_facts else ():
            if (
                iri not in found
                and iri not in ontology.annotation_properties
                and (edges := export.triples(iri))
            ):
                found[iri] = bool(export.terms.is_literal(edges.rows[:, 1]).all())
        for of_individuals, of_literals in (UNIVERSAL_PROPERTIES, EMPTY_PROPERTIES):
            found[of_individuals], found[of_literals] = False, True
        return dict(sorted(found.items(), key=str))

    def properties(self, data: bool) -> list[NamedNode]:
        """Those of one kind, without the annotation properties."""
        annotations = self._ontology.annotation_properties
        return [iri for iri, kind in self._takes_values.items() if kind == data and iri not in annotations]

    def takes_values(self, iri: NamedNode) -> bool:
        return self._takes_values.get(iri, False)

    def is_class(self, term: object) -> bool:
        return term in self._class_set

    @cached_property
    def datatypes(self) -> dict[NamedNode, owl.DataRange]:
        """Those that are built in, and those that the axioms define."""
        found: dict[NamedNode, owl.DataRange] = {
            iri: owl.Datatype(iri) for iri in sorted({*KNOWN_DATATYPES, RDFS.Literal}, key=str)
        }
        nodes = Expressions(self.base.facts.export.store, Limits.ontology_depth)
        for name in nodes.declared(RDFS.Datatype):
            with suppress(Unreadable):
                if isinstance(name, NamedNode) and (meaning := nodes.data_range(name)) != owl.Datatype(name):
                    found[name] = meaning
        return found

    def subjects(self, predicate: NamedNode) -> list[NamedNode]:
        if predicate in ABOUT_CLASSES:
            return self.classes
        if predicate in (RDFS.domain, RDFS.range):
            return [*self.properties(False), *self.properties(True)]
        return list(self._takes_values)

    @cached_property
    def _class_set(self) -> frozenset[NamedNode]:
        return frozenset(self.classes)

    def _knows(self, predicate: NamedNode, subject: NamedNode) -> bool:
        if predicate in (RDFS.domain, RDFS.range) and subject in self._ontology.annotation_properties:
            return False
        return subject in (self._class_set if predicate in ABOUT_CLASSES else self._takes_values)

    def has_extremes(self, predicates: Iterable[NamedNode]) -> bool:
        """Whether something is universal or empty. Only then can a term of no axiom be related."""
        kinds = [RDFS.subClassOf, *([RDFS.subPropertyOf] if set(predicates) & set(ABOUT_PROPERTIES) else [])]
        wanted = [(kind, subject) for kind in kinds for subject in self.subjects(kind)]
        self.prepare(wanted)
        before = set(self.reasons)
        found = any(
            (subject in _TOPS or value in _BOTTOMS) and not is_tautology(subject, kind, value)
            for kind, subject in wanted
            for value in self.values(kind, subject)
        )
        self.reasons &= before  # `values` gives its own again, to a query that asks for them
        return found

    @cached_property
    def _may_have_universal(self) -> bool:
        """Unless everything is tied to a listed individual, a model can gain a part that nothing leads to."""
        theory = self.base.theory
        always = reachable(theory.statements, lambda symbol: isinstance(theory.symbols[symbol], ValuesIn))
        return any(
            symbol != NOTHING and theory.is_closed(symbol) for each in always for symbol in conclusions(each)
        )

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
            if self._knows(predicate, subject) and (left := self.left(predicate, subject)) not in self._above:
                lefts[left] = None
        if lefts:
            rights: list[owl.ClassExpression] = [owl.Class(name) for name in self.classes]
            if any(isinstance(left, owl.Some) and left.filler == PROBE for left in lefts):
                rights += (
                    owl.Some(owl.Property(iri), PROBE)
                    for iri in self.properties(False)
                    if iri not in EXTREMES
                )
            self._above.update(self.compare(list(lefts), rights))

    def compare(
        self, lefts: Sequence[owl.ClassExpression], rights: Sequence[owl.ClassExpression]
    ) -> dict[owl.ClassExpression, list[owl.ClassExpression]]:
        """For each of `lefts`, those of `rights` that include it."""
        if not lefts or not rights:
            return {left: [] for left in lefts}
        self.spend(len(lefts))
        theory = self.base.theory.fork()
        used = dict.fromkeys(getattr(left, "property", None) for left in lefts)
        theory.statements += (each for prop in used if prop for each in self._definitions.get(prop, ()))
        subs, sups = [*map(theory.stronger, lefts)], [*map(theory.weaker, rights)]
        for number, sub in enumerate(subs):
            if isinstance(
                theory.symbols[sub], Helper
            ):  # unnamed things get only the loops that are concluded
                subs[number] = theory.stronger(owl.And((lefts[number], owl.THING)))
        is_made_up = self._is_bounded and not all(isinstance(left, owl.Class) for left in lefts)
        found = subsumptions(self.base, theory, subs, sups, spend=self.spend if is_made_up else None)
        named = defaultdict(list)
        for right, sup in zip(rights, sups, strict=True):
            named[sup].append(right)
        self.reasons |= found.reasons
        return {
            left: [right for sup in sorted(found.above[sub]) for right in named[sup]]
            for left, sub in zip(lefts, subs, strict=True)
        }

    def are_empty(self, expressions: Sequence[owl.ClassExpression]) -> list[bool]:
        above = self.compare(expressions, [owl.NOTHING])
        return [bool(above[each]) for each in expressions]

    def below(self, properties: Sequence[owl.Property], data: bool = False) -> owl.Property:
        """A new property under all of these, for a restriction at the top of one of the `lefts`."""
        label = blake2b(repr((properties, data)).encode(), digest_size=16).hexdigest()
        shared, role = owl.Property(NamedNode(f"{OMQ.iri}below:{label}")), self.base.symbols.role
        self._definitions[shared] = [
            Inclusion((role(shared, data),), role(each, data), "the query")
            for each in properties
            if each.iri not in UNIVERSAL_PROPERTIES
        ]
        return shared

    def left(self, predicate: NamedNode, subject: NamedNode) -> owl.ClassExpression:
        """The class whose superclasses give the values of the predicate."""
        if predicate in ABOUT_CLASSES:
            return owl.Class(subject)
        if subject in EMPTY_PROPERTIES:
            return owl.NOTHING
        if subject in UNIVERSAL_PROPERTIES and (
            predicate in (RDFS.domain, RDFS.range)
            or subject == OWL.topDataProperty
            or not self._may_have_universal
        ):
            return owl.THING
        if self._takes_values[subject] and predicate != RDFS.range:
            return owl.Some(owl.Property(subject), owl.LITERAL)
        if predicate in (RDFS.domain, RDFS.range):
            return owl.Some(owl.Property(subject, inverse=predicate == RDFS.range), owl.THING)
        return owl.Some(owl.Property(subject), PROBE)

    def values(self, predicate: NamedNode, subject: NamedNode) -> set[NamedNode]:
        """The objects of a predicate for a prepared subject, tautologies included."""
        if not self._knows(predicate, subject):
            return set()
        if predicate in (OWL.equivalentClass, OWL.equivalentProperty):
            under = RDFS.subClassOf if predicate == OWL.equivalentClass else RDFS.subPropertyOf
            return {other for other in self.values(under, subject) if subject in self.values(under, other)}
        above = self._above[self.left(predicate, subject)]
        if predicate == RDFS.subPropertyOf:
            return self._superproperties(subject, above)
        names = {
            each.name for each in above if isinstance(each, owl.Class) and isinstance(each.name, NamedNode)
        }
        if predicate == RDFS.range and self._takes_values[subject]:
            # Plain RDFS also gives such a property a class as its range.
            is_plain = OWL.Nothing not in names and subject in self._ontology.properties
            return self._datatypes(subject) | (names - {OWL.Thing} if is_plain else set())
        return names

    def _superproperties(self, iri: NamedNode, above: list[owl.ClassExpression]) -> set[NamedNode]:
        data, found = self._takes_values[iri], self._stated_above(iri)
        if iri in self._ontology.annotation_properties:
            return found
        found.add(UNIVERSAL_PROPERTIES[data])
        if owl.NOTHING in above:
            return found.union(self.properties(data))
        if data:
            return found.union(() if iri in EXTREMES else self._data_above(iri))
        return found.union(each.property.iri for each in above if isinstance(each, owl.Some))

    def _data_role(self, iri: NamedNode) -> int:
        return self.base.symbols.of(NamedRole(iri, data=True))

    def _stated_above(self, iri: NamedNode) -> set[NamedNode]:
        """By the property axioms, which also lead from one kind of property to the other."""
        symbols = self.base.symbols
        above = self.base.witnesses.roles.above(symbols.of(NamedRole(iri)))
        return {symbols.property(role).iri for role in above if role > 0 and symbols.name(role)}

    def _data_above(self, iri: NamedNode) -> Iterator[NamedNode]:
        base, role = self.base, self._data_role(iri)
        above = base.witnesses.roles.above(role)
        others = {other: self._data_role(other) for other in self._ontology.data_properties}
        closed = base.theory.is_closed(role)
        certain = base.certain(others.values())[0] if closed else {}
        for other, symbol in others.items():
            if symbol in above or (closed and not certain[role] - certain[symbol]):
                yield other
        if closed:
            return
        if self._coincidences.are_undecided(role):
            cause = "an rdfs:subPropertyOf triple may be missing, unless it follows from property axioms"
            self.reasons.add(Caveat(f"the superproperties of {iri}", cause))
        elif self._coincidences.are_worth_a_search(role):
            yield from self._covering[iri]

    @cached_property
    def _coincidences(self) -> Coincidences:
        return Coincidences(self.base)

    @cached_property
    def _covering(self) -> dict[NamedNode, list[NamedNode]]:
        """For each data property that is worth a search, those that are above it by other axioms.

        One is if the two cannot differ in a value. That search is dear, and most pairs fail sooner: the other
        must have all the certain triples of the one, and all its subjects.
        """
        base, coincidences = self.base, self._coincidences
        roles = {iri: self._data_role(iri) for iri in self.properties(True) if iri not in EXTREMES}
        certain, doubts = base.certain(roles.values())
        pairs = [
            (iri, other)
            for iri, role in roles.items()
            if coincidences.are_worth_a_search(role)
            and not (base.theory.is_closed(role) or coincidences.are_undecided(role))
            for other, sup in roles.items()
            if sup not in base.witnesses.roles.above(role) and (doubts or not certain[role] - certain[sup])
        ]
        subjects = {iri: owl.Some(owl.Property(iri), owl.LITERAL) for pair in pairs for iri in pair}
        shared = self.compare([*{subjects[iri]: None for iri, _ in pairs}], [*subjects.values()])
        pairs = [(iri, other) for iri, other in pairs if subjects[other] in shared[subjects[iri]]]
        found: dict[NamedNode, list[NamedNode]] = defaultdict(list)
        for iri, other in compress(pairs, self.are_empty([self._differing(*pair) for pair in pairs])):
            found[iri].append(other)
        return found

    def _differing(self, iri: NamedNode, other: NamedNode) -> owl.ClassExpression:
        """The things with a value of the one data property that is none of the other."""
        label = blake2b(repr((iri, other)).encode(), digest_size=16).hexdigest()
        rest = NamedNode(f"{OMQ.iri}without:{label}")
        own, sup, shunned = map(self._data_role, (rest, iri, other))
        self._definitions[owl.Property(rest)] = [
            Inclusion((own,), sup, "the query"),
            Disjoint(own, shunned, "the query"),
        ]
        return owl.Some(owl.Property(rest), owl.LITERAL)

    def _datatypes(self, iri: NamedNode) -> set[NamedNode]:
        """The named datatypes that are stated as ranges of the property or of those above it."""
        symbols = self.base.symbols
        above = {symbols.name(role) for role in self.base.witnesses.roles.above(self._data_role(iri))}
        return {RDFS.Literal} | {
            axiom.range.iri
            for axiom in self._ontology.axioms
            if isinstance(axiom, owl.Range)
            and axiom.property.iri in above
            and isinstance(axiom.range, owl.Datatype)
        }


def is_tautology(subject: object, predicate: NamedNode, value: object) -> bool:
    if predicate in (RDFS.domain, RDFS.range):
        return value in (OWL.Thing, RDFS.Literal) or subject in EMPTY_PROPERTIES
    is_inclusion = predicate in (RDFS.subClassOf, RDFS.subPropertyOf)
    return subject == value or (is_inclusion and (subject in _BOTTOMS or value in _TOPS))
