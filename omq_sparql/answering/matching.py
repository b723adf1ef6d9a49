"""SPARQL text that matches a pattern with names, over the asserted and the certain triples."""

from collections.abc import Iterable, Mapping, Sequence
from uuid import uuid4

from pyoxigraph import BlankNode, Literal, Variable

from omq_sparql.answering.schema_tables import Table
from omq_sparql.answering.translation import Unknown
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids
from omq_sparql.rdf.vocabulary import OMQ
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern


class Matcher:
    """Blank nodes become variables here, since one label may not cross a brace.

    `inline` writes rows into the text, for a query whose `GRAPH ?g` would see the graph of tables.
    """

    def __init__(
        self,
        view: View,
        tables: Mapping[TriplePattern | PathPattern, Table],
        tautologies: bool,
        inline: bool = False,
    ) -> None:
        self._view, self._tables, self._tautologies, self._inline = view, tables, tautologies, inline
        self._prefix = f"b{uuid4().hex[:12]}_"
        self._variables: dict[BlankNode, Variable] = {}
        self.uses_tables = False

    def term(self, term: PatternTerm) -> PatternTerm:
        if not isinstance(term, BlankNode):
            return term
        return self._variables.setdefault(term, Variable(f"{self._prefix}{len(self._variables)}"))

    def table(self, rows: Ids, terms: Sequence[PatternTerm]) -> str:
        if self._inline and terms:
            return self._values(rows, terms)
        self.uses_tables |= bool(terms)
        return self._view.tables.pattern(rows, [self.term(term) for term in terms])

    def _values(self, rows: Ids, terms: Sequence[PatternTerm]) -> str:
        """VALUES cannot hold a blank node, but pyoxigraph's BNODE gives the one with a label."""
        known = self._view.terms
        for column, term in enumerate(terms):
            if not isinstance(term, Unknown):
                rows = rows[rows[:, column] == known.id(term)]
        columns = {column: self.term(term) for column, term in enumerate(terms) if isinstance(term, Unknown)}
        if not columns:
            return self.table(rows[:, :0], ())
        cells = known.terms(rows[:, list(columns)].ravel().tolist())
        texts = [
            str(Literal(each.value, datatype=OMQ.blank) if isinstance(each, BlankNode) else each)
            for each in cells
        ]
        block = " ".join(
            f"({' '.join(texts[start : start + len(columns)])})"
            for start in range(0, len(texts), len(columns))
        )
        raw = [f"?{self._prefix}cell{column}" for column in columns]
        projection = " ".join(
            f"(IF(isLiteral({cell}) && DATATYPE({cell}) = {OMQ.blank}, "
            f"BNODE(STR({cell})), {cell}) AS {variable})"
            for cell, variable in zip(raw, columns.values(), strict=True)
        )
        return f"{{ SELECT {projection} {{ VALUES ({' '.join(raw)}) {{ {block} }} }} }}"

    def rewrites(self, triple: TriplePattern | PathPattern) -> bool:
        """Whether the store cannot match the triple as it is written."""
        return triple in self._tables

    def text(self, triples: Iterable[TriplePattern]) -> str:
        tables, plain = [], []
        for triple in triples:
            if table := self._tables.get(triple):
                tables.append(self.table(table.rows, table.terms))
            else:
                plain.append(f"{self.term(triple.subject)} {triple.predicate} {self.term(triple.object)} .")
        return " ".join(tables + plain)

    def paths(self, paths: Iterable[PathPattern]) -> str:
        return " ".join(
            self.table(table.rows, table.terms)
            if (table := self._tables.get(path))
            else f"{self.term(path.subject)} {path.path} {self.term(path.object)} ."
            for path in paths
        )

    def distinct(self, text: str, variables: Sequence[Unknown]) -> Ids:
        """The different values of the variables in the matches of a pattern."""
        if not variables:
            return self._view.select(
                f"SELECT (1 AS ?{self._prefix}) {{ {text} }} LIMIT 1", self._tautologies
            )[:, :0]
        projection = " ".join(str(self.term(variable)) for variable in variables)
        return self._view.select(f"SELECT DISTINCT {projection} {{ {text} }}", self._tautologies)

    def times(self, text: str) -> str:
        """A pattern that binds nothing, and has as many matches as the given one."""
        count = len(self._view.select(f"SELECT (1 AS ?{self._prefix}) {{ {text} }}", self._tautologies))
        return f"VALUES () {{ {'() ' * count}}}"
