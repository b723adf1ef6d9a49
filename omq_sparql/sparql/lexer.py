"""Tokens, brackets and error positions.

What a character means depends on the grammar (`<` in `?a<?b&&?c>?d`, `a` in `?x a:b`), so the
parser asks for the token it expects. Text that pyoxigraph reads differently could hide a SERVICE. So each
expression matches what pyoxigraph matches, or else `terms` respells the token before pyoxigraph sees it.
"""

import re
import sys
from functools import cache

from omq_sparql.errors import LimitError, QueryError
from omq_sparql.rdf.lines import line_ends


def _one_of(members: str) -> str:
    """The class of these characters and ranges, written by what it lacks.

    `re` compiles a class one code point at a time up to U+FFFF, and names may have most of those.
    """
    gaps, start = [], 0
    for first, last in sorted(re.findall("(.)(?:-(.))?", members)):
        if start < ord(first):
            gaps.append(rf"\u{start:04X}-\u{ord(first) - 1:04X}")
        start = ord(last or first) + 1
    return rf"[^{''.join(gaps)}\u{start:04X}-\U0010FFFF]"


SPACE = r"(?:[ \t\r\n]++|#[^\r\n]*+)*+"
_LETTERS = (
    "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d"
    "\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd"
)
_FIRST = _LETTERS + "_0-9"
_NEXT = _FIRST + "\u00b7\u0300-\u036f\u203f\u2040"
_LETTER, _IN_WORD = _one_of(_LETTERS), _one_of(_NEXT + ".-")
_DOTTED = rf"(?:\.*+{_one_of(_NEXT + '-')})*+"
_LOCAL_ESCAPE = r"%[0-9A-Fa-f]{2}|\\[_~.\-!$&'()*+,;=/?#@%]"
_LOCAL_PART = rf"(?:{_one_of(_NEXT + ':-')}++|{_LOCAL_ESCAPE})"
# pyoxigraph ends a local name before its second run of dots, and before a character beyond U+FFFF.
_SHORT_LOCAL = rf"(?:{_one_of(_FIRST + ':')}|{_LOCAL_ESCAPE}){_LOCAL_PART}*+(?:\.++{_LOCAL_PART}++)?+"
_SUPPLEMENTARY = r"[\U00010000-\U000EFFFF]"
_REST_OF_LOCAL = rf"\.*+(?:{_LOCAL_PART}|{_SUPPLEMENTARY})"
_LOCAL = rf"(?:{_SHORT_LOCAL}|{_SUPPLEMENTARY})(?:{_REST_OF_LOCAL})*+"
_BMP = r"(?![Dd][89A-Fa-f])[0-9A-Fa-f]{4}"  # no surrogates
_ESCAPE = rf"""\\(?:[tbnrf"'\\]|u{_BMP}|U0000{_BMP}|U00(?:0[1-9A-Fa-f]|10)[0-9A-Fa-f]{{4}})"""
_STRING = "|".join(
    [rf"{q * 3}(?:{q}{{0,2}}+(?:[^{q}\\]++|{_ESCAPE}))*+{q * 3}" for q in "'\""]
    + [rf"{q}(?:[^{q}\\\r\n]++|{_ESCAPE})*+{q}" for q in "'\""]
)
_IRI = r'<[^<>"{}|^`\x00-\x20]*+>'
_DIGITS = r"(?:[0-9]+\.[0-9]*|\.?[0-9]+)([eE][+-]?[0-9]+)|[0-9]*(\.)[0-9]+|[0-9]+"

IRI = re.compile(_IRI)
STRING = re.compile(_STRING)
PREFIXED_NAME = re.compile(rf"((?:{_LETTER}{_DOTTED})?):((?:{_LOCAL})?)")
SHORT_LOCAL = re.compile(f"(?:{_SHORT_LOCAL})?")
VARIABLE = re.compile(rf"[?$]({_one_of(_FIRST)}{_one_of(_NEXT)}*+)")
BLANK_NODE = re.compile(rf"_:({_one_of(_FIRST)}{_DOTTED})")
NUMBER = re.compile(rf"(?:[+-]{SPACE})?(?:{_DIGITS})")
INTEGER = re.compile("[0-9]+")
BOOLEAN = re.compile("true|false", re.IGNORECASE | re.ASCII)
LANGUAGE = re.compile("@([a-zA-Z]+(?:-[a-zA-Z0-9]+)*)(?:--([a-zA-Z]+))?")
ANONYMOUS = re.compile(r"\[[ \t\r\n]*+\]")
NIL = re.compile(r"\([ \t\r\n]*+\)")
# In `truetruetrue...`, each token is first read to the end as a prefix, which takes quadratic time.
LONG_WORD = re.compile(rf"{_LETTER}{_IN_WORD}{{1000}}")

_SPACE = re.compile(SPACE)
_ANY_TOKEN = re.compile(rf"{_STRING}|{_IRI}|[?$@]?[\w:]+(?:[.-]+[\w:]+)*|.", re.DOTALL)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "{|": "|}", "<<": ">>", "<<(": ")>>"}
# pyoxigraph overflows a stack of 8 MB somewhere above 512 nested calls.
_DEEPEST = 256
# Reading takes up to ten Python frames for each bracket, and Python allows 1,000 unless told otherwise.
_SHALLOW, _FRAMES_FOR_DEEPEST = 64, 1000 + 10 * _DEEPEST


@cache
def keywords(*words: str) -> re.Pattern[str]:
    """The first of the words that matches, in any case. Nothing need separate it from what follows."""
    return re.compile("|".join(words), re.IGNORECASE | re.ASCII)


@cache
def data() -> re.Pattern[str]:
    """The inside of VALUES, up to its end, the bracket of a triple term, a long word or a term to respell.

    It takes as long to compile as all other tokens together, and most queries do not need it.
    """
    return re.compile(
        rf"""(?:[^{{}}<>"'#@\\:{_LETTERS}]++|{_IRI}|{_STRING}|#[^\r\n]*+|@[a-zA-Z0-9-]*+"""
        rf"|(?!{LONG_WORD.pattern})(?:"
        rf"(?:{_LETTER}{_IN_WORD}*+)?+:(?:{_SHORT_LOCAL}(?!{_REST_OF_LOCAL})|(?!{_LOCAL}))"
        rf"|(?:(?=true|false)|(?!(?ai:true|false))){_LETTER}{_IN_WORD}*+(?!:)))*+"
    )


def place(text: str, position: int) -> str:
    column = position - max(text.rfind(end, 0, position) for end in "\r\n")
    return f"line {line_ends(text, 0, position) + 1}, column {column}"


def quote(token: str) -> str:
    return repr(token if len(token) <= 60 else token[:57] + "...")


class Lexer:
    def __init__(self, text: str, max_depth: int) -> None:
        self.text = text
        self.end = 0  # where the last token ended
        self.position = 0  # where the next one starts
        self.brackets: list[tuple[str, int]] = []  # those still open
        self._max_depth = min(max_depth, _DEEPEST)
        self.advance(0)

    def advance(self, end: int) -> None:
        self.end = end
        self.position = self.skip_space(end)

    def skip_space(self, position: int) -> int:
        space = _SPACE.match(self.text, position)
        return space.end() if space else position

    def at(self, symbol: str | tuple[str, ...]) -> bool:
        return self.text.startswith(symbol, self.position)

    def at_end(self) -> bool:
        return self.position == len(self.text)

    def peek(self, token: re.Pattern[str]) -> re.Match[str] | None:
        return token.match(self.text, self.position)

    def take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := token.match(self.text, self.position):
            self.advance(found.end())
        return found

    def symbol(self, symbol: str) -> bool:
        if found := self.text.startswith(symbol, self.position):
            self.advance(self.position + len(symbol))
        return found

    def keyword(self, *words: str) -> str | None:
        found = self.take(keywords(*words))
        return found[0].upper() if found else None

    def expect_keyword(self, *words: str) -> str:
        if word := self.keyword(*words):
            return word
        raise self.unexpected(" or ".join(words))

    def open(self, bracket: str) -> None:
        start = self.position
        if not self.symbol(bracket):
            raise self.unexpected(quote(bracket))
        self.brackets.append((bracket, start))
        if len(self.brackets) > self._max_depth:
            raise LimitError(
                f"{place(self.text, start)}: brackets are nested more than {self._max_depth} deep"
                f" (query_depth{', which goes no higher' if self._max_depth == _DEEPEST else ''})"
            )
        if len(self.brackets) > _SHALLOW and sys.getrecursionlimit() < _FRAMES_FOR_DEEPEST:
            # It is never lowered again: another thread may be deep by then, and outlines are walked later.
            sys.setrecursionlimit(_FRAMES_FOR_DEEPEST)

    def close(self) -> None:
        closer = _CLOSERS[self.brackets[-1][0]]
        if not self.symbol(closer):
            raise self.unexpected(quote(closer))
        self.brackets.pop()

    def error(self, cause: str, position: int) -> QueryError:
        return QueryError(f"{place(self.text, position)}: {cause}")

    def unexpected(self, expected: str) -> QueryError:
        token = self.peek(_ANY_TOKEN)
        if token and token[0] in ("'", '"'):
            return self.error("this string is not closed, or has an invalid escape", self.position)
        cause = f"unexpected {quote(token[0]) if token else 'end of text'}, expected {expected}"
        if self.brackets and (not token or token[0] in ")]}"):
            bracket, start = self.brackets[-1]
            if not self.at(_CLOSERS[bracket]):
                cause += f"; the {quote(bracket)} at {place(self.text, start)} is not closed"
        return self.error(cause, self.position)
