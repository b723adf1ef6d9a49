"""`owl:imports`, met by local files and never by the network."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit
from xml.etree import ElementTree

from pyoxigraph import NamedNode, Store

from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.rdf.intake import Intake
from omq_sparql.rdf.iris import file_iri, resolved
from omq_sparql.rdf.read_ahead import load_documents
from omq_sparql.rdf.vocabulary import OWL, RDF, SQWRL, SWRL, SWRLA, SWRLB

_CATALOG = "catalog-v001.xml"
_OF_RULES = [
    each.iri for each in (SWRL, SWRLB, SWRLA, SQWRL)
]  # Protégé imports them; they only declare terms
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


@dataclass(frozen=True)
class Loaded:
    prefixes: dict[str, str]  # where files disagree, the first one's
    provided: frozenset[str]  # the imports that a file met
    paths: tuple[Path, ...]  # the imported files too


def load_with_imports(
    store: Intake,
    paths: Sequence[Path],
    limits: Limits,
    mapping: Mapping[str, Path],
    contexts: Mapping[str, Path] = {},
) -> Loaded:
    """Loads the files, then what they import from `mapping` or, failing that, a catalog beside one.

    `mapping` serves for JSON-LD contexts too, so that one option says where any URL's file is.
    """
    prefixes: dict[str, str] = {}
    seen: dict[Path, Path] = {}
    met: set[str] = set()

    def load(batch: Iterable[Path]) -> None:
        new = []
        for path in batch:
            if (real := path.resolve()) not in seen:
                seen[real] = path
                new.append(path)
        for path, document in zip(
            new, load_documents(store, new, limits, {**mapping, **contexts}), strict=True
        ):
            for prefix, iri in document.prefixes.items():
                prefixes.setdefault(prefix, iri)
            met.update(_key(iri) for iri in (file_iri(path), path.absolute().as_uri(), document.base) if iri)

    load(paths)
    files = {_key(iri): path for iri, path in mapping.items()}
    if _imports(store):
        for folder in dict.fromkeys(path.parent for path in paths):
            for iri, path in _catalog(folder / _CATALOG):
                files.setdefault(_key(iri), path)
    # An `owl:Ontology` triple is no reason to skip a file: some editors write one for each import.
    while wanted := sorted({_key(iri.value) for iri in _imports(store)} & files.keys()):
        load(map(files.pop, wanted))
        met.update(wanted)
    provided = frozenset(iri.value for iri in _imports(store) if _key(iri.value) in met)
    return Loaded(prefixes, provided, tuple(seen.values()))


def unmet_imports(store: Store, provided: frozenset[str]) -> list[NamedNode]:
    """The imports that are neither provided nor the IRI or version IRI of an ontology in the store."""
    imports = _imports(store)
    if not imports:
        return []
    names = [quad.subject for quad in store.quads_for_pattern(None, RDF.type, OWL.Ontology)]
    versions = [quad.object for quad in store.quads_for_pattern(None, OWL.versionIRI, None)]
    present = [term.value for term in (*names, *versions) if isinstance(term, NamedNode)]
    met = {_key(iri) for iri in (*provided, *present, *_OF_RULES)}
    return sorted((iri for iri in imports if _key(iri.value) not in met), key=lambda iri: iri.value)


def _imports(store: Intake) -> set[NamedNode]:
    objects = (quad.object for quad in store.quads_for_pattern(None, OWL.imports, None))
    return {term for term in objects if isinstance(term, NamedNode)}


def _key(iri: str) -> str:
    return iri.rstrip("#/")


def _catalog(path: Path) -> Iterator[tuple[str, Path]]:
    """The entries that name an existing file. Protégé keeps stale ones, and ones that point to the web."""

    from urllib.request import url2pathname  # slow to import, and seldom needed

    def entries(element: ElementTree.Element, base: str) -> Iterator[tuple[str, Path]]:
        base = resolved(base, quote(element.get(_XML_BASE, ""), safe="%/:?#"))  # it may hold a space
        if element.tag.rpartition("}")[2] == "uri" and (name := element.get("name")):
            target = urlsplit(resolved(base, element.get("uri", "")))
            file = Path(url2pathname(target.path))
            if target.scheme == "file" and target.netloc in ("", "localhost") and file.is_file():
                yield name, file
        for child in element:
            yield from entries(child, base)

    if path.is_file():
        try:
            yield from entries(ElementTree.parse(path).getroot(), file_iri(path.parent) + "/")
        except (ElementTree.ParseError, OSError, ValueError, LookupError) as error:
            raise InputError(f"{path}: cannot read the catalog: {error}") from None
