"""Reads expressions for their variables and EXISTS patterns. Precedence plays no part in that."""

import re
from abc import ABC, abstractmethod

from omq_sparql.sparql import lexer
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.triples import TripleReader

_AGGREGATES = {"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"}
_FUNCTIONS = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, None): "CONCAT COALESCE",
    (1, 1): "STR LANG LANGDIR DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE "
    "ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 "
    "ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC HASLANG HASLANGDIR ISTRIPLE SUBJECT PREDICATE OBJECT",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM ADJUST",
    (2, 3): "REGEX SUBSTR",
    (3, 3): "IF STRLANGDIR TRIPLE",
    (3, 4): "REPLACE",
}
_ARITY = {name: arity for arity, names in _FUNCTIONS.items() for name in names.split()}
# pyoxigraph tries the longest form first, and parses the arguments again for the other.
_PARSED_TWICE = {"REGEX", "SUBSTR", "REPLACE", "GROUP_CONCAT"}

_CALL = re.compile(rf"[A-Za-z][A-Za-z0-9_]*+(?={lexer.SPACE}\()")
_EXISTS = lexer.keywords(f"(?:NOT{lexer.SPACE})?EXISTS")
_IN = lexer.keywords(f"(?:NOT{lexer.SPACE})?IN")
_UNARY = re.compile("[!+-]")
_ARITHMETIC = re.compile("[-+*/]")
_COMPARISON = re.compile("[!<>]?=|[<>]")
_LOGICAL = re.compile(r"\|\||&&")


class ExpressionReader(TripleReader, ABC):
    # Of the SELECT being read.
    aggregates = False
    counts_solutions = False

    _work_in_exists = 0

    @abstractmethod
    def exists(self) -> Scope:
        """Reads the pattern after EXISTS."""

    def work_outside_exists(self) -> int:
        return self.work() - self._work_in_exists

    def expression(self, scope: Scope) -> None:
        self.comparison(scope)
        while self.take(_LOGICAL):
            self.budget.operator()
            self.comparison(scope)

    def comparison(self, scope: Scope) -> None:
        """Reads one operand of `&&` or `||`."""
        start = self.work()
        self._sum(scope)
        if self.take(_COMPARISON):
            self._sum(scope)
        elif self.take(_IN):
            # The planner copies the left side for each member.
            copies = (self.work() - start) * max(self._arguments(scope) - 1, 0)
            self.budget.repeat(copies, "IN is nested too deeply, or compares a long expression")

    def _sum(self, scope: Scope) -> None:
        while True:
            while self.take(_UNARY):
                if not self.peek(lexer.INTEGER):  # a long list of negative numbers is harmless
                    self.budget.operator()
            self._operand(scope)
            if not self.take(_ARITHMETIC):
                return
            self.budget.operator()

    def _operand(self, scope: Scope) -> None:
        if variable := self.variable():
            scope.use([variable])
        elif self.at("<<("):
            block = Block()
            self.quoted_triple(block)
            scope.use(block.variables)
        elif self.iri():
            if self.at("("):
                self._arguments(scope)
        elif self.literal() is None:
            self.expect_constraint(scope)

    def expect_constraint(self, scope: Scope) -> None:
        if self.constraint(scope):
            return
        if call := self.peek(_CALL):
            raise self.error(f"there is no function {lexer.quote(call[0])}", call.start())
        raise self.unexpected("an expression")

    def constraint(self, scope: Scope) -> bool:
        """Reads a call, an EXISTS or an expression in brackets, if one comes next."""
        end, start = self.end, self.work()
        if self.at("("):
            self.open("(")
            self.expression(scope)
            self.close()
        elif self.iri():
            if not self.at("("):
                self.advance(end)
                return False
            self._arguments(scope)
            # Here pyoxigraph may also try it as a custom aggregate.
            self.budget.repeat(self.work() - start, "function calls are nested too deeply")
        elif self.take(_EXISTS):
            before = self.work_outside_exists()
            scope.join(self.exists(), binds=False)
            self._work_in_exists = self.work() - before
        else:
            return self._built_in(scope)
        return True

    def _built_in(self, scope: Scope) -> bool:
        call = self.peek(_CALL)
        name = call[0].upper() if call else ""
        if not call or (name not in _ARITY and name not in _AGGREGATES):
            return False
        self.advance(call.end())
        start = self.work()
        if name in _AGGREGATES:
            self._aggregate(scope, name)
        else:
            found = self._arguments(scope)
            least, most = _ARITY[name]
            if found < least or (most is not None and found > most):
                wanted = least if least == most else f"{least} or {most}"
                self.suspect(f"{name} takes {wanted} argument(s), not {found}", call.start())
        if name in _PARSED_TWICE:
            self.budget.repeat(self.work() - start, f"{name} is nested too deeply; split it with BIND")
        return True

    def _aggregate(self, scope: Scope, name: str) -> None:
        self.aggregates = True
        self.budget.operator()
        self.open("(")
        start = self.work()
        # `distinct:f(...)` may be tried both as a name and as DISTINCT `:f(...)`.
        ambiguous = self.peek_name() and self.peek(lexer.keywords("DISTINCT"))
        if not ambiguous:
            self.keyword("DISTINCT")
        if name == "COUNT" and self.symbol("*"):
            self.counts_solutions = True
        else:
            self.expression(scope)
        if name == "GROUP_CONCAT" and self.symbol(";"):
            self.expect_keyword("SEPARATOR")
            self.expect_keyword("=")
            self.string()
        if ambiguous:
            self.budget.repeat(self.work() - start, f"{name} is nested too deeply; split it with BIND")
        self.close()

    def _arguments(self, scope: Scope) -> int:
        self.open("(")
        found = 0
        while self.symbol(",") if found else not self.at(")"):
            self.expression(scope)
            found += 1
        self.close()
        return found
