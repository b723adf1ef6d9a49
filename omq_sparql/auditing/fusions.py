"""Why names are merged. The merging is done again in rounds, and each step keeps its reasons."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from omq_sparql.auditing.derivations import Derivations, Ground, Triple, premises
from omq_sparql.auditing.sure_facts import SureFacts
from omq_sparql.datalog.relations import Ids, Relation, pack
from omq_sparql.engines.lazy.functional_dependencies import dependency
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import stated_merging
from omq_sparql.logic.normal_form import AtMost, Key, Origin, SafeRule
from omq_sparql.logic.safe_rules import on_stated_differences
from omq_sparql.logic.symbols import NOTHING
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging

_ROUNDS = 8  # each is as dear as deriving the sure facts
_FACTS = 200  # beyond which no further merge is added to the facts of a violation


@dataclass(frozen=True)
class Link:
    """One step that merges two names: by an axiom, or with no origin, by `owl:sameAs`."""

    origin: Origin | None
    triples: list[Triple]


class Fusions:
    def __init__(self, base: KnowledgeBase) -> None:
        self._base, self._export, self._merging = base, base.facts.export, base.facts.merging

    @cached_property
    def groups(self) -> list[list[int]]:
        """The names of each thing that `owl:sameAs` alone does not account for. The least comes first."""
        aliases = self._merging.aliases
        stated = stated_merging(self._export).canonical(aliases.rows)
        least = np.unique(aliases.rows[stated[:, 0] != stated[:, 1], 0])
        groups = {each: [each] for each in least.tolist()}
        for one, other in aliases.starting_at(least).rows.tolist():
            groups[one].append(other)
        return list(groups.values())

    @cached_property
    def links(self) -> dict[int, list[Link]]:
        """By the least name. There are none for a step through an unnamed thing or a class of one member."""
        found: dict[int, list[Link]] = defaultdict(list)
        same = self._export.terms.id(OWL.sameAs)
        for one, other in self._export.triples(OWL.sameAs).rows.tolist():
            found[self._least.get(one, one)].append(Link(None, [(one, same, other)]))
        base, merging = self._base, stated_merging(self._export)
        for _ in range(_ROUNDS):
            if len(merging.aliases) == len(self._merging.aliases):
                break
            facts = Facts(self._export, base.ontology, base.symbols, merging)
            sure = SureFacts(KnowledgeBase(base.terminology, facts, None, base.optimisations, None), False)
            if not (steps := list(self._steps(sure))):
                break
            derivations = Derivations(sure, (atom for _, _, atoms in steps for atom in atoms))
            for (one, _), origin, atoms in steps:
                found[self._least[one]].append(Link(origin, derivations.triples(atoms)))
            merging |= Relation.of(np.array([pair for pair, _, _ in steps], dtype=np.int64))
        return found

    def with_merges(self, triples: list[Triple], named: Collection[int] = ()) -> list[Triple]:
        """And what merges the things that these triples, or the axioms, call by several names."""
        found, done = dict.fromkeys(triples), set[int]()
        while self._least and len(found) < _FACTS:
            names = defaultdict(set)
            for term in (*named, *(term for triple in found for term in triple[::2])):
                if term in self._least:
                    names[self._least[term]].add(term)
            new = [
                least
                for least, used in names.items()
                if least not in done and (len(used) > 1 or least in self._in_axioms)
            ]
            if not new:
                break
            done.update(new)
            for least in new:
                found.update((each, None) for link in self.links[least][:_FACTS] for each in link.triples)
        return list(found)

    @cached_property
    def _least(self) -> dict[int, int]:
        return {
            name: least for least, other in self._merging.aliases.rows.tolist() for name in (least, other)
        }

    @cached_property
    def _in_axioms(self) -> set[int]:
        return set(self._merging.canonical(self._export.terms.ids(self._base.ontology.individuals)).tolist())

    def _steps(self, sure: SureFacts) -> Iterator[tuple[tuple[int, int], Origin, list[Ground]]]:
        for statement in sure.program.statements:
            if isinstance(statement, Key) or (
                isinstance(statement, AtMost)
                and (statement.count, statement.otherwise) == (1, NOTHING)
                and not sure.symbols.is_data(statement.role)
            ):
                rows = dependency(sure.lower, statement)
                for place in _agreeing(rows, self._merging).tolist():
                    one, other = rows[place : place + 2].tolist()
                    atoms = [*_atoms(statement, one), *_atoms(statement, other)]
                    yield (one[-1], other[-1]), statement.origin, atoms
            elif isinstance(statement, SafeRule) and statement.merges:
                rule = on_stated_differences(statement, sure.symbols).rule
                table = sure.lower.matches(rule, rule.body)
                pairs = table.rows(statement.merges)
                keep = (pairs[:, 0] != pairs[:, 1]) & np.equal(*self._merging.canonical(pairs).T)
                _, firsts = np.unique(pack(np.sort(pairs[keep], axis=1)), return_index=True)
                table = table.where(keep).at(firsts)
                ends = map(tuple, table.rows(statement.merges).tolist())
                yield from zip(ends, repeat(statement.origin), premises(sure, rule, table))


def _agreeing(rows: Ids, merging: Merging) -> Ids:
    """The rows of a dependency that merge their last term with that of the next row."""
    final = np.column_stack((rows[:, :-1], merging.canonical(rows[:, -1])))
    return np.flatnonzero((final[1:] == final[:-1]).all(axis=1))


def _atoms(statement: Key | AtMost, row: list[int]) -> list[Ground]:
    def edge(role: int, source: int, target: int) -> Ground:
        return (role, source, target) if role > 0 else (-role, target, source)

    *others, last = row
    if isinstance(statement, Key):
        edges = (edge(role, last, value) for role, value in zip(statement.roles, others, strict=True))
        return [(statement.owner, last), *edges]
    return [(statement.guard, others[0]), edge(statement.role, others[0], last), (statement.filler, last)]
