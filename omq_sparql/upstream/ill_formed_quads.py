"""The quads of the copy that have a stand-in for an ill-formed term, and the queries that can tell."""

import re
from collections.abc import Iterable
from itertools import product

from pyoxigraph import BlankNode, Literal, Quad, Triple

from omq_sparql.results.ill_formed import has_stand_in, with_stand_ins
from omq_sparql.upstream.selection import BlankEnd, Selection

# Found in a name or a string, these merely make the status more cautious.
_READS_IRIS = re.compile(r"(?:(?<!SUB)STR|(?<!IS)[IU]RI|GROUP_CONCAT|string>?)\s*[(#]", re.IGNORECASE)
_READS_TAGS = re.compile(r"LANG\s*[(#]", re.IGNORECASE)
_PICKS_BY_ORDER = re.compile(r"(?:MIN|MAX)\s*[(#]|ORDER\s*(?:BY|#).*(?:LIMIT|OFFSET)", re.I | re.DOTALL)
_REASON = (
    "the query reads the text or the order of terms, and the store has an ill-formed {}, "
    "which the copy spells otherwise"
)


class IllFormedQuads:
    def __init__(self) -> None:
        self._quads: set[Quad] = set()

    def note(self, gone: Iterable[Quad], new: Iterable[Quad]) -> None:
        if self._quads:
            self._quads.difference_update(gone)
        self._quads.update(with_stand_ins(new))

    def reasons(self, text: str, read: Iterable[Selection]) -> tuple[str, ...]:
        """Why a query's rows may not be the store's. What the copy holds for other queries plays no part."""
        if not self._quads:
            return ()
        shapes = {
            (each.subject, each.predicate, BlankNode if isinstance(each.object, BlankEnd) else each.object)
            for each in read
        }
        quads = [quad for quad in self._quads if not shapes.isdisjoint(_shapes(quad))]
        return tuple(
            _REASON.format(kind)
            for kind, reads, has in (("IRI", _READS_IRIS, _has_iri), ("language tag", _READS_TAGS, _has_tag))
            if (reads.search(text) or _PICKS_BY_ORDER.search(text)) and any(map(has, quads))
        )


def _shapes(quad: Quad) -> Iterable[tuple[object, ...]]:
    value = BlankNode if isinstance(quad.object, BlankNode) else quad.object
    return product((quad.subject, None), (quad.predicate, None), (value, None))


def _has_iri(term: object) -> bool:
    if isinstance(term, Quad | Triple):
        return any(map(_has_iri, term))
    return has_stand_in(str(term.datatype if isinstance(term, Literal) else term))


def _has_tag(term: object) -> bool:
    if isinstance(term, Quad | Triple):
        return _has_tag(term.object)
    return isinstance(term, Literal) and has_stand_in(term.language or "")
