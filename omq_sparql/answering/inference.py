"""The certain triples of the classes and properties that a query names, under every name of their terms."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import EQUALITY
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.knowledge.hierarchy import SCHEMA, is_tautology
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.symbols import NamedClass, NamedRole
from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.reader import TRAITS
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, UNIVERSAL_PROPERTIES
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, Query
from omq_sparql.store.overlay import Part

# These are part of OWL's syntax for axioms that follow from others, but are never inferred.
_ASSERTED_ONLY = (OWL.disjointWith, OWL.inverseOf, OWL.propertyDisjointWith, OWL.complementOf)
_ANY = Variable("any")


@dataclass(frozen=True)
class Inferred:
    """Subjects and objects, for the parts of the overlay that are out of date."""

    triples: dict[Part, Relation]
    tautologies: dict[Part, Relation]
    reasons: set[Reason]  # for all parts that were asked for


def parts_read(query: Query, readings: Mapping[BasicPattern, OwlReading], view: View) -> Iterator[Part]:
    if query.form == "DESCRIBE":
        yield from parts_of(view, _ANY, _ANY, _ANY)
    for pattern, reading in readings.items():
        for triple in reading.triples:
            if not reading.spells(triple):
                yield from parts_of(view, triple.subject, triple.predicate, triple.object)
        for path in pattern.paths:
            for predicate in path.properties if path.properties is not None else (_ANY,):
                yield from parts_of(view, _ANY, predicate, _ANY)


def never_inferred(readings: Iterable[OwlReading], view: View) -> set[Caveat]:
    return (
        {each for reading in readings for each in _asserted_only(reading)}
        if view.base.ontology.axioms
        else set()
    )


def _asserted_only(reading: OwlReading) -> Iterator[Caveat]:
    """Patterns for axioms that can follow from others, but are never inferred."""
    cause = "it matches asserted triples only"
    if reading.browses:
        yield Caveat("a class expression with a variable", cause)
    for triple in reading.triples:
        if triple.predicate == RDF.type and triple.object in TRAITS:
            yield Caveat(f"the pattern with {triple.object}", cause)
        elif (
            triple.predicate == RDFS.range
            and isinstance(triple.object, NamedNode)
            and is_datatype(triple.object)
        ):
            yield Caveat(f"the range {triple.object}", "a narrower datatype is not taken to imply it")


def parts_of(
    view: View, subject: PatternTerm, predicate: NamedNode | Variable, value: PatternTerm
) -> set[Part]:
    """The parts of the overlay in which a triple pattern can match."""
    if isinstance(predicate, Variable):
        written = (each for each, _ in view.written)
        every = {*view.predicates(), *SCHEMA, *EQUALITY, *written}.difference(
            _ASSERTED_ONLY, UNIVERSAL_PROPERTIES
        )
        return {part for each in every for part in parts_of(view, subject, each, value)}
    if isinstance(value, Literal) and predicate in (RDF.type, *SCHEMA, *EQUALITY):
        return set()
    if predicate == RDF.type:
        if isinstance(value, NamedNode):
            return {(predicate, value)}
        written_classes = (part for part in view.written if part[0] == RDF.type)
        return {*((predicate, name) for name in (*view.classes(), OWL.Thing)), *written_classes}
    if predicate in SCHEMA:
        gone = (each for kind, each in view.written if kind == predicate)  # no longer in the data, perhaps
        subjects = {*view.schema.subjects(predicate), *gone}
        return {
            (predicate, each) for each in subjects if each == subject or not isinstance(subject, NamedNode)
        }
    return {(predicate, None)}


def infer(view: View, parts: Iterable[Part], tautologies: bool = False) -> Inferred:
    base, parts = view.base, set(parts)
    goals = {part: _goals(view, part) for part in parts}
    growing = {goal for found in goals.values() for goal in found if base.may_grow(goal)}
    certain, reasons = base.certain(growing)
    reasons |= base.reasons(base.theory, (goal for found in goals.values() for goal in found), ())
    if about_schema := [part for part in parts if part[0] in SCHEMA and has_schema(view, tautologies)]:
        view.schema.prepare(about_schema)  # type: ignore[arg-type]
        reasons |= view.schema.reasons
    for predicate, _ in parts:
        if predicate in UNIVERSAL_PROPERTIES or (predicate in _ASSERTED_ONLY and base.ontology.axioms):
            reasons.add(Caveat(f"the pattern with {predicate}", "it matches asserted triples only"))
    triples = {
        part: _certain(view, part, [certain[goal] for goal in goals[part] if goal in certain])
        for part in view.stale(parts)
    }
    trivial = {part: _trivial(view, part) for part in view.stale(parts, True)} if tautologies else {}
    return Inferred(triples, trivial, reasons)


def has_schema(view: View, tautologies: bool = False) -> bool:
    return tautologies or bool(view.base.ontology.axioms or view.base.ontology.closures)


def _goals(view: View, part: Part) -> list[int]:
    predicate, name = part
    symbols = view.base.symbols
    if predicate == RDF.type:
        # A blank class is a piece of syntax: it has the members that are asserted.
        return [symbols.of(NamedClass(name))] if isinstance(name, NamedNode) and name != OWL.Thing else []
    if predicate in SCHEMA or predicate in EQUALITY:
        return []
    return [symbols.of(NamedRole(predicate, data)) for data in (False, True)]


def _certain(view: View, part: Part, extensions: list[Relation]) -> Relation:
    predicate, name = part
    facts = view.base.facts
    if predicate in SCHEMA:
        return _schema_pairs(view, part, trivial=False) if has_schema(view) else Relation.empty(2)
    if predicate == OWL.sameAs:
        return facts.merging.same()
    if predicate == OWL.differentFrom:
        return stated_different(view)
    if not extensions:
        return Relation.empty(2)
    if predicate == RDF.type:
        assert isinstance(name, NamedNode)
        return _pairs(view.names(extensions[0].rows)[:, 0], view.terms.id(name))
    pairs = Relation.empty(2)
    for edges in filter(None, extensions):
        if view.terms.is_literal(edges.rows[:1, 1])[0] and view.terms.spellings:
            symbols, below = view.base.symbols, view.base.witnesses.roles.below(_goals(view, part)[1])
            edges = facts.triples(predicate, edges, (symbols.property(role).iri for role in below))
        pairs |= Relation.of(view.names(edges.rows))
    return pairs


def stated_different(view: View) -> Relation:
    """That all other names differ as well is left out, like a tautology."""
    rows = view.export.triples(OWL.differentFrom).rows
    rows = view.base.facts.merging.canonical(rows[~view.terms.is_literal(rows[:, 1])])
    return Relation.of(view.names(np.concatenate((rows, rows[:, ::-1]))))


def _schema_pairs(view: View, part: Part, trivial: bool) -> Relation:
    predicate, subject = part
    assert isinstance(subject, NamedNode)
    values = (
        each
        for each in view.schema.values(predicate, subject)
        if is_tautology(subject, predicate, each) == trivial
    )
    return _pairs(view.terms.id(subject), view.terms.ids(values))


def _trivial(view: View, part: Part) -> Relation:
    if part[0] in SCHEMA:
        return _schema_pairs(view, part, trivial=True)
    if part == (RDF.type, OWL.Thing):
        return _pairs(view.base.facts.individuals, view.terms.id(OWL.Thing))
    if part[0] == OWL.sameAs:
        return _pairs(view.base.facts.individuals, view.base.facts.individuals)
    return Relation.empty(2)


def _pairs(subjects: Ids | int, values: Ids | int) -> Relation:
    return Relation.of(np.stack(np.broadcast_arrays(subjects, values), axis=1))
