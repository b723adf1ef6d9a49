"""Files and request bodies, loaded into a store. A load that fails adds nothing."""

import io
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from email.message import Message
from pathlib import Path, PurePath
from tempfile import TemporaryFile
from typing import IO

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Triple, parse

from omq_sparql.errors import InputError, LimitError
from omq_sparql.limits import Limits
from omq_sparql.rdf.decoding import BlockReader, Source
from omq_sparql.rdf.intake import Intake, WrappingIntake
from omq_sparql.rdf.iris import file_iri, is_prefix, is_valid
from omq_sparql.rdf.jsonld import read_jsonld
from omq_sparql.rdf.language_tags import note_tags
from omq_sparql.rdf.owl_syntaxes.elements import Unreadable
from omq_sparql.rdf.owl_syntaxes.functional import read_functional
from omq_sparql.rdf.owl_syntaxes.manchester import read_manchester
from omq_sparql.rdf.owl_syntaxes.mapping import Translator
from omq_sparql.rdf.owl_syntaxes.owlxml import read_owlxml
from omq_sparql.rdf.rdfxml import is_owlxml, load_rdfxml
from omq_sparql.rdf.syntaxes import OwlSyntax, formats
from omq_sparql.rdf.xml_prolog import XmlDocument

STANDARD_INPUT = Path("/dev/stdin")
_OTHER_FILES = {
    ".toml": "a configuration goes after --config",
    ".rq": "a query goes after -f",
    ".sparql": "a query goes after -f",
    ".lp": "a program of rules goes first, as in `omq-sparql rules PROGRAM FILE...`",
}
_POSITION = re.compile(r"^Parser error (?:at|between) line .*?: ")
_BASE_KEYWORD = re.compile(rb"base[\s<#]")
_TRIPLE_TERM_BRACKET = re.compile(rb"<<\(|\)>>")


@dataclass(frozen=True)
class Document:
    """What a document declares besides its quads."""

    prefixes: dict[str, str]
    base: str | None

    def __post_init__(self) -> None:
        # XML allows `xmlns=""`, for one. As a prefix, that would make every query invalid.
        for name, iri in list(self.prefixes.items()):
            if not (is_prefix(name) and is_valid(iri)):
                del self.prefixes[name]


def load_document(
    store: Intake,
    path: Path,
    limits: Limits,
    *,
    to_graph: NamedNode | None = None,
    contexts: Mapping[str, Path] = {},
) -> Document:
    """Adds the file's quads to the store.

    `to_graph` takes the place of the default graph. `contexts` maps JSON-LD context URLs to files.
    """
    try:
        with _opened(path) as file, io.BytesIO() if file.seekable() else TemporaryFile() as copy:
            if not file.seekable():  # a pipe can be read only once
                shutil.copyfileobj(file, copy)
                copy.seek(0)
            source = Source(file if file.seekable() else copy, str(path), limits)
            return _load(store, source, file_iri(path), None, to_graph, contexts)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def _opened(path: Path) -> IO[bytes]:
    # Windows has no such path, and Linux cannot open it where the parent process gives a socket.
    return open(0, "rb", closefd=False) if path == STANDARD_INPUT else path.open("rb")


def load_bytes(
    store: Intake,
    data: bytes,
    limits: Limits,
    *,
    name: str,
    base: str | None,
    media_type: str | None = None,
    to_graph: NamedNode | None = None,
    contexts: Mapping[str, Path] = {},
) -> dict[str, str]:
    """`load_document` for a request body or a text, which errors call `name`. Returns its prefixes.

    `media_type` may have a charset. Encode a `str` as "utf-8-sig", to overrule an XML declaration in it.
    """
    header = Message()
    header["Content-Type"] = media_type or ""
    source = Source(io.BytesIO(data), name, limits, header.get_content_charset())
    if base is not None:
        try:
            NamedNode(base)
        except ValueError as error:
            raise source.error(f"the base {base!r} is not an absolute IRI: {error}") from None
    media_type = media_type and media_type.partition(";")[0].strip()
    return _load(store, source, base, media_type, to_graph, contexts).prefixes


def _load(
    store: Intake,
    source: Source,
    base: str | None,
    media_type: str | None,
    to_graph: NamedNode | None,
    contexts: Mapping[str, Path],
) -> Document:
    def load(syntax: RdfFormat) -> Document:
        last = -1  # the last block that may declare a prefix or a base

        def watched() -> Iterator[bytes]:
            nonlocal last
            tail = b""
            for number, block in enumerate(_shallow_blocks(source)):
                text = (tail + block).lower()
                if b"prefix" in text or _BASE_KEYWORD.search(text):
                    last = number
                tail = text[-len(b"prefi") :]
                yield block

        # In memory, this is faster than the bulk loader.
        blocks = _shallow_blocks(source) if syntax == RdfFormat.N_QUADS else watched()
        store.load(BlockReader(blocks), syntax, base_iri=base, to_graph=to_graph)
        return Document({}, base) if last < 0 else _declared(source, syntax, base, last)

    def load_jsonld() -> Document:
        quads, prefixes, own_base = read_jsonld(source, base, contexts)
        if to_graph is not None:
            quads = [_moved(each, to_graph) if each.graph_name == DefaultGraph() else each for each in quads]
        store.bulk_extend(quads)
        return Document(prefixes, own_base)

    def load_owl(read: Translator) -> Document:
        store.bulk_extend(_moved(each, to_graph) for each in read.triples)
        return Document(read.prefixes, base)

    if isinstance(store, WrappingIntake):
        note_tags(store.tags, source.blocks())
    failures = []
    for syntax in formats(source, media_type):
        try:
            match syntax:
                case OwlSyntax.FUNCTIONAL:
                    return load_owl(read_functional(b"".join(source.blocks()).decode(), source, base or ""))
                case OwlSyntax.MANCHESTER:
                    return load_owl(read_manchester(source, base or ""))
                case RdfFormat.RDF_XML:
                    if is_owlxml((document := XmlDocument(source)).root):
                        return load_owl(read_owlxml(document, base or ""))
                    return Document(*load_rdfxml(store, document, base, to_graph))
                case RdfFormat.JSON_LD:
                    return load_jsonld()
                case _:
                    return load(syntax)
        except SyntaxError as error:
            failures.append(error)
        except MemoryError as error:
            if "buffer maximal size" not in str(error):
                raise
            raise LimitError(f"{source.name}: a literal, name or comment is longer than 16 MiB") from None
        except Unreadable as error:
            raise source.error(str(error), error.line) from None
    # The format that read the most lines is the one that was meant.
    failure = max(failures, key=lambda error: error.lineno or 1)
    cause = _POSITION.sub("", failure.msg)
    if "prefix omq:" in cause:
        cause += "; add @prefix omq: <urn:omq:> ."
    elif advice := _OTHER_FILES.get(PurePath(source.name).suffix.lower()):
        cause += f"; this was read as RDF, but {advice}"
    raise source.error(cause, failure.lineno)


def _declared(source: Source, syntax: RdfFormat, base: str | None, last: int) -> Document:
    """Only a parser tells the prefixes. It is run to the first quad after the block `last`."""
    reached = 0

    def counted() -> Iterator[bytes]:
        nonlocal reached
        for number, block in enumerate(source.blocks()):
            reached = number
            yield block

    quads = parse(BlockReader(counted()), syntax, base_iri=base)
    for _ in quads:
        if reached > last:
            break
    return Document(quads.prefixes, quads.base_iri)


def _moved(quad: Quad | Triple, graph: NamedNode | None) -> Quad:
    return Quad(quad.subject, quad.predicate, quad.object, graph)


def _shallow_blocks(source: Source) -> Iterator[bytes]:
    """pyoxigraph stores a triple term by recursion, and a deep one ends the process."""
    depth, limit = 0, source.limits.ontology_depth
    for block in source.blocks():
        for bracket in _TRIPLE_TERM_BRACKET.findall(block) if b"(" in block else ():
            depth = depth + 1 if bracket == b"<<(" else 0  # they nest in the object only
            if depth > limit:
                raise LimitError(f"{source.name}: triple terms are nested over {limit} deep (ontology_depth)")
        yield block
