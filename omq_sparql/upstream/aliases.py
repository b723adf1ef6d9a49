"""The other names of the things that a query mentions."""

from collections.abc import Iterator
from itertools import product

from pyoxigraph import NamedNode

from omq_sparql.store.dictionary import Terms
from omq_sparql.store.merging import Merging
from omq_sparql.upstream.footprint import Shape


def under_every_name(shape: Shape, merging: Merging, terms: Terms) -> Iterator[Shape]:
    """The shapes whose triples can match this one once names are merged."""

    def names(term: NamedNode | None) -> list[NamedNode | None]:
        if term is None:
            return [None]
        ids = merging.expand(merging.canonical(terms.ids([term]))[:, None])[:, 0]
        # No query can ask for a given blank node.
        return [each if isinstance(each, NamedNode) else None for each in terms.terms(ids.tolist())]

    subject, predicate, value = shape
    return product(names(subject), filter(None, names(predicate)) if predicate else [None], names(value))
