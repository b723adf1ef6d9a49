"""Selections of the upstream store in the answerer's store, all as they were at one moment."""

from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from pyoxigraph import NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import LimitError
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.upstream import axiom_triples, virtuoso
from omq_sparql.upstream.endpoint import Endpoint
from omq_sparql.upstream.fetching import Batch, Census, Changed, Fetcher
from omq_sparql.upstream.selection import Layout, Selection, Wildcard, without_overlap

# Stores compile long VALUES tables slowly, or refuse them. Beyond these, the whole is fetched.
_MAX_PARTS = 400  # of one property
_MAX_PREDICATES = 800
_MAX_SELECTIONS = 2000  # held; beyond it the copy starts again
# Each addition restarts the reasoning, so a property that is often looked up is fetched whole.
_MAX_LOOKUPS = 8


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
        self._ground, self._blank = Census(), Batch()
        self._lookups: Counter[NamedNode] = Counter()

    @cached_property
    def _layout(self) -> Layout:
        is_virtuoso = self._endpoint.is_virtuoso
        ignored = (*self._config.ignored_graphs, *(virtuoso.SYSTEM_GRAPHS if is_virtuoso else ()))
        return Layout(
            tuple(map(NamedNode, dict.fromkeys(self._config.default_graphs))),
            tuple(map(NamedNode, ignored)),
            is_union=is_virtuoso,
        )

    @cached_property
    def _fetcher(self) -> Fetcher:
        return Fetcher(self._endpoint, self._layout)

    @property
    def has_own_default_graph(self) -> bool:
        """Whether the default graph is more than a view of named graphs."""
        return not (self._layout.default_graphs or self._layout.is_union)

    def missing(self, wanted: Iterable[Selection]) -> set[Selection]:
        return {each for each in wanted if each not in self._held and self._held.isdisjoint(each.widenings())}

    def hold(self, wanted: Collection[Selection], revalidate: bool = False) -> bool:
        """Make the copy include these, and say whether the store was asked.

        If the upstream store has changed, the copy is then of nothing else.
        """
        missing = self.missing(wanted)
        if not missing and not (revalidate and self._held):
            return False
        self._lookups.update({each.predicate for each in missing if each.predicate and each.is_narrowed})
        with stage("Fetching from the upstream store"):
            try:
                if self._held and len(self._held) + len(missing) <= _MAX_SELECTIONS:
                    self._extend(self._widened(missing), revalidate)
                    return True
            except (Changed, LimitError):
                pass
            self._replace(self._widened(wanted))
        return True

    def _widened(self, wanted: Collection[Selection]) -> set[Selection]:
        parts = Counter((each.scope, each.predicate) for each in wanted)
        predicates = Counter(scope for scope, _ in parts)
        widened = set()
        for each in wanted:
            is_popular = each.predicate and each.is_narrowed and self._lookups[each.predicate] > _MAX_LOOKUPS
            if predicates[each.scope] > _MAX_PREDICATES:
                each = Selection(each.scope)
            elif parts[each.scope, each.predicate] > _MAX_PARTS:
                each = Selection(each.scope, None, each.predicate)
            elif is_popular:
                each = replace(each, subject=None, object=each.object if each.predicate == RDF.type else None)
            widened.add(each)
        return without_overlap(widened)

    def _extend(self, added: set[Selection], revalidate: bool) -> None:
        room = self._config.max_triples - self._ground.size - len(self._blank.quads)
        rows = self._fetcher.fetch(added, room, verify=False)
        held, ground = self._held | added, self._ground.plus(rows.ground.census)
        if self._blank.quads and (rows.blank.quads or revalidate):
            # Blank nodes are fetched in one piece, and a census may be blind to which is which.
            blank = self._fetcher.blank(held)
        else:
            blank = rows.blank if rows.blank.quads else self._blank
        # Of old and new together: a store can change and change back between two requests.
        if self._fetcher.census(held) != ground.plus(blank.census):
            raise Changed
        before, after = (set(), set()) if blank is self._blank else (set(self._blank.quads), set(blank.quads))
        self._held = set()  # until the store is in step again
        removed = [quad for quad in before - after if quad not in self.local]
        for quad in removed:
            self._answerer.store.remove(quad)
        new = self._kept([*rows.ground.quads, *(after - before)])
        self._answerer.store.extend(new)
        if new or removed:
            self._answerer.changed({quad.predicate for quad in (*new, *removed)})
            self.version += 1
        self.epoch += bool(removed)
        self._held, self._ground, self._blank = held, ground, blank

    def _replace(self, wanted: set[Selection]) -> None:
        self._held = set()
        for _ in range(self._config.retries + 1):
            with suppress(Changed):
                rows = self._fetcher.fetch(wanted, self._config.max_triples)
                break
        else:
            raise self._endpoint.error("changed between the pages of a result, at every attempt to read it")
        store = self._answerer.store
        if self.version:
            self._answerer.hide_inferences()
            store.clear()
            store.extend(self.local)
        self.version += 1
        self.epoch += 1
        store.extend(self._kept([*rows.ground.quads, *rows.blank.quads]))
        self._answerer.changed(None)
        self._held, self._ground, self._blank = wanted, rows.ground.census, rows.blank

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
        value = None if isinstance(selection.object, Wildcard) else selection.object
        graph = None if isinstance(selection.scope, Wildcard) else selection.scope
        found = self.local.quads_for_pattern(selection.subject, selection.predicate, value, graph)
        return next(found, None) is None
