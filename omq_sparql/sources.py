"""From files and options to an `Answerer`. The reasoner, the server and the plugins all start here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyoxigraph import NamedNode, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InputError
from omq_sparql.explaining.clash.diagnosis import inconsistency
from omq_sparql.options import Settings
from omq_sparql.owl.ontology import Closure
from omq_sparql.progress import stage
from omq_sparql.rdf.imports import load_with_imports
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.rdf.vocabulary import is_built_in


@dataclass(frozen=True)
class Sources:
    files: Sequence[Path] = ()
    data: str | bytes | None = None
    imports: Mapping[str, Path] = field(default_factory=dict)  # from the IRIs of owl:imports
    contexts: Mapping[str, Path] = field(default_factory=dict)  # from the URLs of JSON-LD contexts
    prefixes: Mapping[str, str] = field(default_factory=dict)  # these overrule the files'


def load(sources: Sources, settings: Settings, store: Store | None = None) -> Answerer:
    """Add the sources to the store, or to a new one. Nothing is reasoned about yet."""
    store, limits = Store() if store is None else store, settings.limits
    own = {}
    with stage("Loading"):
        if (data := sources.data) is not None:
            encoded = data.encode("utf-8-sig") if isinstance(data, str) else data
            own = load_bytes(store, encoded, limits, name="data", base=None, contexts=sources.contexts)
        loaded = load_with_imports(store, sources.files, limits, sources.imports, sources.contexts)
    prefixes = {**loaded.prefixes, **own, **sources.prefixes}
    closures = {
        **settings.closures,
        **dict.fromkeys(closed_iris(settings.closed, prefixes), Closure.ASSERTED),
        **dict.fromkeys(closed_iris(settings.closed_entailed, prefixes), Closure.ENTAILED),
    }
    return Answerer(store, replace(settings, closures=closures), prefixes, loaded.provided, inconsistency)


def closed_iris(names: Iterable[str], prefixes: Mapping[str, str]) -> Iterable[NamedNode]:
    """From IRIs, with or without angle brackets, or prefixed names."""
    for name in names:
        prefix, colon, local = name.partition(":")
        is_prefixed = colon and prefix in prefixes and not local.startswith("//")
        try:
            iri = NamedNode(
                prefixes[prefix] + local if is_prefixed else name.removeprefix("<").removesuffix(">")
            )
        except ValueError:
            raise InputError(
                f"cannot close {name!r}: give an IRI, or a name with a prefix of the files"
            ) from None
        if is_built_in(iri):
            raise InputError(f"cannot close {name!r}: it is built in")
        yield iri
