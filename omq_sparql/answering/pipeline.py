"""The steps from a query to a plain one whose results are its certain answers."""

from dataclasses import dataclass

from omq_sparql.answering.aliased import infer_with_aliases, matched_by_names_only, restricted_aliases
from omq_sparql.answering.decomposition import around_templates, decompose
from omq_sparql.answering.demand import demand_of
from omq_sparql.answering.inference import has_schema, never_inferred
from omq_sparql.answering.lookups import look_up
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.owl_patterns import read_patterns
from omq_sparql.answering.question import MODES, Question
from omq_sparql.answering.replacements import replacements
from omq_sparql.answering.unmatched import find_unmatched
from omq_sparql.answering.view import View
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Reason
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import Query


@dataclass(frozen=True)
class PlainQuery:
    edits: list[Edit]  # of the query's text
    uses_tables: bool
    uses_values: bool
    reasons: set[Reason]


def rewrite_query(question: Question, query: Query, view: View, limits: Limits, inline: bool) -> PlainQuery:
    """Under `w3c`, no variable is existential, and tautologies are matched too.

    `inline` writes tables into the text.
    """
    w3c = MODES[question.reasoning] == "w3c"
    # 1. Read the class expressions that the patterns spell out.
    readings = read_patterns(query, view.store, limits.ontology_depth)
    if not has_schema(view, w3c):
        readings = {pattern: each.without_axioms() for pattern, each in readings.items()}
    # 2. Put the certain triples that the results can depend on beside the asserted ones.
    demand = demand_of(question, query, readings, view, limits.query_depth)
    inferred = infer_with_aliases(view, demand.slices, w3c)
    view.write(inferred, drop_stale=query.has_empty_paths)
    # 3. Make a table for each triple pattern that the store cannot match as it is written.
    paths = [path for pattern in readings if not pattern.opaque for path in pattern.paths]
    lookups = look_up(view, [each for pattern, each in readings.items() if not pattern.opaque], w3c, paths)
    matcher = Matcher(view, lookups.tables, w3c, inline)
    # 4. Find the solutions that are certain although no match of names shows them.
    parts = around_templates(readings) if w3c else decompose(query, readings, view.base)
    unmatched = find_unmatched(parts.subqueries, view, matcher, limits, w3c)
    # 5. Edit the text, only where the store would miss something.
    edits = list(replacements(readings, parts, unmatched.rows, matcher))
    reasons = (
        demand.reasons
        | inferred.reasons
        | lookups.reasons
        | unmatched.reasons
        | parts.caveats
        | restricted_aliases(readings, view.base.ontology.aliases)
        | (set() if w3c else matched_by_names_only(query, parts, view))
        | never_inferred(readings, view)
    )
    return PlainQuery(
        edits,
        matcher.uses_tables,
        demand.uses_values,
        reasons.union(*(each.caveats for each in readings.values())),
    )
