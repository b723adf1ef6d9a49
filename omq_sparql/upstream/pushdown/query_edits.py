"""A query with each basic pattern replaced by one that gives its certain solutions on asserted triples."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from pyoxigraph import Variable

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import is_about_names
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.normal_form import signature
from omq_sparql.logic.symbols import Nominal
from omq_sparql.logic.theory import Theory
from omq_sparql.owl.ontology import Closure
from omq_sparql.sparql.outline import Lateral, Outline, Triples
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import BasicPattern, Query
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.pushdown.certain_patterns import goals_of
from omq_sparql.upstream.pushdown.definitions import Definitions
from omq_sparql.upstream.pushdown.formulas import Unfit, leaves
from omq_sparql.upstream.pushdown.pattern_edits import Draft, Gap, PatternEdit, Quirks
from omq_sparql.upstream.pushdown.pieces import Piece, pieces_of, ranges_over_vocabulary
from omq_sparql.upstream.pushdown.repeats import shows_every_variable, taken_as_sets
from omq_sparql.upstream.pushdown.unfolder import Unfolder
from omq_sparql.upstream.pushdown.violation_queries import MAX_LEAVES, Check, guard_check


@dataclass(frozen=True)
class Pushdown:
    """It is exact if there is a model, no names are merged, and none of the `guards` has a match."""

    text: str
    theory: Theory  # with the definitions of the goals
    reads: frozenset[Shape]  # outside the gaps
    gaps: tuple[Gap, ...] = ()
    guards: tuple[Check, ...] = ()
    goals: frozenset[int] = frozenset()


def pushed_down(
    terminology: Terminology,
    query: Query,
    outline: Outline,
    readings: Mapping[BasicPattern, OwlReading],
    w3c: bool,
    quirks: Quirks,
) -> Pushdown:
    """Raises `Unfit` if the store can do no part of it."""
    if query.form == "DESCRIBE" or any(isinstance(each, Lateral) for each in outline.parts):
        raise Unfit("DESCRIBE and LATERAL are not rewritten")
    closures = terminology.ontology.closures
    theory = terminology.theory.closing(closures).fork()
    pieces = {each: list(pieces_of(each, reading, theory, w3c)) for each, reading in readings.items()}
    goals = {goal for each in pieces for goal in _goals(pieces[each], readings[each], theory, terminology)}
    entailed = (iri for iri, closure in closures.items() if closure is Closure.ENTAILED)
    definitions = Definitions(
        theory, goals, [symbol for iri in entailed for symbol in terminology.symbols_of(iri)]
    )
    # Not at random, so that the same query always gets the same text.
    prefix = next(each for size in count(1) if (each := "v" + "_" * size) not in query.text)
    draft = Draft(
        terminology,
        Unfolder(definitions, (Variable(f"{prefix}{each}") for each in count()).__next__),
        quirks,
        _is_lone(outline, query),
        shows_every_variable(outline),
        "EXISTS" in query.text.upper(),
        _may_infer_terms(definitions, query),
    )
    sets, edits = taken_as_sets(outline, query.form), []
    for pattern, reading in readings.items():
        first, *rest = pattern.spans
        if text := PatternEdit(draft, pattern, reading, pieces[pattern], first in sets).text():
            edits += [(first, text), *((span, " ") for span in rest)]
    branches = (piece for union in query.unions for each in union.branches for piece in pieces[each])
    if cause := next(filter(None, (each.unfit for each in branches)), None):
        raise Unfit(f"one branch of a union or another may hold, as {cause}")
    if sum(1 for each in draft.formulas for _ in leaves(each)) > MAX_LEAVES:
        raise Unfit("the rules unfold into too much")
    if draft.gaps and not draft.reads:
        raise Unfit(draft.gaps[0].why)
    return Pushdown(
        splice(query.text, edits),
        theory,
        frozenset(draft.reads),
        tuple(draft.gaps),
        tuple(guard_check(each, quirks.joins_only) for each in draft.unfolder.guards),
        frozenset(goals),
    )


def _goals(
    pieces: Iterable[Piece], reading: OwlReading, theory: Theory, terminology: Terminology
) -> Iterator[int]:
    for piece in (each for each in pieces if not each.unfit):
        for triple in piece.asked:
            yield from goals_of(theory, terminology, triple, reading)
        yield from (atom.predicate for rule in piece.unmatched or () for atom in rule.body)


def _is_lone(outline: Outline, query: Query) -> bool:
    top = outline.top
    is_plain = top.inner == (top.where,) and top.keys is None and not top.operands and not query.graphs
    return is_plain and [type(each) for each in top.where.inner] == [Triples]


def _may_infer_terms(definitions: Definitions, query: Query) -> bool:
    triples = (each for pattern in query.patterns for each in pattern.triples)
    return any(ranges_over_vocabulary(each) or is_about_names(each) for each in triples) or any(
        isinstance(definitions.symbols[each], Nominal) for each in signature(definitions.statements)
    )
