"""Writes each GRAPH of a query as SPARQL defines it: a union over the graphs, each joined with its name.

in   GRAPH ?g { P }, where :a is evaluated on <h>, and :c needs P edited to Q
out  { VALUES (?h ?g) { (<h> :a) (:b :b) } GRAPH ?h { P } } UNION { GRAPH :c { Q } VALUES ?g { :c } }
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from uuid import uuid4

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.sparql import outline
from omq_sparql.sparql.constraints import ConstraintReader
from omq_sparql.sparql.outline import Graph, Part, walk
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.splice import Edit, splice
from omq_sparql.sparql.syntax import Query, Span
from omq_sparql.sparql.terms import Source

# It would tell rows apart by the variables that are added here. A false match only makes the text longer.
_COUNTS_DISTINCT_ROWS = re.compile(r"(?i)\((?:\s|#.*)*DISTINCT(?:\s|#.*)*\*")


@dataclass(frozen=True)
class Branch:
    """How one graph answers one block."""

    name: NamedNode | BlankNode
    evaluated: NamedNode
    edits: Sequence[Edit]


class GraphBlocks:
    """For a query that was parsed `in_graphs`."""

    def __init__(self, query: Query, source: Source, bound: Collection[Variable]) -> None:
        self._query, self._source = query, source
        self._outline = read_outline(source, bound)
        self._top = self._outline.top
        self._parts = [self._top, *walk(self._top, outside=outline.Service)]
        self.blocks = [each for each in self._parts if isinstance(each, Graph)]
        self._tag, self._numbers = f"g{uuid4().hex[:12]}_", count()

    def directly_in(self, block: Graph | None) -> Query:
        """The query with only the patterns of one block, or of the default graph."""
        query, nested = self._query, self._nested(block or self._top)

        def is_own(position: int) -> bool:
            is_inside = block is None or _has(block.span, position)
            return is_inside and not any(_has(each.span, position) for each in nested)

        return replace(
            query,
            form="SELECT" if block else query.form,
            patterns=tuple(each for each in query.patterns if is_own(each.spans[0][0])),
            unions=tuple(each for each in query.unions if is_own(each.branches[0].spans[0][0])),
        )

    def allowed(self, block: Graph) -> set[object] | None:
        """The names that the block, or a VALUES, BIND or FILTER beside it, leaves. None stands for any."""
        if isinstance(block.name, NamedNode):
            return {block.name}
        reader, group = ConstraintReader(self._source), next(e for e in self._parts if block in e.inner)
        stated = (reader.of(each).get(block.name) for each in group.inner)
        found = [set[object](names) for names in stated if names is not None]
        return set.intersection(*found) if found else None

    def text(self, edits: Sequence[Edit], branches: Mapping[Graph, Sequence[Branch]]) -> str:
        """`edits` are those of the default graph. It has no FROM, and needs all graphs as named ones."""
        edits = [*edits, (self._outline.dataset, " ")]
        return self._written(self._top, (0, len(self._query.text)), edits, branches)

    def _nested(self, part: Part) -> list[Graph]:
        return [each for each in walk(part, outside=Graph | outline.Service) if isinstance(each, Graph)]

    def _written(
        self, part: Part, span: Span, edits: Sequence[Edit], branches: Mapping[Graph, Sequence[Branch]]
    ) -> str:
        edits = [*edits, *((each.span, self._block(each, branches)) for each in self._nested(part))]
        # A label may not be used in two patterns, so each copy of a block has its own.
        suffix = f"_{self._tag}{next(self._numbers)}"
        labels = self._query.label_ends if part is not self._top else ()
        further = [*self._stars(part), *(((end, end), suffix) for end in labels)]
        for (start, end), text in further:
            if _has(span, end - 1) and not any(_has(other, end - 1) for other, _ in edits):
                edits.append(((start, end), text))
        moved = (((start - span[0], end - span[0]), text) for (start, end), text in edits)
        return splice(self._query.text[slice(*span)], moved)

    def _stars(self, part: Part) -> Iterator[Edit]:
        """`*` must not take in the variables that are added here."""
        for each in (part, *walk(part, outside=Graph | outline.Service)):
            if isinstance(each, outline.Select) and each.is_star and each.head and each.variables:
                names = " ".join(sorted(map(str, each.variables)))
                yield (each.head[1] - 1, each.head[1]), f" {names} "

    def _block(self, block: Graph, branches: Mapping[Graph, Sequence[Branch]]) -> str:
        (body,), name = block.inner, block.name

        def evaluated(graph: NamedNode | Variable, edits: Sequence[Edit] = ()) -> str:
            return f"GRAPH {graph} {self._written(body, body.span, edits, branches)}"

        if not (own := list(branches[block])):
            nothing = f"VALUES {name} {{}}" if isinstance(name, Variable) else "FILTER(false)"
            return f"{{ {evaluated(NamedNode(f'urn:omq:{self._tag}'))} {nothing} }}"
        if isinstance(name, NamedNode):
            return evaluated(own[0].evaluated, own[0].edits)
        texts = []
        if self._can_share_a_copy(body, name):
            alike = [each for each in own if not each.edits and isinstance(each.name, NamedNode)]
            if len(alike) > 1:
                own = [each for each in own if each.edits or not isinstance(each.name, NamedNode)]
                graph = Variable(f"{self._tag}{next(self._numbers)}")
                rows = " ".join(f"({each.evaluated} {each.name})" for each in alike)
                texts.append(f"{{ VALUES ({graph} {name}) {{ {rows} }} {evaluated(graph)} }}")
        texts += (f"{{ {evaluated(each.evaluated, each.edits)} {_naming(name, each.name)} }}" for each in own)
        return _union(texts)

    def _can_share_a_copy(self, body: Part, name: Variable) -> bool:
        """Whether one copy of the body, beside a table of graphs, gives what one for each graph would."""
        # pyoxigraph would pass the name from that table into an EXISTS, where SPARQL leaves it unbound.
        tests = (each for each in walk(body) if isinstance(each, outline.Filter | outline.Bind))
        if any(name in self._outline.variables_in(group.span) for each in tests for group in each.inner):
            return False
        return _is_matched_by_graph(body) and not _COUNTS_DISTINCT_ROWS.search(self._query.text)


def _has(span: Span, position: int) -> bool:
    return span[0] <= position < span[1]


def _is_matched_by_graph(body: Part) -> bool:
    """Whether pyoxigraph's `GRAPH ?g` keeps the graphs apart. It only puts ?g into each triple pattern."""
    parts = list(walk(body, outside=Graph))
    if any(isinstance(e, outline.Select | outline.Minus | outline.Lateral | outline.Service) for e in parts):
        return False
    may_lack_graph = any(isinstance(each, outline.Values | Graph) for each in parts)
    tests = (each for each in parts if isinstance(each, outline.Optional | outline.Filter | outline.Bind))
    return not (may_lack_graph and any(each.inner for each in tests))


def _naming(variable: Variable, name: NamedNode | BlankNode) -> str:
    """VALUES cannot hold a blank node, but pyoxigraph's BNODE gives the one with a label."""
    if isinstance(name, BlankNode):
        return f'{{ BIND(BNODE("{name.value}") AS {variable}) }}'
    return f"VALUES {variable} {{ {name} }}"


def _union(groups: Sequence[str]) -> str:
    """Balanced, since pyoxigraph recurses on a long one."""
    if len(groups) == 1:
        return groups[0]
    middle = len(groups) // 2
    return f"{{ {_union(groups[:middle])} UNION {_union(groups[middle:])} }}"
