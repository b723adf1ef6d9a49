"""Queries that are made from parts of a user's query."""

from collections.abc import Mapping
from uuid import uuid4

from omq_sparql.sparql.groups import GroupReader
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.syntax import GraphPattern, Query
from omq_sparql.sparql.terms import Source

# The caller has held the query to its own limit, so only the parser's ceiling is left.
ANY_DEPTH = 10**6


def _after_prologue(query: Query, base: str | None, prefixes: Mapping[str, str]) -> GroupReader:
    reader = GroupReader(Source(query.text, base, prefixes, ANY_DEPTH))
    reader.prologue()
    return reader


def counting(query: Query) -> str:
    """The query that counts the rows of a SELECT query. A subquery can have no prologue and no FROM."""
    reader, text = _after_prologue(query, None, {}), query.text
    start = reader.position
    reader.expect_keyword("SELECT")
    reader.projection()
    dataset = reader.position
    while reader.keyword("FROM"):
        if not reader.peek_name():
            reader.keyword("NAMED")
        reader.expect_iri()
    rest = reader.position
    return (
        f"{text[:start]} SELECT (COUNT(*) AS ?n{uuid4().hex[:12]}) {text[dataset:rest]}"
        f" {{ {{ {text[start:dataset]} {text[rest:]}\n}} }}"
    )


def inside(
    query: Query, graph: GraphPattern, base: str | None, prefixes: Mapping[str, str]
) -> tuple[Query, bool]:
    """The body of a GRAPH pattern as a query, and whether it begins with a triple that must match."""
    reader = _after_prologue(query, base, prefixes)
    head = f"{query.text[: reader.position]} ASK "
    reader.advance(graph.span[0])
    reader.expect_keyword("GRAPH")
    reader.variable_or_iri()
    start = reader.position
    reader.open("{")
    body = parse_query(
        head + query.text[start : graph.span[1]], base=base, prefixes=prefixes, max_depth=ANY_DEPTH
    )
    first = len(head) + reader.position - start
    return body, any(each.triples and each.spans[0][0] == first for each in body.patterns)
