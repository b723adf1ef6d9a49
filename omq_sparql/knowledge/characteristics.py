"""The characteristics, inverses and datatypes of properties, each as a question about classes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import TypeVar, assert_never

from pyoxigraph import NamedNode

from omq_sparql.knowledge.disjointness import split
from omq_sparql.knowledge.hierarchy import PROBE, Schema
from omq_sparql.logic.symbols import NamedRole
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDFS

T = TypeVar("T")
_FEW = 32


def having(schema: Schema, trait: owl.Trait, properties: Sequence[NamedNode]) -> list[NamedNode]:
    """Those of the properties that have the characteristic."""
    data = [iri for iri in properties if schema.takes_values(iri)]
    objects = [iri for iri in properties if not schema.takes_values(iri) and iri != OWL.topObjectProperty]
    # The top property ties all things together, which would make the search for the others hard.
    top = [iri for iri in properties if iri == OWL.topObjectProperty]
    found = _of_values(schema, trait, data)
    for group in filter(None, (objects, top)):
        found += compress(group, _of_things(schema, trait, [owl.Property(iri) for iri in group]))
    return found


def _of_things(schema: Schema, trait: owl.Trait, properties: Sequence[owl.Property]) -> list[bool]:
    def imply_a_step(lefts: Sequence[owl.ClassExpression]) -> list[bool]:
        steps = [owl.Some(each, PROBE) for each in properties]
        found: list[bool] = []
        for pairs in _in_groups(schema, list(zip(lefts, steps, strict=True))):
            above = schema.compare([left for left, _ in pairs], [step for _, step in pairs])
            found += (step in above[left] for left, step in pairs)
        return found

    match trait:
        case owl.Trait.FUNCTIONAL:
            return schema.are_empty([owl.AtLeast(2, each, owl.THING) for each in properties])
        case owl.Trait.INVERSE_FUNCTIONAL:
            return schema.are_empty([owl.AtLeast(2, each.inverted(), owl.THING) for each in properties])
        case owl.Trait.TRANSITIVE:
            return imply_a_step([owl.Some(each, owl.Some(each, PROBE)) for each in properties])
        case owl.Trait.SYMMETRIC:
            return imply_a_step([owl.Some(each.inverted(), PROBE) for each in properties])
        case owl.Trait.REFLEXIVE:
            return imply_a_step([PROBE] * len(properties))
        case owl.Trait.ASYMMETRIC:
            both_ways = (schema.below([each, each.inverted()]) for each in properties)
            return schema.are_empty([owl.Some(each, owl.THING) for each in both_ways])
        case owl.Trait.IRREFLEXIVE:  # OWL 2 DL has no loops on a transitive property, but on one below it
            return schema.are_empty([owl.HasSelf(schema.below([each])) for each in properties])
        case _:
            assert_never(trait)


def _of_values(schema: Schema, trait: owl.Trait, properties: Sequence[NamedNode]) -> list[NamedNode]:
    """OWL 2 lets a data property be functional and no more. One that is inverse-functional is a key."""
    properties = [iri for iri in properties if iri != OWL.topDataProperty]
    if trait is owl.Trait.FUNCTIONAL:
        twice = [owl.AtLeast(2, owl.Property(iri), owl.LITERAL) for iri in properties]
        return list(compress(properties, schema.are_empty(twice)))
    if trait is not owl.Trait.INVERSE_FUNCTIONAL:
        return []
    base = schema.base
    keys = {
        base.symbols.role(axiom.property, data=True)
        for axiom in base.ontology.axioms
        if isinstance(axiom, owl.Characteristic) and axiom.trait is trait
    }
    above = base.witnesses.roles.above
    return [iri for iri in properties if keys & above(base.symbols.of(NamedRole(iri, data=True)))]


def inverses(
    schema: Schema, lefts: Sequence[NamedNode], rights: Sequence[NamedNode]
) -> Iterator[tuple[NamedNode, NamedNode]]:
    top = OWL.topObjectProperty
    if top in lefts or top in rights:
        schema.prepare([(RDFS.subPropertyOf, top)])
        universal = schema.values(RDFS.subPropertyOf, top)
        yield from ((top, each) for each in rights if top in lefts and each in universal)
        yield from ((each, top) for each in lefts if top in rights and each in universal)
    forth = _under_inverses(schema, *([each for each in side if each != top] for side in (lefts, rights)))
    if forth:
        subs, sups = (sorted(set(side), key=str) for side in zip(*forth, strict=True))
        yield from forth.intersection((left, right) for right, left in _under_inverses(schema, sups, subs))


def _under_inverses(
    schema: Schema, subs: Sequence[NamedNode], sups: Sequence[NamedNode]
) -> set[tuple[NamedNode, NamedNode]]:
    lefts: dict[owl.ClassExpression, NamedNode] = {owl.Some(owl.Property(iri), PROBE): iri for iri in subs}
    rights: dict[owl.ClassExpression, NamedNode] = {
        owl.Some(owl.Property(iri, inverse=True), PROBE): iri for iri in sups
    }
    found = (schema.compare(group, list(rights)) for group in _in_groups(schema, list(lefts)))
    return {(lefts[left], rights[right]) for above in found for left in above for right in above[left]}


def _in_groups(schema: Schema, items: Sequence[T]) -> Iterable[Sequence[T]]:
    """Each chain that a property can take part in is unfolded, and a few properties reach few chains."""
    roles = schema.base.witnesses.roles
    return (
        [items]
        if all(map(roles.is_transitivity, roles.chains))
        else split(items, -(-len(items) // _FEW) or 1)
    )


def ranging_over(schema: Schema, datatype: owl.DataRange, properties: Sequence[NamedNode]) -> list[NamedNode]:
    """Those of the data properties that have no value outside the datatype."""
    if datatype == owl.LITERAL:
        return list(properties)
    properties = [iri for iri in properties if iri != OWL.topDataProperty]
    outside = [owl.Some(owl.Property(iri), owl.DataNot(datatype)) for iri in properties]
    return list(compress(properties, schema.are_empty(outside)))
