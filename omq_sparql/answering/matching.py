"""SPARQL text that matches a pattern with names, over the asserted and the certain triples."""

from collections.abc import Iterable, Sequence
from uuid import uuid4

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.answering.conjunctive import Unknown
from omq_sparql.answering.schema import ABOUT_CLASSES, is_tautology
from omq_sparql.answering.spelled import Reading
from omq_sparql.answering.view import View
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, RDFS
from omq_sparql.solving.knowledge import Reason
from omq_sparql.solving.relations import Ids, Relation
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern


class Matcher:
    """Blank nodes become variables here, since one label may not cross a brace.

    `inline` writes rows into the text, for a query whose `GRAPH ?g` would see the graph of tables.
    """

    def __init__(self, view: View, tautologies: bool, inline: bool = False) -> None:
        self._view, self._tautologies, self._inline = view, tautologies, inline
        self._prefix = f"b{uuid4().hex[:12]}_"
        self._variables: dict[BlankNode, Variable] = {}
        self._spelled: dict[TriplePattern, str] = {}
        self.reasons: set[Reason] = set()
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

    def rewrites(self, triple: TriplePattern, reading: Reading) -> bool:
        """Whether the store cannot match the triple as it is written."""
        is_listed = triple.predicate == OWL.differentFrom and bool(self._view.all_different)
        return reading.spells(triple) or is_listed or bool(self._spellings(triple))

    def _spellings(self, triple: TriplePattern) -> list[int]:
        if isinstance(triple.predicate, NamedNode) and isinstance(triple.object, Literal):
            return self._view.spellings(triple.predicate, triple.object)
        return []

    def text(self, triples: Iterable[TriplePattern], reading: Reading) -> str:
        tables, plain = [], []
        for triple in triples:
            if not self.rewrites(triple, reading):
                plain.append(f"{self.term(triple.subject)} {triple.predicate} {self.term(triple.object)} .")
                continue
            if triple not in self._spelled:
                self._spelled[triple] = self._spell(triple, reading)
            tables.append(self._spelled[triple])
        return " ".join(tables + plain)

    def paths(self, paths: Iterable[PathPattern]) -> str:
        return " ".join(f"{self.term(path.subject)} {path.path} {self.term(path.object)} ." for path in paths)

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

    def _spell(self, triple: TriplePattern, reading: Reading) -> str:
        if triple.predicate == OWL.differentFrom:
            ends = [triple.subject, triple.object]
            rows = self._view.different(*(end if isinstance(end, NamedNode) else None for end in ends))
            # No name differs from itself.
            return self.table(rows, ends) if ends[0] != ends[1] else self.table(rows[:0], ends[:1])
        if spellings := self._spellings(triple):
            values = " ".join(map(str, self._view.terms.terms(spellings)))
            query = f"SELECT DISTINCT ?s {{ VALUES ?o {{ {values} }} ?s {triple.predicate} ?o }}"
            return self.table(self._view.select(query), [triple.subject])
        if triple.predicate == RDF.type:
            return self.table(self._members(reading.expressions[triple.object]), [triple.subject])
        ends = [
            end
            for end in (triple.subject, triple.object)
            if isinstance(end, Unknown) and end not in reading.expressions
        ]
        rows = self._view.terms.ids(self._related(triple, reading, bool(ends)))[:, None]
        return self.table(rows, ends)

    def _members(self, expression: owl.ClassExpression) -> Ids:
        base = self._view.base
        theory = base.theory.fork()
        concept = theory.weaker(expression)
        solution = base.solve(theory, [concept])
        self.reasons |= base.reasons(theory, [concept], solution.doubts)
        return Relation.of(self._view.names(solution.certain[concept].rows)).rows

    def _related(self, triple: TriplePattern, reading: Reading, has_variable: bool) -> list[NamedNode]:
        """The values of the one variable of a schema triple; or, without one, any value if it holds."""
        schema, predicate = self._view.schema, triple.predicate
        assert isinstance(predicate, NamedNode)

        def side(term: PatternTerm, is_subject: bool) -> dict[owl.ClassExpression, NamedNode]:
            if term in reading.expressions:
                return {reading.expressions[term]: term if isinstance(term, NamedNode) else RDF.nil}
            names = schema.subjects(predicate) if is_subject else schema.classes
            if not isinstance(term, Unknown):
                names = [term] if term in names and isinstance(term, NamedNode) else []
            return {schema.left(predicate, name) if is_subject else owl.Class(name): name for name in names}

        if predicate not in ABOUT_CLASSES and triple.subject in reading.expressions:
            return []
        lefts, rights = side(triple.subject, True), side(triple.object, False)
        above = schema.compare(list(lefts), list(rights))
        below = schema.compare(list(rights), list(lefts)) if predicate == OWL.equivalentClass else None
        self.reasons |= schema.reasons
        values = []
        for left, subject in lefts.items():
            is_data = predicate == RDFS.range and subject in self._view.base.ontology.data_properties
            if is_data and not self._view.asserts(subject, predicate, triple.object):
                continue
            for right in above[left]:
                value = (
                    subject
                    if triple.subject not in reading.expressions and isinstance(triple.subject, Unknown)
                    else rights[right]
                )
                # The class that is spelled out may be a trivial one; what a variable takes may not.
                trivial = (
                    has_variable
                    and value in (OWL.Thing, OWL.Nothing)
                    and is_tautology(subject, predicate, rights[right])
                )
                if (below is None or left in below[right]) and (self._tautologies or not trivial):
                    values.append(value)
        return values if has_variable else values[:1]
