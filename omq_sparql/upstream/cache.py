"""Selections of the upstream store in the answerer's store, all as they were at one moment."""

from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import LimitError, UpstreamError
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.upstream import axiom_triples
from omq_sparql.upstream.blank_labels import relabelled
from omq_sparql.upstream.endpoint import Endpoint
from omq_sparql.upstream.fetching import Batch, Census, Changed, Rows, TooManyBlankNodes
from omq_sparql.upstream.ill_formed_quads import IllFormedQuads
from omq_sparql.upstream.inventory import Inventory, rows_of
from omq_sparql.upstream.refreshing import Refresher, TooManyParts
from omq_sparql.upstream.selection import EVERY_GRAPH, BlankEnd, Selection, Wildcard, without_overlap
from omq_sparql.upstream.survey import watched_layout
from omq_sparql.upstream.transport import Unavailable

# Stores compile long VALUES tables slowly, or refuse them. Beyond these, the whole is fetched.
_MAX_PARTS = 400  # of one property
_MAX_PREDICATES = 800
_MAX_SELECTIONS = 2000  # held; beyond it the copy starts again
# Each addition restarts the reasoning, so a property that is often looked up is fetched whole.
_MAX_LOOKUPS = 8
_MAX_FOLLOWED = 2000  # quads of a change that the answerer is told one by one


class Cache:
    """The store changes only after what was fetched has been verified."""

    def __init__(self, answerer: Answerer, endpoint: Endpoint) -> None:
        self._answerer, self._endpoint, self._config = answerer, endpoint, endpoint.config
        answerer.hide_inferences()
        self.local = Store()
        self.local.extend(answerer.store)
        self.version = 0
        self.epoch = 0  # grows when something that was held is found to have changed
        self._held: set[Selection] = set()
        self._ground = Inventory()
        self._blank: set[Quad] = set()
        self._blank_rows = Batch()  # as the store sent them
        self._ill_formed = IllFormedQuads()
        self._lookups: Counter[NamedNode] = Counter()
        self._too_large: set[NamedNode] = set()  # to be fetched whole for being often looked up
        self._fetcher = Refresher(endpoint)

    def stamp(self, axioms: Collection[Selection]) -> object:
        """It changes with the store's layout, its axioms and its `owl:sameAs` facts, and needs no copy."""
        same = (Selection(scope, None, OWL.sameAs) for scope in EVERY_GRAPH)
        layout = watched_layout(self._endpoint)
        return layout, self._fetcher.stamp({*axioms, *same}, axiom_triples.OWNING if axioms else ())

    def doubts(self, text: str, read: Collection[Selection]) -> tuple[str, ...]:
        """Why a query that reads these may have other rows here than the store's terms would give."""
        return self._ill_formed.reasons(text, read)

    def missing(self, wanted: Iterable[Selection]) -> set[Selection]:
        return {each for each in wanted if each not in self._held and self._held.isdisjoint(each.widenings())}

    def hold(self, wanted: Collection[Selection], revalidate: bool = False) -> bool:
        """Make the copy include these, and say whether the store was asked.

        If the upstream store has changed, all that is held is brought up to date, or else dropped.
        """
        missing = self.missing(wanted)
        if not missing and not (revalidate and self._held):
            return False
        self._lookups.update(_looked_up(missing))
        popular = {
            each for each in _looked_up(wanted) - self._too_large if self._lookups[each] > _MAX_LOOKUPS
        }
        with stage("Fetching from the upstream store"):
            watched_layout(self._endpoint)
            try:
                self._include(wanted, missing, popular, revalidate)
            except (LimitError, TooManyBlankNodes):
                if not popular:
                    raise
                # Earlier queries must not get this one refused.
                self._include(wanted, missing, set(), revalidate)
                self._too_large |= popular
        return True

    def _include(
        self,
        wanted: Collection[Selection],
        missing: set[Selection],
        popular: set[NamedNode],
        revalidate: bool,
    ) -> None:
        if self._held and len(self._held) + len(missing) <= _MAX_SELECTIONS:
            with suppress(Changed, LimitError, TooManyBlankNodes, TooManyParts):
                return self._extend(self._widened(missing, popular), revalidate)
        return self._replace(self._widened(wanted, popular))

    def _widened(self, wanted: Collection[Selection], popular: set[NamedNode]) -> set[Selection]:
        parts = Counter((each.scope, each.predicate) for each in wanted)
        predicates = Counter(scope for scope, _ in parts)
        widened = set()
        for each in wanted:
            if predicates[each.scope] > _MAX_PREDICATES:
                each = Selection(each.scope)
            elif parts[each.scope, each.predicate] > _MAX_PARTS:
                each = Selection(each.scope, None, each.predicate)
            elif each.is_narrowed and each.predicate in popular:
                each = replace(each, subject=None, object=each.object if each.predicate == RDF.type else None)
            widened.add(each)
        return without_overlap(widened)

    def _extend(self, added: set[Selection], revalidate: bool) -> None:
        room = self._config.max_triples - self._ground.census.size - len(self._blank)
        rows = Rows()
        with suppress(Changed):  # then they are among the parts that differ
            rows = self._fetcher.fetch(added, room, verify=False)
        held, ground = self._held | added, self._ground.plus(rows_of(rows.ground))
        # Of old and new together: a store can change and change back between two requests.
        census, blank = self._snapshot(held, rows.blank, revalidate)
        has_changed = census != ground.census.plus(self._blank_rows.census).plus(rows.blank.census)
        if census != ground.census.plus(blank.census):
            has_changed = True
            ground, blank = self._caught_up(held, ground, census, blank)
        blank_quads = relabelled(blank.quads, self._blank)
        gone, new = ground.since(self._ground)
        gone += self._blank - blank_quads
        new += blank_quads - self._blank
        self._held = set()  # until the store is in step again
        has_applied = self._apply(gone, new)
        has_changed |= bool(gone)
        self.version += has_applied or has_changed
        self.epoch += has_changed
        self._held, self._ground, self._blank, self._blank_rows = held, ground, blank_quads, blank

    def _snapshot(self, held: set[Selection], added: Batch, revalidate: bool) -> tuple[Census, Batch]:
        """Blank nodes that take pages cannot come with the census, so growth does not fetch them again."""
        match [each for each in (self._blank_rows, added) if each.quads]:
            case []:
                return self._fetcher.census(held), Batch()
            case [only] if only.is_paged and (only is added or not revalidate):
                return self._fetcher.census(held), only
        return self._fetcher.snapshot(held, len(self._blank) + len(added.quads))

    def _caught_up(
        self, held: set[Selection], ground: Inventory, census: Census, blank: Batch
    ) -> tuple[Inventory, Batch]:
        """The rows of one version of the store. Each attempt keeps what those before it fetched."""
        for _ in range(self._config.retries + 1):
            if census.size > self._config.max_triples:
                break
            try:
                with suppress(Changed):
                    ground = self._fetcher.renewed(ground, held, census.size - len(blank.quads))
            except Unavailable:
                raise
            except UpstreamError:
                break  # it may be grouping that the store cannot do
            census, blank = self._fetcher.snapshot(held, len(blank.quads))
            if census == ground.census.plus(blank.census) and census.size <= self._config.max_triples:
                return ground, blank
        raise Changed

    def _apply(self, gone: list[Quad], new: list[Quad]) -> bool:
        """Change the answerer's store, and say whether there was anything to change."""
        store = self._answerer.store
        gone, new = [quad for quad in self._kept(gone) if quad not in self.local], self._kept(new)
        for quad in gone:
            store.remove(quad)
        store.extend(new)
        self._ill_formed.note(gone, new)
        for graph in {quad.graph_name for quad in gone} - {DefaultGraph()}:
            if next(store.quads_for_pattern(None, None, None, graph), None) is None:
                store.remove_graph(graph)  # as in a new copy, where a graph with no triples is not seen
        if len(quads := gone + new) > _MAX_FOLLOWED:
            self._answerer.changed({quad.predicate for quad in quads})
        elif quads:
            as_stored = Store()  # the answerer knows a literal by the spelling that its store gives it
            as_stored.extend(quads)
            self._answerer.changed_quads(list(as_stored))
        return bool(quads)

    def _replace(self, wanted: set[Selection]) -> None:
        rows = self._fetched(wanted)
        self._held = set()
        store = self._answerer.store
        if self.version:
            self._answerer.hide_inferences()
            store.clear()
            store.extend(self.local)
        self.version += 1
        self.epoch += 1
        store.extend(quads := self._kept([*rows.ground.quads, *rows.blank.quads]))
        self._ill_formed = IllFormedQuads()
        self._ill_formed.note((), quads)
        self._answerer.changed(None)
        self._ground = Inventory().plus(rows_of(rows.ground))
        self._held, self._blank, self._blank_rows = wanted, set(rows.blank.quads), rows.blank

    def _fetched(self, wanted: set[Selection]) -> Rows:
        for _ in range(self._config.retries + 1):
            with suppress(Changed):
                rows = self._fetcher.fetch(wanted, self._config.max_triples)
                if rows.blank.is_paged or not (rows.is_paged and rows.blank.quads):
                    return rows
                census, rows.blank = self._fetcher.snapshot(wanted, len(rows.blank.quads))
                if census == rows.census:
                    return rows
        raise self._endpoint.error("changed between the pages of a result, at every attempt to read it")

    def _kept(self, quads: list[Quad]) -> list[Quad]:
        return (
            quads
            if self._config.read_axioms
            else [quad for quad in quads if not axiom_triples.is_schema(quad)]
        )

    def is_only_upstream(self, selection: Selection) -> bool:
        """Whether the matches are the same with and without what the configuration adds or hides."""
        if not self._config.read_axioms and axiom_triples.may_match_schema(selection):
            return False
        value = None if isinstance(selection.object, BlankEnd) else selection.object
        graph = None if isinstance(selection.scope, Wildcard) else selection.scope
        found = self.local.quads_for_pattern(selection.subject, selection.predicate, value, graph)
        return next(found, None) is None


def _looked_up(selections: Iterable[Selection]) -> set[NamedNode]:
    return {each.predicate for each in selections if each.predicate and each.is_narrowed}
