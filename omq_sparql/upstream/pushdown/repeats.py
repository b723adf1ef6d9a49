"""The places in a query where it makes no difference how often a solution occurs."""

import re
from collections.abc import Iterator

from omq_sparql.sparql.outline import Bind, Filter, Minus, Outline, Part, Select, Triples
from omq_sparql.sparql.syntax import Span

# Found in a name or a string, these only cost a DISTINCT.
_VARIES = re.compile(r"(?:RAND|UUID|BNODE)\s*[(#]", re.IGNORECASE)
_DISTINCT = re.compile(r"\s*DISTINCT[\s?$(]", re.IGNORECASE)
_COUNTS_ROWS = re.compile(r"DISTINCT[^?$]*\*", re.IGNORECASE)


def shows_every_variable(outline: Outline) -> bool:
    """Whether a `*` would take in a variable that was added."""
    has_star = any(isinstance(each, Select) and each.is_star for each in outline.parts)
    return has_star or bool(_COUNTS_ROWS.search(outline.text))


def taken_as_sets(outline: Outline, form: str) -> set[Span]:
    """The first span of each such basic pattern. It may also bind further variables."""
    text, top = outline.text, outline.top

    def within(part: Part, is_set: bool) -> Iterator[Span]:
        if isinstance(part, Triples) and is_set:
            yield part.pattern.spans[0]
        elif isinstance(part, Filter | Bind | Minus):
            is_set = True
        elif isinstance(part, Select):
            if part is top and form == "ASK":
                is_set = "OFFSET" not in text[top.where.span[1] :].upper()
            else:
                is_set = bool(part.head and _DISTINCT.match(text, part.head[0])) and not part.is_star
            is_set &= part.keys is None
        for each in part.inner:
            yield from within(each, is_set)

    return set() if _VARIES.search(text) else set(within(top, False))
