"""Edits query text by position, so that all the rest stays exactly as it was written."""

from collections.abc import Iterable

from omq_sparql.sparql.syntax import PathPattern, Span, TriplePattern

__all__ = ["Edit", "pattern_text", "splice", "unspliced"]

Edit = tuple[Span, str]


def splice(text: str, edits: Iterable[Edit]) -> str:
    """Replaces each span. An empty span inserts: in the order given, and before a span that starts there."""
    pieces = []
    done = 0
    for (start, end), replacement in sorted(edits, key=lambda edit: edit[0]):
        if not done <= start <= end <= len(text):
            raise ValueError(f"the span {(start, end)} overlaps another or lies outside the text")
        pieces += [text[done:start], replacement]
        done = end
    return "".join([*pieces, text[done:]])


def unspliced(position: int, edits: Iterable[Edit]) -> int:
    """Where a position of the spliced text was before. One in a replacement goes to the start of its span."""
    for (start, end), replacement in sorted(edits, key=lambda edit: edit[0]):
        if position < start + len(replacement):
            return min(position, start)
        position += end - start - len(replacement)
    return position


def pattern_text(triples: Iterable[TriplePattern], paths: Iterable[PathPattern] = ()) -> str:
    """SPARQL for the patterns, without braces. It needs no base or prefixes."""
    return " ".join(
        [f"{triple.subject} {triple.predicate} {triple.object} ." for triple in triples]
        + [f"{path.subject} {path.path} {path.object} ." for path in paths]
    )
