"""The syntax of XSD regular expressions, which have no anchors and their own character classes."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import groupby

# Sorted, disjoint, half-open spans of code points.
Characters = tuple[tuple[int, int], ...]


class UnsupportedPatternError(Exception):
    """The pattern is malformed, is too large, or names a Unicode block that is not listed here."""


@dataclass(frozen=True)
class Step:
    characters: Characters


@dataclass(frozen=True)
class Choice:
    branches: tuple[tuple[Regex, ...], ...]


@dataclass(frozen=True)
class Repeat:
    body: Regex
    least: int
    most: int | None


Regex = Step | Choice | Repeat


def _union(*sets: Characters) -> Characters:
    merged: list[tuple[int, int]] = []
    for start, stop in sorted(span for spans in sets for span in spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(stop, merged[-1][1]))
        else:
            merged.append((start, stop))
    return tuple(merged)


def _complement(characters: Characters) -> Characters:
    edges = [0, *(edge for span in characters for edge in span), sys.maxunicode + 1]
    return tuple((start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop)


def _spans(*ends: str) -> Characters:
    """Each argument is one character, or the first and last of a range."""
    return _union(tuple((ord(pair[0]), ord(pair[-1]) + 1) for pair in ends))


XML_CHARACTERS = _spans("\x01\ud7ff", "\ue000\ufffd", "\U00010000\U0010ffff")
_NAME_START = _union(
    _spans(":", "AZ", "_", "az", "\xc0\xd6", "\xd8\xf6", "\xf8\u02ff", "\u0370\u037d", "\u037f\u1fff"),
    _spans("\u200c\u200d", "\u2070\u218f", "\u2c00\u2fef", "\u3001\ud7ff", "\uf900\ufdcf", "\ufdf0\ufffd"),
    _spans("\U00010000\U000effff"),
)
_CLASSES = {
    "s": _spans(" ", "\t", "\n", "\r"),
    "i": _NAME_START,
    "c": _union(_NAME_START, _spans("-", ".", "09", "\xb7", "\u0300\u036f", "\u203f\u2040")),
}
_BLOCKS = {"IsBasicLatin": _spans("\x00\x7f"), "IsLatin-1Supplement": _spans("\x80\xff")}
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t"} | {character: character for character in r"\|.?*+(){}-[]^"}
_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_QUANTITY = re.compile(r"\{([0-9]{1,9})(?:,([0-9]{0,9}))?\}")
_PROPERTY = re.compile(r"\{([A-Za-z0-9-]+)\}")
_DEEPEST = 50


@cache
def _categories() -> dict[str, Characters]:
    spans = defaultdict(list)
    start = 0
    for name, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        stop = start + len(list(run))
        spans[name].append((start, stop))
        spans[name[0]].append((start, stop))
        start = stop
    return {name: _union(tuple(found)) for name, found in spans.items()}


def parse(text: str) -> Regex:
    parser = _Parser(text)
    regex = parser.choice(0)
    if parser.peek():
        raise UnsupportedPatternError("unmatched )")
    return regex


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0

    def peek(self, length: int = 1) -> str:
        return self._text[self._at : self._at + length]

    def _take(self) -> str:
        if not self.peek():
            raise UnsupportedPatternError("unexpected end")
        self._at += 1
        return self._text[self._at - 1]

    def _skip(self, expected: str) -> bool:
        found = self._text.startswith(expected, self._at)
        self._at += len(expected) if found else 0
        return found

    def _read(self, token: re.Pattern[str]) -> re.Match[str]:
        found = token.match(self._text, self._at)
        if not found:
            raise UnsupportedPatternError("malformed braces")
        self._at = found.end()
        return found

    def choice(self, depth: int) -> Choice:
        branches: list[list[Regex]] = [[]]
        while self.peek() not in ("", ")"):
            if self._skip("|"):
                branches.append([])
            else:
                branches[-1].append(self._quantified(self._atom(depth)))
        return Choice(tuple(map(tuple, branches)))

    def _quantified(self, atom: Regex) -> Regex:
        if self.peek() in _QUANTIFIERS:
            return Repeat(atom, *_QUANTIFIERS[self._take()])
        if self.peek() != "{":
            return atom
        least, most = self._read(_QUANTITY).groups()
        if most and int(most) < int(least):
            raise UnsupportedPatternError("reversed quantity")
        return Repeat(atom, int(least), None if most == "" else int(most or least))

    def _atom(self, depth: int) -> Regex:
        character = self._take()
        if character in "?*+{}]" or depth > _DEEPEST:
            raise UnsupportedPatternError(f"unexpected {character}")
        if character == "(":
            group = self.choice(depth + 1)
            self._take()
            return group
        if character == "[":
            return Step(self._bracket(depth))
        if character == ".":
            return Step(_complement(_spans("\n", "\r")))
        item = self._escape() if character == "\\" else character
        return Step(_spans(item) if isinstance(item, str) else item)

    def _bracket(self, depth: int) -> Characters:
        negated = self._skip("^")
        items = [self._range()]
        while self.peek() != "]" and self.peek(2) != "-[":
            items.append(self._range())
        characters = _complement(_union(*items)) if negated else _union(*items)
        if depth <= _DEEPEST and self._skip("-["):
            characters = _complement(_union(_complement(characters), self._bracket(depth + 1)))
        if not self._skip("]"):
            raise UnsupportedPatternError("unmatched [")
        return characters

    def _range(self) -> Characters:
        first = self._member()
        if not isinstance(first, str):
            return first
        if self.peek(2) in ("-[", "-]") or self.peek(3) == "--[" or not self._skip("-"):
            return _spans(first)
        last = self._member()
        if not isinstance(last, str) or last < first:
            raise UnsupportedPatternError("malformed range")
        return _spans(first + last)

    def _member(self) -> str | Characters:
        character = self._take()
        if character in "[]":
            raise UnsupportedPatternError(f"unexpected {character}")
        return self._escape() if character == "\\" else character

    def _escape(self) -> str | Characters:
        letter = self._take()
        if letter in _ESCAPED:
            return _ESCAPED[letter]
        characters: Characters | None = None
        if letter in "pP":
            name = self._read(_PROPERTY)[1]
            characters = _BLOCKS.get(name) or _categories().get(name)
        elif letter in "dD":
            characters = _categories()["Nd"]
        elif letter in "wW":
            characters = _complement(_union(*(_categories()[name] for name in "PZC")))
        elif letter in "sSiIcC":
            characters = _CLASSES[letter.lower()]
        if characters is None:
            raise UnsupportedPatternError(f"unknown escape \\{letter}")
        return _complement(characters) if letter.isupper() else characters
