"""The facts that are in some smallest repair, and the knowledge base without them.

Facts are firm until they are *suspects*, which a model may drop. Each round finds the cheapest models, and
makes a suspect of every fact that feeds a constraint where those models pay or there is none. When there are
no new ones, the cost is due to suspects alone, so no smallest repair has another fact.

Merged names stay merged, unless they feed such a constraint too. Then a model may merge them or not.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from pyoxigraph import NamedNode

from omq_sparql.clock import TooHard
from omq_sparql.datalog.relations import Extension, Ids, Relation, as_extension, pack
from omq_sparql.engines.lazy.optional_facts import dropped, optional, value_of
from omq_sparql.engines.lazy.search import Model, Search
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.errors import LimitError
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import merge_names, stated_merging, wrongly_merged
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.symbols import THING, NamedClass, NamedRole
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl.ontology import Closure
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging
from omq_sparql.store.withheld import Extended, Triples, Withheld, in_every_spelling

Rows = dict[int, Relation]  # by class or role
_PARTED = Caveat(
    "the facts that are set aside",
    "they had merged names that clash when apart, so more were set aside than the smallest repairs have",
)
_ALIASED = Caveat(
    "the facts that are set aside",
    "one uses an alias of a built-in property that has axioms of its own, so fewer might have done",
)


@profiled("finding the facts to set aside")
def without_clashes(terminology: Terminology, export: Export, optimisations: Optimisations) -> KnowledgeBase:
    """For facts that have no model. Raises `Unsatisfiable` if no facts are to blame."""
    closures = terminology.ontology.closures
    try:
        listing, bounded = _entailed_members(terminology, export, optimisations)
        closed = [iri for iri, how in closures.items() if how is Closure.ASSERTED or iri in bounded]
        return _Repairs(terminology, Withheld(export, {}, listing, bounded), closed, optimisations).rest()
    except TooHard:
        raise LimitError(
            "the facts to set aside were not found within the search's budget, as happens where many things "
            "compete for too few places; `omq-sparql check` shows what clashes"
        ) from None


def _entailed_members(
    terminology: Terminology, export: Export, optimisations: Optimisations
) -> tuple[Export, set[NamedNode]]:
    """What `omq:entailed` allows: the asserted members, and those that are certain in spite of clashes."""
    entailed = [iri for iri, how in terminology.ontology.closures.items() if how is Closure.ENTAILED]
    if not entailed:
        return export, set()
    unclosed = _Repairs(terminology, Withheld(export, {}, export, ()), None, optimisations).rest()
    members: Rows = {}
    for iri in list(entailed):
        certain, reasons = unclosed.certain(terminology.symbols_of(iri))
        if reasons:
            entailed.remove(iri)
        else:
            members.update(
                {
                    each: Relation.of(unclosed.facts.merging.expand(rows.rows))
                    for each, rows in certain.items()
                }
            )
    return Extended(export, _as_triples(members, unclosed)), set(entailed)


def _as_triples(rows: Mapping[int, Relation], base: KnowledgeBase) -> dict[NamedNode, Relation]:
    found: dict[NamedNode, Relation] = {}
    for symbol, pairs in rows.items():
        predicate = base.symbols.name(symbol)
        assert predicate
        if pairs.width == 1:
            kind = np.full_like(pairs.keys, base.facts.terms.id(predicate))
            predicate, pairs = RDF.type, Relation.of(np.stack((pairs.keys, kind), axis=1))
        assert isinstance(predicate, NamedNode)
        found[predicate] = found.get(predicate, pairs) | pairs
    return found


class _Repairs:
    """`closed` is as for a `KnowledgeBase`."""

    def __init__(
        self,
        terminology: Terminology,
        export: Withheld,
        closed: Collection[NamedNode] | None,
        optimisations: Optimisations,
    ) -> None:
        self._terminology, self._export, self._closed = terminology, export, closed
        self._symbols, self._optimisations = terminology.theory.symbols, optimisations

    def rest(self) -> KnowledgeBase:
        """Names that the dropped facts merged come apart, which can make others clash. So it may repeat."""
        caveats = set[Caveat]()
        while True:
            found, base = self._in_repairs()
            self._export = self._without(found, self._bounded(found), base)
            try:
                rest = KnowledgeBase.open(
                    self._terminology, self._export, self._optimisations, closes=self._closed is not None
                )
            except Unsatisfiable:
                if not any(found.values()):
                    raise
                caveats = {_PARTED}
            else:
                aliases = self._export.aliases.meanings.keys() & self._export.removed.keys()
                if aliases and not aliases.isdisjoint(rest.facts.logical_properties()):
                    caveats.add(_ALIASED)
                rest.caveats |= caveats
                return rest

    def _without(self, facts: Rows, bounded: Collection[NamedNode], base: KnowledgeBase) -> Withheld:
        export, more = self._export, _as_triples(facts, base)
        removed: Triples = {
            **export.removed,
            **{p: export.removed.get(p, rows) | rows for p, rows in more.items() if rows},
        }
        return Withheld(export, in_every_spelling(removed, export), export.listing, bounded)

    def _bounded(self, facts: Rows) -> frozenset[NamedNode]:
        """The closed names whose lists allow more than is left without these facts."""
        names = {self._symbols.name(symbol) for symbol, rows in facts.items() if rows}
        return self._export.bounded.union(each for each in self._closed or () if each in names)

    def _in_repairs(self) -> tuple[Rows, KnowledgeBase]:
        terminology, export = self._terminology, self._export
        self._merged = merged = merge_names(terminology, export, stated_merging(export))
        self._loose, suspects = wrongly_merged(terminology.ontology, export, merged), Rows()
        facts = Facts(export, terminology.ontology, self._symbols, merged)
        base = KnowledgeBase(terminology, facts, self._closed, self._optimisations, None)
        lemmas, is_careful = -1, False
        while True:
            bounded = self._bounded(suspects)
            with self._searching(suspects, bounded, base) as (search, facts):
                model = search.find_model() if is_careful else None
                if (more := self._more_suspects(search, suspects, facts)) is not None:
                    suspects = more
                    continue
                if is_careful or (cost := search.rewriting.residual.optimum.cost) is None:
                    if not model:
                        raise Unsatisfiable
                    return self._dropped(search, model, suspects), base
                paid = self._paid(search, suspects)
                known, lemmas = lemmas, len(search.rewriting.initial_lemmas)
            # The game has yet to see these models. With the other suspects firm again, a fact that many
            # clashes share no longer ties them into one component.
            with self._searching(paid, bounded, base) as (search, _):
                if (model := search.find_model()) and sum(map(len, model.goals.values())) == cost:
                    return self._dropped(search, model, paid), base
            is_careful = lemmas <= known  # then only a search with all suspects can learn what is missing

    @contextmanager
    def _searching(
        self, suspects: Rows, bounded: Collection[NamedNode], base: KnowledgeBase
    ) -> Iterator[tuple[Search, Facts]]:
        aliases, loose = self._merged.aliases, self._loose
        merging = Merging(Relation(aliases.keys[~np.isin(aliases.rows[:, 0], loose)], 2))
        export = self._without(suspects, bounded, base)
        facts = Facts(export, self._terminology.ontology, self._symbols, merging)
        base = KnowledgeBase(self._terminology, facts, self._closed, self._optimisations, None)
        problem = replace(
            base.problem(base.theory, (), has_facts=facts.whole.has_facts),
            goals=frozenset(dropped(self._symbols, each) for each in suspects),
            optional=frozenset(suspects),
            mergeable=Merging(aliases - merging.aliases) if len(loose) else None,
        )
        with facts.giving(self._given(suspects, facts)):
            yield base.lazy.search(problem), facts

    def _more_suspects(self, search: Search, suspects: Rows, facts: Facts) -> Rows | None:
        """None if there are no more, and no more names are loose."""
        behind, merged = search.rewriting.behind_trouble(), self._merged
        terms = merged.canonical(
            np.concatenate([self._loose, *(each.rows.ravel() for each in behind.values())])
        )
        if len(looser := np.setdiff1d(np.intersect1d(terms, merged.aliases.rows[:, 0]), self._loose)):
            self._loose = np.concatenate((self._loose, looser))
            return suspects
        new = {each: rows for each in behind if (rows := self._facts_among(each, behind[each], facts))}
        return (
            suspects | {each: suspects.get(each, rows) | rows for each, rows in new.items()} if new else None
        )

    def _given(self, suspects: Rows, facts: Facts) -> dict[int, Extension]:
        symbols = self._symbols
        given = {optional(symbols, each): as_extension(rows) for each, rows in suspects.items()}
        spellings = [rows.rows[:, 1] for each, rows in suspects.items() if symbols.is_data(each)]
        literals = np.concatenate([np.zeros(0, dtype=np.int64), *spellings])
        return given | {
            value_of(symbols): Relation.of(np.stack((literals, facts.terms.by_value(literals)), axis=1))
        }

    def _facts_among(self, symbol: int, rows: Relation, facts: Facts) -> Relation | None:
        """The firm ones, as they are asserted. Those about merged names wait until the names are loose."""
        match self._symbols[symbol]:
            case NamedClass(name) if symbol != THING:
                return Relation(np.intersect1d(facts.export.members(name), rows.keys), 1)
            case NamedRole(iri, data):
                asserted: Ids = facts.export.triples(iri).rows
                asserted = asserted[facts.terms.is_literal(asserted[:, 1]) == data]
                values = facts.terms.by_value(asserted[:, 1]) if data else asserted[:, 1]
                return Relation.of(asserted[rows.holds(pack(np.stack((asserted[:, 0], values), axis=1)))])
        return None

    def _paid(self, search: Search, suspects: Rows) -> Rows:
        """Those that some cheapest core drops."""
        is_paid, symbols = search.rewriting.residual.is_paid, self._symbols
        return {
            each: Relation(rows.keys[is_paid(dropped(symbols, each), rows)], rows.width)
            for each, rows in suspects.items()
        }

    def _dropped(self, search: Search, first: Model, suspects: Rows) -> Rows:
        """By any of the cheapest models."""
        left = {dropped(self._symbols, each): rows for each, rows in suspects.items()}
        if not (search.game.challenges or search.rewriting.detail.placement):  # every core is a model
            return self._paid(search, suspects)
        model: Model | None = first
        while model:
            if model.is_doubtful:  # a guess here would give wrong rows, and not just too few
                raise TooHard
            found = model.holding(left)
            left = {goal: rows - found[goal] for goal, rows in left.items()}
            model = search.find_model(having=left) if any(left.values()) else None
        return {each: rows - left[dropped(self._symbols, each)] for each, rows in suspects.items()}
