"""Why a knowledge base has no model."""

from contextlib import suppress

import numpy as np

from omq_sparql.answering.answerer import Answerer
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Ids, ids_of
from omq_sparql.engines.lazy.search import Search
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.errors import InconsistentError
from omq_sparql.explaining.clash.repairs import repairs
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.explanation import Explanation
from omq_sparql.explaining.minimising.expansion import expand_and_contract
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.explaining.wording import Wording
from omq_sparql.owl import model as owl
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.store.export import Export

_SUMMARY = "The axioms, facts and closures contradict each other."


def inconsistency(answerer: Answerer, export: Export) -> InconsistentError:
    with stage("Looking for the statements that clash"):
        explanation = _explain(answerer, export)
    error = InconsistentError(str(explanation))
    error.explanation = explanation
    return error


def _explain(answerer: Answerer, export: Export) -> Explanation:
    deadline = Deadline(answerer.settings.limits.explanation_seconds)
    whole = Whole.inconsistent(answerer.terminology, export, answerer.settings.optimisations)
    trial = Trial(whole)
    found = None if deadline.passed else expand_and_contract(whole, trial, (), _suspects(whole), deadline)
    if not found:
        cause = f" within {deadline}" if deadline.passed else ""
        note = f"the statements that clash could not be singled out{cause}."
        return Explanation("inconsistent", _SUMMARY, minimal=False, notes=(note,))
    wording = Wording(whole, answerer.names)
    statements = wording.statements(found.parts)
    if not found.minimal:
        note = f"this is the smallest clash found within {deadline}. It may not be minimal."
        return Explanation("inconsistent", _SUMMARY, statements, minimal=False, notes=(note,))
    suggestions, notes = repairs(whole, trial, found.parts, wording, deadline)
    return Explanation("inconsistent", _SUMMARY, statements, suggestions=suggestions, notes=notes)


def _suspects(whole: Whole) -> Ids:
    """The terms of one constraint that fails before any case is tried; none if only the cases fail."""
    if len(found := _wrongly_merged(whole)):
        return found
    search = whole.base.lazy.search(whole.base.problem(whole.base.theory, ()))
    if not len(found := _violation(search)):
        with suppress(Unsatisfiable):
            search.any_model()  # for the lemmas about unnamed things
        found = _violation(search)
    return whole.names_of(found)


def _wrongly_merged(whole: Whole) -> Ids:
    """Two names of one thing that are said to differ."""
    different = whole.export.triples(OWL.differentFrom).rows
    found = different[np.equal(*whole.merging.canonical(different).T)][:1].ravel()
    for axiom in whole.ontology.axioms:
        if isinstance(axiom, owl.DifferentIndividuals) and not len(found):
            ids = np.unique(whole.terms.ids(axiom.individuals))
            least = whole.merging.canonical(ids)
            found = ids[np.bincount(least)[least] > 1]
    return found


def _violation(search: Search) -> Ids:
    for rule in search.rewriting.rules:
        if not (rule.head or rule.choice) and len(found := _violators(search, rule)):
            return found
    return np.zeros(0, dtype=np.int64)


def _violators(search: Search, rule: Rule) -> Ids:
    lower = search.rewriting.lower
    if not (count := rule.enough or rule.too_few):
        table = lower.matches(rule, rule.body)
        return table.rows(tuple(table.columns))[:1].ravel()
    holders = lower.all_of(rule.body) & ~lower.any_of(rule.absent)
    if count.variable == "X" or not holders:
        holders = 0
    elif rule.enough:
        holders &= lower.crowded(count)
    else:
        search.rewriting.residual  # noqa: B018 (works out the upper bound)
        holders &= ~search.rewriting.upper.crowded(count)
    return ids_of(max(holders, 0))[:1]
