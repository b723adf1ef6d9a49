"""From a whole knowledge base to a minimal part that passes a trial, starting at some individuals."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.relations import Ids
from omq_sparql.explaining.minimising.contraction import Deadline, shrink
from omq_sparql.explaining.minimising.parts import NOTHING, Parts, Whole, individuals_in, names_in
from omq_sparql.explaining.minimising.relevance import Neighbourhood, Ranking
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.rdf.vocabulary import Node

_ROUNDS = 9
_FIRST_AXIOMS = 12  # twice as many in each round


@dataclass(frozen=True)
class Isolated:
    parts: Parts
    minimal: bool


def isolate(
    whole: Whole, trial: Trial, names: Collection[Node], seeds: Ids, deadline: Deadline, hint: Parts = NOTHING
) -> Isolated | None:
    """None if time ran out before any part passed, or if none does.

    `names` are the classes and properties of the goal, and `hint` is what to try first.
    """

    def search(passes: Callable[[Parts], bool], seeds: Ids, hint: Parts, monotone: bool) -> Isolated | None:
        for candidate in _candidates(whole, names, seeds):
            if deadline.passed:
                break
            if passes(parts := hint | candidate):
                return _minimise(parts, passes, deadline, monotone)
        return None

    found = search(trial.passes, seeds, hint, monotone=True)
    if not found or not whole.merging or trial.passes_alone(found.parts):
        return found
    # It relies on merged names, so the statements that merge them belong to it.
    seeds = whole.names_of(np.concatenate((seeds, whole.individuals(found.parts))))
    return search(lambda parts: trial.passes(parts) and trial.passes_alone(parts), seeds, found.parts, False)


def _minimise(parts: Parts, passes: Callable[[Parts], bool], deadline: Deadline, monotone: bool) -> Isolated:
    keep, minimal = shrink(
        len(parts), parts.chunks(), lambda keep: passes(parts.select(keep)), deadline, monotone
    )
    return Isolated(parts.select(keep), minimal)


def _candidates(whole: Whole, names: Collection[Node], seeds: Ids) -> Iterator[Parts]:
    """Ever larger parts, each with the nearest facts and axioms first."""
    yield NOTHING
    relevant = whole.relevant(names)
    neighbourhood, ranking = Neighbourhood(whole, relevant, seeds), Ranking(whole, names, seeds)
    parts = NOTHING
    for number in range(_ROUNDS):
        # Axioms and closures reach the individuals that they list without any fact.
        listed = [
            whole.terms.ids(individuals_in(parts.axioms)),
            *(each.individuals for each in parts.closures),
        ]
        facts = neighbourhood.grow(listed)
        axioms = ranking.axioms(facts)[: _FIRST_AXIOMS << number]
        used = names_in(axioms).union(names)
        before, parts = (
            parts,
            Parts(facts, axioms, tuple(each for each in relevant.closures if each.iri in used)),
        )
        if (len(facts), set(axioms)) != (len(before.facts), set(before.axioms)):
            yield parts
    yield Parts(neighbourhood.everything(), parts.axioms) | Parts(
        NOTHING.facts, relevant.axioms, relevant.closures
    )
    yield whole.everything()
