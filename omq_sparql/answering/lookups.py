"""Tables for the triple patterns that the store cannot match as they are written.

These spell out a class, or ask for names that are listed as different, or have a value that the data
spells in several ways. Those about the schema are in `schema_tables.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from pyoxigraph import Literal, NamedNode

from omq_sparql.answering.inference import has_schema, stated_different
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.schema_tables import Table, path_table, triple_table
from omq_sparql.answering.translation import Unknown
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation, ids_of, spread
from omq_sparql.knowledge.hierarchy import ABOUT_CLASSES, EXTREMES, is_tautology
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import NamedRole
from omq_sparql.owl import model as owl
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OWL, RDF, RDFS, UNIVERSAL_PROPERTIES, XSD
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern


@dataclass
class Lookups:
    tables: dict[TriplePattern | PathPattern, Table] = field(default_factory=dict)
    reasons: set[Reason] = field(default_factory=set)


def look_up(
    view: View, readings: Iterable[OwlReading], tautologies: bool, paths: Iterable[PathPattern] = ()
) -> Lookups:
    found = Lookups()
    for path in paths:
        if table := path_table(view, path, tautologies, found.reasons):
            found.tables[path] = table
    for reading in readings:
        for triple in reading.triples:
            if triple not in found.tables and (
                table := _table(view, triple, reading, tautologies, found.reasons)
            ):
                found.tables[triple] = table
    return found


def has_spellings(literal: Literal) -> bool:
    """Text is matched as it is written, so that looking up a label never needs all labels."""
    return literal.datatype not in (XSD.string, RDF.langString)


@profiled(patterns=lambda triple: [triple])
def _table(
    view: View, triple: TriplePattern, reading: OwlReading, tautologies: bool, reasons: set[Reason]
) -> Table | None:
    if triple.predicate == OWL.differentFrom and (
        view.base.facts.different_groups or not view.base.ontology.unique_names
    ):
        ends = [triple.subject, triple.object]
        rows = _different(view, reasons, *(end if isinstance(end, NamedNode) else None for end in ends))
        # No name differs from itself.
        return Table(rows, ends) if ends[0] != ends[1] else Table(rows[:0], ends[:1])
    if spellings := _spellings(view, triple):
        values = " ".join(map(str, view.terms.terms(spellings)))
        query = f"SELECT DISTINCT ?s {{ VALUES ?o {{ {values} }} ?s {triple.predicate} ?o }}"
        return Table(view.select(query), [triple.subject])
    if (
        triple.predicate == RDFS.subPropertyOf
        and has_schema(view)
        and (triple.subject in EMPTY_PROPERTIES or triple.object in UNIVERSAL_PROPERTIES)
    ):
        return Table(_property_hierarchy(view, triple, tautologies, reasons), [triple.subject, triple.object])
    if not reading.spells(triple):
        is_syntax = triple in reading.spelling or reading.templates_at(triple)
        return None if is_syntax else triple_table(view, triple, tautologies, reasons)
    if triple.predicate == RDF.type:
        return Table(_members(view, reading.expressions[triple.object], reasons), [triple.subject])
    if triple.predicate == OWL.topObjectProperty:
        return _any_two(view, triple, reasons)
    ends = [
        end
        for end in (triple.subject, triple.object)
        if isinstance(end, Unknown) and end not in reading.expressions
    ]
    related = _related(view, triple, reading, bool(ends), tautologies, reasons)
    return Table(view.terms.ids(related)[:, None], ends)


def _spellings(view: View, triple: TriplePattern) -> list[int]:
    """The ways to write the triple's value, if there are several and the axioms mention the property."""
    base, predicate, literal = view.base, triple.predicate, triple.object
    if not (isinstance(predicate, NamedNode) and isinstance(literal, Literal)):
        return []
    if not has_spellings(literal) or predicate not in base.terminology.mentioned:
        return []
    base.certain([base.symbols.of(NamedRole(predicate, data=True))])  # so that all spellings are known
    return sorted(view.terms.spellings.get(base.facts.constant(literal), ()))


def _property_hierarchy(view: View, triple: TriplePattern, tautologies: bool, reasons: set[Reason]) -> Ids:
    """With the tautologies that a pattern asks for by naming the top or the bottom property."""
    schema, under = view.schema, RDFS.subPropertyOf
    schema.prepare((under, each) for each in schema.subjects(under))
    reasons |= schema.reasons
    unasked = set() if tautologies else set(EXTREMES) - {triple.subject, triple.object}
    pairs = ((sub, sup) for sub in schema.subjects(under) for sup in schema.values(under, sub))
    is_ground = not isinstance(triple.subject, Unknown) and not isinstance(triple.object, Unknown)
    ends = (
        end
        for sub, sup in pairs
        if not is_tautology(sub, under, sup)
        or (unasked.isdisjoint((sub, sup)) and (sub != sup or is_ground or tautologies))
        for end in (sub, sup)
    )
    return (Relation.of(view.terms.ids(ends).reshape(-1, 2)) | view.export.triples(under)).rows


def _different(view: View, reasons: set[Reason], left: NamedNode | None, right: NamedNode | None) -> Ids:
    """The names that are stated to differ, or entailed to if they are not unique; at least with these ends.

    Such pairs are too many for the overlay.
    """
    found = [stated_different(view).rows]
    if not view.base.ontology.unique_names:
        entailed, doubts = view.differences.between(
            (left and view.terms.ids([left]), right and view.terms.ids([right]))
        )
        found.append(view.names(np.concatenate((entailed, entailed[:, ::-1]))))
        reasons |= doubts
    for ids in map(ids_of, view.base.facts.different_groups):
        lefts, rights = (
            ids if end is None else ids[ids == view.base.facts.constant(end)] for end in (left, right)
        )
        pairs = _product(lefts, rights)
        found.append(view.names(pairs[pairs[:, 0] != pairs[:, 1]]))
    return Relation.of(np.concatenate(found)).rows


def _any_two(view: View, triple: TriplePattern, reasons: set[Reason]) -> Table:
    everyone = _members(view, owl.THING, reasons)[:, 0]
    if triple.subject == triple.object:
        return Table(everyone[:, None], [triple.subject])
    ends = [triple.subject, triple.object]
    sides = (
        everyone if isinstance(end, Unknown) else everyone[everyone == view.terms.id(end)] for end in ends
    )
    return Table((Relation.of(_product(*sides)) | view.export.triples(OWL.topObjectProperty)).rows, ends)


def _product(lefts: Ids, rights: Ids) -> Ids:
    rows, columns = spread(np.zeros_like(lefts), np.full_like(lefts, len(rights)))
    return np.stack((lefts[rows], rights[columns]), axis=1)


def _members(view: View, expression: owl.ClassExpression, reasons: set[Reason]) -> Ids:
    base = view.base
    theory = base.theory.fork()
    concept = theory.weaker(expression)
    solution = base.solve(theory, [concept])
    reasons |= base.reasons(theory, [concept], solution.caveats)
    return Relation.of(view.names(solution.certain[concept].rows)).rows


def _related(
    view: View,
    triple: TriplePattern,
    reading: OwlReading,
    has_variable: bool,
    tautologies: bool,
    reasons: set[Reason],
) -> list[NamedNode]:
    """The values of the one variable of a schema triple; or, without one, any value if it holds."""
    schema, predicate = view.schema, triple.predicate
    assert isinstance(predicate, NamedNode)

    def side(term: PatternTerm, is_subject: bool) -> dict[owl.ClassExpression, NamedNode]:
        if term in reading.expressions:
            return {reading.expressions[term]: term if isinstance(term, NamedNode) else RDF.nil}
        names = schema.subjects(predicate) if is_subject else schema.classes
        if not isinstance(term, Unknown):
            names = [term] if term in names and isinstance(term, NamedNode) else []
        return {schema.left(predicate, name) if is_subject else owl.Class(name): name for name in names}

    if predicate not in ABOUT_CLASSES and triple.subject in reading.expressions:
        return []
    lefts, rights = side(triple.subject, True), side(triple.object, False)
    above = schema.compare(list(lefts), list(rights))
    below = schema.compare(list(rights), list(lefts)) if predicate == OWL.equivalentClass else None
    reasons |= schema.reasons
    values = []
    for left, subject in lefts.items():
        is_data = predicate == RDFS.range and subject in view.base.ontology.data_properties
        if is_data and not _is_asserted(view, subject, predicate, triple.object):
            continue
        for right in above[left]:
            value = (
                subject
                if triple.subject not in reading.expressions and isinstance(triple.subject, Unknown)
                else rights[right]
            )
            # The class that is spelled out may be a trivial one; what a variable takes may not.
            trivial = has_variable and value in EXTREMES and is_tautology(subject, predicate, rights[right])
            if (below is None or left in below[right]) and (tautologies or not trivial):
                values.append(value)
    return values if has_variable else values[:1]


def _is_asserted(view: View, subject: NamedNode, predicate: NamedNode, value: PatternTerm) -> bool:
    return isinstance(value, NamedNode) and any(view.store.quads_for_pattern(subject, predicate, value))
