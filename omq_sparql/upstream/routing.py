"""Decides whether the store can answer a question, and what to send it."""

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from itertools import islice

from pyoxigraph import Literal, NamedNode, QuerySolutions

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.evaluation import evaluation_errors, run_plan
from omq_sparql.answering.owl_patterns import read_patterns
from omq_sparql.answering.question import Question
from omq_sparql.engines import LAZY
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.equality import stated_merging
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.sparql.outline import Filter, Optional, Outline
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.syntax import Query
from omq_sparql.sparql.terms import Source
from omq_sparql.upstream import axiom_triples
from omq_sparql.upstream.datasets import can_forward, within
from omq_sparql.upstream.derived_queries import ANY_DEPTH, graph_bodies
from omq_sparql.upstream.mirror import Mirror
from omq_sparql.upstream.needs import Needs
from omq_sparql.upstream.pushdown.formula_text import values_text
from omq_sparql.upstream.pushdown.formulas import Unfit
from omq_sparql.upstream.pushdown.pattern_edits import Gap, Quirks
from omq_sparql.upstream.pushdown.query_edits import Pushdown, pushed_down
from omq_sparql.upstream.selection import Selection
from omq_sparql.upstream.vouching import Standing

_ESCAPE = re.compile(r"\\[uU]")
_KEPT_PUSHDOWNS = 256
_MAX_ROWS = 10_000  # of a table in a query
_IN_PART = "an axiom that could matter is used only in part"
_IGNORED = "the query could read ignored graphs"


@dataclass(frozen=True)
class Route:
    text: str
    reasons: tuple[str, ...]  # only imports that are not met
    has_tables: bool  # they were made from the copy
    has_reasoning: bool  # an axiom bears on the query


class Router:
    """Its methods are attempts for `Mirror.settled`. They raise `Unfit` if the question takes a copy."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror, self._answerer = mirror, mirror.answerer
        self._pushdowns: dict[Hashable, Pushdown | Unfit] = {}
        self._terminology: Terminology | None = None  # that they are for

    def draft(self, question: Question) -> Pushdown:
        """What would be sent, by the axioms alone."""
        needs = self._mirror.needs(question)
        return self._rewritten(question, needs) or self._as_it_is(question, needs)

    def route(self, question: Question) -> Route:
        mirror, answerer = self._mirror, self._answerer
        needs = mirror.needs(question)
        rewritten, dataset = self._rewritten(question, needs), needs.dataset
        pushdown, standing = rewritten or self._as_it_is(question, needs), mirror.standing(dataset)
        parts = {
            gap: replace(question, text=gap.query, default_graphs=dataset.graphs or (), named_graphs=())
            for gap in pushdown.gaps
        }
        copied = self._copied(needs, standing, parts.values())
        if not any(copied.isdisjoint(each.widenings()) for each in self._reads(needs, pushdown)):
            raise Unfit("the copy has all that the query reads")
        if rewritten:
            self._vet(needs, standing, rewritten)
        elif self._is_incomplete(question, needs, standing):
            raise Unfit(_IN_PART)
        text = pushdown.text
        if parts:  # one fetch for all of them
            mirror.checked(dataset, standing, copied)
        for gap, part in parts.items():
            mirror.provide(mirror.needs(part))
            text = text.replace(gap.mark, _table(answerer, gap, part))
        if text != needs.query.text and _ESCAPE.search(text):
            raise Unfit("some stores undo escapes before they parse, and would misread a string")
        return Route(text, answerer.describe(()), bool(parts), self._is_affected(needs))

    def _is_affected(self, needs: Needs) -> bool:
        return self._mirror.whole.affects(needs.demand, needs.mode == "w3c")

    def _vet(self, needs: Needs, standing: Standing, pushdown: Pushdown) -> None:
        """Whether the rewritten query is exact on this data."""
        checker = self._mirror.checker
        if self._is_in_doubt(needs, standing, pushdown):
            raise Unfit(_IN_PART)
        if checker.meets_intruders(pushdown.reads, needs.dataset):
            raise Unfit(_IGNORED)
        if checker.failing(pushdown.guards, needs.dataset):
            raise Unfit("the data has terms that the store would read in a way of its own")

    def _rewritten(self, question: Question, needs: Needs) -> Pushdown | None:
        """None if that fails, but no axiom bears on the query."""
        mirror, answerer, query = self._mirror, self._answerer, needs.query
        if not can_forward(question, query, answerer.settings.union_default_graph):
            raise Unfit("the protocol cannot ask for this dataset")
        if query.services or needs.reasons_in_graphs or answerer.terminology.ontology.aliases:
            raise Unfit("SERVICE, reasoning in graphs and aliases of the vocabulary need a copy")
        if stated_merging(answerer.view(needs.dataset.graphs).asserted):
            raise Unfit("owl:sameAs merges names")
        if mirror.config.ignored_graphs and (query.graphs or needs.dataset.given):
            raise Unfit(_IGNORED)
        if query.graphs:  # their bodies are sent as they are
            self._refuse_repeats(question, query)
        is_affected, found = self._is_affected(needs), self._pushdown(question, needs)
        if isinstance(found, Unfit) and is_affected:
            raise found.with_traceback(None)
        if isinstance(found, Unfit) or (found.gaps and not is_affected):
            return None
        self._require_upstream(self._reads(needs, found))
        return found

    def _as_it_is(self, question: Question, needs: Needs) -> Pushdown:
        if self._mirror.config.ignored_graphs and needs.dataset.intruders:
            raise Unfit(_IGNORED)
        self._refuse_repeats(question, needs.query)
        self._require_upstream(needs.plain)
        return Pushdown(needs.query.text, self._mirror.whole.theory, frozenset(needs.matched))

    def _refuse_repeats(self, question: Question, query: Query) -> None:
        if not self._mirror.client.endpoint.is_virtuoso:
            return
        bodies = (body for _, body, _ in graph_bodies(query, question.base, dict(question.prefixes)))
        triples = (each for part in (query, *bodies) for pattern in part.patterns for each in pattern.triples)
        outline = _outline(question, query)
        may_equate = any(isinstance(each, Optional) for each in outline.parts) and any(
            isinstance(each, Filter) and len(outline.variables_in(each.span)) > 1 for each in outline.parts
        )
        if may_equate or any(len({each.subject, each.predicate, each.object}) < 3 for each in triples):
            raise Unfit("Virtuoso can lose the condition that two terms are one")

    def _pushdown(self, question: Question, needs: Needs) -> Pushdown | Unfit:
        mirror, answerer, query = self._mirror, self._answerer, needs.query
        if not mirror.config.push_down or answerer.settings.engine != LAZY:
            return Unfit("push-down is off, or the engine is not the lazy one")
        if mirror.whole.rests_on_names(needs.demand):
            return Unfit("names can be merged by cases")
        if needs.dataset.sources is None:
            return Unfit("the default graph is empty")
        if self._terminology is not answerer.terminology or len(self._pushdowns) >= _KEPT_PUSHDOWNS:
            self._pushdowns, self._terminology = {}, answerer.terminology
        quirks = Quirks(needs.dataset.may_match_twice, mirror.checker.joins_only)
        # The facts can change how a class that the query spells out is read.
        if (key := (question, quirks, frozenset(needs.demand.expressions))) not in self._pushdowns:
            readings = read_patterns(query, answerer.store, answerer.settings.limits.ontology_depth)
            outline = _outline(question, query)
            try:
                self._pushdowns[key] = pushed_down(
                    answerer.terminology, query, outline, readings, needs.mode == "w3c", quirks
                )
            except Unfit as cause:
                self._pushdowns[key] = cause.with_traceback(None)
        return self._pushdowns[key]

    def _reads(self, needs: Needs, pushdown: Pushdown) -> set[Selection]:
        return needs.in_graphs | within(needs.dataset.default, pushdown.reads)

    def _require_upstream(self, selections: Collection[Selection]) -> None:
        if not all(map(self._mirror.cache.is_only_upstream, selections)):
            raise Unfit("local files have triples that the query reads")

    def _copied(self, needs: Needs, standing: Standing, parts: Collection[Question]) -> set[Selection]:
        """What the copy must hold even so. What it happens to hold plays no part in the route."""
        scopes, footprints = needs.dataset.default, standing.footprints
        found = {
            *self._mirror.axioms,
            *within(scopes, footprints.of_consistency if standing.needs_copy else ()),
        }
        for own in map(self._mirror.needs, parts):
            selections = own.plain | within(scopes, own.for_reasoning(footprints))
            # So that no local fact is sent.
            self._require_upstream([each for each in selections if not axiom_triples.is_about_schema(each)])
            found |= selections
        return found

    def _is_in_doubt(self, needs: Needs, standing: Standing, pushdown: Pushdown) -> bool:
        """A predicate of which the copy may lack facts is taken to have some."""
        terminology, is_copied = self._answerer.terminology, standing.footprints.is_copied
        if needs.demand.schema and any(each.own_names for each in terminology.ontology.skipped):
            return True
        theory, goals = pushdown.theory, pushdown.goals | standing.footprints.skipped_goals(needs.demand)
        if not standing.needs_copy:
            return bool(terminology.stand_ins.affecting(theory, goals, lambda _: True))
        base = self._checked(needs, standing)
        return bool(
            base.reasons(theory, goals, (), lambda each: not is_copied(each) or base.facts.has_facts(each))
        )

    def _is_incomplete(self, question: Question, needs: Needs, standing: Standing) -> bool:
        self._checked(
            needs, standing, within(needs.dataset.default, needs.for_reasoning(standing.footprints))
        )
        return self._answerer.plan(question).reasons != self._answerer.describe(())

    def _checked(self, needs: Needs, standing: Standing, more: Collection[Selection] = ()) -> KnowledgeBase:
        base = self._mirror.checked(needs.dataset, standing, more)
        if base.facts.merging or self._answerer.view(needs.dataset.graphs).withheld:
            raise Unfit("names are merged, or facts are set aside")
        return base


def _outline(question: Question, query: Query) -> Outline:
    return read_outline(Source(query.text, question.base, dict(question.prefixes), ANY_DEPTH))


def _table(answerer: Answerer, gap: Gap, question: Question) -> str:
    plan = answerer.plan(question)
    if plan.reasons != answerer.describe(()) or plan.set_aside:
        raise Unfit("a part of the query has no exact answer")
    with evaluation_errors():
        solutions = run_plan(plan, answerer.evaluator)
        assert isinstance(solutions, QuerySolutions)
        rows = [tuple(row[each] for each in gap.variables) for row in islice(solutions, _MAX_ROWS + 1)]
        del solutions
    if len(rows) > (_MAX_ROWS if gap.variables else 1):
        raise Unfit("a part of the query has too many solutions to send")
    if not all(_joins_as_written(term) for row in rows for term in row):
        raise Unfit("a part of the query has solutions that a query cannot list")
    return values_text(gap.variables, sorted(rows, key=str))


def _joins_as_written(term: object) -> bool:
    """The store may spell a value otherwise than the copy does."""
    return isinstance(term, NamedNode) or (isinstance(term, Literal) and term.datatype == XSD.string)
