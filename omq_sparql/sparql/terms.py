"""Reads the prologue, RDF terms and VALUES blocks, and respells those that pyoxigraph refuses or misreads."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from pyoxigraph import BaseDirection, BlankNode, Literal, NamedNode, Variable

from omq_sparql.errors import LimitError, QueryError
from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.sparql import lexer
from omq_sparql.sparql.budget import Budget, Paid
from omq_sparql.sparql.lexer import Lexer, place, quote
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import PatternTerm

_ESCAPE = re.compile(r"\\(?:u(.{4})|U(.{8})|(.))")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}
_BAD_IRI_ESCAPE = re.compile(r"\\(?![uU])")
_BYTE_ORDER_MARK = "\ufeff"  # Python's `open` leaves it in the text
_DIRECTIONS = {None: None, "ltr": BaseDirection.LTR, "rtl": BaseDirection.RTL}


@dataclass(frozen=True)
class Source:
    text: str
    base: str | None
    prefixes: Mapping[str, str]
    max_depth: int
    is_planned: bool = False  # reasoning has added to the user's text


class TermReader(Lexer):
    """A method that returns an optional term reads nothing when there is no such term."""

    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source.text, source.max_depth)
        self.base = source.base
        self.prefixes = dict(source.prefixes)
        self.budget = Paid() if source.is_planned else Budget()
        self.respellings: list[Edit] = []
        self._redeclared: set[str] = set()  # prefixes that pyoxigraph does not know as we do
        self._diagnosing = diagnosing
        self._undeclared: re.Match[str] | None = None
        self._fresh = _fresh_blank_nodes(source.text)
        self.label_ends: set[int] = set()
        self._label_scopes: dict[str, int] = {}
        self._label_scope = 0

    def work(self) -> int:
        """How many characters pyoxigraph has gone through when it gets here."""
        return self.position + self.budget.repeated

    def suspect(self, cause: str, position: int) -> None:
        """Reports a broken rule, but only once pyoxigraph has rejected the text."""
        if self._diagnosing:
            raise self.error(cause, position)

    def unexpected(self, expected: str) -> QueryError:
        name = self._undeclared
        if name and name.start() <= self.position < name.end():
            return self.error(f"the prefix {quote(name[1] + ':')} is not declared", name.start())
        return super().unexpected(expected)

    def prologue(self) -> None:
        while word := self.keyword("PREFIX", "BASE", "VERSION", _BYTE_ORDER_MARK):
            if word == _BYTE_ORDER_MARK:
                self.respellings.append(((self.end - 1, self.end), " "))
            elif word == "BASE":
                self.base = self._iri_reference().value
            elif word == "VERSION":
                self.string()
            elif (name := self.peek(lexer.PREFIXED_NAME)) and not name[2]:
                self.advance(name.end())
                self.prefixes[name[1]] = self._iri_reference().value
            else:
                raise self.unexpected("a prefix such as 'ex:'")

    def later_prologue(self) -> None:
        """After a `;` of an update, where pyoxigraph allows none. It is cut, and its names written out."""
        start, base, prefixes, edits = self.position, self.base, dict(self.prefixes), len(self.respellings)
        self.prologue()
        if self.base != base:  # IRI() depends on it too, and cannot be respelled
            raise self.error("BASE can change the base only before the first operation", start)
        if self.position > start:
            self.respellings[edits:] = [((start, self.end), "")]
            self._redeclared.update(prefix for prefix, _ in self.prefixes.items() - prefixes.items())

    def variable(self) -> Variable | None:
        found = self.take(lexer.VARIABLE)
        return Variable(found[1]) if found else None

    def expect_variable(self) -> Variable:
        if variable := self.variable():
            return variable
        raise self.unexpected("a variable")

    def peek_name(self) -> re.Match[str] | None:
        """A prefixed name counts only if its prefix is declared: `a:b` may be `a` and `:b`."""
        name = self.peek(lexer.PREFIXED_NAME)
        if name and name[1] in self.prefixes:
            return name
        if self.peek(lexer.LONG_WORD):
            raise LimitError(f"{place(self.text, self.position)}: this word is too long")
        if name and (not self._undeclared or self._undeclared.end() <= name.start()):
            self._undeclared = name
        return None

    def iri(self) -> NamedNode | None:
        if self.at("<"):
            return self._iri_reference()
        if not (name := self.peek_name()):
            return None
        self.advance(name.end())
        try:
            iri = NamedNode(self.prefixes[name[1]] + name[2].replace("\\", ""))
        except ValueError as error:
            raise self.error(f"{quote(name[0])} is not a valid IRI: {error}", name.start()) from None
        if name[1] in self._redeclared or not lexer.SHORT_LOCAL.fullmatch(name[2]):
            self.respellings.append((name.span(), f" {iri}"))
        return iri

    def expect_iri(self) -> NamedNode:
        if iri := self.iri():
            return iri
        raise self.unexpected("an IRI")

    def variable_or_iri(self) -> Variable | NamedNode:
        if term := self.variable() or self.iri():
            return term
        raise self.unexpected("a variable or an IRI")

    def _iri_reference(self) -> NamedNode:
        if not (found := self.take(lexer.IRI)):
            if self.at("<"):
                raise self.error("this IRI is not closed, or has an invalid character", self.position)
            raise self.unexpected("an IRI in angle brackets")
        try:
            return _resolve(found[0][1:-1], self.base)
        except (ValueError, OverflowError) as error:
            raise self.error(f"{quote(found[0])} is not a valid IRI: {error}", found.start()) from None

    def string(self) -> str:
        if not (found := self.take(lexer.STRING)):
            raise self.unexpected("a string")
        quotes = 3 if found[0].startswith(('"""', "'''")) else 1
        return _unescape(found[0][quotes:-quotes])

    def literal(self) -> Literal | None:
        if self.at(('"', "'")):
            return self._quoted_literal()
        if number := self.take(lexer.NUMBER):
            datatype = XSD.double if number[1] else XSD.decimal if number[2] else XSD.integer
            return Literal(number[0], datatype=datatype)
        if not (boolean := self.take(lexer.BOOLEAN)):
            return None
        if not boolean[0].islower():
            self.respellings.append((boolean.span(), f"{boolean[0].lower()} "))
        return Literal(boolean[0].lower(), datatype=XSD.boolean)

    def _quoted_literal(self) -> Literal:
        value = self.string()
        if self.symbol("^^"):
            return Literal(value, datatype=self.expect_iri())
        if not (tag := self.take(lexer.LANGUAGE)):
            return Literal(value)
        try:
            return Literal(value, language=tag[1], direction=_DIRECTIONS[tag[2]])
        except (ValueError, KeyError):
            raise self.error(f"{quote(tag[0])} is not a valid language tag", tag.start()) from None

    def fresh_blank_node(self) -> BlankNode:
        return next(self._fresh)

    def end_label_scope(self) -> None:
        self._label_scope += 1

    def forget_labels(self) -> None:
        self._label_scopes.clear()

    def blank_node(self) -> BlankNode | None:
        if not (label := self.take(lexer.BLANK_NODE)):
            return self.fresh_blank_node() if self.take(lexer.ANONYMOUS) else None
        if self._label_scopes.setdefault(label[1], self._label_scope) != self._label_scope:
            cause = f"the blank node {quote(label[0])} is used in two graph patterns; use a variable"
            raise self.error(cause, label.start())
        self.label_ends.add(label.end())
        return BlankNode(label[1])

    def term(self) -> PatternTerm | None:
        for read in (self.variable, self.iri, self.literal, self.blank_node):
            if (term := read()) is not None:
                return term
        return RDF.nil if self.take(lexer.NIL) else None

    def data_block(self) -> list[Variable]:
        """Reads what follows VALUES, and returns its variables."""
        rows = self.at("(")
        if rows:
            self.open("(")
            variables = list(iter(self.variable, None))
            self.close()
        else:
            variables = [self.expect_variable()]
        self.open("{")
        if not self._diagnosing and not self._redeclared:
            self._skip_data()
        elif rows:
            self._check_rows(len(variables))
        else:
            self._count_values()
        self.close()
        return variables

    def _skip_data(self) -> None:
        # The values are of no interest and may be very many. Only their nesting and spelling are.
        outside = len(self.brackets)
        while True:
            self.take(lexer.data())
            if self.at("<<("):
                self.open("<<(")
            elif len(self.brackets) > outside and self.symbol(">>"):
                self.brackets.pop()
            elif not self._value():
                return

    def _check_rows(self, width: int) -> None:
        while self.at("("):
            start = self.position
            self.open("(")
            found = self._count_values()
            self.close()
            if found != width:
                raise self.error(f"this row of VALUES has {found} values for {width} variables", start)

    def _count_values(self) -> int:
        found = 0
        while True:
            if self.at("<<("):
                self.open("<<(")
                self._count_values()
                self.close()
            elif not self._value():
                return found
            found += 1

    def _value(self) -> bool:
        return bool(self.iri() or self.literal() is not None or self.keyword("UNDEF", "(?-i:a)"))


def _fresh_blank_nodes(text: str) -> Iterator[BlankNode]:
    taken = set(re.findall("_:(n[0-9]+)", text))
    yield from (BlankNode(f"n{number}") for number in count() if f"n{number}" not in taken)


def _unescape(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[1] or escape[2]
        return chr(int(code, 16)) if code else _ESCAPED.get(escape[3], escape[3])

    return _ESCAPE.sub(character, text) if "\\" in text else text


def _resolve(written: str, base: str | None) -> NamedNode:
    if _BAD_IRI_ESCAPE.search(written):
        raise ValueError(r"only \u and \U escapes are allowed")
    reference = _unescape(written)
    try:
        return NamedNode(reference)
    except ValueError:
        if base is None or not lexer.IRI.fullmatch(f"<{reference}>") or "\\" in reference:
            raise
    return NamedNode(resolved(base, reference))
