"""A knowledge base taken apart into facts, axioms and closures."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from pyoxigraph import NamedNode

from omq_sparql.datalog.relations import Flags, Ids, Relation, as_extension, as_relation, pack
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.explaining.minimising.scope_lists import closed_name
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import merge_names, stated_merging
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.modules import Cones, module
from omq_sparql.logic.normal_form import Statement, signature
from omq_sparql.logic.symbols import NamedClass, NamedRole
from omq_sparql.logic.theory import Naming
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.rdf.vocabulary import OWL, RDF, Node
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts

NO_FACTS: Ids = np.zeros((0, 3), dtype=np.int64)


def triples(subjects: Ids | int, predicate: int, values: Ids | int) -> Ids:
    return np.stack(np.broadcast_arrays(subjects, predicate, values), axis=-1).reshape(-1, 3)


def by_predicate(facts: Ids, terms: Terms) -> dict[NamedNode, Relation]:
    ids = np.unique(facts[:, 1]).tolist()
    return {
        predicate: Relation.of(facts[facts[:, 1] == each][:, ::2])
        for each, predicate in zip(ids, terms.terms(ids), strict=True)
        if isinstance(predicate, NamedNode)
    }


@dataclass(frozen=True, eq=False)
class Closed:
    """Nothing but these members, which stay the same when facts are dropped.

    It does not say that they are members: that takes their facts.
    """

    iri: NamedNode
    kind: Closure
    individuals: Ids  # as a class
    pairs: Ids  # as a property

    def including(self, individuals: Ids, pairs: Ids) -> Closed:
        return replace(
            self,
            individuals=np.concatenate((self.individuals, individuals)),
            pairs=np.concatenate((self.pairs, pairs)),
        )


@dataclass(frozen=True, eq=False)
class Parts:
    facts: Ids = field(default_factory=lambda: NO_FACTS)  # a subject, a predicate and an object in each row
    axioms: tuple[owl.Axiom, ...] = ()
    closures: tuple[Closed, ...] = ()

    def __len__(self) -> int:
        return len(self.facts) + len(self.axioms) + len(self.closures)

    def __or__(self, other: Parts) -> Parts:
        """The parts of both, those of this one first."""
        facts = other.facts
        if len(self.facts):
            doubtful = np.flatnonzero(np.isin(facts[:, 0], self.facts[:, 0]))
            again = doubtful[Relation.of(self.facts).holds(pack(facts[doubtful]))]
            facts = np.concatenate((self.facts, np.delete(facts, again, axis=0)))
        axioms = dict.fromkeys(self.axioms + other.axioms)
        closures = dict.fromkeys(self.closures + other.closures)
        return Parts(facts, tuple(axioms), tuple(closures))

    def chunks(self) -> list[Ids]:
        """The positions of the closures, the axioms and the facts, for `select`."""
        ends = np.cumsum([len(self.closures), len(self.axioms)])
        return np.split(np.arange(len(self)), ends)

    def select(self, keep: Flags) -> Parts:
        closures, axioms, facts = (keep[chunk] for chunk in self.chunks())
        return Parts(
            self.facts[facts],
            tuple(self.axioms[each] for each in np.flatnonzero(axioms)),
            tuple(self.closures[each] for each in np.flatnonzero(closures)),
        )


NO_PARTS = Parts()


class Whole:
    """The knowledge base that is to be explained, from which the parts are taken."""

    def __init__(self, base: KnowledgeBase) -> None:
        self.base, self.ontology, self.merging = base, base.ontology, base.facts.merging
        self.export, self.terms = base.facts.export, base.facts.terms
        self._lists: dict[NamedNode, Closed] = {}

    @classmethod
    def inconsistent(cls, terminology: Terminology, export: Export, optimisations: Optimisations) -> Whole:
        """The closures and the merged names are as `KnowledgeBase.open` has them when it gives up."""
        ontology, symbols = terminology.ontology, terminology.theory.symbols
        merging = merge_names(terminology, export, stated_merging(export))
        unclosed = KnowledgeBase(
            terminology, Facts(export, ontology, symbols, merging), None, optimisations, None
        )
        closed, fixed = [], {}
        for iri, kind in ontology.closures.items():
            if kind is Closure.ASSERTED or iri in export.bounded:
                closed.append(iri)
                continue
            with suppress(Unsatisfiable):  # then there is a clash without any closure
                certain, reasons = unclosed.certain(terminology.symbols_of(iri))
                if not reasons:
                    closed.append(iri)
                    fixed.update({symbol: as_extension(rows) for symbol, rows in certain.items()})
        facts = Facts(export, ontology, symbols, merging, fixed)
        return cls(KnowledgeBase(terminology, facts, closed, optimisations, None))

    @cached_property
    def closures(self) -> tuple[Closed, ...]:
        """Those that are in force, with every name of their members."""
        base, bounded = self.base, self.export.bounded
        return tuple(
            self._closed(iri, kind, kind is Closure.ASSERTED or iri in bounded)
            for iri, kind in self.ontology.closures.items()
            if iri in bounded or base.theory.is_closed(base.terminology.symbols_of(iri)[0])
        )

    def listed(self, scope: owl.ClosedOn) -> Closed:
        """All that a scope allows, whether or not it is within the scope."""
        if (iri := closed_name(scope)) not in self._lists:
            self._lists[iri] = self._closed(iri, Closure.ASSERTED, is_listed=True)
        return self._lists[iri]

    def listed_within(self, scope: owl.ClosedOn) -> Closed:
        """With unique names, a scope that lists individuals only needs what is said of those."""
        listed = self.listed(scope)
        if not (isinstance(scope.scope, owl.OneOf) and self.ontology.unique_names):
            return listed
        ids = self.names_of(self.terms.ids(scope.scope.individuals))
        ends = listed.pairs[:, int(isinstance(scope.closed, owl.Property) and scope.closed.inverse)]
        return replace(
            listed,
            individuals=np.intersect1d(listed.individuals, ids),
            pairs=listed.pairs[np.isin(ends, ids)],
        )

    def _closed(self, iri: NamedNode, kind: Closure, is_listed: bool) -> Closed:
        individuals, *pairs = (
            self._members(each, kind, is_listed) for each in self.base.terminology.symbols_of(iri)
        )
        return Closed(iri, kind, individuals[:, 0], np.concatenate(pairs))

    def _members(self, symbol: int, kind: Closure, is_listed: bool) -> Ids:
        """Without unique names a closure can be why names merge, so it must not list them as merged."""
        base = self.base if self.ontology.unique_names else self._unclosed
        if is_listed or base is self.base:
            allowed = base.symbols.asserted(symbol, kind is Closure.ENTAILED) if is_listed else symbol
            rows = as_relation(base.facts.asserted(allowed), base.symbols.arity(symbol))
        else:
            rows = base.certain([symbol])[0][symbol]
        return base.facts.merging.expand(rows.rows)

    @cached_property
    def _unclosed(self) -> KnowledgeBase:
        base = self.base
        facts = Facts(self.export, self.ontology, base.symbols, stated_merging(self.export))
        return KnowledgeBase(base.terminology, facts, None, base.optimisations, None)

    def names_of(self, terms: Ids) -> Ids:
        """These terms under all their names."""
        return self.merging.expand(np.unique(self.merging.canonical(terms))[:, None])[:, 0]

    def individuals(self, parts: Parts) -> Ids:
        """The terms that the facts and axioms are about."""
        values = parts.facts[parts.facts[:, 1] != self.terms.id(RDF.type), 2]
        return np.unique(
            np.concatenate((parts.facts[:, 0], values, self.terms.ids(individuals_in(parts.axioms))))
        )

    def symbols(self, names: Iterable[Node]) -> set[int]:
        return {self.base.symbols.of(meaning) for name in names for meaning in _meanings(name)}

    def relevant(self, names: Collection[Node]) -> Parts:
        """All that can bear on these classes and properties, or cause a clash."""
        goals, facts = self.symbols(names), self.base.facts
        statements = module(self.base.theory, goals, lambda each: each in goals or facts.has_facts(each))
        used = self._names(statements).union(names)
        axioms = self.axioms_of(statements)
        if self.merging or not self.ontology.unique_names:
            axioms += tuple(
                each for each in self.ontology.axioms if isinstance(each, owl.DifferentIndividuals)
            )
            used |= {OWL.sameAs, OWL.differentFrom}
        closures = tuple(each for each in self.closures if each.iri in used)
        return Parts(self._facts(used | {OWL.differentFrom}), axioms, closures)

    def cone(self, names: Collection[Node]) -> tuple[owl.Axiom, ...]:
        """The axioms that can derive members of these classes and properties."""
        return self.axioms_of(self._cones.of(self.symbols(names)).statements)

    @cached_property
    def _cones(self) -> Cones:
        theory = self.base.terminology.theory.named(Naming.UNIQUE)  # or a merge would make them all near
        return Cones(theory, theory.statements)

    def everything(self) -> Parts:
        """A triple that no axiom is about can still matter, by showing that an individual exists."""
        found = [self._triples(each) for each in self.export.predicates()]
        facts = np.concatenate([NO_FACTS, *found])
        about_individuals = np.isin(facts[:, ::2], self.base.facts.individuals).any(axis=1)
        return Parts(facts[about_individuals], self.ontology.axioms, self.closures)

    def axioms_of(self, statements: Iterable[Statement]) -> tuple[owl.Axiom, ...]:
        origins = {each.origin: None for each in statements if not isinstance(each.origin, str)}
        return tuple(each for each in origins if not _is_bound(each))

    def _names(self, statements: Iterable[Statement]) -> set[Node]:
        return {name for each in signature(statements) if (name := self.base.symbols.name(each))}

    def _facts(self, names: Collection[Node]) -> Ids:
        typing = self._triples(RDF.type)
        found = [typing[np.isin(typing[:, 2], self.terms.ids(names))]]
        found += (
            self._triples(name)
            for name in sorted(names, key=str)
            if isinstance(name, NamedNode) and name != RDF.type
        )
        return np.concatenate(found)

    def _triples(self, predicate: NamedNode) -> Ids:
        rows = self.export.triples(predicate).rows
        return triples(rows[:, 0], self.terms.id(predicate), rows[:, 1])


def _is_bound(axiom: owl.Axiom) -> bool:
    """Whether it stands for a closure that has had a fact set aside, which is among the `closures`."""
    match axiom:
        case owl.ClosedOn(owl.Class() | owl.Property(inverse=False), scope):
            return scope == owl.THING
    return False


def _meanings(name: Node) -> list[NamedClass | NamedRole]:
    roles = [NamedRole(name), NamedRole(name, data=True)] if isinstance(name, NamedNode) else []
    return [NamedClass(name), *roles]


def names_in(value: object) -> set[Node]:
    """The classes and properties of an axiom or an expression, or of a tuple of them."""
    return {
        part.name if isinstance(part, owl.Class) else part.iri
        for part in owl.parts(value)
        if isinstance(part, owl.Class | owl.Property)
    } - {OWL.Thing, OWL.Nothing}


def individuals_in(value: object) -> set[Node]:
    """The individuals that an axiom or an expression names, or a tuple of them."""
    found: set[Node] = set()
    for part in owl.parts(value):
        match part:
            case owl.OneOf(members) | owl.DifferentIndividuals(members):
                found.update(members)
            case owl.NegativeAssertion(subject, _, target):
                found.update(term for term in (subject, target) if isinstance(term, Node))
    return found
