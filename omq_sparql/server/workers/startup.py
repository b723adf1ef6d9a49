"""The job that makes the first template."""

import gc
import logging
import os
from dataclasses import dataclass, replace
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.explaining.clash.diagnosis import inconsistency
from omq_sparql.inspection.mistakes import idle_closures
from omq_sparql.options import Settings
from omq_sparql.rdf.imports import load_with_imports
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.loaded_files import LoadedFiles
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.results.plain_text import printable
from omq_sparql.server.config import Config
from omq_sparql.server.storage.archive import Contents, Declarations
from omq_sparql.server.storage.delta import read_quads
from omq_sparql.server.workers.worker import State
from omq_sparql.sources import Sources, load
from omq_sparql.upstream import Delegator, Mirror


@dataclass(frozen=True)
class Load:
    """Its input is the archive's N-Quads. If `is_archived`, its output is the quads of the files."""

    config: Config
    contents: Contents
    is_archived: bool

    def run(self, state: State) -> Declarations:
        config, store = self.config, Store()
        if state.input is not None:
            with os.fdopen(state.input, "rb", closefd=False) as file:
                file.seek(0)
                store.bulk_extend(read_quads(file))
        for delta in self.contents.deltas:
            delta.apply(store)
        added = store if state.input is None and not self.contents.deltas else Store()
        declarations, paths = self._read_files(store, added)
        if self.is_archived:
            added.dump(state.output, RdfFormat.N_QUADS)  # type: ignore[arg-type]
        if added is not store:
            store.bulk_extend(added)
        for graph in self.contents.graphs:
            store.add_graph(graph)
        answerer = self._answerer(store, declarations)
        answerer.files = self._origins(paths, are_all=added is store and not config.upstream)
        if config.upstream:
            state.mirror = Mirror(answerer, config.upstream)
            state.delegator = Delegator(state.mirror)
        elif added is store:  # a store with a bad annotation must start, so that it can be mended
            for warning in idle_closures(answerer):
                logging.getLogger(__name__).warning("warning: %s", printable(warning))
        state.config, state.answerer = config, answerer
        gc.collect()
        gc.freeze()  # so that the collector of a fork does not write to, and thereby copy, all this
        return declarations

    def _read_files(self, store: Store, added: Store) -> tuple[Declarations, tuple[Path, ...]]:
        config, before = self.config, self.contents.declarations
        imports = {iri: path for iri, path in config.imports.items() if iri not in before.imports}
        if added is not store:
            stated = store.quads_for_pattern(None, OWL.imports, None)
            added.extend(
                quad for quad in stated if isinstance(quad.object, NamedNode) and quad.object.value in imports
            )
        known = (*before.tags, *(tag for delta in self.contents.deltas for tag in delta.tags))
        target = intake(added, config.as_written, tags := {tag.lower(): tag for tag in known})
        loaded = load_with_imports(target, self.contents.files, config.limits, imports, config.contexts)
        prefixes = {**loaded.prefixes, **before.prefixes}
        return Declarations(prefixes, loaded.provided | before.imports, tuple(tags.values())), loaded.paths

    def _origins(self, paths: tuple[Path, ...], are_all: bool) -> LoadedFiles:
        """Named without their directories, which are no business of a client."""
        config = self.config
        paths = tuple(dict.fromkeys((*config.files, *paths)))  # those that a store has taken in earlier too
        found = LoadedFiles.of(
            paths, config.limits, {**config.imports, **config.contexts}, are_all, config.as_written
        )
        return replace(found, files=tuple(replace(each, name=each.path.name) for each in found.files))

    def _answerer(self, store: Store, declarations: Declarations) -> Answerer:
        config = self.config
        allowed = {"services": frozenset(config.allowed_services), "loads": frozenset(config.allowed_loads)}
        prefixes = {**declarations.prefixes, **config.prefixes}
        settings = load(Sources(prefixes=prefixes), Settings.extending(config, **allowed)).settings
        answerer = Answerer(store, settings, prefixes, declarations.imports, inconsistency)
        answerer.cased_tags.update({tag.lower(): tag for tag in declarations.tags})
        return answerer
