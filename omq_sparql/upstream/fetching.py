"""All the matches of a pattern from a store that may cut results, with proof that they are all.

The store computes a short hash of each row. A `Census` is the number of rows and the sum of their
hashes, so rows that add up to the store's census are the rows that it has, however they were paged.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any, NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, QuerySolution, Triple

from omq_sparql.errors import LimitError, UpstreamError
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.endpoint import Endpoint, integer
from omq_sparql.upstream.selection import Layout, Selection
from omq_sparql.upstream.survey import layout_of
from omq_sparql.upstream.tolerance import ESCAPED

# STR fails on a blank node in most stores, so a census may be blind to which one a row has.
# Virtuoso can take STR of an unbound variable for "true", hence the test of ?g.
_TEXT = (
    'IF(BOUND(?g), COALESCE(STR(?g), ""), ""), " ", COALESCE(STR(?s), ""), " ", STR(?p), " ", '
    'COALESCE(STR(?o), ""), " ", IF(isLiteral(?o), CONCAT(LANG(?o), COALESCE(STR(DATATYPE(?o)), "")), "")'
)
_IS_GROUND = "(isIRI(?s) && (isIRI(?o) || isLiteral(?o)) && !(BOUND(?g) && isBlank(?g)))"
_NAMES = ("g", "s", "p", "o", "h", "digits")
_COLUMNS = " ".join(f"?{name}" for name in _NAMES)
# Labels that are the store's own identifiers: Virtuoso's, and those too long to be numbered per response.
_IDENTIFIER = re.compile(f"{ESCAPED}{b'nodeID://'.hex()}.+|(?!{ESCAPED}).{{16,}}")


class Changed(Exception):
    """What was fetched is not what the store has now."""


class TooManyBlankNodes(UpstreamError):
    """They need one response, and the store cuts it."""


class Census(NamedTuple):
    size: int = 0
    checksum: int = 0

    def plus(self, other: "Census") -> "Census":
        return Census(self.size + other.size, self.checksum + other.checksum)


@dataclass
class Batch:
    quads: list[Quad] = field(default_factory=list)
    hashes: list[int] = field(default_factory=list)  # the store's, one for each quad
    is_paged: bool = False  # it has blank nodes, and more than fit in one response

    @property
    def census(self) -> Census:
        return Census(len(self.quads), sum(self.hashes))


@dataclass
class Rows:
    """A blank node's label holds within one batch only."""

    ground: Batch = field(default_factory=Batch)
    blank: Batch = field(default_factory=Batch)
    is_paged: bool = False

    @property
    def census(self) -> Census:
        return self.ground.census.plus(self.blank.census)


class Fetcher:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint, self._config = endpoint, endpoint.config
        self._limit = self._config.page_size  # of rows in one response; it falls when a cap shows
        self._mismatch: tuple[Census, Census] | None = None

    @property
    def _layout(self) -> Layout:
        return layout_of(self._endpoint)

    @property
    def _hash(self) -> str:
        """SPARQL cannot read hexadecimal, so it is the decimal digits of a digest, of any case and length."""
        digits = f'REPLACE(STR({self._endpoint.digest}(CONCAT({_TEXT}))), "[^0-9]+", "")'
        return f'{XSD.integer}(CONCAT("1", SUBSTR({digits}, 1, 9)))'

    def census(self, selections: Collection[Selection]) -> Census:
        return self._census(self._layout.pattern(selections))

    def stamp(self, selections: Collection[Selection], owning: Collection[NamedNode]) -> Census:
        """A census that also sees which name has which blank node as the value of an `owning` predicate."""
        if not owning:
            return self.census(selections)
        owned = f"VALUES ?k {{ {' '.join(map(str, owning))} }} {self._layout.anywhere('?s ?k ?b . ?b ?p ?o')}"
        return self._census(f"{self._layout.pattern(selections)} UNION {{ {owned} FILTER(isBlank(?b)) }}")

    def fetch(self, selections: Collection[Selection], room: int, verify: bool = True) -> Rows:
        """The matches at one moment. Raises `Changed` if that takes pages and they do not fit together.

        Without `verify`, the caller takes a census that includes them.
        """
        pattern = self._layout.pattern(selections)
        if not (selections and (size := self._count(pattern))):
            return Rows()
        if size > room:
            raise LimitError(
                f"the query needs {size:,} triples of the upstream store, and the copy may hold "
                f"{self._config.max_triples:,} (upstream.max_triples)"
            )
        if size < self._limit and (rows := self._at_once(pattern)):
            return rows
        rows = Rows(blank=self.blank(selections), is_paged=True)
        for batch in self._in_parts(sorted(selections, key=str)):
            rows.ground.quads += batch.quads
            rows.ground.hashes += batch.hashes
        if not verify or rows.census == (census := self._census(pattern)):
            return rows
        if self._mismatch == (rows.census, census):  # twice the same is no coincidence
            raise self._endpoint.error("sends rows that do not add up to its own count and checksum")
        self._mismatch = rows.census, census
        raise Changed

    def blank(self, selections: Collection[Selection]) -> Batch:
        """The matches that have a blank node."""
        pattern = f"{{ {self._layout.pattern(selections)} }} FILTER(!{_IS_GROUND})"
        rows = self._at_once(pattern)
        return rows.blank if rows else self._blank_pages(pattern)

    def _count(self, pattern: str) -> int:
        return self._endpoint.numbers(f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}")[0]

    def _census(self, pattern: str) -> Census:
        return Census(
            *self._endpoint.numbers(f"SELECT (COUNT(*) AS ?n) (SUM({self._hash}) AS ?h) {{ {pattern} }}")
        )

    def _at_once(self, pattern: str) -> Rows | None:
        """One response that carries its own count, so that no change can come in between."""
        count = f"{{ SELECT (COUNT(*) AS ?n) {{ {pattern} }} }}"
        found = self._endpoint.select(f"SELECT {_COLUMNS} ?n {{ {count} UNION {{ {self._rows(pattern)} }} }}")
        with self._endpoint.parsing():
            counts = [integer(row["n"]) for row in found if row["n"] is not None]
        if counts == [len(found) - 1]:
            return self._read(row for row in found if row["n"] is None)
        if not self._endpoint.sends_more_than(len(found)):
            self._limit = min(self._limit, len(found))
        return None

    def _in_parts(self, selections: Sequence[Selection]) -> Iterator[Batch]:
        """The matches without blank nodes. An offset into one selection is far cheaper than into many."""
        pattern = f"{{ {self._layout.pattern(selections)} }} FILTER({_IS_GROUND})"
        size, middle = self._count(pattern), len(selections) // 2
        if size > self._limit and middle:
            yield from self._in_parts(selections[:middle])
            yield from self._in_parts(selections[middle:])
        else:
            yield self._in_pages(pattern, size)

    def _in_pages(self, pattern: str, size: int) -> Batch:
        """Sorting for every page is slow, and most stores repeat their order without it."""
        censuses = set()
        for is_sorted in (False, True):
            rows = Rows()
            batch = rows.ground
            while len(batch.quads) < size and (page := self._page(pattern, len(batch.quads), is_sorted)):
                self._read(page, rows)
            if len(set(batch.quads)) == size:
                return batch
            censuses.add(census := self._census(pattern))  # a quad can match twice
            if batch.census == census:
                return batch
            if census.size != size or len(censuses) > 1:
                raise Changed
        raise self._endpoint.error(
            f"cuts its results, and its pages do not add up to the {size:,} rows that it counts"
        )

    def _blank_pages(self, pattern: str) -> Batch:
        census = self._census(pattern)
        distinct = self._count(f"SELECT DISTINCT ?g ?s ?p ?o {{ {pattern} }}")
        for is_sorted in (False, True):
            batch = self._read(self._overlapping_pages(pattern, census.size, is_sorted)).blank
            if batch.census == census and len(set(batch.quads)) == distinct:
                return replace(batch, is_paged=True)
        if self._census(pattern) != census:
            raise Changed
        error = self._endpoint.error(
            f"cuts its results, and the {census.size:,} rows with blank nodes cannot be paged, as their "
            "labels do not hold from one response to the next; raise the store's row cap above that number"
        )
        raise TooManyBlankNodes(*error.args)

    def _overlapping_pages(self, pattern: str, size: int, is_sorted: bool) -> list[QuerySolution]:
        """Each page starts with the last row of the one before, to see that its labels still hold."""
        found = self._page(pattern, 0, is_sorted)
        while 1 < len(found) < size:
            page = self._page(pattern, len(found) - 1, is_sorted)
            terms = (term for row in (*page, *found[:1]) for term in row if isinstance(term, BlankNode))
            is_stable = all(_IDENTIFIER.fullmatch(term.value) for term in terms)
            if len(page) < 2 or not is_stable or tuple(page[0]) != tuple(found[-1]):
                break
            found += page[1:]
        return found

    def _page(self, pattern: str, start: int, is_sorted: bool) -> list[QuerySolution]:
        # With the order in a subquery, Virtuoso's limit on sorted offsets does not apply. The hash is
        # outside, so that it is computed for the rows of this page only.
        if is_sorted:
            order = "?s ?p ?o STR(?o) LANG(?o) DATATYPE(?o) ?g"
            pattern = f"{{ SELECT ?g ?s ?p ?o {{ {pattern} }} ORDER BY {order} }}"
        window = f"SELECT ?g ?s ?p ?o {{ {pattern} }} LIMIT {max(self._limit, 2)} OFFSET {start}"
        return self._endpoint.select(f"SELECT {_COLUMNS} {{ {self._rows(window)} }}")

    def _rows(self, pattern: str) -> str:
        rows = f"{{ {pattern} }} BIND({self._hash} AS ?h)"
        if self._endpoint.is_virtuoso:
            rounded = ", ".join(map(str, virtuoso.ROUNDED))
            rows += (
                f" BIND(IF(isNumeric(?o), IF(DATATYPE(?o) IN ({rounded}), STR(?o), ?none), ?none) AS ?digits)"
            )
        return rows

    def _read(self, found: Iterable[QuerySolution], rows: Rows | None = None) -> Rows:
        rows = rows or Rows()
        with self._endpoint.parsing():
            for row in found:
                graph, subject, predicate, value, checksum, digits = map(row.__getitem__, _NAMES)
                if digits is not None:
                    value = Literal(digits.value, datatype=value.datatype)
                batch = rows.ground
                if isinstance(graph, BlankNode) or not (
                    isinstance(subject, NamedNode) and isinstance(value, NamedNode | Literal)
                ):
                    batch, graph, subject, value = rows.blank, _own(graph), _own(subject), _own(value)
                batch.quads.append(Quad(subject, predicate, value, graph))
                batch.hashes.append(integer(checksum))
        return rows


def _own(term: Any) -> Any:
    """The term with labels that no local file has."""
    if isinstance(term, BlankNode):
        return BlankNode("u" + blake2b(term.value.encode(), digest_size=12).hexdigest())
    return Triple(*map(_own, term)) if isinstance(term, Triple) else term
