"""Edits expressions, so that a term is unwrapped where its value counts, and kept where it is passed on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.rdf.vocabulary import OMQ, XSD
from omq_sparql.rdf.written import canonical, datatype_in_sparql, is_wrapped, is_wrapped_in_sparql, wrapped
from omq_sparql.sparql import lexer
from omq_sparql.sparql.groups import GroupReader
from omq_sparql.sparql.scope import Scope
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import Span
from omq_sparql.sparql.terms import Source

# Whatever evaluates the edited text must have these functions and aggregates.
VALUE, DATATYPE, STRDT, MIN, MAX = OMQ.value, OMQ.datatype, OMQ.strdt, OMQ.min, OMQ.max
TAG = OMQ.tag  # gives the result of LANG its capitals

# These give one of their arguments, which is needed in the same way as they are.
_PASSING = {"(", "COALESCE", "SAMPLE", "MIN", "MAX"}
# These look at terms, and give none that is wrapped.
_OF_TERMS = {
    "STR",
    "LANG",
    "BOUND",
    "COUNT",
    "SAMETERM",
    "ISIRI",
    "ISURI",
    "ISBLANK",
    "ISLITERAL",
    "ISTRIPLE",
}
# These look at terms, and may give one that is wrapped or has one inside.
_BETWEEN_TERMS = {"function", "<<(", "TRIPLE", "SUBJECT", "PREDICATE", "OBJECT"}
_NAME = lexer.keywords("[a-z][a-z0-9_]*")
_DISTINCT = lexer.keywords(rf"[a-z]+{lexer.SPACE}\((?:{lexer.SPACE}DISTINCT(?![\w.-]*:))?")


def value_text(variable: object) -> str:
    """An expression for its canonical form."""
    name = str(variable)
    return (
        f"IF({is_wrapped_in_sparql(name)}, STRDT(STR({name}), {datatype_in_sparql(name)}), "
        f"IF(isTriple({name}), {VALUE}({name}), {name}))"
    )


@dataclass
class _Operand:
    kind: str  # the name of a built-in, an opening bracket, or a word in lower case
    span: Span
    inner: list["_Operand"] = field(default_factory=list)
    literal: Literal | None = None


class OperandEditor(GroupReader):
    """For a text that is known to be well formed."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.edits: list[Edit] = []
        # The wrapped ones that the text itself brings, by their canonical form.
        self.own_literals: dict[Literal, set[Literal]] = {}
        self.makes_literals = False  # it may compute further ones
        self.has_cased_tags = False  # to be set before reading
        self.assigned: Literal | None = None  # by the last expression, if it is a constant
        self._open: list[list[_Operand]] = []  # what has been read inside each unfinished operand
        self._clause = "FILTER"

    @property
    def in_expression(self) -> bool:
        return bool(self._open)

    def kept(self, literal: Literal) -> Literal:
        """In the form that keeps its spelling."""
        if is_wrapped(literal := wrapped(literal)):
            self.own_literals.setdefault(canonical(literal), set()).add(literal)
        return literal

    def keep(self, span: Span, literal: Literal) -> Literal:
        if (kept := self.kept(literal)) != literal:
            self.edits.append((span, f" {kept} "))
        return kept

    @contextmanager
    def clause(self, name: str) -> Iterator[None]:
        outer, self._open, self._clause = (self._open, self._clause), [], name
        yield
        self._open, self._clause = outer

    def _assignment(self, scope: Scope) -> tuple[Variable, int]:
        with self.clause("AS"):
            return super()._assignment(scope)

    def _group_by(self, scope: Scope) -> list[Variable]:
        with self.clause("GROUP"):
            return super()._group_by(scope)

    def _order_by(self, scope: Scope) -> None:
        with self.clause("ORDER"):
            super()._order_by(scope)

    def variable(self) -> Variable | None:
        start, variable = self.position, super().variable()
        if variable and self._clause == "ORDER" and not self._open:
            self._edit(_Operand("variable", (start, self.end)), by_value=True)
        return variable

    def expression(self, scope: Scope) -> None:
        start, number = self.position, self.peek(lexer.NUMBER)
        inner = self._inside(partial(super().expression, scope))
        if number and number.end() == self.end:  # its sign is part of its spelling
            self.advance(start)
            literal = self.literal()
            self._found(_Operand("literal", (start, self.end), literal=literal))
        elif len(inner) == 1 and inner[0].span == (start, self.end):
            self._found(inner[0])
        else:
            self._found(_Operand("operator", (start, self.end), inner))

    def comparison(self, scope: Scope) -> None:
        """What LANG is compared with gets the same capitals, or one `@EN` would hide all that is `@en`."""
        first = len(self._open[-1])
        super().comparison(scope)
        operands = self._open[-1][first:]
        if self.has_cased_tags and any(each.kind == "LANG" for each in operands):
            self._open[-1][first:] = [
                each if each.kind == "LANG" else _Operand("tag", each.span, [each]) for each in operands
            ]

    def _operand(self, scope: Scope) -> None:
        start = self.position
        if not self.peek_name() and (literal := self.literal()) is not None:
            self._found(_Operand("literal", (start, self.end), literal=literal))
            return
        kind = "variable" if self.at(("?", "$")) else self._kind()
        inner = self._inside(partial(super()._operand, scope))
        is_constraint = len(inner) == 1 and inner[0].span == (start, self.end)
        self._found(inner[0] if is_constraint else _Operand(kind, (start, self.end), inner))

    def constraint(self, scope: Scope) -> bool:
        start, kind = self.position, self._kind()
        inner = self._inside(partial(super().constraint, scope))
        if self.position > start:
            self._found(_Operand(kind, (start, self.end), inner))
        return self.position > start

    def _kind(self) -> str:
        """Of the operand that comes next."""
        if self.at(("(", "<<(")):
            return "(" if self.at("(") else "<<("
        end = self.end
        if iri := self.iri():
            kind = "function" if self.at("(") and iri not in XSD else "cast or name"
            self.advance(end)
            return kind
        return name[0].upper() if (name := self.peek(_NAME)) else ""

    def _inside(self, read: Callable[[], object]) -> list[_Operand]:
        self._open.append([])
        read()
        return self._open.pop()

    def _found(self, operand: _Operand) -> None:
        if self._open:
            self._open[-1].append(operand)
        else:
            self.assigned = operand.literal and wrapped(operand.literal)
            self._edit(operand, by_value=self._clause not in ("AS", "GROUP"))

    def _edit(self, operand: _Operand, by_value: bool) -> None:
        kind, (start, end), inner = operand.kind, operand.span, operand.inner
        if kind == "variable" and by_value:
            self.edits.append((operand.span, f" {value_text(self.text[start:end])} "))
        elif operand.literal is not None and not by_value:
            self.keep(operand.span, operand.literal)
        elif kind == "DATATYPE" and inner[0].kind == "variable":
            name = self.text[slice(*inner[0].span)]
            text = f" IF({is_wrapped_in_sparql(name)}, {datatype_in_sparql(name)}, DATATYPE({name}))"
            self.edits.append((operand.span, text))
        elif kind == "DATATYPE":
            self._call(operand, DATATYPE)
            self._edit(inner[0], by_value=False)
        elif kind in ("LANG", "tag") and self.has_cased_tags:
            self.edits.append(((start, start), f" {TAG}("))
            self._edit(inner[0], by_value=kind == "tag")
            self.edits.append(((end, end), ")"))
        elif kind in _BETWEEN_TERMS:
            self.makes_literals |= kind == "function"
            self.edits += [((start, start), f" {VALUE}(")] * by_value
            for each in inner:
                self._edit(each, by_value=False)
            self.edits += [((end, end), ")")] * by_value
        else:
            if not by_value and kind in ("STRDT", "MIN", "MAX"):
                self.makes_literals |= kind == "STRDT"
                self._call(operand, {"STRDT": STRDT, "MIN": MIN, "MAX": MAX}[kind])
            for place, each in enumerate(inner):
                is_passed = kind in _PASSING or (kind == "IF" and place > 0)
                self._edit(each, by_value if is_passed else kind not in _OF_TERMS)

    def _call(self, operand: _Operand, function: NamedNode) -> None:
        """In place of a built-in. DISTINCT makes no difference to those."""
        opening = _DISTINCT.match(self.text, operand.span[0])
        assert opening
        self.edits.append((opening.span(), f" {function}("))
