"""A position in a program's text, and the RDF terms that start there."""

import re
from bisect import bisect
from collections.abc import Mapping

from pyoxigraph import Literal, NamedNode

from omq_sparql.errors import InputError, QueryError
from omq_sparql.rdf.lines import LINE_END
from omq_sparql.sparql import lexer
from omq_sparql.sparql.terms import Source, TermReader

ABSOLUTE_IRI = re.compile(r'<[A-Za-z][\w+.-]*:[^<>"{}|^`\x00-\x20]*>')
_SPACE = re.compile(r"[ \t\r\n]+|%(?!\*)[^\r\n]*|#![^\r\n]*")
_COMMENT_PART = re.compile(r"%\*|\*%")
_PLACE = re.compile(r"line \d+, column \d+: ")


def error_at(name: str, line: int, cause: str) -> InputError:
    return InputError(f"{name}, line {line}: {cause}")


def without_place(error: Exception) -> str:
    return _PLACE.sub("", str(error), count=1)


class _Terms(TermReader):
    def skip_space(self, position: int) -> int:
        return position  # `#` starts a directive in a program, and no comment


class Cursor:
    def __init__(self, text: str, name: str, prefixes: Mapping[str, str]) -> None:
        self.text, self.name, self.position = text, name, 0
        self._terms = _Terms(Source(text, None, prefixes, max_depth=1))
        self.prefixes = self._terms.prefixes
        self._breaks = [found.end() for found in LINE_END.finditer(text)]

    @property
    def line(self) -> int:
        return bisect(self._breaks, self.position) + 1

    @property
    def at_end(self) -> bool:
        return self.position >= len(self.text)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return error_at(self.name, line or self.line, cause)

    def peek(self, token: re.Pattern[str]) -> re.Match[str] | None:
        return token.match(self.text, self.position)

    def take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := self.peek(token):
            self.position = found.end()
        return found

    def symbol(self, text: str) -> bool:
        if found := self.text.startswith(text, self.position):
            self.position += len(text)
        return found

    def skip_space(self) -> None:
        while self.take(_SPACE) or self._block_comment():
            pass

    def _block_comment(self) -> bool:
        if not self.text.startswith("%*", self.position):
            return False
        depth = 0
        for part in _COMMENT_PART.finditer(self.text, self.position):
            depth += 1 if part[0] == "%*" else -1
            if not depth:
                self.position = part.end()
                return True
        raise self.error("this comment is not closed")

    def term(self) -> NamedNode | Literal:
        """An IRI, a prefixed name or a literal, which the caller has seen the start of."""
        terms = self._terms
        if (name := self.peek(lexer.PREFIXED_NAME)) and name[1] not in self.prefixes:
            raise self.error(
                f"the prefix '{name[1]}:' is declared neither in the files nor by `#prefix {name[1]}: <...>.`"
            )
        terms.advance(self.position)
        try:
            term = terms.iri() or terms.literal()
        except QueryError as error:
            raise self.error(without_place(error)) from None
        if term is None:
            raise self.error("expected an IRI or a prefixed name")
        self.position = terms.end
        return term
