"""Why a knowledge base has no model."""

from contextlib import suppress
from dataclasses import replace
from threading import Lock

import numpy as np

from omq_sparql.answering.answerer import Answerer
from omq_sparql.clock import OutOfTime, supervisor
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Ids, ids_of
from omq_sparql.engines.lazy.search import Search
from omq_sparql.engines.problem import Shortage, Unsatisfiable
from omq_sparql.errors import InconsistentError, LimitError
from omq_sparql.explaining.clash.names_apart import names_note
from omq_sparql.explaining.clash.repairs import repairs
from omq_sparql.explaining.clash.shortages import Misfit
from omq_sparql.explaining.clash.snapshot import Snapshot
from omq_sparql.explaining.clash.without_facts import clash_alone
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.explanation import Explanation
from omq_sparql.explaining.minimising.expansion import Justification, expand_and_contract
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.explaining.wording import Wording
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.options import SET_ASIDE
from omq_sparql.owl import model as owl
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import OWL, Node
from omq_sparql.store.export import Export

_SUMMARY = "The axioms, facts and closures contradict each other."
_COUNTED = "the facts about these individuals belong to the clash, as do any axioms that bring them into it."
_SET_ASIDE = '--on-clash set-aside (on_clash="set-aside" in Python) answers in spite of'
_ADVICE = f"`omq-sparql check` lists every violation, and {_SET_ASIDE} them."
_ADVICE_IN_GRAPH = f"{_SET_ASIDE} it."  # `check` is about the default graph
_ALONE = "the axioms and closures clash with no facts at all, so it does not help to set any aside."
_MERGEABLE = 200  # individuals of a shortage; with more, trying their merges would only delay the message


def inconsistency(answerer: Answerer, export: Export, clash: Unsatisfiable) -> InconsistentError:
    return InconsistentError.explained_by(_Diagnosis(answerer, export, clash.shortage).explanation)


class _Diagnosis:
    """It reasons on a terminology and terms of its own: on any thread, at any later time, and stoppably."""

    def __init__(self, answerer: Answerer, export: Export, shortage: Shortage | None) -> None:
        terminology = answerer.terminology
        self._ontology, self._theory, self._shortage = terminology.ontology, terminology.theory, shortage
        self._settings, self._names = answerer.settings, answerer.names
        self._snapshot = Snapshot.of(export, terminology)
        self._place, graphs = "", export.graphs
        if answerer.settings.reason_in_graphs and len(graphs) == 1 and isinstance(graphs[0], Node):
            self._place = f"In the graph {self._names.term(graphs[0])}: "
        self._lock = Lock()
        self._found: Explanation | None = None

    def explanation(self) -> Explanation:
        with self._lock:
            if not self._found:
                bare = self._advised(_unexplained(" within the time limit"), None)
                supervisor().verdict(InconsistentError.explained_by(lambda: bare))
                with stage("Looking for the statements that clash"):
                    self._found = self._explain(Deadline(self._settings.limits.explanation_seconds))
            return self._found

    def _advised(self, found: Explanation, deadline: Deadline | None) -> Explanation:
        """With no `deadline`, there is no time to see whether any fact is to blame."""
        found = replace(found, summary=self._place + found.summary)
        alone = _has_no_facts(found)
        if deadline and not (alone or deadline.passed):
            alone = clash_alone(
                self._ontology, self._snapshot.export(), self._settings.optimisations, deadline
            )
        if self._settings.on_clash == SET_ASIDE:
            return replace(found, notes=(*found.notes, _ALONE)) if alone else found
        advice = _ADVICE_IN_GRAPH if self._place else _ADVICE
        return found if alone else replace(found, notes=(*found.notes, advice))

    def _explain(self, deadline: Deadline) -> Explanation:
        export, counted, suspects = self._snapshot.export(), None, None
        if self._shortage:
            misfit = Misfit(self._shortage, self._theory, self._ontology, export, self._names)
            summary, suspects = f"{_SUMMARY} {misfit.sentence()}", misfit.individuals
            counted = Explanation("inconsistent", summary, misfit.statements(), False, notes=(_COUNTED,))
            if not misfit.is_small and len(misfit.individuals) > _MERGEABLE:
                return self._advised(counted, deadline)
        found, about_names = None, tuple[str, ...]()
        try:
            with deadline.enforced():
                whole = Whole.inconsistent(Terminology(self._ontology), export, self._settings.optimisations)
                trial, clash = Trial(whole), None
                if not counted or misfit.is_small:
                    seeds = _suspects(whole) if suspects is None else whole.names_of(suspects)
                    clash = expand_and_contract(whole, trial, (), seeds, deadline)
                about_names = names_note(whole, trial, clash.parts if clash else None, self._names, deadline)
                found = self._told(whole, trial, clash, deadline) if clash else None
        except OutOfTime:
            pass
        except (LimitError, RecursionError, MemoryError) as error:  # reading a message must not fail
            found = _unexplained(f": {str(error) or 'out of memory'}")
        if counted and not (found and found.minimal):
            found = counted
        found = self._advised(
            found or _unexplained(f" within {deadline}" if deadline.passed else ""), deadline
        )
        return replace(found, notes=(*found.notes, *about_names))

    def _told(self, whole: Whole, trial: Trial, found: Justification, deadline: Deadline) -> Explanation:
        wording = Wording(whole, self._names)
        statements = wording.statements(found.parts)
        if not found.minimal:
            note = f"this is the smallest clash found within {deadline}. It may not be minimal."
            return Explanation("inconsistent", _SUMMARY, statements, minimal=False, notes=(note,))
        suggestions, notes = repairs(whole, trial, found.parts, wording, deadline)
        return Explanation("inconsistent", _SUMMARY, statements, suggestions=suggestions, notes=notes)


def _has_no_facts(found: Explanation) -> bool:
    return found.minimal and all(each.kind != "fact" for each in found.statements)


def _unexplained(cause: str) -> Explanation:
    note = f"the statements that clash could not be singled out{cause}."
    return Explanation("inconsistent", _SUMMARY, minimal=False, notes=(note,))


def _suspects(whole: Whole) -> Ids:
    """The terms of one constraint that fails before any case is tried; none if only the cases fail."""
    if len(found := _wrongly_merged(whole)):
        return found
    problem = whole.base.problem(whole.base.theory, ())
    search = whole.base.lazy.search(problem)
    found = _violation(search)
    if not len(found) and problem.names_merge:  # then no limit fails plainly, as a merge might meet it
        search = whole.base.lazy.search(replace(problem, takes_names_apart=True))
        found = _violation(search)
    if not len(found):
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
