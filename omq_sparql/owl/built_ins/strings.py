"""Strings, as XPath has them. A language tag is left aside, and results have none."""

import math
import re
from collections.abc import Callable

from pyoxigraph import Literal, QuerySolutions, Store

from omq_sparql.owl.built_ins.coercion import NoResult, Undecided, amount, text
from omq_sparql.owl.built_ins.dates import Local
from omq_sparql.owl.datatypes.literals import literal_of
from omq_sparql.owl.datatypes.numerals import nearest
from omq_sparql.owl.datatypes.values import Duration, Floating, Value
from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.vocabulary import XSD

_SEPARATOR = "\uffff"  # no string has it
_SUBTRACTION = re.compile(r"\\.|\[((?:\\.|[^\\\[\]])+)-(?=\[)", re.DOTALL)  # or an escape, to pass over


def _by_sparql(function: str, *operands: str | Literal) -> Literal:
    """SPARQL has XPath's canonical forms and regular expressions, which the store matches in linear time."""
    listed = ", ".join(str(Literal(each) if isinstance(each, str) else each) for each in operands)
    found = Store().query(f"SELECT ({function}({listed}) AS ?x) {{}}")
    assert isinstance(found, QuerySolutions)
    if not isinstance(result := next(found)[0], Literal):
        raise Undecided
    return result


def _search(pattern: Value, flags: Value | None) -> tuple[str, str]:
    """The store subtracts one character class from another with `--`."""
    expression, letters = text(pattern), text(flags) if flags else ""
    if "q" not in letters:
        expression = _SUBTRACTION.sub(lambda found: f"[[{found[1]}]--" if found[1] else found[0], expression)
    return expression, letters


def _matches(value: Value, pattern: Value, flags: Value | None = None) -> bool:
    return _by_sparql("REGEX", text(value), *_search(pattern, flags)).value == "true"


def _replaced(value: Value, pattern: Value, template: str, flags: Value | None) -> Literal:
    expression, letters = _search(pattern, flags)
    if _by_sparql("REGEX", "", expression, letters).value == "true":
        raise NoResult
    return _by_sparql("REPLACE", text(value), expression, template, letters)


def _replace(value: Value, pattern: Value, replacement: Value, flags: Value | None = None) -> Literal:
    def for_store(found: re.Match[str]) -> str:
        """It reads `$1a` as a group's name, and escapes `$` by doubling it."""
        if not found[2]:
            return found[1].replace("$", "$$")
        is_group = int(found[2]) <= len(re.findall(r"(?<!\\)\((?!\?)", text(pattern)))
        return f"${{{found[2]}}}" if is_group else f"${{{found[2][0]}}}{found[2][1:]}"

    return _replaced(value, pattern, re.sub(r"\\([\\$])|\$([0-9]{1,2})", for_store, text(replacement)), flags)


def _tokenize(value: Value, pattern: Value, flags: Value | None = None) -> list[Literal]:
    marked = _replaced(value, pattern, _SEPARATOR, flags).value
    return list(map(Literal, marked.split(_SEPARATOR))) if marked else []


def _rounded(value: Value) -> float:
    number = nearest(amount(value), XSD.double)
    return number if math.isinf(number) else (number + 0.5) // 1


def _substring(value: Value, start: Value, length: Value | None = None) -> Literal:
    """Positions count from 1, and are rounded."""
    first = _rounded(start)
    end = first + _rounded(length) if length else math.inf
    return Literal("".join(each for place, each in enumerate(text(value), 1) if first <= place < end))


def _part(value: Value, mark: Value, place: int) -> Literal:
    whole, sought = text(value), text(mark)
    parts = whole.partition(sought) if sought else ("", "", whole)
    return Literal(parts[place] if sought in whole else "")


def _translate(value: Value, old: Value, new: Value) -> Literal:
    """The first place of a character in `old` counts."""
    olds, news = text(old), text(new)
    table = {ord(each): news[place : place + 1] for place, each in reversed(list(enumerate(olds)))}
    return Literal(text(value).translate(table))


def _uri(scheme: Value, host: Value, port: Value, path: Value, query: Value, fragment: Value) -> Literal:
    marked = ((":", _spelled(port)), ("", text(path)), ("?", text(query)), ("#", text(fragment)))
    rest = "".join(mark + part for mark, part in marked if part)
    return Literal(f"{text(scheme)}://{text(host)}{rest}", datatype=XSD.anyURI)


def _spelled(value: Value) -> str:
    if isinstance(value, Local):
        return value.at(value.on_clock).value
    literal = literal_of(value)
    return (_by_sparql("STR", literal) if isinstance(value, Floating | Duration) else literal).value


TESTS: dict[str, Callable[..., bool]] = {
    "stringEqualIgnoreCase": lambda left, right: text(left).casefold() == text(right).casefold(),
    "contains": lambda whole, part: text(part) in text(whole),
    "containsIgnoreCase": lambda whole, part: text(part).casefold() in text(whole).casefold(),
    "startsWith": lambda whole, part: text(whole).startswith(text(part)),
    "endsWith": lambda whole, part: text(whole).endswith(text(part)),
    "matches": _matches,
}
FUNCTIONS: dict[str, Callable[..., Literal | list[Literal]]] = {
    "stringConcat": lambda *values: Literal("".join(map(_spelled, values))),
    "substring": _substring,
    "stringLength": lambda value: Literal(len(text(value))),
    "normalizeSpace": lambda value: Literal(re.sub(r"[ \t\r\n]+", " ", text(value)).strip(" ")),
    "upperCase": lambda value: Literal(text(value).upper()),
    "lowerCase": lambda value: Literal(text(value).lower()),
    "translate": _translate,
    "substringBefore": lambda value, mark: _part(value, mark, 0),
    "substringAfter": lambda value, mark: _part(value, mark, 2),
    "replace": _replace,
    "tokenize": _tokenize,
    "resolveURI": lambda part, base: Literal(resolved(text(base), text(part)), datatype=XSD.anyURI),
    "anyURI": _uri,
}
