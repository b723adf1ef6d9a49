"""Repairs: changes that end a clash, each of them tried."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice, product

import numpy as np
from pyoxigraph import NamedNode

from omq_sparql.clock import OutOfTime, checkpoint
from omq_sparql.datalog.relations import Ids, Relation, distinct_rows
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.contraction import contract
from omq_sparql.explaining.minimising.parts import (
    NO_FACTS,
    NO_PARTS,
    Closed,
    Parts,
    Whole,
    individuals_in,
    names_in,
    triples,
)
from omq_sparql.explaining.minimising.scope_lists import scopes_in
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.explaining.what_if import edited
from omq_sparql.explaining.wording import Wording, listing
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.rendering import render
from omq_sparql.rdf.vocabulary import OMQ, RDF
from omq_sparql.store.dictionary import ANYONE

_SUGGESTED = 5
_TRIED = 20  # on the whole knowledge base
_OF_A_KIND = 5  # guesses for one closure, or facts to remove
_GUESSES = 24  # at a missing member, on the clash alone


@dataclass(frozen=True, eq=False)
class _Repair:
    """A change that ends the clash that was found. There may be others."""

    text: str
    added: Ids = field(default_factory=lambda: NO_FACTS)
    removed: Parts = NO_PARTS
    closures: Mapping[NamedNode, Closure] = field(default_factory=dict)  # closed in another way
    guess_for: Closed | None = None  # one good guess at a member is enough


def repairs(
    whole: Whole, trial: Trial, clash: Parts, wording: Wording, deadline: Deadline
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Suggestions for a minimal clash, and notes on them."""
    sufficient, partial, untried = list[_Repair](), list[_Repair](), list[_Repair]()
    for repair in islice(_Repairer(whole, trial, clash, wording, deadline).candidates(), _TRIED):
        if repair.guess_for and any(each.guess_for is repair.guess_for for each in sufficient):
            continue
        try:
            checkpoint()
            has_model = edited(whole, repair.added, repair.removed, repair.closures)
        except OutOfTime:
            untried.append(repair)
            continue
        (sufficient if has_model else partial).append(repair)
        if len(sufficient) == _SUGGESTED:
            break
    if sufficient:
        return _texts(sufficient), ()
    if untried:
        note = f"each change ends this clash. Whether another remains was not found out within {deadline}."
        return _texts(partial + untried), (note,)
    return _texts(partial), ("each change ends this clash, but another one remains.",)


def _texts(found: list[_Repair]) -> tuple[str, ...]:
    firsts: dict[object, str] = {}
    for repair in found:
        firsts.setdefault(repair.guess_for or repair, repair.text)
    return tuple(dict.fromkeys(firsts.values()))[:_SUGGESTED]


class _Repairer:
    def __init__(
        self, whole: Whole, trial: Trial, clash: Parts, wording: Wording, deadline: Deadline
    ) -> None:
        self._whole, self._terms, self._trial = whole, whole.terms, trial
        self._clash, self._wording, self._deadline = clash, wording, deadline
        self._type, self._new = self._terms.id(RDF.type), self._terms.id(OMQ.new)

    def candidates(self) -> Iterator[_Repair]:
        """Those that lose the least come first. As the clash is minimal, any removal ends it."""
        clash, wording = self._clash, self._wording
        for closed in clash.closures:
            with suppress(OutOfTime):
                yield from self._widenings(closed)
        scopes = scopes_in(clash.axioms)
        for scope in scopes[:_OF_A_KIND]:
            with suppress(OutOfTime):
                yield from self._listings(scope)
        for closed in clash.closures:
            yield _Repair(f"leave {wording.names.term(closed.iri)} open", removed=Parts(closures=(closed,)))
        for scope in scopes[:_OF_A_KIND]:
            yield _Repair(self._opening(scope), removed=Parts(axioms=(scope,)))
        facts = (
            _Repair(f"remove the fact {text}", removed=Parts(fact[None]))
            for fact, text in zip(clash.facts, wording.facts(clash.facts), strict=True)
        )
        yield from islice(facts, _OF_A_KIND)
        for axiom in wording.axioms(clash):
            yield _Repair(f"remove the axiom {render(axiom, wording.names)}", removed=Parts(axioms=(axiom,)))

    def _opening(self, scope: owl.ClosedOn) -> str:
        names = self._wording.names
        if isinstance(scope.scope, owl.OneOf):
            return f"leave {render(scope.closed, names)} open for {names.term(scope.scope.individuals[0])}"
        return f"leave {render(scope.closed, names)} open on {render(scope.scope, names)}"

    def _listings(self, scope: owl.ClosedOn) -> Iterator[_Repair]:
        """Members that lie outside the scope need not be listed."""
        closed = self._whole.listed(scope)
        rest = replace(self._clash, axioms=tuple(each for each in self._clash.axioms if each != scope))
        missing = self._missing(closed, rest)
        if len(missing) > 1 and self._ends_clash(closed, missing):
            every = missing
            keep, _ = contract(
                len(every),
                [np.arange(len(every))],
                lambda keep: self._ends_clash(closed, every[keep]),
                self._deadline,
            )
            missing = every[keep]
        return self._additions(closed, missing)

    def _additions(self, closed: Closed, missing: Ids) -> Iterator[_Repair]:
        if len(missing) and self._ends_clash(closed, missing):
            yield self._addition(missing)
        else:
            guesses = (
                each for each in islice(self._guesses(closed), _GUESSES) if self._ends_clash(closed, each)
            )
            yield from (
                replace(self._addition(each), guess_for=closed) for each in islice(guesses, _OF_A_KIND)
            )

    def _widenings(self, closed: Closed) -> Iterator[_Repair]:
        clash = self._clash
        rest = replace(clash, closures=tuple(each for each in clash.closures if each is not closed))
        yield from self._additions(closed, self._missing(closed, rest))
        if closed.kind is Closure.ASSERTED:
            axioms = tuple(each for each in clash.axioms if not isinstance(each, owl.ClosedOn))
            entailed = self._missing(closed, Parts(clash.facts, axioms))
            if len(entailed) and self._ends_clash(closed, entailed):
                name = self._wording.names.term(closed.iri)
                text = f"close {name} to its entailed members instead: {name} omq:closed omq:entailed"
                yield _Repair(text, closures={closed.iri: Closure.ENTAILED})

    def _addition(self, facts: Ids) -> _Repair:
        texts = self._wording.facts(facts)
        if self._new in facts:
            new = self._wording.names.term(OMQ.new)
            text = " ".join("X" if word == new else word for word in texts[0].split(" "))
            return _Repair(f"add the fact {text}, for a new X", facts)
        return _Repair(f"add the fact{'s' * (len(texts) > 1)} {listing(texts)}", facts)

    def _missing(self, closed: Closed, rest: Parts) -> Ids:
        """The members beyond its own that the rest of the clash gives the predicate."""
        try:
            base = self._trial.open(rest)
        except Unsatisfiable:
            return NO_FACTS
        found, own = [NO_FACTS], self._terms.id(closed.iri)
        for certain in base.certain(base.terminology.symbols_of(closed.iri))[0].values():
            rows = base.facts.merging.expand(certain.rows[(certain.rows != ANYONE).all(axis=1)])
            rows = self._terms.ids(base.facts.terms.terms(rows.ravel().tolist())).reshape(rows.shape)
            if certain.width == 1:
                found.append(triples(np.setdiff1d(rows, closed.individuals), self._type, own))
            else:
                rows = (Relation.of(rows) - Relation.of(closed.pairs)).rows
                found.append(triples(rows[:, 0], own, rows[:, 1]))
        return distinct_rows(np.concatenate(found))

    def _guesses(self, closed: Closed) -> Iterator[Ids]:
        """Members for a predicate that needs one more, but no particular one."""
        clash, own = self._clash, self._terms.id(closed.iri)
        edges = clash.facts[clash.facts[:, 1] != self._type]
        named = self._terms.ids(sorted(individuals_in(clash.axioms), key=str))
        used = names_in(clash.axioms)
        listed = (each.individuals[:_OF_A_KIND] for each in self._whole.closures if each.iri in used)
        ids = np.concatenate((clash.facts[:, 0], *listed, edges[:, 2], named))
        known = list(dict.fromkeys(ids[~self._terms.is_literal(ids)].tolist()))
        if closed.iri not in self._whole.ontology.properties:
            return (triples(each, self._type, own) for each in (self._new, *known))
        pairs = chain(
            ((each, other) for each in known for other in (self._new, *known) if other != each),
            product([self._new], known),
            zip(known, known, strict=True),
        )
        return (triples(subject, own, value) for subject, value in pairs)

    def _ends_clash(self, closed: Closed, facts: Ids) -> bool:
        if self._deadline.passed:
            return False
        wider = closed.including(facts[facts[:, 1] == self._type, 0], facts[facts[:, 1] != self._type, ::2])
        closures = tuple(wider if each is closed else each for each in self._clash.closures)
        return not self._trial.passes_alone(
            Parts(np.concatenate((self._clash.facts, facts)), self._clash.axioms, closures)
        )
