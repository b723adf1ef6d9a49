"""`sesame:directType`, `directSubClassOf` and `directSubPropertyOf`: certain triples with nothing between.

Equivalent classes count as one, so that neither is directly below the other, nor hides it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.knowledge.hierarchy import EXTREMES, is_tautology
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SESAME

DIRECT: Mapping[NamedNode | Variable, NamedNode] = {
    SESAME.directType: RDF.type,
    SESAME.directSubClassOf: RDFS.subClassOf,
    SESAME.directSubPropertyOf: RDFS.subPropertyOf,
}

Above = Mapping[int, set[int]]


def direct_types(view: View, types: Relation) -> Relation:
    """`types` must have all the certain ones of its individuals."""
    rows = types.rows
    rows = rows[~view.terms.is_blank(rows[:, 1]) & ~view.terms.is_literal(rows[:, 1])]
    used = distinct(rows[:, 1])
    strict = _strict(_superclasses(view, used, also=used.tolist()))
    members: dict[frozenset[int], list[int]] = defaultdict(list)
    for individual, classes in _grouped(rows).items():
        members[frozenset(classes)].append(individual)
    return _relation(
        (individual, each)
        for classes, individuals in members.items()
        for each in _lowest(classes, strict)
        for individual in individuals
    )


def direct_subclasses(
    view: View, subject: NamedNode | None, value: NamedNode | None, tautologies: bool
) -> Relation:
    """At least those with these ends."""
    subs = view.terms.ids(view.schema.classes if subject is None else [subject])
    above = _superclasses(view, subs)
    if subject is not None:
        above = _superclasses(view, np.array([subs[0], *above[subs[0]]]))
    found = _covers(subs.tolist(), above)
    to_resource = Relation.of(found.rows[found.rows[:, 1] == view.terms.id(RDFS.Resource)])
    found -= to_resource - view.export.triples(RDFS.subClassOf)
    return found if tautologies else _without_tautologies(view, found, RDFS.subClassOf, (subject, value))


def direct_subproperties(
    view: View, inclusions: Relation, subject: NamedNode | None, value: NamedNode | None, tautologies: bool
) -> Relation:
    """`inclusions` are the certain ones. Unlike the schema, they cover built-in properties."""
    schema, terms, under = view.schema, view.terms, RDFS.subPropertyOf
    above = _grouped(inclusions.rows[~terms.is_blank(inclusions.rows.ravel()).reshape(-1, 2).any(axis=1)])
    schema.prepare((under, each) for each in schema.subjects(under))
    for each in schema.subjects(under):
        above[terms.id(each)].update(terms.ids(schema.values(under, each)).tolist())
    found = _covers(list(above), above)
    return found if tautologies else _without_tautologies(view, found, under, (subject, value))


def _covers(subs: Iterable[int], above: Above) -> Relation:
    strict = _strict(above)
    return _relation((sub, sup) for sub in subs for sup in _lowest(strict[sub], strict))


def _without_tautologies(view: View, pairs: Relation, under: NamedNode, given: Iterable[object]) -> Relation:
    """One stays if it is asserted, or its trivial term is given."""
    unasked = view.terms.ids(set(EXTREMES).difference(given))
    suspects = pairs.rows[np.isin(pairs.rows, unasked).any(axis=1)].tolist()
    trivial = (each for each in suspects if is_tautology((ends := view.terms.terms(each))[0], under, ends[1]))
    return pairs - (_relation(trivial) - view.export.triples(under))


def _superclasses(view: View, classes: Ids, also: Iterable[int] = ()) -> dict[int, set[int]]:
    """With the tautologies, for the classes of the schema and `also`. `rdfs:Resource` is `owl:Thing`."""
    schema = view.schema
    top, resource, bottom = view.terms.ids([OWL.Thing, RDFS.Resource, OWL.Nothing]).tolist()
    known, classes = set(view.terms.ids(schema.classes).tolist()), distinct(np.append(classes, top))
    above = _grouped(schema.taxonomy.related(RDFS.subClassOf, classes, None).rows)
    above[resource] = universal = above[top] | {top, resource}
    for each in known.intersection(classes.tolist()).union(also):
        above[each] |= known | universal if each == bottom else universal
    return above


def _grouped(rows: Ids) -> dict[int, set[int]]:
    found = defaultdict(set)
    for key, value in rows.tolist():
        found[key].add(value)
    return found


def _strict(above: Above) -> Above:
    strict = {
        sub: {sup for sup in sups if sup != sub and sub not in above.get(sup, ())}
        for sub, sups in above.items()
    }
    return defaultdict(set, strict)


def _lowest(names: Collection[int], strict: Above) -> list[int]:
    """One that is lower has more above it, so it comes first."""
    found, covered = [], set[int]()
    for name in sorted(names, key=lambda each: -len(strict[each])):
        if name not in covered:
            found.append(name)
            covered |= strict[name]
    return found


def _relation(pairs: Iterable[Iterable[int]]) -> Relation:
    return Relation.of(np.array([*pairs], dtype=np.int64).reshape(-1, 2))
