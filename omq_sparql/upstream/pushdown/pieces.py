"""The pieces of a basic pattern. Certainty distributes over them, so each can be pushed down or not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import Unknown, components, is_about_names, unknowns
from omq_sparql.datalog.program import Rule
from omq_sparql.logic.theory import Theory
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OWL, RDF, UNIVERSAL_PROPERTIES
from omq_sparql.sparql.syntax import BasicPattern, PathPattern, TriplePattern
from omq_sparql.upstream.pushdown.certain_patterns import unmatched_rules
from omq_sparql.upstream.pushdown.formulas import Formula, Unfit

_NEVER_UNFOLDED = frozenset((*EMPTY_PROPERTIES, *UNIVERSAL_PROPERTIES))


@dataclass
class Piece:
    """Triples that existential variables connect, or a path."""

    triples: Sequence[TriplePattern]  # with those that spell out a class
    asked: Sequence[TriplePattern]  # without; for a path, one for each property
    head: Sequence[Unknown]  # those that are not existential
    path: PathPattern | None = None
    unmatched: list[Rule] | None = None  # for its certain solutions, if an unnamed thing can match
    unfit: Unfit | None = None
    formulas: list[Formula] = field(default_factory=list)  # for its matches, once it is unfolded


def head_of(pattern: BasicPattern, reading: OwlReading, w3c: bool) -> list[Unknown]:
    return [each for each in reading.named(reading.triples) if w3c or each in pattern.exposed]


def pieces_of(pattern: BasicPattern, reading: OwlReading, theory: Theory, w3c: bool) -> Iterator[Piece]:
    """It adds classes to `theory`."""
    if pattern.opaque:
        raise Unfit("a pattern has RDF 1.2 syntax")
    if reading.caveats or reading.browses or reading.templates:
        raise Unfit("a class expression has variables")
    existential = set(unknowns(pattern.triples)).difference(head_of(pattern, reading, w3c))
    for group in components(pattern.triples, existential):
        asked = [each for each in group if each in reading.triples]
        piece = Piece(group, asked, [each for each in unknowns(asked) if each not in existential])
        try:
            if any(_is_beyond_facts(each) or (w3c and ranges_over_vocabulary(each)) for each in asked):
                raise Unfit("it asks about the schema, or about what names denote")
            if existential.intersection(reading.named(asked)):
                piece.unmatched = unmatched_rules(theory, asked, piece.head, reading)
        except Unfit as cause:
            piece.unfit = cause
        yield piece
    for path in pattern.paths:
        steps = [TriplePattern(path.subject, each, path.object) for each in path.properties or ()]
        ends = [each for each in dict.fromkeys((path.subject, path.object)) if isinstance(each, Unknown)]
        piece = Piece((), steps, ends, path)
        if any(each.predicate == RDF.type or _is_beyond_facts(each) for each in steps):
            piece.unfit = Unfit("a path runs over types, the schema or what names denote")
        yield piece


def ranges_over_vocabulary(triple: TriplePattern) -> bool:
    return not isinstance(triple.predicate, NamedNode) or (
        triple.predicate == RDF.type and isinstance(triple.object, Unknown)
    )


def _is_beyond_facts(triple: TriplePattern) -> bool:
    is_extreme = triple.predicate == RDF.type and triple.object in (OWL.Thing, OWL.Nothing)
    return is_extreme or is_about_names(triple) or triple.predicate in _NEVER_UNFOLDED
