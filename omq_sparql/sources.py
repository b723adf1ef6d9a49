"""From files and options to an `Answerer`. The reasoner, the server and the plugins all start here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyoxigraph import NamedNode, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InputError
from omq_sparql.explaining.clash.diagnosis import inconsistency
from omq_sparql.options import Options, Settings
from omq_sparql.owl import model as owl
from omq_sparql.owl.closures import Scope
from omq_sparql.owl.ontology import Closure
from omq_sparql.progress import stage
from omq_sparql.rdf.imports import load_with_imports
from omq_sparql.rdf.intake import intake
from omq_sparql.rdf.language_tags import CasedTags
from omq_sparql.rdf.loaded_files import LoadedFiles
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.rdf.vocabulary import PREFIXES, is_built_in


@dataclass(frozen=True)
class Sources:
    files: Sequence[Path] = ()
    data: str | bytes | None = None
    imports: Mapping[str, Path] = field(default_factory=dict)  # from the IRIs of owl:imports
    contexts: Mapping[str, Path] = field(default_factory=dict)  # from the URLs of JSON-LD contexts
    prefixes: Mapping[str, str] = field(default_factory=dict)  # these overrule the files'


def load(sources: Sources, settings: Settings, store: Store | None = None) -> Answerer:
    """Add the sources to the store, or to a new one. Nothing is reasoned about yet."""
    are_all = store is None and sources.data is None
    store, limits = Store() if store is None else store, settings.limits
    own, tags = {}, CasedTags()
    target = intake(store, settings.as_written, tags)
    with stage("Loading"):
        if (data := sources.data) is not None:
            encoded = data.encode("utf-8-sig") if isinstance(data, str) else data
            own = load_bytes(target, encoded, limits, name="data", base=None, contexts=sources.contexts)
        loaded = load_with_imports(target, sources.files, limits, sources.imports, sources.contexts)
    prefixes = {**loaded.prefixes, **own, **sources.prefixes}
    closures = {
        **settings.closures,
        **dict.fromkeys(closed_iris(settings.closed, prefixes), Closure.ASSERTED),
        **dict.fromkeys(closed_iris(settings.closed_entailed, prefixes), Closure.ENTAILED),
    }
    scopes = (*settings.scopes, *stated_scopes(settings, prefixes))
    answerer = Answerer(
        store, replace(settings, closures=closures, scopes=scopes), prefixes, loaded.provided, inconsistency
    )
    answerer.cased_tags.update(tags)
    answerer.files = LoadedFiles.of(
        loaded.paths, limits, {**sources.imports, **sources.contexts}, are_all, settings.as_written
    )
    return answerer


def stated_scopes(settings: Options, prefixes: Mapping[str, str]) -> Iterator[Scope]:
    """Each is written like its triple without the predicate. `^` marks an inverse, as in SPARQL."""

    def halves(text: str, example: str) -> list[str]:
        if len(words := str(text).split()) != 2:
            raise InputError(
                f"cannot close {text!r}: give two names with a space between, such as {example!r}"
            )
        return words

    def closed(name: str) -> owl.Property:
        (iri,) = closed_iris([name.removeprefix("^")], prefixes)
        return owl.Property(iri, name.startswith("^"))

    for name, scope in (halves(each, ":hasPart :Finished") for each in settings.closed_on):
        yield Scope(closed(name), owl.Class(_iri(scope, {**PREFIXES, **prefixes})))
    for thing, name in (halves(each, ":engine1 :hasPart") for each in settings.complete):
        yield Scope(closed(name), owl.OneOf((_iri(thing, prefixes),)))


def closed_iris(names: Iterable[str], prefixes: Mapping[str, str]) -> Iterable[NamedNode]:
    for name in names:
        if is_built_in(iri := _iri(name, prefixes)):
            raise InputError(f"cannot close {name!r}: it is built in")
        yield iri


def _iri(name: str, prefixes: Mapping[str, str]) -> NamedNode:
    """From an IRI, with or without angle brackets, or a prefixed name."""
    prefix, colon, local = name.partition(":")
    is_prefixed = colon and prefix in prefixes and not local.startswith("//")
    try:
        return NamedNode(
            prefixes[prefix] + local if is_prefixed else name.removeprefix("<").removesuffix(">")
        )
    except ValueError:
        raise InputError(
            f"cannot close {name!r}: give an IRI, or a name with a prefix of the files"
        ) from None
