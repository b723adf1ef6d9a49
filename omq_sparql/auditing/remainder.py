"""The clashes that no failing constraint shows, as they need cases or a contest for witnesses."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from omq_sparql.clock import OutOfTime
from omq_sparql.datalog.relations import Ids, Relation, pack
from omq_sparql.engines.problem import Shortage, Unsatisfiable
from omq_sparql.errors import LimitError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.expansion import expand_and_contract
from omq_sparql.explaining.minimising.parts import NO_FACTS, Parts, Whole, by_predicate, triples
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.setting_aside import without_clashes
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.theory import Theory
from omq_sparql.options import Settings
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Ontology
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.store.export import Export
from omq_sparql.store.merging import Merging
from omq_sparql.store.withheld import Withheld


@dataclass(frozen=True)
class Clash:
    focus: int | None
    parts: Parts  # with no axioms and no closures, if the time did not do to find them


class _Without(Trial):
    """It leaves out the facts that a violation accounts for, and so finds other clashes."""

    def __init__(self, whole: Whole, spent: Ids) -> None:
        super().__init__(whole)
        self.spent = Relation.of(spent)

    def unspent(self, facts: Ids) -> Ids:
        return facts[~self.spent.holds(pack(facts))]

    def passes(self, parts: Parts) -> bool:
        return super().passes(replace(parts, facts=self.unspent(parts.facts)))


class Remainder:
    """It reasons on a terminology of its own, so that it can be stopped. `export` must be its own too.

    `spent` are the triples behind the violations that are listed already.
    """

    def __init__(self, ontology: Ontology, export: Export, settings: Settings) -> None:
        self._ontology, self._export = ontology, export
        self._optimisations = settings.optimisations
        self._deadline = Deadline(settings.limits.explanation_seconds)
        self.clashes: list[Clash] = []
        self.note: str | None = None  # why there may be more

    def shortage(self, spent: Ids) -> tuple[Shortage, Theory] | None:
        """The one that the ordinary check finds without these facts, and the theory of its symbols."""
        ontology, export = self._ontology, self._export
        removed = by_predicate(spent, export.terms)
        classes = export.terms.terms(np.unique(spent[spent[:, 1] == export.terms.id(RDF.type), 2]).tolist())
        rest = Withheld(export, removed, export, ontology.closures.keys() & {*removed, *classes})
        terminology = Terminology(ontology)
        try:
            with suppress(OutOfTime, LimitError), self._deadline.enforced(0.5):
                KnowledgeBase.open(terminology, rest if removed else export, self._optimisations)
        except Unsatisfiable as clash:
            return (clash.shortage, terminology.theory) if clash.shortage else None
        return None

    def search(self, spent: Ids, is_first: bool) -> None:
        """`is_first` says that nothing is listed yet, so that there must be a clash."""
        try:
            self._search(spent, is_first)
        except OutOfTime:
            self.note = f"the search for clashes that need cases stopped at {self._deadline}"
        except (LimitError, RecursionError, MemoryError) as error:
            self.note = f"the search for clashes that need cases stopped: {str(error) or 'out of memory'}"

    def _search(self, spent: Ids, is_first: bool) -> None:
        with self._deadline.enforced():
            whole = Whole.inconsistent(Terminology(self._ontology), self._export, self._optimisations)
            trial = _Without(whole, spent)
            everything = whole.everything()
            if not is_first:  # the names that these keep apart are listed, if they are merged
                axioms = (each for each in everything.axioms if not _is_broken(each, whole))
                everything = replace(everything, axioms=tuple(axioms))
                if not trial.passes(everything):
                    return
        groups = list(_groups(trial.unspent(self._set_aside()), whole))
        for number, group in enumerate(groups):
            if len(left := trial.unspent(group)):
                seeds = whole.names_of(whole.individuals(Parts(left)))
                if not self._explain(whole, trial, seeds) and self._deadline.passed:
                    rest = (facts for each in groups[number:] if len(facts := trial.unspent(each)))
                    self.clashes += (Clash(_focus(each, whole), Parts(each)) for each in rest)
                    raise OutOfTime
        # One group can hold several clashes, and there are no groups if the axioms alone clash.
        while True:
            with self._deadline.enforced():
                if not trial.passes(everything):
                    return
            seeds = whole.individuals(Parts(trial.unspent(np.concatenate([NO_FACTS, *groups]))))
            if not self._explain(whole, trial, whole.names_of(seeds)):
                if self._deadline.passed:
                    raise OutOfTime
                if self.clashes or not is_first:
                    self.note = "with the facts of these violations left out, the rest still has no model"
                return

    def _explain(self, whole: Whole, trial: _Without, seeds: Ids) -> bool:
        """List one more clash. Returns whether that has used up any facts."""
        found = expand_and_contract(whole, trial, (), seeds, self._deadline)
        if not found or not found.minimal:
            return False
        facts = found.parts.facts
        if len(new := trial.unspent(facts)) or not len(trial.spent):
            self.clashes.append(Clash(_focus(facts, whole), found.parts))
        trial.spent |= Relation.of(facts)
        return bool(len(new))

    def _set_aside(self) -> Ids:
        """They show where to look. The search can do without them, so they get only part of the time."""
        terminology, export = Terminology(self._ontology), self._export
        with suppress(Unsatisfiable, OutOfTime, LimitError), self._deadline.enforced(0.5):
            rest = without_clashes(terminology, export, self._optimisations).facts.export
            assert isinstance(rest, Withheld)
            found = (triples(e.rows[:, 0], export.terms.id(p), e.rows[:, 1]) for p, e in rest.removed.items())
            return np.concatenate([NO_FACTS, *found])
        return NO_FACTS


def _is_broken(axiom: owl.Axiom, whole: Whole) -> bool:
    if not isinstance(axiom, owl.DifferentIndividuals):
        return False
    names = np.unique(whole.terms.ids(axiom.individuals))
    return len(np.unique(whole.merging.canonical(names))) < len(names)


def _groups(facts: Ids, whole: Whole) -> Iterator[Ids]:
    """The facts, by the individuals that they share."""
    is_edge = (facts[:, 1] != whole.terms.id(RDF.type)) & ~whole.terms.is_literal(facts[:, 2])
    linked = Merging(Relation.of(whole.merging.canonical(facts[is_edge][:, ::2])))
    places = defaultdict(list)
    for place, least in enumerate(linked.canonical(whole.merging.canonical(facts[:, 0])).tolist()):
        places[least].append(place)
    return (facts[each] for each in places.values())


def _focus(facts: Ids, whole: Whole) -> int | None:
    """The subject of most facts."""
    counts, texts = Counter(facts[:, 0].tolist()), whole.terms.texts
    return min(counts, key=lambda each: (-counts[each], texts[each]), default=None)
