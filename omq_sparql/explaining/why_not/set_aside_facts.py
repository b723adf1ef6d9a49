"""The facts that are set aside, and that a row would follow from."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from omq_sparql.clock import OutOfTime
from omq_sparql.datalog.relations import Flags, Ids
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.contraction import contract
from omq_sparql.explaining.minimising.parts import NO_FACTS, Whole, triples
from omq_sparql.explaining.minimising.trial import Goal
from omq_sparql.explaining.what_if import Edited
from omq_sparql.explaining.wording import Wording, listing
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.rdf.vocabulary import RDF, Term
from omq_sparql.store.withheld import Withheld

_LISTED = 5
_TRIED_ALONE = 20
_SHARE = 0.5  # of the time that is left


def set_aside_note(
    whole: Whole, goal: Goal, about: Iterable[Term], wording: Wording, deadline: Deadline
) -> tuple[str, ...]:
    """Failing proof that the goal rests on some, it names those that are `about` the same terms."""
    if not isinstance(export := whole.export, Withheld):
        return ()
    terms = whole.terms
    found = (triples(rows.rows[:, 0], terms.id(p), rows.rows[:, 1]) for p, rows in export.removed.items())
    facts, ids = np.concatenate([NO_FACTS, *found]), whole.names_of(terms.ids(about))
    is_typing = facts[:, 1] == terms.id(RDF.type)
    is_near = np.isin(facts[:, 0], ids) | (np.isin(facts[:, 2], ids) & ~is_typing)
    facts = np.concatenate((facts[is_near], facts[~is_near]))

    def text(some: Ids) -> str:
        return listing(sorted(wording.facts(some[:_LISTED])), len(some))

    with suppress(OutOfTime), deadline.enforced(_SHARE):
        if len(needed := _needed(facts, _restoring(whole, goal), deadline)):
            which = "a fact that clashes, and is" if len(needed) == 1 else "facts that clash, and are"
            return (f"the row rests on {which} set aside: {text(needed)}.",)
    if is_near.any():
        return (
            f"of the facts about these terms, the following are set aside: {text(facts[: is_near.sum()])}.",
        )
    return ()


def _restoring(whole: Whole, goal: Goal) -> Callable[[Ids], bool]:
    """No one checks for a model, so only a clash that could decide a case comes to light."""
    terminology = Terminology(whole.ontology)  # of its own, so that it can be stopped

    def passes(facts: Ids) -> bool:
        try:
            export = Edited(whole.export, facts, NO_FACTS)
            return goal(Whole.inconsistent(terminology, export, whole.base.optimisations).base)
        except Unsatisfiable:
            return False

    return passes


def _needed(facts: Ids, passes: Callable[[Ids], bool], deadline: Deadline) -> Ids:
    def suffice(keep: Flags) -> bool:
        return passes(facts[keep])

    if not passes(facts):
        alone = next((each for each in facts[:_TRIED_ALONE, None] if passes(each)), NO_FACTS)
        return alone if len(alone) and not passes(NO_FACTS) else NO_FACTS
    keep, minimal = contract(len(facts), [np.arange(len(facts))], suffice, deadline)
    return facts[keep] if minimal else NO_FACTS
