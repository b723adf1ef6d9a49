"""Keeping the labels that blank nodes have in the copy, where a store makes up new ones for each response."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from pyoxigraph import BlankNode, Quad, Triple

_MAX_ROUNDS = 8  # of telling nodes apart by their neighbours


def relabelled(quads: Collection[Quad], earlier: Collection[Quad]) -> set[Quad]:
    """The same graph, in which a cluster of blank nodes that the earlier one has too has the labels it had.

    A cluster that is not recognised merely counts as changed.
    """
    if set(quads) == set(earlier):
        return set(quads)
    new, old = _clusters(quads), _clusters(earlier)
    found = {quad for cluster in new.keys() & old.keys() for quad in cluster}
    known = defaultdict(list)
    for cluster in old.keys() - new.keys():
        known[_shape(old[cluster])].append(cluster)
    others = []
    for cluster in new.keys() - old.keys():
        if known and (alike := known.get(_shape(new[cluster]))):
            found |= alike.pop()
        else:
            others += new[cluster]
    taken = {node for quad in found for node in _nodes(quad)}
    fresh: dict[BlankNode, BlankNode] = defaultdict(BlankNode)
    return found | {_renamed(quad, lambda node: fresh[node] if node in taken else node) for quad in others}


def _clusters(quads: Iterable[Quad]) -> dict[frozenset[Quad], list[Quad]]:
    """The quads that blank nodes connect, as a set and as a list."""
    nodes = {quad: list(_nodes(quad)) for quad in quads}
    uses = defaultdict(list)
    for quad, own in nodes.items():
        for node in own:
            uses[node].append(quad)
    clusters, seen = {}, set()
    for start in nodes:
        if start in seen:
            continue
        seen.add(start)
        cluster = [start]
        for quad in cluster:
            for other in (each for node in nodes[quad] for each in uses.pop(node, ())):
                if other not in seen:
                    seen.add(other)
                    cluster.append(other)
        clusters[frozenset(cluster)] = cluster
    return clusters


def _shape(cluster: list[Quad]) -> frozenset[Quad]:
    """With the nodes numbered by colour refinement. Clusters of one shape are isomorphic."""
    anyone = BlankNode("b")
    rows = [(hash(_renamed(quad, lambda _: anyone)), list(_nodes(quad))) for quad in cluster]
    colours = {node: 0 for _, nodes in rows for node in nodes}
    for _ in range(_MAX_ROUNDS):
        if len(set(colours.values())) == len(colours):
            break
        refined = dict.fromkeys(colours, 0)
        for ground, nodes in rows:
            around = (ground, *map(colours.__getitem__, nodes))
            for place, node in enumerate(nodes):
                refined[node] += hash((place, around))
        colours = refined
    numbered = {node: BlankNode(f"n{n}") for n, node in enumerate(sorted(colours, key=colours.__getitem__))}
    return frozenset(_renamed(quad, numbered.__getitem__) for quad in cluster)


def _nodes(terms: Quad | Triple) -> Iterator[BlankNode]:
    for term in terms:
        if isinstance(term, BlankNode):
            yield term
        elif isinstance(term, Triple):
            yield from _nodes(term)


def _renamed(term: Any, rename: Callable[[BlankNode], BlankNode]) -> Any:
    if isinstance(term, Quad):
        terms = (term.subject, term.predicate, term.object, term.graph_name)
        return Quad(*(_renamed(each, rename) for each in terms))
    if isinstance(term, Triple):
        return Triple(*(_renamed(each, rename) for each in term))
    return rename(term) if isinstance(term, BlankNode) else term
