"""A store, and all that is known about it, kept in step with its changes."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from pyoxigraph import (
    DefaultGraph,
    NamedNode,
    Quad,
    Store,
    Triple,
)

from omq_sparql.answering.admission import admitted_query, admitted_update, listed_quads
from omq_sparql.answering.aliased import built_ins_for_equivalents, replaceable
from omq_sparql.answering.evaluation import result_of
from omq_sparql.answering.graph_views import GraphViews
from omq_sparql.answering.planning import Planning
from omq_sparql.answering.question import MODES, Plan, Question
from omq_sparql.answering.view import View
from omq_sparql.collector import collector_slowed
from omq_sparql.engines import FIXED_ENGINES
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.errors import InconsistentError, LimitError, QueryError
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.setting_aside import without_clashes
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.caveats import Caveat, Reason, RowsInDoubt
from omq_sparql.options import SET_ASIDE, Settings
from omq_sparql.owl.model import Property
from omq_sparql.owl.ontology import Closure, Ontology
from omq_sparql.owl.plain_facts import are_plain_facts
from omq_sparql.owl.reader import read_ontology
from omq_sparql.owl.rendering import Names
from omq_sparql.progress import profiled, stage
from omq_sparql.rdf.imports import unmet_imports
from omq_sparql.rdf.language_tags import CasedTags
from omq_sparql.rdf.loaded_files import LoadedFiles
from omq_sparql.rdf.vocabulary import PREFIXES, UNNAMED_GRAPH, is_hidden
from omq_sparql.rdf.written import unwrapped
from omq_sparql.results.result import Result
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import Query
from omq_sparql.sparql.update import Update
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.export import Export, GraphName
from omq_sparql.store.merging import Merging
from omq_sparql.store.written_store import WrittenStore, evaluator

T = TypeVar("T")
_FEW_QUADS = 2000  # of a change that is cheaper to follow than to export again
_KEPT_PLANS = 256
_KEPT_VIEWS = 8
_KEPT_CELLS = 5_000_000
_KEPT_SYMBOLS = 200_000  # beyond those of the ontology; every new query adds some


class Answerer:
    """Not thread-safe. It adds hidden graphs to the store, so the store must be its own.

    `diagnose` makes the error for facts that have no model.
    """

    def __init__(
        self,
        store: Store,
        settings: Settings,
        prefixes: Mapping[str, str],
        provided: frozenset[str],
        diagnose: "Callable[[Answerer, Export, Unsatisfiable], InconsistentError]",
    ) -> None:
        self.store, self.settings = store, settings
        self.cased_tags: CasedTags = {}  # only if literals are as written
        self.evaluator = evaluator(store, settings.as_written, self.cased_tags)
        self.prefixes = {**PREFIXES, **prefixes}
        self.names = Names(self.prefixes)
        self._provided, self._diagnose = provided, diagnose
        self._terms = Terms(settings.optimisations.places)
        self._terminology: Terminology | None = None
        self.files: LoadedFiles | None = None  # that the store was loaded from
        self._is_stale = False
        self._views: dict[frozenset[GraphName], View] = {}
        self.graph_views = GraphViews(store)
        self._plans: dict[Question, Plan] = {}

    @property
    def terminology(self) -> Terminology:
        if self._terminology is None or self._is_stale:
            ontology = self._read_ontology()
            if self._terminology is None or ontology != self._terminology.ontology:
                self._start_over(ontology)
            self._is_stale = False
        assert self._terminology
        return self._terminology

    @profiled("reading the axioms", patterns=lambda: ())
    def _read_ontology(self) -> Ontology:
        settings = self.settings
        ontology = read_ontology(
            self.store, self.names, settings.limits.ontology_depth, settings.closures, settings.scopes
        )
        return replace(ontology, unique_names=settings.unique_names, rule_rounds=settings.limits.rule_rounds)

    @profiled("reading the axioms", patterns=lambda: ())
    def _start_over(self, ontology: Ontology) -> None:
        with _bounded_recursion():
            self._terminology = Terminology(ontology)
        self._own_symbols = len(self._terminology.theory.symbols)
        self.hide_inferences()
        for view in self._views.values():
            view.changed(())
        self._views = {
            key: view for key, view in self._views.items() if view.asserted.aliases == ontology.aliases
        }

    @property
    def known_closures(self) -> Mapping[NamedNode, Closure]:
        """As they were last read. Any thread may ask."""
        return self._terminology.ontology.closures if self._terminology else {}

    @cached_property
    def graph_names(self) -> list[GraphName]:
        return [
            graph for graph in self.store.named_graphs() if not (is_hidden(graph) or graph == UNNAMED_GRAPH)
        ]

    @cached_property
    def unmet_imports(self) -> list[str]:
        unmet = unmet_imports(self.store, self._provided)
        return [
            f"the import of {iri} is not met: load that file, or map it in the configuration" for iri in unmet
        ]

    @cached_property
    def _replaceable(self) -> Mapping[NamedNode, Property]:
        return replaceable(self.terminology.ontology.aliases, self.store)

    def default_graphs(self) -> list[GraphName]:
        return [DefaultGraph(), *(self.graph_names if self.settings.union_default_graph else ())]

    def view(self, graphs: Sequence[GraphName] | None = None) -> View:
        """The reasoning on one default graph; by default, on that of a query without FROM."""
        terminology = self.terminology
        if len(terminology.theory.symbols) > self._own_symbols + _KEPT_SYMBOLS:
            self._start_over(terminology.ontology)
        graphs = self.default_graphs() if graphs is None else graphs
        view = self._views.pop(key := frozenset(graphs), None) or self.new_view(graphs)
        if len(self._views) >= _KEPT_VIEWS:
            self._views.pop(next(iter(self._views))).clear()
            self._plans.clear()
        if view.tables.size > _KEPT_CELLS:
            view.drop_tables()
            self._plans.clear()
        self._views[key] = view
        return view

    def new_view(self, graphs: Sequence[GraphName]) -> View:
        return View(
            self.store, graphs, self._terms, self._open, self.terminology.ontology.aliases, self.evaluator
        )

    @profiled(patterns=lambda: ())
    def _open(self, export: Export, clashing: Merging | None, earlier: KnowledgeBase | None) -> KnowledgeBase:
        engine = FIXED_ENGINES.get(self.settings.engine)
        solve = partial(engine.solve, limits=self.settings.limits) if engine else None
        try:
            with stage("Checking that the data fits the axioms"):
                return KnowledgeBase.open(
                    self.terminology,
                    export,
                    self.settings.optimisations,
                    solve,
                    clashing,
                    earlier,
                    checks=not self.settings.skips_check,
                )
        except Unsatisfiable as clash:
            if self.settings.on_clash == SET_ASIDE and clashing is None:
                with suppress(Unsatisfiable), stage("Finding the facts to set aside"):
                    return without_clashes(self.terminology, export, self.settings.optimisations)
            raise self._diagnose(self, export, clash) from None

    def reasoning(self, view: View, work: Callable[[], T]) -> T:
        """Run work on a view. Where an axiom is used in part, it may find a clash that the check did not."""
        while True:
            try:
                with _bounded_recursion():
                    return work()
            except Unsatisfiable:
                self._plans.clear()
                view.found_clash()
            except KeyboardInterrupt:  # it comes at any point, so whatever is kept may be half done
                self.hide_inferences()
                self._views.clear()
                raise

    def verify(self, view: View) -> set[Caveat]:
        """Raises `InconsistentError` as a query would, and even where consistency is assumed.

        Returns the caveats of the check that the view's own base has skipped.
        """
        self.reasoning(view, lambda: view.base)
        if not self.settings.skips_check:
            return set()
        try:
            with _bounded_recursion():
                checked = KnowledgeBase.open(self.terminology, view.asserted, self.settings.optimisations)
        except Unsatisfiable as clash:
            raise self._diagnose(self, view.asserted, clash) from None
        return checked.caveats

    def set_aside(self, graphs: Sequence[GraphName] | None = None) -> list[Triple]:
        """The facts of a `view` that are set aside, sorted. Raises `InconsistentError` as a query would."""
        view = self.view(graphs)
        self.reasoning(view, lambda: view.base)
        if not (withheld := view.withheld):
            return []
        return sorted(
            {unwrapped(quad.triple) for graph in withheld.graphs for quad in withheld.quads(graph)}, key=str
        )

    def parse(self, question: Question) -> Query:
        return admitted_query(question, self.settings)

    def read(self, question: Question) -> Query:
        """As reasoning takes it, with each built-in property in the place of its equivalents."""
        if MODES.get(question.reasoning) == "none":
            return self.parse(question)
        parse = partial(admitted_query, settings=self.settings, in_graphs=self.settings.reason_in_graphs)
        query = parse(question)
        if self.terminology.ontology.aliases.equivalents.keys().isdisjoint(iri for _, iri in query.links):
            return query
        edits = built_ins_for_equivalents(query, self._replaceable)
        return parse(replace(question, text=splice(query.text, edits)))

    def read_for_one_graph(self, question: Question, doing: str) -> Query:
        """For what works on the default graph alone."""
        query = self.read(question)
        if query.graphs and self.settings.reason_in_graphs and MODES[question.reasoning] != "none":
            raise QueryError(
                f"with reason_in_graphs, a query with GRAPH cannot be {doing}; "
                "ask for the pattern inside it with FROM that graph, which has the same answers"
            )
        return query

    def dataset(self, question: Question, query: Query) -> tuple[Sequence[GraphName], Sequence[GraphName]]:
        for default, named in (
            (question.default_graphs, question.named_graphs),
            (query.default_graphs, query.named_graphs),
        ):
            if default or named:
                return list(dict.fromkeys(default)), list(dict.fromkeys(named))
        return self.default_graphs(), self.graph_names if query.graphs else []

    @profiled(patterns=lambda question: [question])
    def plan(self, question: Question) -> Plan:
        """Do all the reasoning that the question needs."""
        general = replace(question, values=()) if question.values else question
        if not (plan := self._plans.pop(general, None) or self._plans.pop(question, None)):
            with _bounded_recursion(), collector_slowed(), stage("Reasoning"):
                plan = self._plan(question, general)
        if plan.lists_terms:
            return plan
        if len(self._plans) >= _KEPT_PLANS:
            del self._plans[next(iter(self._plans))]
        self._plans[plan.question] = plan
        return plan

    def _plan(self, question: Question, general: Question) -> Plan:
        """The plan is for the `general` question, unless it holds only for the given values."""
        query = self.read(question)
        default, named = self.dataset(question, query)
        prefixes = {**self.prefixes, **dict(query.prefixes)}
        if MODES[question.reasoning] == "none":
            return Plan(general, query.text, query.form, default, named, prefixes)
        if lists_terms := query.lists_terms and not question.bound:
            self.hide_inferences()  # or it would find those of the triples that earlier queries asked for
        planning = Planning(self, question, query, default, named)
        text = planning.run()
        return Plan(
            question if planning.uses_values else general,
            text,
            query.form,
            planning.default,
            None if planning.lists_graphs else planning.named,
            prefixes,
            self.describe(planning.reasons),
            planning.set_aside,
            lists_terms,
        )

    def describe(self, reasons: Collection[Reason]) -> tuple[str, ...]:
        texts = {(isinstance(reason, RowsInDoubt), reason.describe(self.names)) for reason in reasons}
        return (*self.unmet_imports, *(text for _, text in sorted(texts)))

    def answer(self, question: Question) -> Result:
        return result_of(self.plan(question), self.evaluator)

    def question(
        self,
        text: str,
        reasoning: str = "certain",
        base: str | None = None,
        prefixes: Mapping[str, str] | None = None,
    ) -> Question:
        """One that may use the prefixes of the files."""
        return Question(text, str(reasoning).lower(), base, (*{**self.prefixes, **(prefixes or {})}.items(),))

    def parse_update(self, text: str, base: str | None = None, prefixes: Mapping[str, str] = {}) -> Update:
        return admitted_update(text, base, prefixes, self.settings)

    def update(self, update: Update, base: str | None = None, prefixes: Mapping[str, str] = {}) -> None:
        """Apply an update, all or nothing. Its WHERE clauses see asserted triples only."""
        words = update.text.lower()
        if update.predicates is None or ("where" in words and "graph" in words):
            self.hide_inferences()  # it might range over all graphs
        try:
            self.evaluator.update(update.text, base_iri=base, prefixes=dict(prefixes))
        except (RuntimeError, OSError) as error:
            raise QueryError(f"the update failed: {error}") from None
        is_short = len(update.text) <= 100 * _FEW_QUADS
        if is_short and (quads := listed_quads(update, base, prefixes, self.settings)) is not None:
            self.changed_quads(quads)
        else:
            self.changed(update.predicates)

    def hide_inferences(self) -> None:
        """Leave only asserted triples in the store."""
        self._plans.clear()
        self.graph_views.drop()
        for view in self._views.values():
            view.clear()

    def changed(self, predicates: Collection[NamedNode] | None) -> None:
        """Note a change to the quads of these predicates, or of any."""
        self._is_stale = True
        self._note_change(predicates)

    def changed_quads(self, quads: Collection[Quad]) -> None:
        """Note that these quads, and no others, may have come or gone."""
        if len(quads) > _FEW_QUADS or not self.settings.optimisations.maintenance:
            self.changed({quad.predicate for quad in quads})
            return
        known = self._terminology
        self._is_stale |= not known or not are_plain_facts(quads, known.ontology, self.store)
        self._note_change((), quads)

    def note_spellings(self, predicates: Collection[NamedNode] | None, quads: Collection[Quad]) -> None:
        if isinstance(self.evaluator, WrittenStore):
            self.evaluator.spellings.changed(predicates, quads)

    def _note_change(self, predicates: Collection[NamedNode] | None, quads: Collection[Quad] = ()) -> None:
        self.note_spellings(predicates, quads)
        self._plans.clear()
        self.graph_views.drop({quad.graph_name for quad in quads} if quads else None)
        self.files = self.files and replace(self.files, are_all=False)
        for cached in ("graph_names", "unmet_imports", "_replaceable"):
            self.__dict__.pop(cached, None)
        for view in self._views.values():
            view.changed(predicates, quads)


@contextmanager
def _bounded_recursion() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(
            "a class expression, or a chain of variables in the query, is nested too deeply"
        ) from None
