"""The part of the upstream store that reasoning needs, kept in the answerer's store."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import inf

from pyoxigraph import BlankNode, DefaultGraph, NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.inference import has_schema
from omq_sparql.answering.question import MODES, Question
from omq_sparql.errors import InconsistentError, LimitError, UpstreamError
from omq_sparql.knowledge.hierarchy import ABOUT_PROPERTIES
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.sparql.syntax import Query
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.export import GraphName
from omq_sparql.store.merging import Merging
from omq_sparql.upstream import axiom_triples, virtuoso
from omq_sparql.upstream.aliases import by_aliases, under_every_name
from omq_sparql.upstream.cache import Cache
from omq_sparql.upstream.client import Client
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.derived_queries import graph_bodies
from omq_sparql.upstream.footprint import EVERYTHING, Demand, Footprints, Shape, matched_by
from omq_sparql.upstream.selection import EVERY_GRAPH, Scope, Selection, Wildcard
from omq_sparql.upstream.survey import layout_of

_KEPT_VERDICTS = 1024
_MAX_ROUNDS = 12
_TRIAL_BYTES = 256 * 2**20


class Mirror:
    """Not thread-safe. It keeps no connection or thread between calls, so its process may fork.

    What is in the answerer's store at the start is local, and survives every refresh. A failure
    raises `UpstreamError`, and the next call starts again from what is known to be whole.
    """

    def __init__(self, answerer: Answerer, config: UpstreamConfig) -> None:
        """Fetches nothing yet."""
        self._answerer, self._config = answerer, config
        self._client = Client(config)
        self._cache = Cache(answerer, self._client.endpoint)
        self._schema = axiom_triples.SELECTIONS if config.read_axioms else frozenset()
        self._base: Collection[Selection] = self._schema  # what the last check of consistency read
        self._expiry = -inf
        self._known_footprints: Footprints | None = None
        # These two hold for one epoch of the cache.
        self._epoch = 0
        self._verdicts: dict[Question, bool] = {}
        self._mergings: dict[tuple[Scope, ...], tuple[Merging, Terms] | None] = {}

    @property
    def version(self) -> int:
        """Grows whenever the cache changes."""
        return self._cache.version

    def refresh(self) -> None:
        """Mark everything stale. The next `prepare` asks the store, and fetches again if it has changed."""
        self._expiry = -inf

    def prepare(self, question: Question) -> bool:
        """Fetch what the question needs. Call it before every `Answerer.plan`; it is cheap when fresh.

        Returns True if the store's own answer is the right one: forward the query, and the status
        is `exact`; the caller writes `question.prefixes` into its text. To know that, this may reason,
        and so raise whatever `Answerer.plan` raises.
        """
        if (
            time.monotonic() < self._expiry
            and question in self._verdicts
            and self._epoch == self._cache.epoch
        ):
            return self._verdicts[question]
        query = self._answerer.parse(question)
        if MODES[question.reasoning] == "none" and self._can_forward(question, query):
            return True
        verdict = self._settled(lambda: self._prepare(question, query))
        if len(self._verdicts) >= _KEPT_VERDICTS:
            del self._verdicts[next(iter(self._verdicts))]
        self._verdicts[question] = verdict
        return verdict

    def prepare_all(self, question: Question | None = None) -> None:
        """Fetch all that reasoning can read, and all that the question needs to be answered here."""
        query = question and self._answerer.parse(question)

        def attempt() -> bool | None:
            scopes = self._scopes(question, query) if question and query else self._default_scopes()
            footprints = self._footprints()
            wanted = {
                *self._schema,
                *_within(scopes, footprints.of_everything),
                *_within(EVERY_GRAPH, footprints.undeclared | footprints.undeclared_scoped),
            }
            if self._hold(wanted):
                return None
            if question and query:
                try:
                    return self._prepare(question, query, wanted)
                except InconsistentError:
                    pass  # for the caller to find, and explain
            return False

        self._settled(attempt)

    def occurs_upstream(self, name: NamedNode) -> bool:
        """Asks the store about all its graphs, since the copy has only a part of them."""
        places = [f"{name} ?p ?o", f"?s {name} ?o", f"?s ?p {name}"]
        if layout_of(self._client.endpoint).has_named_graphs:
            places += [f"GRAPH ?g {{ {each} }}" for each in places]
        branches = " UNION ".join(f"{{ {each} }}" for each in places)
        return bool(self._client.endpoint.select(f"SELECT ?s ?o {{ {branches} }} LIMIT 1"))

    def _settled(self, attempt: Callable[[], bool | None]) -> bool:
        """An attempt gives None after a fetch, since what it brought may change what is needed."""
        started = time.monotonic()
        if started >= self._expiry or self._cache.missing(self._schema):
            base, self._base, self._verdicts = self._base, self._schema, {}
            self._cache.hold(base, revalidate=True)
            self._expiry = started + self._config.freshness
        for _ in range(_MAX_ROUNDS):
            if self._epoch != self._cache.epoch:
                self._epoch, self._verdicts, self._mergings = self._cache.epoch, {}, {}
            if (verdict := attempt()) is not None:
                return verdict
        raise self._client.endpoint.error("changed its axioms at every attempt to read it")

    def _prepare(self, question: Question, query: Query, also: Collection[Selection] = ()) -> bool | None:
        """With `also` to hold, the query is never forwarded."""
        answerer, cache, mode = self._answerer, self._cache, MODES[question.reasoning]
        if mode != "none" and answerer.terminology.ontology.aliases:
            query = answerer.parse(replace(question, text=answerer.read(question).text))
        scopes, matched = self._scopes(question, query), matched_by(query)
        graphs = set(self._graph_patterns(question, query))
        if mode == "none":
            return None if cache.hold({*also, *self._schema, *graphs, *_within(scopes, matched)}) else False

        footprints = self._footprints()
        if in_graphs := answerer.settings.reason_in_graphs and bool(query.graphs):
            graphs = self._whole_graphs(question, query, footprints)
            if not matched:  # it does not read the default graph
                return None if self._hold({*also, *self._schema, *graphs}) else False
        self._base = base = self._widened({*self._schema, *_within(scopes, footprints.of_consistency)})
        demand = Demand.of(query, answerer.store, answerer.settings.limits.ontology_depth)
        aliases = footprints.terminology.ontology.aliases
        matched |= {(None, each, None) for each in demand.add_built_ins(aliases)}
        plain = graphs | _within(scopes, matched)
        needed = footprints.of_consistency | footprints.of(demand, mode == "w3c")
        needed |= footprints.under_any_name(demand, matched)
        everywhere = _within(EVERY_GRAPH, footprints.of_every_graph(demand, needed))
        wanted = {*also, *base, *graphs, *everywhere, *_within(scopes, needed)}
        may_forward = (
            not (also or aliases or in_graphs)
            and self._can_forward(question, query)
            and not self._may_read_ignored(question, query)
            and not (query.services or footprints.affects(demand, mode == "w3c"))
            and bool(cache.missing(plain))
            and all(map(cache.is_only_upstream, plain))
        )
        if self._hold(wanted if may_forward else wanted | plain):
            return None
        if demand.schema and self._needs_vocabulary(question, query, demand):
            about_classes = demand.schema.isdisjoint(ABOUT_PROPERTIES)
            wanted |= _within(scopes, [(None, RDF.type, None) if about_classes else EVERYTHING])
            if self._hold(wanted | plain):
                return None
        merged = self._merging(question, query, scopes, footprints)
        # Planning checks consistency, and finds what would make the answer incomplete.
        if may_forward and not merged:
            plan = answerer.plan(question)
            # The store knows nothing of facts that are set aside, and could not report them.
            if not (plan.reasons or plan.set_aside) and self._passes(question):
                return True
        shapes = {each for shape in matched for each in under_every_name(shape, *merged)} if merged else ()
        return None if self._hold(wanted | plain | _within(scopes, shapes)) else False

    def _hold(self, wanted: Collection[Selection]) -> bool:
        return self._cache.hold(self._widened(wanted))

    def _widened(self, wanted: Collection[Selection]) -> set[Selection]:
        """An alias that local files define states axioms even where the store's own are not read."""
        if not (aliases := self._answerer.terminology.ontology.aliases):
            return set(wanted)
        return {*wanted, *by_aliases((*wanted, *axiom_triples.SELECTIONS), aliases)}

    def _needs_vocabulary(self, question: Question, query: Query, demand: Demand) -> bool:
        """Whether classes and properties that only the facts mention can be among the answers."""
        answerer = self._answerer
        if MODES[question.reasoning] == "w3c" or demand.expressions or demand.names_extremes:
            return True
        view = answerer.view(answerer.dataset(question, query)[0])
        return has_schema(view) and answerer.reasoning(view, lambda: view.schema.has_extremes(demand.schema))

    def _footprints(self) -> Footprints:
        answerer, known = self._answerer, self._known_footprints
        if known is None or known.terminology is not answerer.terminology:
            pruned = answerer.settings.optimisations.modules
            known = self._known_footprints = Footprints(answerer.terminology, answerer.store, pruned)
        return known

    def _merging(
        self, question: Question, query: Query, scopes: tuple[Scope, ...], footprints: Footprints
    ) -> tuple[Merging, Terms] | None:
        """The names that denote one thing, if there are any."""
        answerer = self._answerer
        may_merge = footprints.may_merge or OWL.sameAs in answerer.terminology.ontology.aliases.below
        if not (may_merge or any(answerer.store.quads_for_pattern(None, OWL.sameAs, None))):
            return None
        if scopes not in self._mergings:
            facts = answerer.view(answerer.dataset(question, query)[0]).base.facts
            self._mergings[scopes] = (facts.merging, facts.terms) if facts.merging else None
        return self._mergings[scopes]

    def _default_scopes(self) -> tuple[Scope, ...]:
        if not self._answerer.settings.union_default_graph:
            return (DefaultGraph(),)
        return EVERY_GRAPH if self._cache.has_own_default_graph else (Wildcard.NAMED_GRAPH,)

    def _scopes(self, question: Question, query: Query) -> tuple[Scope, ...]:
        """The graphs that make up the default graph."""
        if not _has_dataset(question, query):
            return self._default_scopes()
        return _as_scopes(self._answerer.dataset(question, query)[0])

    def _named_scopes(self, question: Question, query: Query) -> tuple[Scope, ...]:
        if not _has_dataset(question, query):
            return (Wildcard.NAMED_GRAPH,)
        return _as_scopes(self._answerer.dataset(question, query)[1])

    def _whole_graphs(self, question: Question, query: Query, footprints: Footprints) -> set[Selection]:
        """To reason inside GRAPH: all of each graph, and the facts that bear on how any axiom is read."""
        names = {each.name for each in query.graphs}
        scopes = self._named_scopes(question, query) if query.ranges_over_graphs else ()
        scopes += tuple(each for each in names if isinstance(each, NamedNode))
        about_axioms = footprints.of_every_graph(Demand(schema=set(ABOUT_PROPERTIES)), ())
        return _within(scopes, [EVERYTHING]) | _within(EVERY_GRAPH, about_axioms)

    def _graph_patterns(self, question: Question, query: Query) -> Iterator[Selection]:
        named = self._named_scopes(question, query)
        for name, body, needs_a_triple in graph_bodies(query, question.base, dict(question.prefixes)):
            # Otherwise it can match a graph of which the copy has nothing, and so does not know.
            shapes = matched_by(body) if needs_a_triple else {EVERYTHING}
            yield from _within((name,) if isinstance(name, NamedNode) else named, shapes)

    def _can_forward(self, question: Question, query: Query) -> bool:
        """Whether the protocol can say all that the question means."""
        graphs = (*question.default_graphs, *question.named_graphs)
        return (
            not question.bound
            and all(isinstance(graph, NamedNode) for graph in graphs)
            and (_has_dataset(question, query) or not self._answerer.settings.union_default_graph)
        )

    def _may_read_ignored(self, question: Question, query: Query) -> bool:
        """Whether the store's answer could draw on `ignored_graphs`."""
        if not self._config.ignored_graphs:
            return False
        names_graphs = bool(query.graphs) or _has_dataset(question, query)
        return names_graphs or not layout_of(self._client.endpoint).is_expressible

    def _passes(self, question: Question) -> bool:
        """Whether the store answers the query in full. If it cuts or refuses it, the copy can do better."""
        used = (each for each in question.prefixes if f"{each[0]}:" in question.text)
        declarations = "".join(f"PREFIX {prefix}: {NamedNode(iri)} " for prefix, iri in used)
        try:
            response = self._client.forward_query(
                declarations + question.text,
                accept="*/*",
                default_graphs=_iris(question.default_graphs),
                named_graphs=_iris(question.named_graphs),
                base=question.base,
                max_bytes=_TRIAL_BYTES,
            )
        except LimitError:
            return True  # a copy would be no smaller
        except UpstreamError as error:
            if error.timed_out:
                raise
            return False
        if response.status == 200 and self._client.endpoint.is_virtuoso:
            body = b"".join(response.body)
            return not any(datatype.value.encode() in body for datatype in virtuoso.ROUNDED)
        return response.status == 200


def _has_dataset(question: Question, query: Query) -> bool:
    return bool(
        question.default_graphs or question.named_graphs or query.default_graphs or query.named_graphs
    )


def _iris(graphs: Sequence[GraphName]) -> list[str]:
    return [graph.value for graph in graphs if isinstance(graph, NamedNode)]


def _as_scopes(graphs: Sequence[GraphName]) -> tuple[Scope, ...]:
    return tuple(Wildcard.NAMED_GRAPH if isinstance(graph, BlankNode) else graph for graph in graphs)


def _within(scopes: Iterable[Scope], shapes: Iterable[Shape]) -> set[Selection]:
    return {Selection(scope, *shape) for scope, shape in product(scopes, shapes)}
