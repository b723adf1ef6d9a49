"""Finds a justification: expands a set of parts until it passes a trial, and then contracts it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from omq_sparql.clock import OutOfTime
from omq_sparql.datalog.relations import Ids
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.contraction import contract
from omq_sparql.explaining.minimising.parts import NO_PARTS, Parts, Whole, individuals_in, names_in
from omq_sparql.explaining.minimising.relevance import Neighbourhood, Ranking
from omq_sparql.explaining.minimising.scope_lists import split
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Node

_ROUNDS = 9
_FIRST_AXIOMS = 12  # twice as many in each round
_LARGEST = 1000  # more statements would explain nothing


@dataclass(frozen=True)
class Justification:
    parts: Parts
    minimal: bool  # False if time ran out while it was contracted


def expand_and_contract(
    whole: Whole,
    trial: Trial,
    names: Collection[Node],
    seeds: Ids,
    deadline: Deadline,
    hint: Parts = NO_PARTS,
) -> Justification | None:
    """None if time ran out before any part passed, if none does, or if it is too large to be of use.

    `names` are the classes and properties of the goal, `seeds` the individuals to start from, and `hint`
    is what to try first.
    """

    def search(
        passes: Callable[[Parts], bool], seeds: Ids, hint: Parts, monotone: bool
    ) -> Justification | None:
        for candidate in _expansions(whole, names, seeds):
            if deadline.passed:
                break
            with suppress(OutOfTime), deadline.enforced():
                if passes(parts := hint | candidate):
                    return _contracted(parts, passes, deadline, monotone)
        return None

    found = search(trial.passes, seeds, hint, monotone=True)
    if found and whole.merging and not _passes_alone(trial, found.parts, deadline):
        # It relies on merged names, so the statements that merge them belong to it.
        seeds = whole.names_of(np.concatenate((seeds, whole.individuals(found.parts))))
        found = search(
            lambda each: trial.passes(each) and trial.passes_alone(each), seeds, found.parts, False
        )
    return found if found and len(found.parts) <= _LARGEST else None


def _passes_alone(trial: Trial, parts: Parts, deadline: Deadline) -> bool:
    with suppress(OutOfTime), deadline.enforced():
        return trial.passes_alone(parts)
    return False


def _contracted(
    parts: Parts, passes: Callable[[Parts], bool], deadline: Deadline, monotone: bool
) -> Justification:
    keep, minimal = contract(
        len(parts), parts.chunks(), lambda keep: passes(parts.select(keep)), deadline, monotone
    )
    return Justification(parts.select(keep), minimal)


def _expansions(whole: Whole, names: Collection[Node], seeds: Ids) -> Iterator[Parts]:
    """Ever larger parts, each with the nearest facts and axioms first."""
    yield NO_PARTS
    relevant = whole.relevant(names)
    neighbourhood, ranking = Neighbourhood(whole, relevant, seeds), Ranking(whole, names, seeds)
    parts = NO_PARTS
    for number in range(_ROUNDS):
        # Axioms and closures reach the individuals that they list without any fact.
        listed = [
            whole.terms.ids(individuals_in(parts.axioms)),
            *(each.individuals for each in parts.closures),
        ]
        facts = neighbourhood.grow(listed)
        axioms = _nearby(whole, Parts(facts, ranking.axioms(facts)[: _FIRST_AXIOMS << number]), seeds)
        used = names_in(axioms).union(names)
        closures = tuple(each for each in relevant.closures if each.iri in used)
        before, parts = parts, Parts(facts, axioms, closures)
        if (len(facts), set(axioms)) != (len(before.facts), set(before.axioms)):
            yield parts
    rest = Parts(axioms=tuple(split(relevant.axioms)), closures=relevant.closures)
    yield Parts(neighbourhood.everything(), parts.axioms) | rest
    everything = whole.everything()
    yield replace(everything, axioms=tuple(split(everything.axioms)))


def _nearby(whole: Whole, parts: Parts, seeds: Ids) -> tuple[owl.Axiom, ...]:
    """The axioms, with scopes for only those listed individuals that something else mentions."""
    others = tuple(each for each in parts.axioms if not isinstance(each, owl.ClosedOn))
    if len(others) == len(parts.axioms):
        return others
    near = whole.names_of(np.union1d(seeds, whole.individuals(Parts(parts.facts, others))))
    return tuple(
        split(parts.axioms, {each for each in whole.terms.terms(near.tolist()) if isinstance(each, Node)})
    )
