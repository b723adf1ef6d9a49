"""The terms to which a FILTER, BIND or VALUES confines variables, as far as its text shows.

>>> from omq_sparql.sparql.outliner import read_outline
>>> source = Source("ASK { FILTER(?x IN (<urn:a>, <urn:b>) && ?y > 1) }", None, {}, max_depth=64)
>>> (part,) = read_outline(source).top.where.inner
>>> {str(variable): list(map(str, terms)) for variable, terms in ConstraintReader(source).of(part).items()}
{'?x': ['<urn:a>', '<urn:b>']}
"""

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.sparql.budget import Budget
from omq_sparql.sparql.outline import Bind, Filter, Part, Values
from omq_sparql.sparql.parser import QueryReader
from omq_sparql.sparql.scope import Scope
from omq_sparql.sparql.terms import Source

Constant = NamedNode | Literal
Constraints = dict[Variable, list[Constant]]  # each of the variables is bound, and to one of its terms


class ConstraintReader(QueryReader):
    """For a query that is known to be well formed."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.prologue()
        self._form = self.position

    def of(self, part: Part) -> Constraints:
        self.advance(part.span[0])
        if isinstance(part, Values):
            return self._values(part.variables)
        if isinstance(part, Filter) and not part.inner and self.keyword("FILTER"):
            return self._test() or {}
        if isinstance(part, Bind) and self.symbol("(") and (term := self._constant()) is not None:
            return {part.variable: [term]} if self.keyword("AS") else {}
        return {}

    def described(self) -> list[Variable | NamedNode] | None:
        """What follows DESCRIBE. None for `*`."""
        self.advance(self._form)
        self.expect_keyword("DESCRIBE")
        return None if self.at("*") else list(iter(lambda: self.variable() or self.iri(), None))

    def _constant(self) -> Constant | None:
        return None if self.at("<<") else self.iri() or self.literal()

    def _values(self, variables: tuple[Variable, ...]) -> Constraints:
        self.expect_keyword("VALUES")
        while self.symbol("(") or self.variable() or self.symbol(")"):
            pass
        self.symbol("{")
        cells: list[Constant | None] = []
        while not self.at("}"):
            if self.at("<<"):
                return {}
            if (term := self._constant()) is not None or self.keyword("UNDEF"):
                cells.append(term)
            elif not (self.symbol("(") or self.symbol(")")):
                return {}
        columns = {variable: cells[place :: len(variables)] for place, variable in enumerate(variables)}
        return {
            variable: [term for term in column if term is not None]
            for variable, column in columns.items()
            if all(term is not None for term in column)
        }

    def _disjunction(self) -> Constraints:
        found = self._conjunction()
        while self.symbol("||"):
            other = self._conjunction()
            found = {variable: found[variable] + other[variable] for variable in found.keys() & other.keys()}
        return found

    def _conjunction(self) -> Constraints:
        found: Constraints = {}
        while True:
            start, own = self.position, self._test()
            if own is not None and self.at((")", "&&", "||")):
                found |= own
            else:
                self.advance(start)
                self.budget = Budget()  # this text has been paid for
                self.comparison(Scope())
            if not self.symbol("&&"):
                return found

    def _test(self) -> Constraints | None:
        """None for any other kind of expression, of which it may have read a part."""
        if self.symbol("("):
            found = self._disjunction()
            return found if self.symbol(")") else None
        if not self.peek_name() and self.keyword("SAMETERM") and self.symbol("("):
            same = self._equation(",")
            return same if self.symbol(")") else None
        start = self.position
        if (variable := self.variable()) and self.keyword("IN") and self.symbol("("):
            terms = [self._only_itself()]
            while self.symbol(","):
                terms.append(self._only_itself())
            listed = [term for term in terms if term is not None]
            return {variable: listed} if len(listed) == len(terms) and self.symbol(")") else None
        self.advance(start)
        return self._equation("=")

    def _equation(self, sign: str) -> Constraints | None:
        if variable := self.variable():
            term = self._only_itself() if self.symbol(sign) else None
        else:
            term = self._only_itself()
            variable = self.variable() if self.symbol(sign) else None
        return {variable: [term]} if variable and term is not None else None

    def _only_itself(self) -> Constant | None:
        """A constant that equals no other term, as a number or a date can."""
        term = self._constant()
        return None if isinstance(term, Literal) and term.datatype != XSD.string else term
