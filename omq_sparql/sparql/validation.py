"""Has pyoxigraph judge a text without evaluating any of it, and explains a rejection."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from pyoxigraph import NamedNode, Store

from omq_sparql.errors import LimitError, QueryError
from omq_sparql.sparql.lexer import place, quote
from omq_sparql.sparql.splice import Edit, splice, unspliced
from omq_sparql.sparql.terms import Source

Result = TypeVar("Result")

_POSITION = re.compile(r"error at (\d+):(\d+): ")
# Among the tokens that pyoxigraph says it expected, there is sometimes a sentence.
_SENTENCE = re.compile(r"(?:expected (?:one of )?|, )((?!one of)[A-Za-z]+(?: [\w*.]+){3,})")
# On an empty store this fails, and so ends the update before any of the user's operations.
_FAILING_OPERATION = "DROP GRAPH <urn:omq:absent> ; "


def checked(source: Source, read: Callable[[bool], Result]) -> Result:
    """Runs `read(diagnosing)`. After a failure it runs again, more slowly, to find the first cause."""
    _check_arguments(source)
    try:
        try:
            return read(False)
        except QueryError as error:
            failure = error
        read(True)
    except RecursionError:
        raise LimitError("brackets are nested too deeply") from None
    raise failure


def check_query(source: Source, edits: Sequence[Edit] = ()) -> None:
    # pyoxigraph looks at `default_graph` between parsing and planning, so a bad one stops it there.
    try:
        with suppress(ValueError):
            Store().query(
                splice(source.text, edits),
                base_iri=source.base,
                prefixes=dict(source.prefixes),
                default_graph=0,  # type: ignore[arg-type]
            )
    except SyntaxError as error:
        raise _rejection(source.text, edits, error) from None


def check_update(source: Source, first_operation: int | None, edits: Sequence[Edit]) -> None:
    """`first_operation` is where that starts in the text, if there is one."""
    if first_operation is not None:
        edits = [((first_operation, first_operation), _FAILING_OPERATION), *edits]
    try:
        with suppress(RuntimeError):
            Store().update(splice(source.text, edits), base_iri=source.base, prefixes=dict(source.prefixes))
    except SyntaxError as error:
        raise _rejection(source.text, edits, error) from None


def _check_arguments(source: Source) -> None:
    try:
        source.text.encode()
    except UnicodeEncodeError as error:
        raise QueryError(f"{place(source.text, error.start)}: this is not a Unicode character") from None
    for prefix, iri in [(None, source.base), *source.prefixes.items()]:
        try:
            if iri is not None:
                NamedNode(iri)
        except ValueError as error:
            role = "the base" if prefix is None else f"the prefix {quote(prefix + ':')}"
            raise QueryError(f"{role} is {quote(iri or '')}, which is not a valid IRI: {error}") from None


def _rejection(text: str, edits: Sequence[Edit], error: SyntaxError) -> QueryError:
    """The error is about the edited text, and the result about the user's own."""
    message = str(error.msg)
    position = 0
    if found := _POSITION.search(message):
        line, column = int(found[1]), int(found[2])
        above = splice(text, edits).split("\n")[: line - 1]
        position = unspliced(sum(len(row) + 1 for row in above) + column - 1, edits)
        if sentence := _SENTENCE.search(message):
            message = sentence[1]
        else:
            message = f"invalid syntax near {quote(text[max(0, position - 30) : position + 10])}"
    return QueryError(f"{place(text, position)}: {message}")
