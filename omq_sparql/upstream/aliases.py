"""The other names of the things that a query mentions, and of the built-in properties."""

from collections.abc import Iterable, Iterator
from itertools import product

from pyoxigraph import NamedNode

from omq_sparql.owl.vocabulary_aliases import Aliases
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.merging import Merging
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.selection import Selection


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


def by_aliases(selections: Iterable[Selection], aliases: Aliases) -> Iterator[Selection]:
    """Those whose triples are read as the triples of built-in properties in the given ones."""
    for each in selections:
        for built_in in aliases.below if each.predicate is None else [each.predicate]:
            for alias in aliases.below.get(built_in, ()):
                if not alias.inverse:
                    yield Selection(each.scope, each.subject, alias.iri, each.object)
                else:
                    value = each.object if isinstance(each.object, NamedNode) else None
                    yield Selection(each.scope, value, alias.iri, each.subject)
