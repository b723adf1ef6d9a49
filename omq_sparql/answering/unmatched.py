"""Solutions that are certain although no match of names shows them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from omq_sparql.answering.cases import Cases, splitter_for, too_many
from omq_sparql.answering.decomposition import Subquery, is_disjunctive
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Reason
from omq_sparql.progress import profiled

_MANY_CASES = 100


@dataclass
class Unmatched:
    rows: dict[Subquery, Ids] = field(default_factory=dict)  # of those that have any
    reasons: set[Reason] = field(default_factory=set)


@profiled(
    "matching unnamed things",
    patterns=lambda subquery: [each for triples, _ in subquery.branches for each in triples],
)
def find_unmatched(subqueries: Iterable[Subquery], view: View, matcher: Matcher, limits: Limits) -> Unmatched:
    found = Unmatched()
    for subquery in subqueries:
        certain, reasons = _certain(subquery, view, limits.splittings)
        found.reasons |= reasons
        if certain:
            patterns = " UNION ".join(f"{{ {matcher.text(triples)} }}" for triples, _ in subquery.branches)
            matched = _by_value(view, matcher.distinct(patterns, subquery.head))
            if rows := Relation.of(view.names(certain.rows)) - Relation.of(matched):
                found.rows[subquery] = view.base.facts.as_in_axioms(rows.rows)
    return found


def _certain(subquery: Subquery, view: View, limit: int) -> tuple[Relation, set[Reason]]:
    """The certain answers, but for those of cases in which the store finds them all."""
    base, branches, head = view.base, subquery.branches, subquery.head
    if not (
        base.witnesses.descending
        or base.cones.has_cases
        or any(len(each.expressions) > 2 for _, each in branches)
    ):
        return Relation.empty(len(head)), set()
    theory, splitter = splitter_for(base, (reading for _, reading in branches), limit)
    # A class expression of the query can bring a case distinction to any case.
    spells, cases = len(theory.statements) > len(base.theory.statements), Cases(view, limit)
    union = (query for branch in branches for query in cases.queries(branch, head))
    needed = (
        each for each in union if spells or is_disjunctive(base, each) or splitter.may_match_unnamed(each)
    )
    if not (hard := list(islice(needed, limit + 1))):
        return Relation.empty(len(head)), cases.reasons
    reasons = cases.reasons | ({too_many(limit)} if len(hard) > limit else set())
    goal = theory.symbols.helper("answer", arity=len(head))
    rules = splitter.rules(goal, hard)
    attempts = [(rules, splitter.caveats)]
    if len(rules) > _MANY_CASES and not base.engine:
        # Transitive paths multiply the cases, and placing a few witnesses mostly settles the rows sooner.
        splitter.caveats = set()
        if len(fewer := splitter.rules(goal, hard, paths=False)) < len(rules) / 2:
            attempts.insert(0, (fewer, splitter.caveats))
    for rules, caveats in attempts:
        solution = base.solve(theory, [goal], rules, caveats)
        if solution.caveats.isdisjoint(caveats):
            break
    asked = {atom.predicate for rule in rules for atom in rule.body}
    return solution.certain[goal], reasons | base.reasons(theory, asked, solution.caveats)


def _by_value(view: View, rows: Ids) -> Ids:
    terms, rows = view.terms, rows.copy()
    if terms.spellings:
        literals = terms.is_literal(rows)
        rows[literals] = terms.by_value(rows[literals])
    return rows
