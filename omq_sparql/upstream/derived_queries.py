"""Queries that are made from parts of a user's query."""

from collections.abc import Iterator, Mapping
from uuid import uuid4

from pyoxigraph import NamedNode, Variable

from omq_sparql.sparql.outline import Graph, Service, Triples, walk
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.syntax import Query
from omq_sparql.sparql.terms import Source

# The caller has held the query to its own limit, so only the parser's ceiling is left.
ANY_DEPTH = 10**6


def counting(query: Query) -> str:
    """The query that counts the rows of a SELECT query. A subquery can have no prologue and no FROM."""
    outline = read_outline(Source(query.text, None, {}, ANY_DEPTH))
    text, start, (dataset, rest) = outline.text, outline.top.span[0], outline.dataset
    return (
        f"{text[:start]} SELECT (COUNT(*) AS ?n{uuid4().hex[:12]}) {text[dataset:rest]}"
        f" {{ {{ {text[start:dataset]} {text[rest:]}\n}} }}"
    )


def graph_bodies(
    query: Query, base: str | None, prefixes: Mapping[str, str]
) -> Iterator[tuple[NamedNode | Variable, Query, bool]]:
    """Each GRAPH's name, its body as a query, and whether that begins with a triple that must match."""
    if not query.graphs:
        return
    top = read_outline(Source(query.text, base, prefixes, ANY_DEPTH)).top
    for part in walk(top, outside=Service):
        if isinstance(part, Graph):
            (group,) = part.inner
            text = f"{query.text[: top.span[0]]} ASK {query.text[slice(*group.span)]}"
            body = parse_query(text, base=base, prefixes=prefixes, max_depth=ANY_DEPTH)
            first = group.inner[0] if group.inner else None
            yield part.name, body, isinstance(first, Triples) and bool(first.pattern.triples)
