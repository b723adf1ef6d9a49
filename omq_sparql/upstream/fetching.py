"""All the matches of a pattern from a store that may cut results, with proof that they are all.

The store computes a short hash of each row. A `Census` is the number of rows and the sum of their
hashes, so rows that add up to the store's census are the rows that it has, however they were paged.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, QuerySolution, Triple

from omq_sparql.errors import LimitError
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.endpoint import ESCAPED, Endpoint, integer

# STR fails on a blank node in most stores, so a census may be blind to which one a row has.
_PARTS = ("STR(?g)", "STR(?s)", "STR(?p)", "STR(?o)", "LANG(?o)", "STR(DATATYPE(?o))")
_TEXT = ', " ", '.join(f'COALESCE({part}, "")' for part in _PARTS)
# SPARQL cannot read hexadecimal, so the hash is made of the decimal digits of the digest.
_HASH = f'{XSD.integer}(CONCAT("1", SUBSTR(REPLACE(MD5(CONCAT({_TEXT})), "[a-f]+", ""), 1, 9)))'
_IS_GROUND = "(isIRI(?s) && (isIRI(?o) || isLiteral(?o)) && !(BOUND(?g) && isBlank(?g)))"
_NAMES = ("g", "s", "p", "o", "h", "digits")
_COLUMNS = " ".join(f"?{name}" for name in _NAMES)
# Labels that are the store's own identifiers: Virtuoso's, and those too long to be numbered per response.
_IDENTIFIER = re.compile(f"{ESCAPED}{b'nodeID://'.hex()}.+|(?!{ESCAPED}).{{16,}}")


class Changed(Exception):
    """What was fetched is not what the store has now."""


class Census(NamedTuple):
    size: int = 0
    checksum: int = 0

    def plus(self, other: "Census") -> "Census":
        return Census(self.size + other.size, self.checksum + other.checksum)


@dataclass
class Batch:
    quads: list[Quad] = field(default_factory=list)
    checksum: int = 0

    @property
    def census(self) -> Census:
        return Census(len(self.quads), self.checksum)


@dataclass
class Rows:
    """A blank node's label holds within one batch only."""

    ground: Batch = field(default_factory=Batch)
    blank: Batch = field(default_factory=Batch)

    @property
    def census(self) -> Census:
        return self.ground.census.plus(self.blank.census)


class Fetcher:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint, self._config = endpoint, endpoint.config
        self._cap: int | None = None

    def census(self, pattern: str) -> Census:
        return Census(
            *self._endpoint.numbers(f"SELECT (COUNT(*) AS ?n) (SUM({_HASH}) AS ?h) {{ {pattern} }}")
        )

    def fetch(self, pattern: str, room: int) -> Rows:
        """The matches at one moment. Raises `Changed` if that takes pages and they do not fit together."""
        (size,) = self._endpoint.numbers(f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}")
        if size > room:
            raise LimitError(
                f"the query needs {size:,} more triples of the upstream store, and the copy may hold "
                f"{self._config.max_triples:,} (upstream.max_triples)"
            )
        if not size:
            return Rows()
        if size <= self._config.page_size and (rows := self._at_once(pattern, size)):
            return rows
        rows = Rows(self._ground(f"{{ {pattern} }} FILTER({_IS_GROUND})"), self.blank(pattern))
        if rows.census != self.census(pattern):
            raise Changed
        return rows

    def blank(self, pattern: str) -> Batch:
        """The matches that have a blank node."""
        pattern = f"{{ {pattern} }} FILTER(!{_IS_GROUND})"
        rows = self._at_once(pattern, 0)
        return rows.blank if rows else self._blank_pages(pattern)

    def _at_once(self, pattern: str, expected: int) -> Rows | None:
        """One response that carries its own count, so that no change can come in between."""
        if self._cap is not None and expected >= self._cap:
            return None
        count = f"{{ SELECT (COUNT(*) AS ?n) {{ {pattern} }} }}"
        found = self._endpoint.select(f"SELECT {_COLUMNS} ?n {{ {count} UNION {{ {self._rows(pattern)} }} }}")
        with self._endpoint.parsing():
            counts = [integer(row["n"]) for row in found if row["n"] is not None]
        if counts == [len(found) - 1]:
            return self._read(row for row in found if row["n"] is None)
        self._cap = len(found)
        return None

    def _ground(self, pattern: str) -> Batch:
        """Sorting for every page is slow, and most stores repeat their order without it."""
        census = self.census(pattern)
        for is_sorted in (False, True):
            rows = Rows()
            while (start := rows.census.size) < census.size and (
                page := self._page(pattern, start, is_sorted)
            ):
                self._read(page, rows)
            if rows.census == census:
                return rows.ground
            if self.census(pattern) != census:
                raise Changed
        raise self._endpoint.error(
            f"cuts its results, and its pages do not add up to the {census.size:,} rows that it counts"
        )

    def _blank_pages(self, pattern: str) -> Batch:
        """Each page starts with the last row of the one before, to see that its labels still hold."""
        census = self.census(pattern)
        found = self._page(pattern, 0, is_sorted=True)
        while 1 < len(found) < census.size:
            page = self._page(pattern, len(found) - 1, is_sorted=True)
            terms = (term for row in (*page, *found[:1]) for term in row if isinstance(term, BlankNode))
            is_stable = all(_IDENTIFIER.fullmatch(term.value) for term in terms)
            if len(page) < 2 or not is_stable or tuple(page[0]) != tuple(found[-1]):
                break
            found += page[1:]
        batch = self._read(found).blank
        (distinct,) = self._endpoint.numbers(
            f"SELECT (COUNT(*) AS ?n) {{ SELECT DISTINCT ?g ?s ?p ?o {{ {pattern} }} }}"
        )
        if batch.census == census and len(set(batch.quads)) == distinct:
            return batch
        if self.census(pattern) != census:
            raise Changed
        raise self._endpoint.error(
            f"cuts its results, and the {census.size:,} rows with blank nodes cannot be paged, as their "
            "labels do not hold from one response to the next; raise the store's row cap above that number"
        )

    def _page(self, pattern: str, start: int, is_sorted: bool) -> list[QuerySolution]:
        # With the order in a subquery, Virtuoso's limit on sorted offsets does not apply. The hash is
        # outside, so that it is computed for the rows of this page only.
        if is_sorted:
            order = "?s ?p ?o STR(?o) LANG(?o) DATATYPE(?o) ?g"
            pattern = f"{{ SELECT ?g ?s ?p ?o {{ {pattern} }} ORDER BY {order} }}"
        window = f"SELECT ?g ?s ?p ?o {{ {pattern} }} LIMIT {self._config.page_size} OFFSET {start}"
        return self._endpoint.select(f"SELECT {_COLUMNS} {{ {self._rows(window)} }}")

    def _rows(self, pattern: str) -> str:
        rows = f"{{ {pattern} }} BIND({_HASH} AS ?h)"
        if self._endpoint.is_virtuoso:
            rounded = ", ".join(map(str, virtuoso.ROUNDED))
            rows += f' BIND(IF(DATATYPE(?o) IN ({rounded}), STR(?o), "") AS ?digits)'
        return rows

    def _read(self, found: Iterable[QuerySolution], rows: Rows | None = None) -> Rows:
        rows = rows or Rows()
        with self._endpoint.parsing():
            for row in found:
                graph, subject, predicate, value, checksum, digits = map(row.__getitem__, _NAMES)
                if digits is not None and digits.value:
                    value = Literal(digits.value, datatype=value.datatype)
                batch = rows.ground
                if isinstance(graph, BlankNode) or not (
                    isinstance(subject, NamedNode) and isinstance(value, NamedNode | Literal)
                ):
                    batch, graph, subject, value = rows.blank, _own(graph), _own(subject), _own(value)
                batch.quads.append(Quad(subject, predicate, value, graph))
                batch.checksum += integer(checksum)
        return rows


def _own(term: Any) -> Any:
    """The term with labels that no local file has."""
    if isinstance(term, BlankNode):
        return BlankNode("u" + blake2b(term.value.encode(), digest_size=12).hexdigest())
    return Triple(*map(_own, term)) if isinstance(term, Triple) else term
