"""The certain triples of the classes and properties that a query names, under every name of their terms."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_

import numpy as np
from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.answering.direct import DIRECT
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import EQUALITY
from omq_sparql.answering.view import Inferred, View
from omq_sparql.datalog.relations import LOW, Ids, Relation, distinct
from omq_sparql.knowledge.hierarchy import ABOUT_CLASSES, ABOUT_PROPERTIES, SCHEMA, is_tautology
from omq_sparql.knowledge.neighbourhoods import Ends
from omq_sparql.knowledge.requested import ON_REQUEST, is_on_request
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.symbols import NamedClass, NamedRole
from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.reader import TRAITS
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, UNIVERSAL_PROPERTIES
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm
from omq_sparql.store.overlay import Part

_NEGATED = re.compile(r"!\^?<[^>]*>|!\((\^?<[^>]*>\|?)*\)")
_ALL: Ends = (None, None)
_DIFFERENT: Part = (OWL.differentFrom, None)


@dataclass(frozen=True)
class Slice:
    """The triples of a part that have these ends."""

    part: Part
    ends: Ends = _ALL


def never_inferred(readings: Mapping[BasicPattern, OwlReading], view: View) -> set[Caveat]:
    """The places in which a triple about the schema matches only what the store has."""
    found, cause = set[Caveat](), "it matches asserted triples only"
    has_axioms = bool(view.base.ontology.axioms or view.base.ontology.skipped)
    for pattern, reading in readings.items():
        if has_axioms:
            found.update(
                Caveat("an expression of the query", f"{cause}, as {why}") for why in reading.browses
            )
        for name in _out_of_reach(pattern):
            if has_axioms or name in DIRECT:
                found.add(Caveat(f"the pattern with {name}", f"in this place {cause}"))
    return found


def _out_of_reach(pattern: BasicPattern) -> Iterator[PatternTerm]:
    """No table can stand in for a triple of an opaque pattern, or for a step beside a negated set."""
    for triple in pattern.triples if pattern.opaque else ():
        if triple.predicate in DIRECT or is_on_request(triple.predicate, triple.object):
            yield triple.object if triple.predicate == RDF.type else triple.predicate
        elif triple.predicate == RDFS.range and is_datatype(triple.object):
            yield triple.object
    for path in pattern.paths:
        if pattern.opaque or path.properties is None:
            steps = _NEGATED.sub("", path.path)
            yield from (each for each in (*ON_REQUEST, *DIRECT) if str(each) in steps)
        if RDF.type in (path.properties or ()):
            yield from (end for end in (path.subject, path.object) if end in TRAITS)


def parts_of(
    view: View,
    subject: PatternTerm,
    predicate: NamedNode | Variable,
    value: PatternTerm,
    subjects: Ids | None = None,
) -> set[Part]:
    """The parts of the overlay in which a triple pattern can match, at least for the given `subjects`."""
    if isinstance(predicate, Variable):
        written = (each for each, _ in view.written)
        every = {*view.predicates(), *SCHEMA, *EQUALITY, *written}.difference(
            ON_REQUEST, UNIVERSAL_PROPERTIES
        )
        return {part for each in every for part in parts_of(view, subject, each, value, subjects)}
    if isinstance(value, Literal) and predicate in (RDF.type, *SCHEMA, *EQUALITY):
        return set()
    if predicate == RDF.type:
        if isinstance(value, NamedNode):
            return {(predicate, value)}
        written_classes = (part for part in view.written if part[0] == RDF.type)
        classes = view.classes() if subjects is None else view.possible_classes.of(subjects) - {OWL.Nothing}
        return {*((predicate, name) for name in (*classes, OWL.Thing)), *written_classes}
    if predicate in ABOUT_PROPERTIES:
        if isinstance(subject, NamedNode):
            return {(predicate, subject)}
        gone = (each for kind, each in view.written if kind == predicate)  # no longer in the data, perhaps
        return {(predicate, each) for each in (*view.schema.subjects(predicate), *gone)}
    return {(predicate, None)}


@profiled(patterns=lambda goals, growing: [part for part in goals if growing.intersection(goals[part])])
def infer(view: View, slices: Iterable[Slice], tautologies: bool = False) -> Inferred:
    base = view.base
    wanted: dict[Part, list[Ends]] = defaultdict(list)
    for each in slices:
        wanted[each.part].append(each.ends)
    parts, goals = set(wanted), {part: goals_of(view, part) for part in wanted}
    growing = {goal for found in goals.values() for goal in found if base.may_grow(goal)}
    sliced = {
        part
        for part in view.stale(parts)
        if (part[0] in (*EQUALITY, *ABOUT_CLASSES) or growing.intersection(goals[part]))
        and not any(subjects is None and objects is None for subjects, objects in wanted[part])
    }
    different, unsure = _entailed_different(view, wanted.get(_DIFFERENT, ()))
    if different is not None:
        sliced.add(_DIFFERENT)
    seeded = {goal: part for part in sliced for goal in goals[part] if view.neighbourhoods.pays(goal)}
    certain, reasons = base.certain(growing - seeded.keys())
    edges, doubts = view.neighbourhoods.edges(
        (goal, ends) for goal in seeded for ends in wanted[seeded[goal]]
    )
    certain |= edges
    reasons |= doubts | unsure
    reasons |= base.reasons(base.theory, (goal for found in goals.values() for goal in found), ())
    if any(predicate in SCHEMA for predicate, _ in parts):
        reasons.update(each for each in base.ontology.skipped if each.own_names)
    if about_schema := [part for part in parts if part[0] in SCHEMA and has_schema(view, tautologies)]:
        view.schema.prepare(part for part in about_schema if part[0] in ABOUT_PROPERTIES)  # type: ignore[misc]
    for predicate, _ in parts:
        if predicate in UNIVERSAL_PROPERTIES:
            reasons.add(Caveat(f"the pattern with {predicate}", "it matches asserted triples only"))

    def triples(part: Part, every: Iterable[Ends]) -> Relation:
        extensions = [certain[goal] for goal in goals[part] if goal in certain]
        return reduce(or_, (_certain(view, part, extensions, ends) for ends in every))

    whole = {part: triples(part, [_ALL]) for part in view.stale(parts) - sliced}
    partial = {part: triples(part, wanted[part]) for part in sliced}
    if different:
        partial[_DIFFERENT] |= different
    trivial = {part: _trivial(view, part) for part in view.stale(parts, True)} if tautologies else {}
    return Inferred(whole, partial, trivial, reasons | view.schema.reasons if about_schema else reasons)


def _entailed_different(view: View, wanted: Collection[Ends]) -> tuple[Relation | None, set[Reason]]:
    """For a path or a variable property, without unique names. A pattern that names it has a table."""
    if view.base.ontology.unique_names or not wanted:
        return None, set()
    found, reasons = Relation.empty(2), set[Reason]()
    for ends in wanted:
        if view.differences.are_few(ends):
            pairs, doubts = view.differences.between(ends)
            found |= Relation.of(view.names(np.concatenate((pairs, pairs[:, ::-1])), ends))
            reasons |= doubts
        else:
            cause = "among this many names, only a pattern that names it finds the pairs that are not stated"
            reasons.add(Caveat("owl:differentFrom", cause))
    return found, reasons


def has_schema(view: View, tautologies: bool = False) -> bool:
    return tautologies or bool(view.base.ontology.axioms or view.base.ontology.closures)


def goals_of(view: View, part: Part) -> list[int]:
    predicate, name = part
    symbols = view.base.symbols
    if predicate == RDF.type:
        # A blank class is a piece of syntax: it has the members that are asserted.
        return [symbols.of(NamedClass(name))] if isinstance(name, NamedNode) and name != OWL.Thing else []
    if predicate == OWL.differentFrom:  # a rule can conclude it
        return [role for role in symbols.known(predicate) if role in view.base.theory.occurrences.sources]
    if predicate in (*SCHEMA, *EQUALITY, *UNIVERSAL_PROPERTIES):
        return []
    return [symbols.of(NamedRole(predicate, data)) for data in (False, True)]


def within(view: View, extension: Relation, ends: Ends) -> Relation:
    """The members of a concept, or the edges of a role, that have one of the given names or values."""
    subjects, objects = ends if extension.width == 2 else (ends[0], None)
    facts = view.base.facts
    if subjects is not None and extension:
        sources = distinct(facts.merging.canonical(subjects))
        if extension.width == 1:
            return Relation(sources, 1) & extension
        extension = extension.starting_at(sources)
    if objects is not None and extension:
        is_literal = view.terms.is_literal(objects)
        if view.terms.is_literal(extension.keys[:1] & LOW)[0]:
            targets = view.terms.by_value(objects[is_literal])
        else:
            targets = facts.merging.canonical(objects[~is_literal])
        extension = extension.inverse.starting_at(distinct(targets)).inverse
    return extension


@profiled("listing the inferred triples", patterns=lambda part: [part])
def _certain(view: View, part: Part, extensions: list[Relation], ends: Ends) -> Relation:
    predicate, name = part
    facts = view.base.facts
    if predicate in ABOUT_CLASSES:
        return view.schema.taxonomy.related(predicate, *ends) if has_schema(view) else Relation.empty(2)
    if predicate in SCHEMA:
        return _schema_pairs(view, part, trivial=False) if has_schema(view) else Relation.empty(2)
    if predicate == OWL.sameAs:
        return facts.merging.same(*ends)
    if predicate == OWL.differentFrom:
        return stated_different(view, ends)
    if not (extensions := [within(view, each, ends) for each in extensions]):
        return Relation.empty(2)
    if predicate == RDF.type:
        assert isinstance(name, NamedNode)
        return _pairs(view.names(extensions[0].rows, ends[:1])[:, 0], view.terms.id(name))
    pairs = Relation.empty(2)
    for edges in filter(None, extensions):
        is_data = view.terms.is_literal(edges.rows[:1, 1])[0]
        if is_data and view.terms.spellings:
            edges = facts.triples(predicate, edges, partial(_data_subproperties, view))
        pairs |= Relation.of(view.names(edges.rows, ends[:1] if is_data else ends))
    return pairs


def _data_subproperties(view: View, iri: NamedNode) -> list[NamedNode]:
    below = view.base.witnesses.roles.below(goals_of(view, (iri, None))[1])
    return [view.base.symbols.property(role).iri for role in below]


def stated_different(view: View, ends: Ends = _ALL) -> Relation:
    """That all other names differ as well is left out, like a tautology."""
    concluded, _ = view.base.certain(goals_of(view, _DIFFERENT))
    rows = reduce(or_, concluded.values(), view.base.facts.different_pairs).rows
    return Relation.of(view.names(np.concatenate((rows, rows[:, ::-1])), ends))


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
    if part[0] in ABOUT_CLASSES:
        return view.schema.taxonomy.tautologies(part[0])
    if part[0] in SCHEMA:
        return _schema_pairs(view, part, trivial=True)
    if part == (RDF.type, OWL.Thing):
        return _pairs(view.base.facts.individuals, view.terms.id(OWL.Thing))
    if part[0] == OWL.sameAs:
        return _pairs(view.base.facts.individuals, view.base.facts.individuals)
    return Relation.empty(2)


def _pairs(subjects: Ids | int, values: Ids | int) -> Relation:
    return Relation.of(np.stack(np.broadcast_arrays(subjects, values), axis=1))
