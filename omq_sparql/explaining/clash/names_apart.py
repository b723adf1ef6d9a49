"""Whether a clash exists only because names are taken to be different."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from omq_sparql.clock import OutOfTime
from omq_sparql.datalog.relations import Ids
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.errors import LimitError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.parts import Parts, Whole
from omq_sparql.explaining.minimising.scope_lists import scopes_in
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.explaining.row.claims import Related, all_hold
from omq_sparql.explaining.why_not.interpretation import Interpretation
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.limits import Limits
from omq_sparql.logic.symbols import NOTHING
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OWL, Term

_FLAG = "With --no-unique-names (unique_names=False in Python)"
_SHARE = 0.25  # of the time that is left, for each check
# The pairs of names that might merge grow with the square of these, and one join cannot be stopped.
_INDIVIDUALS, _MEMBERS = 1000, 30
_GIVING_UP = (OutOfTime, LimitError, RecursionError, MemoryError)


def names_note(
    whole: Whole, trial: Trial, clash: Parts | None, names: Names, deadline: Deadline
) -> tuple[str, ...]:
    """It says no more than a model has shown, and nothing if a clash is known to remain."""
    if not whole.ontology.unique_names:
        return ()
    few = _narrowed(whole, clash) if clash else None
    own = entire = None
    try:
        if few:
            with suppress(*_GIVING_UP), deadline.enforced(_SHARE):
                own = _if_sure(trial.without_unique_names(few))
        if len(whole.base.facts.individuals) <= _INDIVIDUALS:
            with suppress(*_GIVING_UP), deadline.enforced(_SHARE):
                terminology = Terminology(replace(whole.ontology, unique_names=False))
                entire = _if_sure(KnowledgeBase.unmerged(terminology, whole.export, whole.base.optimisations))
    except Unsatisfiable:
        return ()
    if not (base := entire or own):
        return ()
    which = ""
    with suppress(Unsatisfiable, *_GIVING_UP), deadline.enforced(_SHARE):
        if pair := _merged_pair(base, whole, clash):
            words = " and ".join(map(names.term, pair))
            which = f": for example, {words} could be one thing"
            same = Related(pair[0], OWL.sameAs, pair[1]).as_match(base)
            if same and (entire or few is clash) and all_hold(base, [same], Limits.splittings):
                which = f": {words} would have to be one thing"
    outcome = "there is no clash" if entire else "these statements do not clash, though others may"
    return (f"this clash exists only because names are taken to be different. {_FLAG}, {outcome}{which}.",)


def _narrowed(whole: Whole, clash: Parts) -> Parts | None:
    """With few members in each closure. A model of that is a model of the clash's own statements."""
    if any(
        len(each.individuals) + len(each.pairs) > _MEMBERS
        for each in map(whole.listed, scopes_in(clash.axioms))
    ):
        return None
    if all(len(each.individuals) + len(each.pairs) <= _MEMBERS for each in clash.closures):
        return clash
    mentioned = whole.individuals(clash)

    def nearest(rows: Ids) -> Ids:
        distance = -np.isin(rows, mentioned).sum(axis=1)
        return rows[np.argsort(distance, kind="stable")[:_MEMBERS]]

    closures = (
        replace(each, individuals=nearest(each.individuals[:, None])[:, 0], pairs=nearest(each.pairs))
        for each in clash.closures
    )
    return replace(clash, closures=tuple(closures))


def _if_sure(base: KnowledgeBase) -> KnowledgeBase | None:
    return None if base.caveats or base.reasons(base.theory, [NOTHING], ()) else base


def _merged_pair(base: KnowledgeBase, whole: Whole, clash: Parts | None) -> list[Term]:
    """Two names that are one thing in a model of the base, and two in the whole. One is of the clash."""
    search = base.lazy.search(base.reduced(base.theory, ()))
    pairs = Interpretation(base, search, search.any_model()).aliases.rows
    pairs = whole.terms.ids(base.facts.terms.terms(pairs.ravel().tolist())).reshape(-1, 2)
    pairs = pairs[np.not_equal(*whole.merging.canonical(pairs).T)]
    if clash:
        pairs = pairs[np.isin(pairs, whole.individuals(clash)).any(axis=1)]
    return min((sorted(whole.terms.terms(each), key=str) for each in pairs.tolist()), key=str, default=[])
