"""Solutions that are certain although no match of names shows them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from omq_sparql.answering.cases import Cases, splitter_for, too_many
from omq_sparql.answering.decomposition import Subquery, is_disjunctive, may_miss
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.schema_tables import TABLED
from omq_sparql.answering.template_rows import TemplateRows
from omq_sparql.answering.translation import is_about_names
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation, pack
from omq_sparql.knowledge.requested import is_on_request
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
def find_unmatched(
    subqueries: Iterable[Subquery], view: View, matcher: Matcher, limits: Limits, w3c: bool = False
) -> Unmatched:
    """Under `w3c`, only the node of a class expression can do without a name."""
    found = Unmatched()
    for subquery in subqueries:
        certain, spelled = (
            Relation.empty(len(subquery.head)),
            _by_templates(subquery, view, w3c, found.reasons),
        )
        if not w3c and not _is_all_named(subquery, view):
            certain, reasons = _certain(subquery, view, limits.splittings)
            found.reasons |= reasons
        if certain or len(spelled):
            patterns = " UNION ".join(f"{{ {matcher.text(triples)} }}" for triples, _ in subquery.branches)
            matched = _by_value(view, matcher.distinct(patterns, subquery.head))
            known, values = Relation.of(matched), _by_value(view, spelled)
            others = Relation.of(view.names(certain.rows)) - known - Relation.of(values)
            rows = view.base.facts.as_in_axioms(others.rows), spelled[~known.holds(pack(values))]
            if any(map(len, rows)):
                found.rows[subquery] = np.concatenate(rows)
    return found


def _by_templates(subquery: Subquery, view: View, w3c: bool, reasons: set[Reason]) -> Ids:
    """The solutions that lack a name only for the class expressions that have variables."""
    (triples, reading), *others = subquery.branches
    if others or reading.spelling.isdisjoint(triples):
        return Relation.empty(len(subquery.head)).rows
    rows = TemplateRows(view, w3c, subquery.head)
    found = rows.solutions((triples, reading), subquery.head)
    reasons |= rows.reasons
    return found


def _is_all_named(subquery: Subquery, view: View) -> bool:
    """Whether it asks about the schema, and no other part of it can be matched by something unnamed."""
    (triples, reading), *others = subquery.branches
    if others or (
        reading.spelling.isdisjoint(triples)
        and not any(
            each.predicate in TABLED or is_on_request(each.predicate, each.object) for each in triples
        )
    ):
        return False
    for triple in triples:
        if triple in reading.spelling or is_about_names(triple):
            continue
        if templates := reading.templates_at(triple):
            if not set(reading.named([triple, *templates[0].spelling])).issubset(subquery.head):
                return False
        elif may_miss(view.base, triple, reading):
            return False
    return True


def _certain(subquery: Subquery, view: View, limit: int) -> tuple[Relation, set[Reason]]:
    """The certain answers, but for those of cases in which the store finds them all."""
    base, branches, head = view.base, subquery.branches, subquery.head
    if not (
        base.witnesses.descending
        or base.cones.has_cases
        or any(len(each.expressions) > 2 or each.templates for _, each in branches)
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
