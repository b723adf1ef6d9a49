"""Replaces query atoms and RDF terms by plain clingo, line for line.

Comments are dropped and strings are written anew, so clingo's lexer cannot find a directive
where this one saw none.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from pyoxigraph import Literal

from omq_sparql.rdf.lines import line_ends
from omq_sparql.rules.language.atom_parser import read_atom
from omq_sparql.rules.language.constants import RESERVED, SymbolMap, canonical
from omq_sparql.rules.language.cursor import ABSOLUTE_IRI, Cursor, error_at
from omq_sparql.rules.language.query_atoms import DLQuery
from omq_sparql.sparql import lexer

ASK = "__ask"  # with the number of its query, the predicate that stands for a query atom
NO_CALLS = "a program cannot call external functions with @"
NO_THEORY_ATOMS = "the only atom that starts with & is &ask{ ... }"
_PREFIX = re.compile(r"(?:([#@]prefix)|(?i:PREFIX))\s+(?=[\w.-]*:\s*<)")
_ASK = re.compile(r"(-\s*)?&ask\b")
_DIRECTIVE = re.compile(r"#[a-z]+\+?")
_WORD = re.compile(r"[\w']+", re.ASCII)
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?[eE][+-]?[0-9]+|[0-9]+\.[0-9]+|[0-9]{10,}")
_CALL = re.compile(r"@\s*_*[a-z][\w']*\s*\(")
_SIGN = re.compile(r"\.\.|:[-~]|<[=>]|[-+*/\\^?&~|.,;:=!<>@(){}\[\]]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_REFUSED = {
    "#script": "a program cannot run scripts",
    "#include": "a program cannot include files; give it as one text",
    "#theory": "a program cannot define theories",
}


@dataclass(frozen=True)
class Scanned:
    text: str
    queries: tuple[DLQuery, ...]
    prefixes: Mapping[str, str]


def scan(text: str, name: str, prefixes: Mapping[str, str], symbols: SymbolMap) -> Scanned:
    if found := _SURROGATE.search(text):
        raise error_at(name, line_ends(text, 0, found.start()) + 1, f"{found[0]!r} is not a character")
    return _Scanner(Cursor(text.removeprefix("\ufeff"), name, prefixes), symbols).scan()


class _Scanner:
    def __init__(self, cursor: Cursor, symbols: SymbolMap) -> None:
        self._cursor, self._symbols = cursor, symbols
        self._queries: list[DLQuery] = []
        self._last = "."
        self._depth = 0

    def scan(self) -> Scanned:
        cursor, pieces = self._cursor, []
        while not cursor.at_end:
            start = cursor.position
            cursor.skip_space()
            token = self._token() if cursor.position == start else ""
            pieces += [token or " ", "\n" * line_ends(cursor.text, start, cursor.position)]
            self._last = token or self._last
        return Scanned("".join(pieces), tuple(self._queries), cursor.prefixes)

    @property
    def _follows_term(self) -> bool:
        """Then `<` is an operator and `:` starts a condition."""
        return self._last not in ("not", "#show") and (
            self._last[-1].isalnum() or self._last[-1] in "_'\")}|"
        )

    def _token(self) -> str:
        cursor = self._cursor
        if found := cursor.take(_PREFIX):
            return self._prefix(needs_dot=bool(found[1]))
        if found := cursor.take(_ASK):
            atom = read_atom(cursor, negated=bool(found[1]))
            self._queries.append(atom.query)
            return f" {ASK}{len(self._queries) - 1}({','.join(atom.variables)})"
        if self._at_term():
            term = cursor.term()
            return f" {self._symbols.symbol(canonical(term) if isinstance(term, Literal) else term)}"
        if cursor.peek(_CALL):
            raise cursor.error(NO_CALLS)
        if not (found := cursor.take(_DIRECTIVE) or cursor.take(_WORD) or cursor.take(_SIGN)):
            raise cursor.error(f"unexpected {cursor.text[cursor.position]!r}")
        token = found[0]
        for directive, cause in _REFUSED.items():
            if token.startswith(directive):
                raise cursor.error(f"{directive} is refused: {cause}")
        if token.startswith(RESERVED):
            raise cursor.error(f"{token}: names that start with {RESERVED} are reserved")
        if token == "&" and not self._follows_term:
            raise cursor.error(NO_THEORY_ATOMS)
        self._depth = 0 if token == "." else self._depth + (token == "(") - (token == ")")
        return token

    def _at_term(self) -> bool:
        cursor = self._cursor
        first = cursor.text[cursor.position]
        if first == '"' or cursor.peek(_NUMBER):
            return True
        if first == "-" and _NUMBER.match(cursor.text, cursor.position + 1):
            return not self._follows_term
        if first == "<":
            return bool(cursor.peek(ABSOLUTE_IRI)) and not self._follows_term
        name = cursor.peek(lexer.PREFIXED_NAME)
        if not name or (not name[1] and self._follows_term):
            return False
        if not name[2]:
            return cursor.text.startswith((",", ")"), name.end())
        # Outside parentheses, `a:b` and `X:p(X)` may be conditions.
        return self._depth > 0 or (
            (name[1] in cursor.prefixes or not name[1]) and not cursor.text.startswith("(", name.end())
        )

    def _prefix(self, needs_dot: bool) -> str:
        cursor = self._cursor
        name = cursor.take(lexer.PREFIXED_NAME)
        cursor.skip_space()
        if not name or not cursor.peek(ABSOLUTE_IRI):
            raise cursor.error("a prefix needs a name and an absolute IRI, as in #prefix ex: <urn:example:>.")
        cursor.prefixes[name[1]] = cursor.term().value
        line = cursor.line
        cursor.skip_space()
        if not cursor.symbol(".") and needs_dot:
            raise cursor.error("this prefix declaration must end with a dot", line)
        return ""
