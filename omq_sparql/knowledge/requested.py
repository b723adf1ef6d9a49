"""The certain triples about the schema that a pattern gets only by naming their predicate or their class."""

from collections.abc import Iterator, Sequence

from pyoxigraph import NamedNode

from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.characteristics import having, inverses, ranging_over
from omq_sparql.knowledge.disjointness import complements, disjoint_classes, disjoint_properties
from omq_sparql.knowledge.hierarchy import EXTREMES, Schema, TooManyCases
from omq_sparql.logic.caveats import Reason
from omq_sparql.owl import model as owl
from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.reader import TRAITS
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OWL, RDF, RDFS

Pair = tuple[NamedNode, NamedNode]

BETWEEN_CLASSES = (OWL.disjointWith, OWL.complementOf)
BETWEEN_PROPERTIES = (OWL.inverseOf, OWL.propertyDisjointWith)
ON_REQUEST = (*BETWEEN_CLASSES, *BETWEEN_PROPERTIES)

_EMPTY = frozenset((OWL.Nothing, *EMPTY_PROPERTIES))
_TRIVIAL = frozenset((*EXTREMES, RDFS.Literal))


def is_on_request(predicate: object, value: object) -> bool:
    """Datatypes as ranges are too, but share their predicate with classes."""
    return predicate in ON_REQUEST or (predicate == RDF.type and value in TRAITS)


def requested(
    base: KnowledgeBase,
    subject: NamedNode | None,
    predicate: NamedNode,
    value: NamedNode | None,
    tautologies: bool,
) -> tuple[list[Pair], set[Reason]]:
    """None stands for any name. Without `tautologies`, one counts only if its trivial terms are given."""
    schema, found = Schema(base, is_bounded=True), []
    try:
        for pair in _pairs(schema, subject, predicate, value, tautologies):
            found.append(pair)
    except TooManyCases as error:
        schema.reasons.add(error.caveat(f"the pattern with {predicate}"))
    for column, end in enumerate(() if tautologies else (subject, value)):
        if end is None:
            found = [
                each for each in found if each[column] not in _TRIVIAL or not _is_tautology(predicate, each)
            ]
    return found, schema.reasons


def _is_tautology(predicate: NamedNode, pair: Pair) -> bool:
    """For a pair that is related, and has a trivial term."""
    if predicate in (OWL.disjointWith, OWL.propertyDisjointWith):
        return not _EMPTY.isdisjoint(pair)
    return predicate not in (OWL.complementOf, OWL.inverseOf) or _TRIVIAL.issuperset(pair)


def _pairs(
    schema: Schema,
    subject: NamedNode | None,
    predicate: NamedNode,
    value: NamedNode | None,
    tautologies: bool,
) -> Iterator[Pair]:
    def sides(names: Sequence[NamedNode]) -> Iterator[list[NamedNode]]:
        return ([each for each in names if end is None or each == end] for end in (subject, value))

    if predicate in BETWEEN_CLASSES:
        lefts, rights = ([owl.Class(name) for name in side] for side in sides(schema.classes))
        relate = disjoint_classes if predicate == OWL.disjointWith else complements
        yield from ((left.name, right.name) for left, right in relate(schema, lefts, rights))  # type: ignore[misc, union-attr]
    elif predicate == OWL.inverseOf:
        yield from inverses(schema, *sides(schema.properties(False)))
    elif predicate == OWL.propertyDisjointWith:
        for data in (False, True):
            ones, others = sides(schema.properties(data))
            yield from disjoint_properties(schema, ones, others, data)
    elif predicate == RDFS.range:
        if value is not None and (value in schema.datatypes or is_datatype(value)):
            properties = next(sides(schema.properties(True)))
            datatype = schema.datatypes.get(value, owl.Datatype(value))
            yield from ((each, value) for each in ranging_over(schema, datatype, properties))
    elif value is not None:
        properties = next(sides([*schema.properties(False), *schema.properties(True)]))
        if subject is None and not tautologies:
            properties = [each for each in properties if each not in EXTREMES]
        yield from ((each, value) for each in having(schema, TRAITS[value], properties))
