"""The jobs that read. Each is made in the front and run in a worker."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any, cast

from pyoxigraph import DefaultGraph, NamedNode

from omq_sparql.answering.evaluation import evaluation_errors, shown_results
from omq_sparql.answering.question import Plan, Question
from omq_sparql.errors import UpstreamError
from omq_sparql.explaining import explain
from omq_sparql.inspection.listing import listing
from omq_sparql.progress import profiled
from omq_sparql.rdf.written import unwrapped
from omq_sparql.results.formats import GRAPH_TYPES
from omq_sparql.server.failures import Failure, too_large
from omq_sparql.server.negotiation import Accepted
from omq_sparql.server.workers.worker import Paused, State
from omq_sparql.upstream.delegation import ResultTooLarge
from omq_sparql.upstream.forwarding import self_contained
from omq_sparql.upstream.remote_results import readable


@dataclass(frozen=True)
class Ping:
    def run(self, state: State) -> None:
        pass


@dataclass(frozen=True)
class Answered:
    media_type: str
    reasons: tuple[str, ...] = ()
    set_aside: int = 0
    forward: str | None = None  # the query to send upstream, if nothing was evaluated here


@dataclass(frozen=True)
class Answer:
    question: Question
    accepted: Accepted

    def run(self, state: State) -> Answered | Paused:
        answerer, question = state.answerer, _with_prefixes(self.question, state)
        if answered := self._delegate(question, state):
            return answered
        with state.reasoning():
            is_plain = state.mirror and state.mirror.prepare(question)
            plan = None if is_plain else (state.mirror or answerer).plan(question)
        if plan is None:
            question, query = self_contained(question, answerer)
            return Answered(self.accepted.choice(query.form)[1].media_types[0], forward=question.text)
        if not state.reasoned:
            return self._evaluate(plan, state)
        state.rest = partial(self._evaluate, plan, state)
        return Paused()

    def _delegate(self, question: Question, state: State) -> Answered | None:
        if not (delegator := state.delegator):
            return None
        if (plan := delegator.lasting_plan(question)) and (answered := self._again(plan, state)):
            return answered
        try:
            found = delegator.answer(question, state.config.limits.result_bytes)
        except ResultTooLarge:
            raise too_large(state.config.limits.result_bytes) from None
        return self._write(found.plan, partial(readable, found.results), state) if found else None

    @profiled("evaluating the query in the store", patterns=lambda plan: [plan.question])
    def _evaluate(self, plan: Plan, state: State) -> Answered:
        answerer = state.answerer
        try:
            return self._again(plan, state) or self._write(
                plan, partial(shown_results, plan, answerer.evaluator), state
            )
        except OSError as error:
            if error.errno is None and answerer.parse(plan.question).services:
                raise UpstreamError(f"a SERVICE failed: {error}") from None
            raise

    def _again(self, plan: Plan, state: State) -> Answered | None:
        media_type, format = self.accepted.choice(plan.form)
        if (body := state.results.get(plan, format.media_types[0])) is None:
            return None
        limited_output(state).write(body)
        return Answered(media_type, plan.reasons, plan.set_aside)

    def _write(self, plan: Plan, results: Callable[[], object], state: State) -> Answered:
        media_type, format = self.accepted.choice(plan.form)
        with evaluation_errors():
            format.write(results(), limited_output(state), plan.prefixes)
        state.results.keep(plan, format.media_types[0], state.output.file)
        return Answered(media_type, plan.reasons, plan.set_aside)


def limited_output(state: State) -> IO[bytes]:
    state.output.limit = state.config.limits.result_bytes
    return cast("IO[bytes]", state.output)


def _with_prefixes(question: Question, state: State) -> Question:
    return replace(question, prefixes=tuple(state.answerer.prefixes.items()))


@dataclass(frozen=True)
class GetGraph:
    graph: NamedNode | None
    media_type: str

    def run(self, state: State) -> None:
        store, graph = state.answerer.store, self.graph or DefaultGraph()
        require_graph(state, self.graph)
        triples = (quad.triple for quad in store.quads_for_pattern(None, None, None, graph))
        if state.config.as_written:
            triples = (unwrapped(each) for each in triples)
        GRAPH_TYPES[self.media_type].write(triples, limited_output(state), state.answerer.prefixes)


def require_graph(state: State, graph: NamedNode | None) -> None:
    if graph and not state.answerer.store.contains_named_graph(graph):
        raise Failure(404, "not-found", f"there is no graph {graph}")


@dataclass(frozen=True)
class ListSetAside:
    """For the default graph of the question."""

    question: Question
    media_type: str

    def run(self, state: State) -> int:
        answerer, question = state.answerer, _with_prefixes(self.question, state)
        with state.reasoning():
            if state.mirror:
                state.mirror.prepare_all(question)
            graphs, _ = answerer.dataset(question, answerer.parse(question))
            triples = answerer.set_aside(graphs)
        GRAPH_TYPES[self.media_type].write(iter(triples), limited_output(state), answerer.prefixes)
        return len(triples)


@dataclass(frozen=True)
class Rewrite:
    question: Question
    with_facts: bool
    with_program: bool = True  # it takes a copy of all that an upstream store has to reason on

    def run(self, state: State) -> dict[str, Any]:
        question = _with_prefixes(self.question, state)
        sent = {"upstream": state.delegator.shown(question)} if state.delegator else {}
        if not self.with_program:
            return sent
        with state.reasoning():
            if state.mirror:
                state.mirror.prepare_all(question)
            return {"program": listing(state.answerer, question, self.with_facts), **sent}


@dataclass(frozen=True)
class Explain:
    question: Question | None
    row: tuple[tuple[str, str], ...]

    def run(self, state: State) -> dict[str, Any]:
        question = self.question and _with_prefixes(self.question, state)
        if state.mirror:
            with state.reasoning():
                state.mirror.prepare_all(question)
        return explain(state.answerer, question, dict(self.row)).to_json()
