"""Finds out how a store arranges its graphs, by asking it.

The protocol has no such question. But a store without named graphs refuses GRAPH, and a triple that a named
graph has and the default graph lacks shows that the default graph is not their union.
"""

import time
from dataclasses import replace
from math import inf
from weakref import WeakKeyDictionary

from pyoxigraph import NamedNode

from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.endpoint import Endpoint
from omq_sparql.upstream.selection import Layout, in_any_graph, in_graphs
from omq_sparql.upstream.transport import Request

_SAMPLE = 100  # triples
_known: WeakKeyDictionary[Endpoint, tuple[Layout, float]] = WeakKeyDictionary()  # and until when


def layout_of(endpoint: Endpoint) -> Layout:
    """Cheap once the store has shown what it is. One whose named graphs are empty is asked again."""
    layout, expiry = _known.get(endpoint, (None, -inf))
    if layout is None or time.monotonic() >= expiry:
        layout = _surveyed(endpoint)
        # A graph that is to be ignored must not show for a moment after it is filled.
        lifetime = inf if layout.is_settled else 0 if layout.ignored_graphs else endpoint.config.freshness
        _known[endpoint] = layout, time.monotonic() + lifetime
    return layout


def _surveyed(endpoint: Endpoint) -> Layout:
    config = endpoint.config
    defaults, ignored = (
        tuple(map(NamedNode, dict.fromkeys(each))) for each in (config.default_graphs, config.ignored_graphs)
    )
    if endpoint.is_virtuoso:
        ignored += tuple(map(NamedNode, virtuoso.SYSTEM_GRAPHS))
        return Layout(defaults, ignored, is_union=True, has_unnamed_graph=False)
    if endpoint.probe("SELECT ?g { GRAPH ?g { <urn:omq:nothing> ?p ?o } } LIMIT 1") is None:
        if defaults:
            raise endpoint.error("has no named graphs, so upstream.default_graphs cannot be used")
        return Layout((), (), is_union=False, has_named_graphs=False)
    layout = Layout(defaults, ignored, is_union=bool(config.default_is_union))
    if config.default_is_union is not None:
        return layout
    has_others = _default_graph_has(endpoint, in_any_graph("?g", ignored))
    if has_others is False or not ignored:
        return replace(layout, is_union=bool(has_others), is_settled=has_others is not None)
    has_ignored = _default_graph_has(endpoint, in_graphs(ignored))
    if has_ignored is None:
        return replace(layout, is_union=bool(has_others), is_settled=False)
    if not has_ignored:
        return layout
    # An ignored graph may as well be a copy of the default graph, whose own triples must then stay.
    is_union = _described_as_union(endpoint)
    if is_union is None and not has_others:
        raise endpoint.error(
            "has the triples of upstream.ignored_graphs in its default graph too; "
            "set upstream.default_is_union to say whether that is the union of its graphs"
        )
    return replace(layout, is_union=is_union is not False)


def _default_graph_has(endpoint: Endpoint, pattern: str) -> bool | None:
    """Whether it has all of a sample of the matches. None if there are none."""
    sample = f"{{ SELECT ?s ?p ?o {{ {pattern} }} LIMIT {_SAMPLE} }}"
    if not endpoint.numbers(f"SELECT (COUNT(*) AS ?n) {{ {sample} }}")[0]:
        return None
    return not endpoint.numbers(f"SELECT (COUNT(*) AS ?n) {{ {sample} FILTER NOT EXISTS {{ ?s ?p ?o }} }}")[0]


def _described_as_union(endpoint: Endpoint) -> bool | None:
    """What the store's service description says, if it has one."""
    reply = endpoint.transport.send(Request("GET", endpoint.config.url, accept="text/turtle"))
    text = reply.body.read(2**20)
    is_rdf = reply.status == 200 and "html" not in reply.headers.get_content_type()
    return b"UnionDefaultGraph" in text if is_rdf and b"/sparql-service-description#" in text else None
