from collections import Counter

from pyoxigraph import (
    BlankNode,
    CanonicalizationAlgorithm,
    Dataset,
    NamedNode,
    Quad,
    QueryBoolean,
    QueryTriples,
)

from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.splice import pattern_text, splice

PREFIXES = {"": "http://e/"}


def name(local):
    return NamedNode(PREFIXES[""] + local)


def parse(text, **options):
    return parse_query(text, **{"prefixes": PREFIXES, **options})


def short(text):
    return str(text).replace("http://e/", "").replace("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "")


def respliced(query):
    """The query with each pattern replaced by a group that holds what the parser found in it."""
    edits = []
    for pattern in query.patterns:
        if pattern.opaque:
            body = " . ".join(query.text[start:end].removesuffix(".") for start, end in pattern.spans)
        else:
            body = pattern_text(pattern.triples, pattern.paths)
        edits += [(pattern.spans[0], f"{{ {body} }}"), *((span, "") for span in pattern.spans[1:])]
    return splice(query.text, edits)


def outcome(store, text, **options):
    """The result, without its order and the labels of its blank nodes."""
    result = store.query(text, **options)
    if isinstance(result, QueryBoolean):
        return bool(result)
    if isinstance(result, QueryTriples):
        graph = Dataset(Quad(*triple) for triple in result)
        graph.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
        return set(graph)
    return Counter(
        tuple((v, "_" if isinstance(row[v], BlankNode) else row[v]) for v in result.variables)
        for row in result
    )
