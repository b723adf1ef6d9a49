"""The other names of the things that a query mentions, and of the built-in properties."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import product

from pyoxigraph import NamedNode, Store

from omq_sparql.owl.vocabulary_aliases import Aliases
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.store.dictionary import Terms
from omq_sparql.store.merging import Merging
from omq_sparql.upstream.endpoint import Endpoint
from omq_sparql.upstream.footprint import Shape
from omq_sparql.upstream.selection import BlankEnd, Selection
from omq_sparql.upstream.survey import layout_of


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
        if isinstance(each.object, BlankEnd):  # an alias can state its axioms too
            further = (alias.iri for iri in each.object.predicates for alias in aliases.below.get(iri, ()))
            yield (each := replace(each, object=BlankEnd(each.object.predicates.union(further))))
        for built_in in aliases.below if each.predicate is None else [each.predicate]:
            for alias in aliases.below.get(built_in, ()):
                if not alias.inverse:
                    yield Selection(each.scope, each.subject, alias.iri, each.object)
                else:
                    value = each.object if isinstance(each.object, NamedNode) else None
                    yield Selection(each.scope, value, alias.iri, each.subject)


def punned_shapes(endpoint: Endpoint, local: Store) -> set[Shape]:
    """The uses as a class or a property of the names in `owl:sameAs`, which then is an axiom."""
    classes, properties = (_punned(endpoint, local, use) for use in ("?s a ?n", "?s ?n ?o"))
    return {*((None, RDF.type, each) for each in classes), *((None, each, None) for each in properties)}


def _punned(endpoint: Endpoint, local: Store, use: str) -> Collection[NamedNode | None]:
    """None stands for all names, if the store may have cut the list."""
    anywhere = layout_of(endpoint).anywhere
    same = f"{{ SELECT DISTINCT ?n {{ {anywhere(f'?n {OWL.sameAs} ?x', f'?x {OWL.sameAs} ?n')} }} }}"
    rows = endpoint.select(f"SELECT ?n {{ {same} FILTER(isIRI(?n)) FILTER EXISTS {{ {anywhere(use)} }} }}")
    found, size = {row[0] for row in rows}, len(rows)
    merges = local.quads_for_pattern(None, OWL.sameAs, None)
    if names := {end for each in merges for end in (each.subject, each.object)}:
        # The store lists all that it uses, so that no local fact is sent.
        rows = endpoint.select(f"SELECT DISTINCT ?n {{ {anywhere(use)} FILTER(isIRI(?n)) }}")
        found, size = found | names.intersection(row[0] for row in rows), max(size, len(rows))
    return found if endpoint.sends_more_than(size) else [None]
