"""A default graph with the certain triples that queries have needed so far."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode, Quad, Store

from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.errors import InconsistentError
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.differences import Differences
from omq_sparql.knowledge.hierarchy import Schema
from omq_sparql.knowledge.neighbourhoods import Neighbourhoods
from omq_sparql.knowledge.possible_classes import PossibleClasses
from omq_sparql.logic.caveats import Reason
from omq_sparql.owl.vocabulary_aliases import NO_ALIASES, Aliases
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import RDF, UNIVERSAL_PROPERTIES, Node
from omq_sparql.store.dictionary import ANYONE, Terms
from omq_sparql.store.export import Export, GraphName
from omq_sparql.store.merging import Merging
from omq_sparql.store.overlay import Overlay, Part, Tables
from omq_sparql.store.withheld import Masks, Withheld
from omq_sparql.store.written_store import Evaluator


@dataclass(frozen=True)
class Inferred:
    """Subjects and objects, for the parts of the overlay that are out of date."""

    whole: Mapping[Part, Relation]
    sliced: Mapping[Part, Relation]  # only some of the part's triples
    tautologies: Mapping[Part, Relation]
    reasons: set[Reason]  # for all parts that were asked for


class View:
    def __init__(
        self,
        store: Store,
        graphs: Sequence[GraphName],
        terms: Terms,
        open_base: Callable[[Export, Merging | None, KnowledgeBase | None], KnowledgeBase],
        aliases: Aliases = NO_ALIASES,
        evaluator: Evaluator | None = None,
    ) -> None:
        self.evaluator = store if evaluator is None else evaluator
        self.store, self.terms, self._open_base = store, terms, open_base
        self._export = Export(store, graphs, terms, aliases)
        self._masks: Masks | None = None
        self._inferred, self._tautologies = Overlay(store, terms), Overlay(store, terms)
        self._restated = Overlay(store, terms)  # the triples of built-ins that only aliases state
        self._is_restated = False
        self.tables = Tables(store, terms)
        self._base: KnowledgeBase | InconsistentError | None = None
        self._earlier: KnowledgeBase | None = None  # the last that had a model
        self._clashing: Merging | None = None
        self._fresh: set[Part] = set()
        self._sliced: set[Part] = set()  # all their triples are certain, but some are left out
        self._fresh_tautologies: set[Part] = set()

    @property
    def base(self) -> KnowledgeBase:
        if self._base is None:
            try:
                self._base = self._open_base(self._export, self._clashing, self._earlier)
                self._earlier = None
            except InconsistentError as error:
                self._base = error
        if isinstance(self._base, InconsistentError):
            raise self._base.with_traceback(None)
        return self._base

    @property
    def withheld(self) -> Withheld | None:
        """If facts are set aside, the others. It is None until the data has been checked."""
        export = self._base.facts.export if isinstance(self._base, KnowledgeBase) else None
        return export if isinstance(export, Withheld) else None

    @property
    def asserted(self) -> Export:
        """With the facts that are set aside."""
        return self._export

    @property
    def export(self) -> Export:
        return self.withheld or self._export

    @cached_property
    def schema(self) -> Schema:
        return Schema(self.base)

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.base)

    @cached_property
    def possible_classes(self) -> PossibleClasses:
        return PossibleClasses(self.base)

    @cached_property
    def differences(self) -> Differences:
        return Differences(self.base)

    def graphs(self, tautologies: bool = False) -> list[GraphName]:
        if self.withheld and not self._masks:
            self._masks = Masks(self.withheld)
        return [*(self._masks or self._export).graphs, *(each.name for each in self._overlays(tautologies))]

    def inferred_size(self, tautologies: bool = False) -> int:
        """How many triples its `graphs` have beyond the asserted ones."""
        return sum(len(pairs) for each in self._overlays(tautologies) for pairs in each.parts.values())

    def _overlays(self, tautologies: bool) -> list[Overlay]:
        found = [self._inferred, *([self._tautologies] if tautologies else [])]
        if not (built_ins := self._export.aliases.below):
            return found
        if not self._is_restated:
            export = self.base.facts.export
            self._restated.update(
                {(each, None): export.triples(each) - export.as_written(each) for each in built_ins}
            )
            self._is_restated = True
        return [*found, self._restated]

    def changed(self, predicates: Collection[NamedNode] | None, quads: Collection[Quad] = ()) -> None:
        """These quads, or those of these predicates, have changed, and the ontology has not."""
        self._export.forget(predicates)
        self._export.amend(quads)
        self._unmask()
        if isinstance(self._base, KnowledgeBase):
            self._earlier = self._base
        self._base = self._clashing = None
        self._is_restated = False
        for cached in ("schema", "neighbourhoods", "possible_classes", "differences"):
            self.__dict__.pop(cached, None)
        self._fresh, self._sliced, self._fresh_tautologies = set(), set(), set()
        self.drop_tables()

    def _unmask(self) -> None:
        if self._masks:
            self._masks.drop()
        self._masks = None

    def found_clash(self) -> None:
        """A query has found one that the check missed. Either more names are merged, or there is no model."""
        merging = self.base.facts.merging
        self.changed(())
        self._clashing = merging

    def drop_tables(self) -> None:
        self.tables.drop()
        self.tables = Tables(self.store, self.terms)

    def clear(self) -> None:
        """Take all that was inferred out of the store."""
        self._unmask()
        self._inferred.drop()
        self._tautologies.drop()
        self._restated.drop()
        self._restated, self._is_restated = Overlay(self.store, self.terms), False
        self._inferred, self._tautologies = Overlay(self.store, self.terms), Overlay(self.store, self.terms)
        self._fresh, self._sliced, self._fresh_tautologies = set(), set(), set()
        self.drop_tables()

    def select(self, query: str, tautologies: bool = False) -> Ids:
        found = self.evaluator.query(
            query, default_graph=self.graphs(tautologies), named_graphs=[self.tables.name]
        )
        return self.terms.read(found)

    def classes(self) -> list[Node]:
        """All that can have a member."""
        return list(
            dict.fromkeys(
                [*sorted(self.base.ontology.classes, key=str), *self.export.classes(), *self._skipped_names()]
            )
        )

    def predicates(self) -> list[NamedNode]:
        """All that can have a triple, but for the top properties, whose triples are tautologies."""
        named = sorted(self.base.ontology.properties.difference(UNIVERSAL_PROPERTIES), key=str)
        return list(dict.fromkeys([RDF.type, *named, *self.export.predicates(), *self._skipped_names()]))

    def _skipped_names(self) -> list[NamedNode]:
        return sorted({name for each in self.base.ontology.skipped for name in each.own_names}, key=str)

    @property
    def written(self) -> Collection[Part]:
        """The parts that the overlay has, up to date or not."""
        return self._inferred.parts.keys()

    def stale(self, parts: set[Part], tautologies: bool = False) -> set[Part]:
        return parts - (self._fresh_tautologies if tautologies else self._fresh)

    @profiled(
        "storing the inferred triples",
        patterns=lambda inferred: [
            part for part, pairs in (*inferred.whole.items(), *inferred.sliced.items()) if pairs
        ],
    )
    def write(self, inferred: Inferred, drop_stale: bool = False) -> None:
        """Bring these parts of the overlay up to date. `drop_stale` empties all others that are not.

        Until the data changes, a part only grows, so the plans that were made before stay good.
        """
        sliced = {
            part: pairs | self._inferred.parts[part] if part in self._sliced else pairs
            for part, pairs in inferred.sliced.items()
        }
        self._update(self._inferred, {**sliced, **inferred.whole})
        self._update(self._tautologies, inferred.tautologies)
        self._sliced.update(sliced)
        self._fresh.update(inferred.whole)
        self._fresh_tautologies.update(inferred.tautologies)
        if drop_stale:
            for overlay, current in (
                (self._inferred, self._fresh | self._sliced),
                (self._tautologies, self._fresh_tautologies),
            ):
                overlay.update({part: Relation.empty(2) for part in overlay.parts.keys() - current})

    def _update(self, overlay: Overlay, parts: Mapping[Part, Relation]) -> None:
        overlay.update(
            {part: pairs - self.export.triples(part[0]) if pairs else pairs for part, pairs in parts.items()}
        )

    def triples(self, part: Part) -> tuple[Relation, Relation]:
        """The asserted triples of its predicate, and what has been written of the part."""
        return self.export.triples(part[0]), self._inferred.parts[part]

    def names(self, rows: Ids, only: Sequence[Ids | None] = ()) -> Ids:
        """Rows of the solver under every name of their terms, or `only` the given ones of each column."""
        return self.base.facts.merging.expand(rows[(rows != ANYONE).all(axis=1)], only)
