"""Changes an answerer's store, and notes the net effect."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InputError, QueryError
from omq_sparql.rdf.download import download
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.rdf.vocabulary import is_hidden
from omq_sparql.rdf.written import may_change
from omq_sparql.server.storage.delta import Delta, Graph, write_quads
from omq_sparql.sparql.operations import Data, Load, Operation, Pattern
from omq_sparql.store.written_store import Evaluator, evaluator


class Edit:
    """After an error it may be half done, so the process that holds the store is thrown away."""

    def __init__(self, answerer: Answerer, contexts: Mapping[str, Path] = {}) -> None:
        self._contexts = contexts  # for the JSON-LD that LOAD finds
        self._answerer, self._store = answerer, answerer.store
        self._added: set[Quad] = set()
        self._removed: set[Quad] = set()
        self._existed: dict[Graph, bool] = {}
        self._known_tags = set(answerer.cased_tags)

    def run(self, operation: Data | Load | Operation, base: str | None) -> None:
        if isinstance(operation, Load):
            self._load(operation)
            return
        if isinstance(operation, Data):
            quads, tags = Store(), self._answerer.cased_tags if operation.is_insert else None
            self._update(evaluator(quads, self._answerer.settings.as_written, tags), operation.text, base)
            (self.add if operation.is_insert else self.remove)(quads)
            return
        if operation.sees_all_graphs:
            self._answerer.hide_inferences()
        # pyoxigraph does not tell what an update did, so compare all that it could have touched.
        graphs, before = self._graphs(), self._matching(operation.patterns)
        self._update(self._answerer.evaluator, operation.text, base)
        after = self._matching(operation.patterns)
        self._note(after - before, before - after)
        for graph in graphs ^ self._graphs():
            self._existed.setdefault(graph, graph in graphs)

    def _load(self, load: Load) -> None:
        settings, store = self._answerer.settings, Store()
        try:
            found = download(load.source.value, settings.loads)
            load_bytes(
                intake(store, settings.as_written, self._answerer.cased_tags),
                found.data,
                settings.limits,
                name=found.url,
                base=found.url,
                media_type=found.media_type,
                contexts=self._contexts,
            )
            if (graph := next(store.named_graphs(), None)) is not None:
                raise InputError(f"{load.source} must be one graph, but it has quads in {graph}")
        except InputError as error:
            if load.is_silent:
                return
            raise QueryError(f"LOAD failed: {error}") from None
        self.create(load.graph)
        self.add(Quad(each.subject, each.predicate, each.object, load.graph) for each in store)

    def _update(self, store: Evaluator, text: str, base: str | None) -> None:
        try:
            store.update(text, base_iri=base, prefixes=self._answerer.prefixes)
        except (RuntimeError, OSError, SyntaxError) as error:
            raise QueryError(f"the update failed: {error}") from None

    def _graphs(self) -> set[Graph]:
        return {graph for graph in self._store.named_graphs() if not is_hidden(graph)}

    def _matching(self, patterns: Iterable[Pattern]) -> set[Quad]:
        """A pattern without a graph comes with `sees_all_graphs`, so no inferred quad can match."""
        if self._answerer.settings.as_written:  # a literal stands for any of its spellings
            patterns = {(s, p, None if may_change(o) else o, graph) for s, p, o, graph in patterns}
        return {quad for pattern in patterns for quad in self._store.quads_for_pattern(*pattern)}

    def add(self, quads: Iterable[Quad]) -> None:
        new = [quad for quad in quads if quad not in self._store]
        for graph in {quad.graph_name for quad in new}:
            self.create(graph)
        self._store.extend(new)
        self._note(new, ())

    def remove(self, quads: Iterable[Quad]) -> None:
        present = [quad for quad in quads if quad in self._store]
        for quad in present:
            self._store.remove(quad)
        self._note((), present)

    def create(self, graph: Graph | DefaultGraph) -> None:
        if not isinstance(graph, DefaultGraph):
            self._existed.setdefault(graph, self._store.contains_named_graph(graph))
            self._store.add_graph(graph)

    def drop(self, graph: NamedNode | DefaultGraph) -> None:
        self.remove(self._store.quads_for_pattern(None, None, None, graph))
        if not isinstance(graph, DefaultGraph):
            self._existed.setdefault(graph, self._store.contains_named_graph(graph))
            self._store.remove_graph(graph)

    def _note(self, added: Collection[Quad], removed: Collection[Quad]) -> None:
        self._answerer.note_spellings((), added)  # for the next operation
        for quads, same, opposite in (
            (added, self._added, self._removed),
            (removed, self._removed, self._added),
        ):
            undone = opposite.intersection(quads)
            opposite -= undone
            same.update(quad for quad in quads if quad not in undone)

    def finish(self) -> Delta:
        """Tell the answerer what has changed."""
        changed = [
            each for each, was in self._existed.items() if was != self._store.contains_named_graph(each)
        ]
        delta = Delta(
            write_quads(self._removed),
            write_quads(self._added),
            created=tuple(graph for graph in changed if not self._existed[graph]),
            dropped=tuple(graph for graph in changed if self._existed[graph]),
            tags=tuple(
                each for key, each in self._answerer.cased_tags.items() if key not in self._known_tags
            ),
        )
        if delta:
            self._answerer.changed_quads(self._added | self._removed)
        return delta

    @contextmanager
    def undone(self, delta: Delta) -> Iterator[None]:
        """Within the block, the data is as it was. `delta` is what `finish` gave."""
        self._apply(Delta(delta.added, delta.removed, created=delta.dropped, dropped=delta.created))
        yield
        self._apply(delta)

    def _apply(self, delta: Delta) -> None:
        delta.apply(self._store)
        self._answerer.changed_quads(self._added | self._removed)
