"""The facts of the violations, traced when they are first asked for."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock

import numpy as np

from omq_sparql.auditing.breaches import Breach
from omq_sparql.auditing.citing import Citations
from omq_sparql.auditing.derivations import Derivations, Ground, Triple, premises
from omq_sparql.auditing.findings import Fact
from omq_sparql.auditing.fusions import Fusions
from omq_sparql.auditing.sentences import Reading
from omq_sparql.auditing.sure_facts import SureFacts
from omq_sparql.datalog.relations import Ids
from omq_sparql.explaining.minimising.parts import NO_FACTS, triples
from omq_sparql.logic.symbols import THING
from omq_sparql.store.facts import Facts

_FIRST = 100  # violations of each axiom, which is as far as most readers get


@dataclass(frozen=True)
class Found:
    """A violation in the numbers of its terms."""

    axiom: str
    focus: int | None
    value: int | None
    reading: Reading
    instance: tuple[Breach, int] | None = None  # a row of its table
    facts: Ids = field(default_factory=lambda: NO_FACTS)  # if there is no instance to trace
    are_one: bool = False  # the focus and the value are names of one thing
    lacking: int = 0  # places, in a contest


class Grounds:
    """It traces the first few of each axiom together, and then all the others."""

    def __init__(
        self, found: Sequence[Found], sure: SureFacts, fusions: Fusions, citations: Citations
    ) -> None:
        self._found, self._sure, self._fusions, self._citations = found, sure, fusions, citations
        self._cited: dict[int, tuple[Fact, ...]] = {}
        self._lock = Lock()

    def of(self, number: int) -> tuple[Fact, ...]:
        with self._lock:
            if number not in self._cited:
                numbers = self._first if number in self._first else range(len(self._found))
                new = [each for each in numbers if each not in self._cited]
                cited = self._citations.of(self._traced([self._found[each] for each in new]))
                self._cited.update(zip(new, cited, strict=True))
            return self._cited[number]

    @cached_property
    def _first(self) -> set[int]:
        counts, first = Counter[str](), set()
        for number, each in enumerate(self._found):
            counts[each.axiom] += 1
            if counts[each.axiom] <= _FIRST:
                first.add(number)
        return first

    def _traced(self, found: list[Found]) -> list[list[Triple]]:
        rows: dict[Breach, dict[int, int]] = defaultdict(dict)
        for place, each in enumerate(found):
            if each.instance:
                rows[each.instance[0]][place] = each.instance[1]
        atoms: dict[int, list[Ground]] = {}
        for breach, chosen in rows.items():
            table = breach.table.at(np.array(list(chosen.values())))
            atoms.update(zip(chosen, premises(self._sure, breach.rule, table), strict=True))
        derivations = Derivations(self._sure, (atom for each in atoms.values() for atom in each))
        traced = []
        for place, each in enumerate(found):
            own = atoms.get(place, [])
            facts = derivations.triples(own) or _listed(each.facts) or self._mention(own)
            names = [term for term in (each.focus, each.value) if each.are_one and term is not None]
            traced.append(self._fusions.with_merges(facts, names))
        return traced

    def _mention(self, atoms: list[Ground]) -> list[Triple]:
        """For an axiom about all things, a triple that shows that this one exists."""
        return [self._mentions[atom[1]] for atom in atoms if atom[0] == THING and atom[1] in self._mentions]

    @cached_property
    def _mentions(self) -> dict[int, Triple]:
        facts = _listed(facts_about(self._sure.facts, self._sure.facts.individuals))
        return {each[2]: each for each in facts} | {each[0]: each for each in facts}


def facts_about(facts: Facts, individuals: Ids) -> Ids:
    found, least = [NO_FACTS], facts.merging.canonical(individuals)
    for predicate in facts.export.predicates():
        rows = facts.export.triples(predicate).rows
        rows = rows[np.isin(facts.merging.canonical(rows), least).any(axis=1)]
        found.append(triples(rows[:, 0], facts.terms.id(predicate), rows[:, 1]))
    return np.concatenate(found)


def _listed(facts: Ids) -> list[Triple]:
    return list(map(tuple, facts.tolist()))
