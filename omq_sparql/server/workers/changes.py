"""The jobs that change the data. A worker in which one has failed is never used again."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from omq_sparql.errors import InputError, LimitError
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.server.failures import Failure
from omq_sparql.server.storage.delta import Delta, write_quads
from omq_sparql.server.storage.editing import Edit
from omq_sparql.server.workers.jobs import require_graph
from omq_sparql.server.workers.mending import refuse_new_violations
from omq_sparql.server.workers.worker import State
from omq_sparql.sparql.operations import Data, Load, Operation, operations
from omq_sparql.upstream.forwarding import vetted


@dataclass(frozen=True)
class Changed:
    delta: Delta
    is_new_graph: bool = False


@dataclass(frozen=True)
class Update:
    text: str
    base: str
    using: tuple[NamedNode, ...] = ()
    using_named: tuple[NamedNode, ...] = ()

    def parse(
        self, state: State, text: str, prefixes: Mapping[str, str]
    ) -> tuple[str, list[Data | Load | Operation]]:
        text = state.answerer.parse_update(text, self.base, prefixes).text
        depth = state.config.limits.query_depth
        return text, operations(text, self.base, prefixes, depth, self.using, self.using_named)

    def run(self, state: State) -> Changed:
        edit = Edit(state.answerer, state.config.contexts)
        for operation in self.parse(state, self.text, state.answerer.prefixes)[1]:
            edit.run(operation, self.base)
        return Changed(_finish(edit, state))


@dataclass(frozen=True)
class VetUpdate:
    """Changes nothing. Returns the text to send upstream, if it is valid and allowed."""

    update: Update

    def run(self, state: State) -> str:
        _, (text, _) = vetted(self.update.text, state.answerer.prefixes, partial(self.update.parse, state))
        return text


@dataclass(frozen=True)
class Refresh:
    def run(self, state: State) -> None:
        assert state.mirror
        state.mirror.refresh()


@dataclass(frozen=True)
class Document:
    data: bytes
    media_type: str | None
    base: str

    def read(self, state: State) -> Store:
        config, store = state.config, Store()
        try:
            load_bytes(
                intake(store, config.as_written, state.answerer.cased_tags),
                self.data,
                config.limits,
                name="the body",
                base=self.base,
                media_type=self.media_type,
                contexts=config.contexts,
            )
        except LimitError as error:
            raise Failure(413, "limit", str(error)) from None
        if (graph := next(store.named_graphs(), None)) is not None:
            raise InputError(f"the body must be one graph, but it has quads in {graph}")
        return store


@dataclass(frozen=True)
class VetDocuments:
    """Changes nothing. Returns N-Triples, in which the upstream store finds nothing to expand or fetch."""

    documents: tuple[Document, ...]

    def run(self, state: State) -> bytes:
        return b"".join(write_quads(document.read(state)) for document in self.documents)


@dataclass(frozen=True)
class ChangeGraph:
    """PUT, POST or DELETE of the Graph Store Protocol."""

    method: str
    graph: NamedNode | None
    documents: tuple[Document, ...] = ()

    def run(self, state: State) -> Changed:
        edit, graph = Edit(state.answerer), self.graph or DefaultGraph()
        is_new = bool(self.graph and not state.answerer.store.contains_named_graph(self.graph))
        if self.method != "POST":
            if self.method == "DELETE":
                require_graph(state, self.graph)
            edit.drop(graph)
        if self.method != "DELETE":
            edit.create(graph)
        for document in self.documents:
            edit.add(Quad(each.subject, each.predicate, each.object, graph) for each in document.read(state))
        return Changed(_finish(edit, state), is_new)


def _finish(edit: Edit, state: State) -> Delta:
    delta = edit.finish()
    if state.config.require_consistent and delta:
        refuse_new_violations(edit, delta, state)
    return delta
