"""The parts of a query that reasoning reads or replaces, with their places in the text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

PatternTerm = NamedNode | Literal | Variable | BlankNode
Span = tuple[int, int]
# As keywords, not in names.
_BINDING = re.compile(r"(?<![\w:/#?$-])(VALUES\s*[?$(]|BIND\s*\()", re.IGNORECASE)
_UNION = re.compile(r"(?<![\w:/#?$-])UNION\b", re.IGNORECASE)


@dataclass(frozen=True)
class TriplePattern:
    subject: PatternTerm
    predicate: NamedNode | Variable
    object: PatternTerm


@dataclass(frozen=True)
class PathPattern:
    """A property path other than `iri`, `^iri` or a sequence. It runs over certain triples."""

    subject: PatternTerm
    path: str  # SPARQL text with absolute IRIs
    object: PatternTerm
    properties: frozenset[NamedNode] | None  # None: a negated set, so any property
    may_be_empty: bool  # it has a match of length zero


def path_ends(paths: Iterable[PathPattern]) -> list[PatternTerm]:
    return [end for path in paths for end in (path.subject, path.object)]


@dataclass(frozen=True)
class BasicPattern:
    """Adjacent triple patterns. A FILTER between them does not end the pattern."""

    triples: tuple[TriplePattern, ...]
    paths: tuple[PathPattern, ...]
    spans: tuple[Span, ...]  # the stretches of text, each with its closing dot
    exposed: frozenset[Variable | BlankNode]  # those of `triples` that are not existential
    opaque: bool  # it uses RDF 1.2 syntax, which `triples` shows only in part
    denied: frozenset[Variable | BlankNode] = frozenset()  # exposed only because it is opaque
    middles: frozenset[PatternTerm] = frozenset()  # the blank nodes that sequence paths stand for


@dataclass(frozen=True)
class UnionPattern:
    """Branches of one UNION that are bare basic patterns and expose the same variables."""

    branches: tuple[BasicPattern, ...]
    end: int  # where the text of the whole UNION ends


@dataclass(frozen=True)
class GraphPattern:
    span: Span  # from the keyword GRAPH to its closing brace
    name: NamedNode | Variable


@dataclass(frozen=True)
class Query:
    text: str  # what the spans point into: spelled for pyoxigraph, with CONSTRUCT WHERE written out
    form: str  # SELECT, ASK, CONSTRUCT or DESCRIBE
    patterns: tuple[BasicPattern, ...]  # all that are outside SERVICE, and as a rule outside GRAPH
    unions: tuple[UnionPattern, ...]
    graphs: tuple[GraphPattern, ...]
    services: tuple[NamedNode | Variable, ...]
    default_graphs: tuple[NamedNode, ...]  # FROM
    named_graphs: tuple[NamedNode, ...]  # FROM NAMED
    prefixes: tuple[tuple[str, str], ...]
    links: tuple[tuple[Span, NamedNode], ...] = ()  # each property of a pattern, but for negated ones
    label_ends: frozenset[int] = frozenset()  # of the blank nodes that have labels

    @property
    def has_empty_paths(self) -> bool:
        """Whether a path can have length zero, and so match the terms of any triple."""
        return any(path.may_be_empty for pattern in self.patterns for path in pattern.paths)

    @property
    def lists_terms(self) -> bool:
        """Whether it has a path of length zero whose ends nothing else binds, so that every term matches."""
        if not self.has_empty_paths or _BINDING.search(self.text):
            return False
        bound: set[PatternTerm] = set()
        for pattern in sorted(self.patterns, key=lambda each: each.spans):
            if _UNION.search(self.text):  # the patterns before it may be in another branch
                bound = set()
            bound.update(e for each in pattern.triples for e in (each.subject, each.predicate, each.object))
            for path in pattern.paths:
                ends = path_ends([path])
                if not path.may_be_empty or any(isinstance(each, NamedNode | Literal) for each in ends):
                    bound.update(ends)
            if any(bound.isdisjoint(path_ends([path])) for path in pattern.paths):
                return True
        return False

    @property
    def ranges_over_graphs(self) -> bool:
        return any(isinstance(graph.name, Variable) for graph in self.graphs)
