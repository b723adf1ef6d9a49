"""The text that an upstream store is sent in place of a client's query or update."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import QueryError
from omq_sparql.sparql.syntax import Query

Parsed = TypeVar("Parsed")
_ESCAPE = re.compile(r"\\(?:u|U0000)(00[0-7][0-9A-Fa-f])")


def vetted(
    text: str, prefixes: Mapping[str, str], parse: Callable[[str, Mapping[str, str]], Parsed]
) -> tuple[str, Parsed]:
    """The client's own text, unless it relies on the files' prefixes. `parse` refuses what is not allowed."""
    # Some stores undo escapes before they parse, so that one can end a comment or a string.
    unescaped = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    if unescaped != text and re.search("SERVICE|LOAD", unescaped, re.IGNORECASE):
        parse(unescaped, prefixes)
    try:
        return text, parse(text, {})
    except QueryError:
        parse(text, prefixes)  # for an error with the client's own columns
    used = (f"PREFIX {prefix}: {NamedNode(iri)} " for prefix, iri in prefixes.items() if f"{prefix}:" in text)
    text = "".join(used) + text
    return text, parse(text, {})


def self_contained(question: Question, answerer: Answerer) -> tuple[Question, Query]:
    """With its prefixes in its text."""

    def parse(text: str, prefixes: Mapping[str, str]) -> Query:
        return answerer.parse(replace(question, text=text, prefixes=tuple(prefixes.items())))

    text, query = vetted(question.text, dict(question.prefixes), parse)
    return replace(question, text=text, prefixes=()), query
