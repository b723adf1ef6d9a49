"""Finds the basic graph patterns of a query.

>>> query = parse_query("SELECT ?x { ?x <urn:p> ?y }")
>>> query.patterns[0].exposed
frozenset({<Variable value=x>})
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.sparql.groups import GroupReader, Projection
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.splice import Edit, splice
from omq_sparql.sparql.syntax import BasicPattern, Query, UnionPattern
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.validation import check_query, checked

__all__ = ["parse_query"]


def parse_query(
    text: str,
    *,
    base: str | None = None,
    prefixes: Mapping[str, str] = {},
    bound: Collection[Variable] = (),
    max_depth: int = 64,
    in_graphs: bool = False,
) -> Query:
    """Raises `QueryError` for bad syntax, and `LimitError` for what pyoxigraph could not survive.

    `bound` are the variables that get values from outside. `base` and `prefixes` are not written
    into `Query.text`, so whatever evaluates that needs them too.
    `in_graphs` also finds the patterns in GRAPH.
    """
    source = Source(text, base, prefixes, max_depth)

    def read(diagnosing: bool) -> Query:
        reader = QueryReader(source, diagnosing=diagnosing)
        query = reader.query(bound, in_graphs)
        if reader.expansion:
            query = QueryReader(replace(source, text=splice(text, reader.expansion))).query(bound, in_graphs)
        if not diagnosing:
            check_query(source, reader.respellings)
        return query

    return checked(source, read)


class QueryReader(GroupReader):
    _written_out: tuple[Edit, ...] = ()  # CONSTRUCT WHERE in full

    @property
    def expansion(self) -> tuple[Edit, ...]:
        """The edits that make `Query.text` of the user's text."""
        return (*self._written_out, *self.respellings)

    def query(self, bound: Collection[Variable], in_graphs: bool = False) -> Query:
        self.in_graphs = in_graphs
        self.prologue()
        form = self.expect_keyword("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
        after_form = self.end
        abbreviated = form == "CONSTRUCT" and not self.at("{")
        projection = Projection() if abbreviated else self._head(form)
        default_graphs, named_graphs = self._dataset()
        scope = Scope()
        if abbreviated:
            self._construct_where(after_form)
        elif self.keyword("WHERE") or form != "DESCRIBE" or self.at("{"):
            scope = self.group().scope
        self.modifiers(projection, scope)
        scope.use(bound)
        if not self.at_end():
            raise self.unexpected("the end of the query")
        patterns = {block: block.freeze() for block in self.blocks}
        return Query(
            text=self.text,
            form=form,
            patterns=tuple(patterns.values()),
            unions=tuple(self._unions(patterns)),
            graphs=tuple(sorted(self.graphs, key=lambda graph: graph.span)),
            services=tuple(self.services),
            default_graphs=tuple(default_graphs),
            named_graphs=tuple(named_graphs),
            prefixes=tuple(self.prefixes.items()),
            label_ends=frozenset(self.label_ends),
            links=tuple(self.links.items()),
        )

    def _head(self, form: str) -> Projection:
        if form == "SELECT":
            return self.projection()
        projection = Projection()
        if form == "CONSTRUCT":
            projection.scope.use(self._template().variables)
        elif form == "DESCRIBE" and self.symbol("*"):
            projection.star = self.end - 1
        elif form == "DESCRIBE":
            term: Variable | NamedNode | None = self.variable_or_iri()
            while term:
                self.budget.operator()
                if isinstance(term, Variable):
                    projection.scope.use([term])
                term = self.variable() or self.iri()
        return projection

    def _template(self) -> Block:
        block = Block(is_template=True)
        self.open("{")
        if not self.statements(block):
            self.symbol(".")
        self.close()
        self.forget_labels()
        return block

    def _construct_where(self, after_form: int) -> None:
        self.expect_keyword("WHERE")
        start, earlier = self.position, len(self.respellings)
        self._template()
        template = splice(self.text[: self.end], [((0, start), ""), *self.respellings[earlier:]])
        self._written_out = (((after_form, after_form), f" {template} "), *self.signed_numbers)

    def _dataset(self) -> tuple[list[NamedNode], list[NamedNode]]:
        default, named = [], []
        while self.keyword("FROM"):
            if not self.peek_name() and self.keyword("NAMED"):
                named.append(self.expect_iri())
            else:
                default.append(self.expect_iri())
        return default, named

    def _unions(self, patterns: Mapping[Block, BasicPattern]) -> Iterator[UnionPattern]:
        for end, blocks in self.unions.items():
            alike: dict[frozenset[Variable | BlankNode], list[BasicPattern]] = {}
            for pattern in (patterns[block] for block in blocks):
                if not pattern.paths and not pattern.opaque:
                    alike.setdefault(pattern.exposed, []).append(pattern)
            yield from (UnionPattern(tuple(group), end) for group in alike.values() if len(group) > 1)
