"""Which file a quad came from, found out afterwards by reading the files again."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pyoxigraph import BlankNode, Quad, Store

from omq_sparql.errors import OMQError
from omq_sparql.limits import Limits
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.loading import STANDARD_INPUT, load_document

Stamp = tuple[int, int]  # the size and the time of the last change


@dataclass(frozen=True)
class _File:
    name: str
    path: Path
    stamp: Stamp | None  # None if it cannot be read again


@dataclass(frozen=True)
class LoadedFiles:
    files: tuple[_File, ...]  # the largest last
    limits: Limits
    contexts: Mapping[str, Path]
    are_all: bool  # the store has nothing but their quads
    as_written: bool

    @classmethod
    def of(
        cls,
        paths: Iterable[Path],
        limits: Limits,
        contexts: Mapping[str, Path],
        are_all: bool,
        as_written: bool,
    ) -> LoadedFiles:
        files = [_File(str(path), path.absolute(), _stamp(path)) for path in paths]
        are_all &= all(each.stamp for each in files)
        return cls(
            tuple(sorted(files, key=lambda each: each.stamp or (0, 0))), limits, contexts, are_all, as_written
        )

    def holding(self, quads: Collection[Quad]) -> dict[Quad, str]:
        """A file for each quad of the store whose file can be told."""
        if self.are_all and len(self.files) == 1:
            return dict.fromkeys(quads, self.files[0].name)
        # Blank nodes get new labels each time that a file is read.
        left = [quad for quad in quads if not any(isinstance(term, BlankNode) for term in quad)]
        found, must_be_next = {}, self.are_all
        for file in self.files:
            if must_be_next and file is self.files[-1]:
                found.update(dict.fromkeys(left, file.name))
            elif left and (store := self._read(file)) is not None:
                found.update((quad, file.name) for quad in left if quad in store)
                left = [quad for quad in left if quad not in found]
            else:
                must_be_next = False
        return found

    def _read(self, file: _File) -> Store | None:
        with suppress(OMQError):
            if file.stamp and _stamp(file.path) == file.stamp:
                load_document(
                    intake(store := Store(), self.as_written), file.path, self.limits, contexts=self.contexts
                )
                return store
        return None


def _stamp(path: Path) -> Stamp | None:
    with suppress(OSError):
        if path != STANDARD_INPUT and path.is_file():
            status = path.stat()
            return status.st_size, status.st_mtime_ns
    return None
