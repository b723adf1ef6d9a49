"""The part of the upstream store that reasoning needs, kept in the answerer's store."""

import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import TypeVar

from pyoxigraph import DefaultGraph, NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.inference import has_schema
from omq_sparql.answering.question import MODES, Plan, Question
from omq_sparql.answering.translation import EQUALITY
from omq_sparql.errors import InconsistentError
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import stated_merging, wrongly_merged
from omq_sparql.knowledge.hierarchy import ABOUT_PROPERTIES
from omq_sparql.options import SET_ASIDE
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS
from omq_sparql.upstream import axiom_triples
from omq_sparql.upstream.aliases import by_aliases, punned_shapes, under_every_name
from omq_sparql.upstream.cache import Cache
from omq_sparql.upstream.checker import Checker
from omq_sparql.upstream.client import Client
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.datasets import Dataset, can_forward, within
from omq_sparql.upstream.footprint import EVERYTHING, Footprints, Shape
from omq_sparql.upstream.needs import Needs
from omq_sparql.upstream.query_demand import Demand
from omq_sparql.upstream.selection import EVERY_GRAPH, Scope, Selection
from omq_sparql.upstream.survey import layout_of, review_layout
from omq_sparql.upstream.vouching import Standing, Vouching

T = TypeVar("T")
_KEPT_QUESTIONS = 1024
_MAX_CHANGES = 12
_TYPES: Shape = (None, RDF.type, None)
_OF_NAMES: list[Shape] = [(None, each, None) for each in EQUALITY]


class _Again(Exception):
    """Something was fetched or found that may change what is needed."""


class Mirror:
    """Not thread-safe. It keeps no connection or thread between calls, so its process may fork.

    What is in the answerer's store at the start is local, and survives every refresh. A failure
    raises `UpstreamError`, and the next call starts again from what is known to be whole.
    """

    def __init__(self, answerer: Answerer, config: UpstreamConfig) -> None:
        """Fetches nothing yet."""
        self.answerer, self.config, self.client = answerer, config, Client(config)
        self.cache, self.checker = Cache(answerer, self.client.endpoint), Checker(self.client.endpoint)
        self.axioms = axiom_triples.SELECTIONS if config.read_axioms else frozenset()
        self._expiry, self._epoch = -inf, 0
        self._stamp: object = None
        self._known_vouching: Vouching | None = None
        self._wanted: set[Selection] = set()  # by the present call of `settled`
        # These hold for one period: until the copy expires, or is found to be out of date.
        self.period = 0
        self._prepared: dict[Question, tuple[str, ...]] = {}  # with the copy's doubts
        self._standings: dict[tuple[Scope, ...], Standing] = {}
        self._punned: set[Shape] | None = None

    @property
    def version(self) -> int:
        """Grows whenever it learns something from the store."""
        return self.cache.version + self.checker.version

    @property
    def is_fresh(self) -> bool:
        return time.monotonic() < self._expiry and self._epoch == self.cache.epoch

    def refresh(self) -> None:
        """Mark everything stale. The next call asks the store, and fetches again what has changed."""
        self._expiry = -inf

    def prepare(self, question: Question) -> bool:
        """Fetch what the question needs. Call it before every `Answerer.plan`; it is cheap when fresh.

        Returns True if the question asks for no reasoning and is the store's to answer: forward the query,
        with `question.prefixes` written into its text. It may raise what `Answerer.plan` raises.
        """
        if self.is_fresh and question in self._prepared:
            return False
        query, is_union = self.answerer.parse(question), self.answerer.settings.union_default_graph
        if MODES[question.reasoning] == "none" and can_forward(question, query, is_union):
            return True
        self.settled(lambda: self.provide(self.needs(question)))
        if len(self._prepared) >= _KEPT_QUESTIONS:
            del self._prepared[next(iter(self._prepared))]
        read = {*self._wanted, *by_aliases(self._wanted, self.answerer.terminology.ontology.aliases)}
        self._prepared[question] = self.cache.doubts(query.text, read)
        return False

    def plan(self, question: Question) -> Plan:
        """The answerer's for a question that has just been prepared, with the copy's doubts."""
        plan, doubts = self.answerer.plan(question), self._prepared[question]
        return replace(plan, reasons=(*plan.reasons, *doubts)) if doubts else plan

    def prepare_all(self, question: Question | None = None) -> None:
        """Fetch all that reasoning can read, and all that the question needs to be answered here."""
        asked = question or Question("ASK {}")
        self.answerer.parse(asked)

        def attempt() -> None:
            needs, whole = self.needs(asked), self.whole
            about_axioms = within(EVERY_GRAPH, whole.undeclared | whole.undeclared_closed)
            self._need(within(needs.dataset.default, whole.of_everything) | about_axioms)
            if question:
                with suppress(InconsistentError):  # for the caller to find, and explain
                    self._provide(needs, Standing(whole, whole.may_merge))

        self.settled(attempt)

    def occurs_upstream(self, name: NamedNode) -> bool:
        """Asks the store about all its graphs, since the copy has only a part of them."""
        places = layout_of(self.client.endpoint).anywhere(f"{name} ?p ?o", f"?s {name} ?o", f"?s ?p {name}")
        return bool(self.client.endpoint.select(f"SELECT ?s ?o {{ {places} }} LIMIT 1"))

    def has_same_axioms(self) -> bool:
        """Whether the store's axioms and `owl:sameAs` facts are still those of the start of the period."""
        return self.cache.stamp(self.axioms) == self._stamp

    def settled(self, attempt: Callable[[], T]) -> T:
        """Run it until it needs nothing more. The methods below are for attempts."""
        started, cache = time.monotonic(), self.cache
        self._wanted = {*self.axioms, *within([DefaultGraph()], _OF_NAMES)}
        if started >= self._expiry or cache.missing(self._wanted):
            self._expiry = -inf
            review_layout(self.client.endpoint)
            self._stamp = cache.stamp(self.axioms) if self.config.freshness else None
            cache.hold(self._wanted, revalidate=True)
            self._new_period()
            self._expiry = started + self.config.freshness
        for _ in range(_MAX_CHANGES):
            while self._epoch == cache.epoch:
                with suppress(_Again):
                    return attempt()
            self._new_period()
        raise self.client.endpoint.error("changed its data at every attempt to read it")

    def _new_period(self) -> None:
        self.period, self._epoch, self._prepared, self._standings = self.period + 1, self.cache.epoch, {}, {}
        self._punned = None
        self.checker.forget()

    def _need(self, wanted: Iterable[Selection]) -> None:
        self._wanted.update(wanted)
        held = self._wanted
        # An alias that local files define states axioms even where the store's own are not read.
        if aliases := self.answerer.terminology.ontology.aliases:
            held = {*held, *by_aliases((*held, *axiom_triples.SELECTIONS), aliases)}
        if self.cache.hold(held):
            raise _Again

    @property
    def whole(self) -> Footprints:
        """Those that take nothing on the store's word."""
        return self._vouching.whole

    @property
    def _vouching(self) -> Vouching:
        answerer, known = self.answerer, self._known_vouching
        if known is None or known.whole.terminology is not answerer.terminology:
            whole = Footprints(answerer.terminology, answerer.store, answerer.settings.optimisations.modules)
            known = self._known_vouching = Vouching(answerer, whole, self.cache, self.checker)
            self._standings = {}
        return known

    def needs(self, question: Question) -> Needs:
        """It first fetches what decides how the axioms are read."""
        needs = Needs.of(self.answerer, question, layout_of(self.client.endpoint))
        if needs.mode != "none":
            whole = self.whole
            shapes = whole.of_every_graph(needs.demand, needs.for_reasoning(whole))
            if needs.reasons_in_graphs:
                shapes |= whole.of_every_graph(Demand(schema=set(ABOUT_PROPERTIES)), ())
            if needs.demand.schema or needs.reasons_in_graphs or whole.terminology.ontology.closures:
                shapes |= self._uses_of_merged_names()
            self._need(within(EVERY_GRAPH, shapes) | within(needs.dataset.default, _OF_NAMES))
        return needs

    def _uses_of_merged_names(self) -> set[Shape]:
        if self._punned is None:
            has_merges = any(self.answerer.store.quads_for_pattern(None, OWL.sameAs, None))
            self._punned = punned_shapes(self.client.endpoint, self.cache.local) if has_merges else set()
        return self._punned

    def standing(self, dataset: Dataset) -> Standing:
        """The first time in a period, it has the store run its checks."""
        answerer, vouching, started = self.answerer, self._vouching, time.monotonic()
        if dataset.default not in self._standings:
            ontology, export = answerer.terminology.ontology, answerer.view(dataset.graphs).asserted
            merging = stated_merging(export)
            found = vouching.standing(dataset, self.config.push_down and not (ontology.aliases or merging))
            if len(wrongly_merged(ontology, export, merging)):  # a clash that takes no axiom
                found = replace(found, needs_copy=True)
            if not self._standings:  # or slow checks would never stay fresh
                self._expiry += time.monotonic() - started
            self._standings[dataset.default] = found
        return self._standings[dataset.default]

    def checked(
        self, dataset: Dataset, standing: Standing, more: Collection[Selection] = ()
    ) -> KnowledgeBase:
        """The knowledge base of a copy with `more`, and with all that the store's checks leave open."""
        answerer, footprints, scopes = self.answerer, standing.footprints, dataset.default
        is_decisive = not (standing.may_merge or answerer.settings.on_clash == SET_ASIDE)

        def base() -> KnowledgeBase:
            view = answerer.view(dataset.graphs)
            return answerer.reasoning(view, lambda: view.base)

        if is_decisive and standing.culprits:  # what is said of them is mostly enough for the error
            near: list[Shape] = [
                each for name in standing.culprits for each in ((name, None, None), (None, None, name))
            ]
            self._need(within(scopes, [*footprints.of_closures, *near]))
            base()
        self._need([*more, *within(scopes, footprints.of_consistency)])
        if is_decisive or not standing.is_vouched:
            return base()
        with suppress(InconsistentError):
            if not ((found := base()).facts.merging or answerer.view(dataset.graphs).withheld):
                return found
        self._standings[scopes] = self._vouching.standing(dataset, asks_store=False)
        raise _Again

    def provide(self, needs: Needs) -> None:
        """Fetch all that it takes to answer here."""
        if needs.mode == "none" or (needs.reasons_in_graphs and not needs.matched):
            self._need(needs.plain)
        else:
            self._provide(needs, self.standing(needs.dataset))

    def _provide(self, needs: Needs, standing: Standing) -> None:
        dataset, demand = needs.dataset, needs.demand
        wanted = needs.plain | within(dataset.default, needs.for_reasoning(standing.footprints))
        if needs.mode == "none":
            return self._need(wanted)
        facts = self.checked(dataset, standing, wanted).facts
        if demand.schema:
            self._need(within(dataset.default, self._vocabulary(needs)))
        if facts.merging:
            shapes = (
                e for shape in needs.matched for e in under_every_name(shape, facts.merging, facts.terms)
            )
            self._need(within(dataset.default, shapes))
        return None

    def _vocabulary(self, needs: Needs) -> list[Shape]:
        """Where classes and properties that only the facts mention can be among the answers, their facts."""
        demand, view = needs.demand, self.answerer.view(needs.dataset.graphs)
        is_wide = needs.mode == "w3c" or demand.expressions or demand.names_extremes
        if is_wide or (
            has_schema(view)
            and self.answerer.reasoning(view, lambda: view.schema.has_extremes(demand.schema))
        ):
            return [_TYPES if demand.schema.isdisjoint(ABOUT_PROPERTIES) else EVERYTHING]
        if self.whole.has_lists and needs.may_be_about(self.whole.terminology.ontology):
            # What is true of each member of a list is entailed of the list.
            return [
                _TYPES
                if demand.schema.isdisjoint((RDFS.subPropertyOf, OWL.equivalentProperty))
                else EVERYTHING
            ]
        return []
