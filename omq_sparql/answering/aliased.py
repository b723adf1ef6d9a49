"""Queries about the properties that are at or above a built-in one."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
from pyoxigraph import BlankNode, NamedNode, Store, Variable

from omq_sparql.answering.decomposition import Decomposition
from omq_sparql.answering.inference import Slice, infer, parts_of
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.view import Inferred, View
from omq_sparql.datalog.relations import Relation
from omq_sparql.knowledge.requested import ON_REQUEST
from omq_sparql.logic.caveats import Caveat
from omq_sparql.owl.model import Property
from omq_sparql.owl.vocabulary_aliases import Aliases, path_text
from omq_sparql.rdf.vocabulary import OWL, RDFS, Node
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import BasicPattern, Query
from omq_sparql.store.overlay import Part

_HIERARCHY = (RDFS.subPropertyOf, OWL.equivalentProperty)
_SUBJECT, _OBJECT = Variable("s"), Variable("o")


def replaceable(aliases: Aliases, store: Store) -> dict[NamedNode, Property]:
    """The equivalents, but for an inverse with a value that cannot be the subject of its built-in."""
    return {
        name: built_in
        for name, built_in in aliases.equivalents.items()
        if not built_in.inverse
        or all(isinstance(quad.object, Node) for quad in store.quads_for_pattern(None, name, None))
    }


def built_ins_for_equivalents(query: Query, equivalents: Mapping[NamedNode, Property]) -> list[Edit]:
    """A pattern with RDF 1.2 syntax is left, as a reifier is about the triple as it is written."""
    spans = [span for pattern in query.patterns if not pattern.opaque for span in pattern.spans]
    return [
        ((start, end), path_text(equivalents[iri]))
        for (start, end), iri in query.links
        if iri in equivalents and any(first <= start and end <= last for first, last in spans)
    ]


def infer_with_aliases(view: View, slices: Iterable[Slice], tautologies: bool = False) -> Inferred:
    """`infer`, where a property above a built-in has the certain triples of that too."""
    if not (aliases := view.base.ontology.aliases):
        return infer(view, slices, tautologies)
    slices = list(slices)
    wider = {each.part for each in slices if each.part[0] in aliases.sources}
    sources = {each.iri for name, _ in wider for each in aliases.sources[name]}
    parts = {each: parts_of(view, _SUBJECT, each, _OBJECT) for each in sources}
    for predicate in {*sources, *(each.part[0] for each in slices)}.intersection(_HIERARCHY):
        parts.setdefault(predicate, set()).update((predicate, each) for each in aliases.above)
    inferred = infer(view, [*slices, *map(Slice, wider.union(*parts.values()))], tautologies)
    whole = {part: pairs | _hierarchy(view, part, aliases) for part, pairs in inferred.whole.items()}

    def certain(source: Property) -> Relation:
        found = [whole[each] if each in whole else view.triples(each)[1] for each in parts[source.iri]]
        rows = np.concatenate([each.rows for each in (view.export.triples(source.iri), *found)])
        return Relation.of(rows[~view.terms.is_literal(rows[:, 1]), ::-1] if source.inverse else rows)

    for part in wider & whole.keys():
        whole[part] = reduce(or_, map(certain, aliases.sources[part[0]]), whole[part])
    reasons = inferred.reasons
    if OWL.differentFrom in sources and view.base.facts.different_groups:
        reasons = reasons | {Caveat("a property above owl:differentFrom", "it ignores owl:AllDifferent")}
    cause = "it lacks the triples that only a pattern with the built-in itself finds"
    reasons = reasons | {
        Caveat(f"a property above {each}", cause) for each in sources & {*ON_REQUEST, RDFS.range}
    }
    has_inverse = any(
        each.inverse for found in (*aliases.below.values(), *aliases.above.values()) for each in found
    )
    if has_inverse and any(each.part[0] == OWL.inverseOf for each in slices):
        reasons = reasons | {
            Caveat("owl:inverseOf", "the inverses of built-in properties match only as stated")
        }
    return replace(inferred, whole=whole, reasons=reasons)


def _hierarchy(view: View, part: Part, aliases: Aliases) -> Relation:
    """The triples of the part that follow from the links to built-ins, which the engines do not see."""
    predicate, subject = part
    if predicate not in _HIERARCHY or not isinstance(subject, NamedNode):
        return Relation.empty(2)
    others = set(_above(subject, aliases)) - {subject}
    if predicate == OWL.equivalentProperty:
        others = {each for each in others if subject in _above(each, aliases)}
    return Relation.of(view.terms.ids(end for each in others for end in (subject, each)).reshape(-1, 2))


def _above(name: NamedNode, aliases: Aliases) -> Iterator[NamedNode]:
    for built_in in aliases.meanings.get(name, [Property(name)]):
        wider = (Property(built_in.iri), *aliases.above.get(built_in.iri, ()))
        yield from (each.iri for each in wider if each.inverse == built_in.inverse)


def restricted_aliases(readings: Mapping[BasicPattern, OwlReading], aliases: Aliases) -> set[Caveat]:
    """To the engines, which work out the members of a restriction, an alias is an ordinary property."""
    found = set[NamedNode]()
    for pattern, reading in readings.items() if aliases else ():
        for each in pattern.triples:
            is_inverse = each.predicate == OWL.inverseOf and isinstance(each.subject, BlankNode)
            if each.predicate == OWL.onProperty or is_inverse:
                is_any = isinstance(each.object, Variable) and each in reading.spelling
                found.update(name for name in aliases.names if is_any or name == each.object)
    cause = "a restriction in the query takes it for a property with no link to a built-in one"
    return {Caveat(f"the property {each}", cause) for each in found}


def matched_by_names_only(query: Query, parts: Decomposition, view: View) -> set[Caveat]:
    """The search for solutions with no match of names does not know what a property gets from a built-in."""
    base = view.base
    if not (
        (sources := base.ontology.aliases.sources) and (base.witnesses.generators or base.cones.has_cases)
    ):
        return set()
    searched = [each for subquery in parts.subqueries for triples, _ in subquery.branches for each in triples]
    searched += (each for union in query.unions for pattern in union.branches for each in pattern.triples)
    searched += (each for pattern in query.patterns if pattern.denied for each in pattern.triples)
    cause = "in a union, or with an existential variable, it has only a built-in's certain triples"
    return {
        Caveat(f"the property {each.predicate}", cause)
        for each in searched
        if each.predicate in sources or isinstance(each.predicate, Variable)
    }
