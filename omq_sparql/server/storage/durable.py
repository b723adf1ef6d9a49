"""The directory of `--store`: a plain Oxigraph store, and beside it a note of the files it has taken in."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from pyoxigraph import RdfFormat, Store

from omq_sparql.errors import InputError
from omq_sparql.rdf.written import has_wrapped
from omq_sparql.server.storage.archive import Contents, Declarations
from omq_sparql.server.storage.delta import Delta, read_quads

_LEDGER = "omq-sparql.json"
_PENDING = "omq-sparql.pending.nq"
# The versions of the format. A store has the first until it takes in a spelling that Oxigraph would lose.
_PLAIN, _WITH_SPELLINGS = 1, 2


@dataclass(frozen=True)
class _Ledger:
    version: int = _PLAIN
    files: dict[str, str] = field(default_factory=dict)  # from SHA-256 to the path that it had
    prefixes: dict[str, str] = field(default_factory=dict)
    imports: list[str] = field(default_factory=list)
    pending: bool = False  # the last files' quads may not all be in the store yet
    tags: list[str] = field(default_factory=list)  # language tags with capitals; not in the first version


class DurableStore:
    """RocksDB has threads and a lock, so the process that holds this must never be forked."""

    def __init__(self, folder: Path, files: Sequence[Path], as_written: bool = False) -> None:
        self._folder, self._as_written = folder, as_written
        try:
            _check_folder(folder)
            folder.parent.mkdir(parents=True, exist_ok=True)
            self._store = Store(folder)
        except (OSError, RuntimeError) as error:
            cause = "another process has it open" if "LOCK" in str(error) else str(error)
            raise InputError(f"{folder}: cannot open the store: {cause}") from None
        try:
            self._ledger = _read_ledger(folder / _LEDGER)
            if self._ledger.version == _WITH_SPELLINGS and not as_written:
                raise InputError(
                    f"{folder}: this store keeps literals as written; give --literals as-written"
                )
            self._finish_adding()
            self._new = self._new_files(files)
        except BaseException:
            self.close()
            raise

    def _new_files(self, files: Sequence[Path]) -> dict[str, Path]:
        new = {}
        for path in files:
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: only a regular file can be added to a store")
            try:
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
            if digest in self._ledger.files:
                continue
            if str(path.resolve()) in self._ledger.files.values():
                raise InputError(
                    f"{path} has changed since it was added to {self._folder}, which still holds the old "
                    "version. Leave the file out and send the change as an update, or start a new store"
                )
            new[digest] = path
        return new

    @contextmanager
    def read(self) -> Iterator[tuple[Contents, IO[bytes] | None]]:
        declarations = Declarations(self._ledger.prefixes, frozenset(self._ledger.imports), self._ledger.tags)
        contents = Contents(list(self._new.values()), declarations, list(self._store.named_graphs()))
        with TemporaryFile() as quads:
            self._store.dump(quads, RdfFormat.N_QUADS)
            quads.flush()
            yield contents, quads if quads.tell() else None

    def loaded(self, declarations: Declarations, quads: IO[bytes]) -> None:
        """A bulk load is no transaction. So the quads are put aside first, and a crash repeats the load."""
        with quads:
            _write(self._folder / _PENDING, quads)
        files = self._ledger.files | {digest: str(path.resolve()) for digest, path in self._new.items()}
        with (self._folder / _PENDING).open("rb") as pending:
            version = self._version_with(pending, declarations.tags)
        self._save(
            _Ledger(
                version,
                files,
                dict(declarations.prefixes),
                sorted(declarations.imports),
                pending=True,
                tags=list(declarations.tags),
            )
        )
        self._new = {}
        self._finish_adding()

    def _version_with(self, quads: bytes | IO[bytes], tags: Sequence[str]) -> int:
        return _WITH_SPELLINGS if self._as_written and (tags or has_wrapped(quads)) else self._ledger.version

    def _finish_adding(self) -> None:
        pending = self._folder / _PENDING
        if self._ledger.pending:
            with pending.open("rb") as quads:
                self._store.bulk_extend(read_quads(quads))
            self._store.flush()
            self._save(replace(self._ledger, pending=False))
        pending.unlink(missing_ok=True)

    def _save(self, ledger: _Ledger) -> None:
        if ledger != self._ledger:
            values = asdict(ledger)
            if ledger.version == _PLAIN:
                del values["tags"]  # an earlier release refuses a key that it does not know
            _write(self._folder / _LEDGER, BytesIO(json.dumps(values, indent=2).encode()))
            self._ledger = ledger

    def commit(self, delta: Delta) -> None:
        version, tags = self._version_with(delta.added, delta.tags), [*self._ledger.tags, *delta.tags]
        self._save(replace(self._ledger, version=version, tags=tags))
        delta.apply(self._store)
        # RocksDB has handed its write-ahead log to the system, which is enough unless the power fails.
        # `flush` would write a table file for each index, at every update.
        for log in self._folder.glob("*.log"):
            _sync(log)

    def close(self) -> None:
        vars(self).pop("_store", None)  # pyoxigraph has no other way to release the lock


def _check_folder(folder: Path) -> None:
    """RocksDB would strew its files among whatever is there."""
    if folder.exists() and not any((folder / name).exists() for name in ("CURRENT", "LOCK", "LOG")):
        if not folder.is_dir():
            raise InputError(f"{folder}: a store is a directory, and this is a file")
        if any(each.name != "lost+found" and not each.name.startswith(".") for each in folder.iterdir()):
            raise InputError(f"{folder}: this directory is not empty, and not an Oxigraph store")


def _read_ledger(path: Path) -> _Ledger:
    try:
        values = json.loads(path.read_bytes())
        if values["version"] not in (_PLAIN, _WITH_SPELLINGS):
            raise InputError(f"{path}: a later version of omq-sparql wrote this")
        return _Ledger(**values)
    except FileNotFoundError:
        return _Ledger()
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path}: cannot read it: {error}") from None


def _write(path: Path, content: IO[bytes]) -> None:
    """All or nothing."""
    temporary = path.with_suffix(".tmp")
    with temporary.open("wb") as file:
        shutil.copyfileobj(content, file)
    _sync(temporary)
    temporary.replace(path)
    _sync(path.parent)


def _sync(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except FileNotFoundError:  # a log that RocksDB has just made into tables
        return
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
