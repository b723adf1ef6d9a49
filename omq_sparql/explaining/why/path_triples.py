"""The triples along which a property path leads from one term to another."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from pyoxigraph import Quad, Store, Triple, Variable

from omq_sparql.datalog.relations import Flags
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.contraction import contract
from omq_sparql.rdf.vocabulary import Node, Term
from omq_sparql.sparql.syntax import PathPattern
from omq_sparql.store.export import GraphName


def triples_along(
    store: Store, graphs: Sequence[GraphName], path: PathPattern, start: Term, end: Term, deadline: Deadline
) -> list[Triple] | None:
    """None if there are none in these graphs, or if time runs out."""
    if start == end and path.may_be_empty:
        return []

    def lead(triples: Sequence[Triple]) -> bool:
        scratch = Store()
        scratch.extend(Quad(*each) for each in triples)
        query = f"SELECT * {{ ?start {path.path} ?end }}"
        found = scratch.query(query, substitutions={Variable("start"): start, Variable("end"): end})
        return any(True for _ in found)  # type: ignore[union-attr]

    seen: dict[Triple, None] = {}
    routes: dict[Term, tuple[Term, Triple] | None] = {start: None}
    frontier = [start]
    while frontier and not deadline.passed:
        reached = []
        for term in frontier:
            for triple, other in _neighbours(store, graphs, path, term):
                seen[triple] = None
                if other not in routes:
                    routes[other] = term, triple
                    reached.append(other)
        frontier = reached
        if end not in routes:
            continue
        if (shortest := _route(routes, end)) and lead(shortest):
            return shortest
        if lead(triples := list(seen)):
            return _fewest(triples, lead, deadline)
    return None


def _fewest(
    triples: list[Triple], lead: Callable[[Sequence[Triple]], bool], deadline: Deadline
) -> list[Triple]:
    def kept(keep: Flags) -> list[Triple]:
        return [triples[each] for each in np.flatnonzero(keep)]

    return kept(contract(len(triples), [np.arange(len(triples))], lambda keep: lead(kept(keep)), deadline)[0])


def _route(routes: dict[Term, tuple[Term, Triple] | None], end: Term) -> list[Triple]:
    triples = []
    while step := routes[end]:
        end = step[0]
        triples.append(step[1])
    return triples[::-1]


def _neighbours(
    store: Store, graphs: Sequence[GraphName], path: PathPattern, term: Term
) -> Iterator[tuple[Triple, Term]]:
    for graph in graphs:
        for predicate in [None] if path.properties is None else sorted(path.properties, key=str):
            if isinstance(term, Node):
                for quad in store.quads_for_pattern(term, predicate, None, graph):
                    if isinstance(quad.object, Term):
                        yield quad.triple, quad.object
            for quad in store.quads_for_pattern(None, predicate, term, graph) if "^" in path.path else ():
                if isinstance(quad.subject, Node):
                    yield quad.triple, quad.subject
