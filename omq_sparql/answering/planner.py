"""A query to a plain one, over the overlay, whose results are its certain answers."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.conjunctive import Unknown, unknowns
from omq_sparql.answering.extras import Extras
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.spelled import Reading, read_pattern
from omq_sparql.answering.view import ANY, View
from omq_sparql.limits import Limits
from omq_sparql.owl.datatypes import is_datatype
from omq_sparql.owl.reader import TRAITS
from omq_sparql.rdf.vocabulary import RDF, RDFS
from omq_sparql.rewriting.problem import Doubt
from omq_sparql.solving.knowledge import Reason
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import BasicPattern, Query, Span
from omq_sparql.store.overlay import Part


@dataclass(frozen=True)
class Rewritten:
    text: str
    uses_tables: bool
    reasons: set[Reason]


def rewrite_query(query: Query, view: View, limits: Limits, w3c: bool) -> Rewritten:
    """Provides the overlay, and changes only the patterns that it does not suffice for."""
    readings = {
        pattern: read_pattern(pattern, view.store, limits.ontology_depth) for pattern in query.patterns
    }
    reasons = view.provide(_parts(query, readings, view), w3c)
    if any(path.may_be_empty for pattern in query.patterns for path in pattern.paths):
        view.drop_stale()
    matcher = Matcher(view, w3c, inline=any(isinstance(graph.name, Variable) for graph in query.graphs))
    extras = Extras(view, matcher, limits)
    edits: list[tuple[Span, str]] = []
    found = {}
    for pattern, reading in readings.items():
        reasons |= reading.doubts
        if view.base.ontology.axioms:
            reasons.update(_asserted_only(reading))
        if not w3c:
            found[pattern] = extras.of_pattern(pattern, reading)
        extra = found.get(pattern)
        if extra or any(matcher.rewrites(each, reading) for each in reading.triples if not pattern.opaque):
            first, *rest = pattern.spans
            edits += [
                (first, _replacement(pattern, reading, extra, matcher)),
                *((span, " ") for span in rest),
            ]
    for union in query.unions if not w3c else ():
        branches = [(pattern, readings[pattern]) for pattern in union.branches]
        if extra := extras.of_union(branches, [found[pattern] for pattern in union.branches]):
            edits.append(((union.end, union.end), f" UNION {{ {extra} }}"))
    return Rewritten(
        splice(query.text, edits), matcher.uses_tables, reasons | matcher.reasons | extras.reasons
    )


def _asserted_only(reading: Reading) -> Iterator[Doubt]:
    """Patterns for axioms that can follow from others, but are never inferred."""
    cause = "it matches asserted triples only"
    if reading.browses:
        yield Doubt("a class expression with a variable", cause)
    for triple in reading.triples:
        if triple.predicate == RDF.type and triple.object in TRAITS:
            yield Doubt(f"the pattern with {triple.object}", cause)
        elif (
            triple.predicate == RDFS.range
            and isinstance(triple.object, NamedNode)
            and is_datatype(triple.object)
        ):
            yield Doubt(f"the range {triple.object}", "a narrower datatype is not taken to imply it")


def _parts(query: Query, readings: dict[BasicPattern, Reading], view: View) -> Iterator[Part]:
    if query.form == "DESCRIBE":
        yield from view.parts(ANY, ANY, ANY)
    for pattern, reading in readings.items():
        for triple in reading.triples:
            if not reading.spells(triple):
                yield from view.parts(triple.subject, triple.predicate, triple.object)
        for path in pattern.paths:
            for predicate in path.properties if path.properties is not None else (ANY,):
                yield from view.parts(ANY, predicate, ANY)


def _replacement(pattern: BasicPattern, reading: Reading, extra: str | None, matcher: Matcher) -> str:
    text = matcher.text(reading.triples, reading)
    if extra:
        text = f"{{ {text} }} UNION {{ {extra} }}"
    text = f"{text} {matcher.paths(pattern.paths)}"
    ends = (end for path in pattern.paths for end in (path.subject, path.object) if isinstance(end, Unknown))
    every = dict.fromkeys([*unknowns(reading.triples, reading.expressions), *ends])
    named = [str(each) for each in every if isinstance(each, Variable)]
    if len(named) == len(every):
        return f"{{ {text} }} "
    # The variables that stand in for blank nodes must stay out of `SELECT *`.
    return f"{{ SELECT {' '.join(named)} {{ {text} }} }} " if named else f"{{ {matcher.times(text)} }} "
