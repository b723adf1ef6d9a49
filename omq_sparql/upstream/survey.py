"""Finds out how a store arranges its graphs, by asking it.

The protocol has no such question. But a store without named graphs refuses GRAPH, and a triple that a named
graph has and the default graph lacks shows that the default graph is not their union.
"""

import logging
from dataclasses import replace
from weakref import WeakKeyDictionary

from pyoxigraph import NamedNode

from omq_sparql.errors import UpstreamError
from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.endpoint import Endpoint
from omq_sparql.upstream.selection import Layout, in_any_graph, in_graphs
from omq_sparql.upstream.transport import Request

_SAMPLE = 100  # triples
_LARGE_SAMPLE = 10_000  # where a wrong guess would cost rows
_known: WeakKeyDictionary[Endpoint, Layout] = WeakKeyDictionary()
_log = logging.getLogger(__name__)


def layout_of(endpoint: Endpoint) -> Layout:
    """Only the first call asks the store."""
    if endpoint not in _known:
        _known[endpoint] = _surveyed(endpoint)
    return _known[endpoint]


def review_layout(endpoint: Endpoint) -> None:
    """Ask again if it is a guess, since the store's data may have changed."""
    if (layout := _known.get(endpoint)) and not layout.is_settled:
        _known[endpoint] = _surveyed(endpoint)


def watched_layout(endpoint: Endpoint) -> Layout:
    """A graph that is to be ignored must not show for a moment after it is filled."""
    layout = _known.get(endpoint)
    may_show = layout and layout.ignored_graphs and not (layout.is_settled or layout.is_union)
    if layout and may_show and _has_matches(endpoint, in_graphs(layout.ignored_graphs)):
        review_layout(endpoint)
    return layout_of(endpoint)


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
    # It always says, and may read its whole default graph to find that no named graph has a triple.
    if endpoint.is_oxigraph and (is_union := _described_as_union(endpoint)) is not None:
        return replace(layout, is_union=is_union)
    return _sampled(endpoint, layout)


def _sampled(endpoint: Endpoint, layout: Layout) -> Layout:
    ignored = layout.ignored_graphs
    size = _LARGE_SAMPLE if ignored else _SAMPLE
    has_others = _default_graph_has(endpoint, in_any_graph("?g", ignored), size)
    if has_others is False or not ignored:
        return replace(layout, is_union=bool(has_others), is_settled=has_others is not None)
    has_ignored = _default_graph_has(endpoint, in_graphs(ignored), size)
    if has_ignored is None:
        return replace(layout, is_union=bool(has_others), is_settled=False)
    if not has_ignored:
        return layout
    # An ignored graph may as well be a copy of the default graph, whose own triples must then stay.
    if (is_union := _described_as_union(endpoint)) is not None:
        return replace(layout, is_union=is_union)
    doubt = endpoint.error(
        "has the triples of upstream.ignored_graphs in its default graph too; "
        "set upstream.default_is_union to say whether that is the union of its graphs"
    )
    if not has_others:
        raise doubt
    if endpoint not in _known or not _known[endpoint].is_union:
        _log.warning("warning: %s. Until then they are left out of it.", doubt)
    return replace(layout, is_union=True, is_settled=False)


def _has_matches(endpoint: Endpoint, pattern: str) -> bool:
    return bool(endpoint.select(f"SELECT ?p {{ {pattern} }} LIMIT 1"))


def _default_graph_has(endpoint: Endpoint, pattern: str, size: int) -> bool | None:
    """Whether it has all of a sample of the matches. None if there are none."""
    if not _has_matches(endpoint, pattern):
        return None
    sample = f"{{ SELECT ?s ?p ?o {{ {pattern} }} LIMIT {size} }}"
    return not endpoint.numbers(f"SELECT (COUNT(*) AS ?n) {{ {sample} FILTER NOT EXISTS {{ ?s ?p ?o }} }}")[0]


def _described_as_union(endpoint: Endpoint) -> bool | None:
    """What the store's service description says, if it has one that lists features."""
    try:
        reply = endpoint.transport.send(Request("GET", endpoint.config.url, accept="text/turtle"))
    except UpstreamError:  # such as a redirect to a console on another host
        return None
    text = reply.body.read(2**20)
    is_rdf = reply.status == 200 and "html" not in reply.headers.get_content_type()
    has_features = is_rdf and b"/sparql-service-description#" in text and b"feature" in text
    return b"UnionDefaultGraph" in text if has_features else None
