"""The way into a store that keeps literals as they are written."""

from collections.abc import Iterable
from typing import IO

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Store, parse

from omq_sparql.rdf.language_tags import CasedTags
from omq_sparql.rdf.written import wrapped_quads


class WrappingIntake:
    """Has those methods of a `Store` that loading calls."""

    def __init__(self, store: Store, tags: CasedTags) -> None:
        self._store, self.tags = store, tags
        self.quads_for_pattern = store.quads_for_pattern

    def load(
        self,
        input: bytes | IO[bytes],
        format: RdfFormat,
        *,
        base_iri: str | None = None,
        to_graph: NamedNode | None = None,
    ) -> None:
        quads: Iterable[Quad] = parse(input, format, base_iri=base_iri, rename_blank_nodes=True)
        if to_graph is not None:
            quads = (
                Quad(s, p, o, to_graph if graph == DefaultGraph() else graph) for s, p, o, graph in quads
            )
        self.bulk_extend(quads)

    def bulk_extend(self, quads: Iterable[Quad]) -> None:
        self._store.extend(wrapped_quads(quads))  # one transaction, so that a failed load adds nothing


Intake = Store | WrappingIntake


def intake(store: Store, as_written: bool, tags: CasedTags | None = None) -> Intake:
    """As written, `tags` gets those of each document that is loaded."""
    return WrappingIntake(store, {} if tags is None else tags) if as_written else store
