"""From a whole knowledge base to a minimal part that passes a trial, starting at some individuals."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from omq_sparql.explaining.parts import NO_FACTS, Parts, Whole, individuals_in
from omq_sparql.explaining.shrinking import Deadline, shrink
from omq_sparql.explaining.trial import Trial
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import RDF, Node
from omq_sparql.solving.relations import Ids, distinct_rows

_HUB = 4  # a term with more facts than this waits for a later round, which allows four times as many
_ROUNDS = 9
_STEPS = 8  # in one round, unless the facts double sooner


@dataclass(frozen=True)
class Isolated:
    parts: Parts
    minimal: bool


def isolate(
    whole: Whole, trial: Trial, names: Collection[Node], seeds: Ids, deadline: Deadline, hints: Ids = NO_FACTS
) -> Isolated | None:
    """None if time ran out before any part passed, or if none does.

    `names` are the classes and properties of the goal, and `hints` the facts to try first.
    """
    for parts in _candidates(whole, names, seeds, hints):
        if deadline.passed:
            break
        if trial.passes(parts):
            return _minimise(whole, trial, parts, deadline)
    return None


def _minimise(whole: Whole, trial: Trial, parts: Parts, deadline: Deadline) -> Isolated:
    keep, minimal = shrink(
        len(parts), parts.chunks(), lambda keep: trial.passes(parts.select(keep)), deadline, not whole.merging
    )
    return Isolated(parts.select(keep), minimal)


def _candidates(whole: Whole, names: Collection[Node], seeds: Ids, hints: Ids) -> Iterator[Parts]:
    """Ever larger parts. Axioms that derive the goal come before those that work through a clash."""

    def hinted(parts: Parts) -> Parts:
        if not len(hints):
            return parts
        known = np.isin(parts.facts[:, 0], hints[:, 0])
        first = distinct_rows(np.concatenate((hints, parts.facts[known])))
        return replace(parts, facts=np.concatenate((first, parts.facts[~known])))

    yield hinted(Parts(NO_FACTS))
    relevant = whole.relevant(names)
    deriving = set(whole.cone(names))
    cone = tuple(each for each in relevant.axioms if each in deriving)
    axioms = (*cone, *(each for each in relevant.axioms if each not in deriving))
    for facts in _neighbourhoods(whole, relevant, seeds):
        if cone and (len(cone) < len(axioms) or relevant.closures):
            yield hinted(Parts(facts, cone))
        yield hinted(Parts(facts, axioms, relevant.closures))
    yield hinted(whole.everything())


def _neighbourhoods(whole: Whole, parts: Parts, seeds: Ids) -> Iterator[Ids]:
    """The facts ever further from the seeds, the nearest first, and at last all of them."""
    terms, facts = whole.terms, parts.facts
    # Axioms and closures reach the individuals that they list without any fact.
    listed = [terms.ids(individuals_in(parts.axioms)), *(each.individuals for each in parts.closures)]
    subjects, values = facts[:, 0], facts[:, 2]
    links = facts[:, 1] != terms.id(RDF.type)
    if not any(map(_is_key, parts.axioms)):
        links &= ~terms.is_literal(values)
    outgoing, incoming = (np.bincount(ends[links], minlength=len(terms)) for ends in (subjects, values))
    reached, taken = np.zeros(len(terms), dtype=np.bool_), np.zeros(len(facts), dtype=np.bool_)
    reached[seeds] = True
    order = np.zeros(0, dtype=np.int64)
    for number in range(1, _ROUNDS + 1) if len(seeds) else ():
        before, most = len(order), _HUB**number
        for _ in range(_STEPS):
            near = (reached & (outgoing <= _HUB * most))[subjects] | (reached[subjects] & ~links)
            near |= links & (reached & (incoming <= most))[values]
            if not len(new := np.flatnonzero(near & ~taken)):
                break
            order, taken[new] = np.concatenate((order, new)), True
            reached[subjects[new]] = reached[values[new[links[new]]]] = True
            if len(order) > 2 * before:
                break
        if len(order) == len(facts):
            break
        if len(order) > before or number == 1:
            yield facts[order]
        for members in listed:
            reached[members] |= len(members) <= most
    rest = np.flatnonzero(~taken)
    # What is said of one subject stays together when the facts are halved.
    yield facts[np.concatenate((order, rest[np.argsort(subjects[rest], kind="stable")]))]


def _is_key(axiom: owl.Axiom) -> bool:
    """Whether sharing a literal can link two individuals."""
    return isinstance(axiom, owl.HasKey) or (
        isinstance(axiom, owl.Characteristic) and axiom.trait is owl.Trait.INVERSE_FUNCTIONAL
    )
