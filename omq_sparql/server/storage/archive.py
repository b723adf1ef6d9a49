"""Where the front keeps the data, so that a new process can be given it."""

import pickle
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Protocol

from omq_sparql.server.storage.delta import Delta, Graph


@dataclass(frozen=True)
class Declarations:
    """What files tell besides their quads."""

    prefixes: Mapping[str, str] = field(default_factory=dict)
    imports: frozenset[str] = frozenset()  # those that were met
    tags: Sequence[str] = ()  # language tags with capitals, if literals are as written


@dataclass(frozen=True)
class Contents:
    """The data is `quads`, then `deltas`, then `files`."""

    files: Sequence[Path] = ()
    declarations: Declarations = Declarations()
    graphs: Sequence[Graph] = ()
    deltas: Sequence[Delta] = ()


class Archive(Protocol):
    @contextmanager
    def read(self) -> Iterator[tuple[Contents, IO[bytes] | None]]:
        """What to load, and a file of N-Quads to start from."""

    def loaded(self, declarations: Declarations, quads: IO[bytes]) -> None:
        """Keep what the files of the last `read` held. Takes over `quads`."""

    def commit(self, delta: Delta) -> None: ...

    def close(self) -> None: ...


class Journal:
    """Temporary files, so that updates without a store last as long as the front does."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._files, self._declarations = files, Declarations()
        self._quads: IO[bytes] | None = None
        self._deltas, self._end = TemporaryFile(), 0  # noqa: SIM115

    @contextmanager
    def read(self) -> Iterator[tuple[Contents, IO[bytes] | None]]:
        deltas = []
        self._deltas.seek(0)
        while self._deltas.tell() < self._end:
            deltas.append(pickle.load(self._deltas))
        yield Contents(self._files, self._declarations, deltas=deltas), self._quads

    def loaded(self, declarations: Declarations, quads: IO[bytes]) -> None:
        self._files, self._declarations = (), declarations
        with quads:
            if self._quads is None:
                self._quads = TemporaryFile()  # noqa: SIM115
                shutil.copyfileobj(quads, self._quads)
                self._quads.flush()

    def commit(self, delta: Delta) -> None:
        self._deltas.seek(self._end)  # which drops what a failed commit left
        pickle.dump(delta, self._deltas)
        self._deltas.flush()
        self._end = self._deltas.tell()

    def close(self) -> None:
        for file in filter(None, (self._quads, self._deltas)):
            file.close()
