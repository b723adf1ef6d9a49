"""Loading of several files on two cores.

A store has one writer at a time, and pyoxigraph parses while it holds that lock. So a second thread gets the
next RDF/XML files ready: it unpacks and checks them and, when it is far enough ahead, turns them into
N-Triples, which the writer need not check again. It reports nothing. A file that it cannot take, for whatever
reason, is loaded in its turn in the ordinary way, so errors do not depend on timing.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pyoxigraph import RdfFormat, Store, parse, serialize

from omq_sparql.errors import InputError, LimitError
from omq_sparql.limits import Limits
from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.intake import Intake
from omq_sparql.rdf.iris import file_iri
from omq_sparql.rdf.loading import STANDARD_INPUT, Document, load_document
from omq_sparql.rdf.rdfxml import declarations, plain_text
from omq_sparql.rdf.syntaxes import formats
from omq_sparql.rdf.xml_prolog import XmlDocument

_AHEAD = 3  # files
_MOST_BYTES = 2**24  # of a file that is held whole


@dataclass(frozen=True)
class _Ready:
    text: bytes
    is_converted: bool
    document: Document


def load_documents(
    store: Intake, paths: Sequence[Path], limits: Limits, contexts: Mapping[str, Path]
) -> list[Document]:
    """As `load_document` on each in turn. No thread is left running, since the caller may fork."""
    documents: list[Document] = []

    def prepare(position: int) -> _Ready | None:
        with suppress(InputError, LimitError, OSError, SyntaxError, ValueError):
            return _prepared(paths[position], limits, convert=position > len(documents) + 1)
        return None

    if len(paths) < 2 or not isinstance(store, Store):  # spellings are looked for in the file itself
        return [load_document(store, path, limits, contexts=contexts) for path in paths]
    reader = ThreadPoolExecutor(1, "read-ahead")
    try:
        coming = deque(reader.submit(prepare, position) for position in range(min(_AHEAD, len(paths))))
        for position, path in enumerate(paths):
            if position + _AHEAD < len(paths):
                coming.append(reader.submit(prepare, position + _AHEAD))
            ready = coming.popleft().result()
            if ready and _added(store, ready, path):
                documents.append(ready.document)
            else:
                documents.append(load_document(store, path, limits, contexts=contexts))
    finally:
        reader.shutdown(cancel_futures=True)
    return documents


def _prepared(path: Path, limits: Limits, convert: bool) -> _Ready | None:
    if path == STANDARD_INPUT or not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return None  # a pipe can be read only once
    with path.open("rb") as file:
        source = Source(file, str(path), limits)
        if formats(source, None) != [RdfFormat.RDF_XML] or not source.hold(_MOST_BYTES):
            return None
    document, base = XmlDocument(source), file_iri(path)
    if (text := plain_text(document)) is None:
        return None
    if convert:
        quads = parse(text, RdfFormat.RDF_XML, base_iri=base, rename_blank_nodes=True)
        text = serialize(quads, format=RdfFormat.N_TRIPLES) or b""
    return _Ready(text, convert, Document(*declarations(document, base)))


def _added(store: Store, ready: _Ready, path: Path) -> bool:
    try:
        if ready.is_converted:
            store.load(ready.text, RdfFormat.N_TRIPLES, lenient=True)
        else:
            store.load(ready.text, RdfFormat.RDF_XML, base_iri=file_iri(path))
    except (SyntaxError, MemoryError):  # a failed load leaves the store as it was
        return False
    return True
