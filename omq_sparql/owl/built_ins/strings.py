"""Strings, as XPath has them. A language tag is left aside, and results have none."""

import math
import re
from collections.abc import Callable

from pyoxigraph import Literal, QuerySolutions, Store

from omq_sparql.owl.built_ins.coercion import NoResult, Undecided, amount, text
from omq_sparql.owl.datatypes.literals import literal_of
from omq_sparql.owl.datatypes.values import Value
from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.vocabulary import XSD

_SEPARATOR = "\uffff"  # no string has it


def _by_sparql(function: str, *words: str) -> Literal:
    """SPARQL has XPath's regular expressions, and the store matches them in linear time."""
    found = Store().query(
        f"SELECT ({function}({', '.join(str(Literal(each)) for each in words)}) AS ?x) {{}}"
    )
    assert isinstance(found, QuerySolutions)
    if not isinstance(result := next(found)[0], Literal):
        raise Undecided
    return result


def _matches(value: Value, pattern: Value, flags: Value | None = None) -> bool:
    return _by_sparql("REGEX", text(value), text(pattern), text(flags) if flags else "").value == "true"


def _replace(value: Value, pattern: Value, replacement: Value, flags: Value | None = None) -> Literal:
    # The store reads `$1a` as a group's name, and escapes `$` by doubling it.
    template = re.sub(
        r"\\([\\$])|\$([0-9]+)",
        lambda found: f"${{{found[2]}}}" if found[2] else found[1].replace("$", "$$"),
        text(replacement),
    )
    return _by_sparql("REPLACE", text(value), text(pattern), template, text(flags) if flags else "")


def _tokenize(value: Value, pattern: Value, flags: Value | None = None) -> list[Literal]:
    marked = _by_sparql("REPLACE", text(value), text(pattern), _SEPARATOR, text(flags) if flags else "").value
    return list(map(Literal, marked.split(_SEPARATOR))) if marked else []


def _substring(value: Value, start: Value, length: Value | None = None) -> Literal:
    """Positions count from 1."""
    whole = text(value)
    try:
        first = math.floor(2 * amount(start) + 1) // 2
        end = first + math.floor(2 * amount(length) + 1) // 2 if length else len(whole) + 1
    except (ArithmeticError, ValueError):
        raise NoResult from None
    return Literal(whole[max(first - 1, 0) : max(end - 1, 0)])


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
    return literal_of(value).value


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
