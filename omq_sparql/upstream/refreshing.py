"""Finding the parts of the copy that the store has changed, and fetching those alone.

Censuses by part and by bucket only say where to look: a cap may cut them, and the store may change
between them. What shows that the copy is one version of the store is the `snapshot` that follows.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from pyoxigraph import NamedNode, QuerySolution

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.upstream.endpoint import integer
from omq_sparql.upstream.fetching import _COLUMNS, _IS_GROUND, Batch, Census, Changed, Fetcher
from omq_sparql.upstream.inventory import Inventory, Part, Row, bucket, rows_of, total
from omq_sparql.upstream.selection import Selection

K = TypeVar("K")
_LARGE = 100  # rows, from which a part is compared bucket by bucket
_MAX_DIGITS = 3
_MAX_BUCKETS = 400  # in one filter, and so in one part
_MAX_PARTS = 400  # in one request
_MAX_PAGES = 20  # of a census by group; the store reads all the rows for each
_KIND = f'IF(?p = {RDF.type} && isIRI(?o), ?o, "")'


class Refresher(Fetcher):
    def snapshot(self, selections: Collection[Selection], blank_rows: int) -> tuple[Census, Batch]:
        """The census of all matches, and those with blank nodes, of which about so many are expected.

        A census may be blind to which blank node is which, so both come in one response if they fit.
        """
        if blank_rows + 1 < self._limit:
            pattern = self._layout.pattern(selections)
            sums = f"(COUNT(*) AS ?n) (SUM({self._hash}) AS ?sum) (SUM(IF({_IS_GROUND}, 0, 1)) AS ?blank)"
            rows = self._rows(f"{{ {pattern} }} FILTER(!{_IS_GROUND})")
            both = f"{{ SELECT {sums} {{ {pattern} }} }} UNION {{ {rows} }}"
            found = self._endpoint.select(f"SELECT {_COLUMNS} ?n ?sum ?blank {{ {both} }}")
            with self._endpoint.parsing():
                for row in found:
                    if row["n"] is not None and _number(row, "blank") == len(found) - 1:
                        return _census(row), self._read(each for each in found if each["n"] is None).blank
        blank = self.blank(selections)
        return self.census(selections), blank

    def renewed(self, inventory: Inventory, selections: Collection[Selection], size: int) -> Inventory:
        """With the parts that differ fetched again. The store has `size` matches without blank nodes."""
        groups = self._groups(self._ground(selections), f"BIND({_KIND} AS ?key)", "?p ?key", size)
        with self._endpoint.parsing():
            found = {_part(row): _census(row) for row in groups}
        held = inventory.by_part()
        changed = _differing(held, found)
        rows: list[Row] = []
        whole = []
        for part in changed & found.keys():
            is_large = part in held and min(held[part].size, found[part].size) >= _LARGE
            if is_large and (patched := self._patched(inventory, selections, part, found[part].size)):
                rows += patched
            else:
                whole.append(part)
        whole.sort(key=str)
        for start in range(0, len(whole), _MAX_PARTS):
            parts = whole[start : start + _MAX_PARTS]
            pattern = self._of_parts(selections, parts)
            rows += rows_of(self._in_pages(pattern, sum(found[part].size for part in parts)))
        return inventory.without(changed).plus(rows)

    def _patched(
        self, inventory: Inventory, selections: Collection[Selection], part: Part, size: int
    ) -> list[Row] | None:
        """All rows of the part, unless so many of its buckets differ that it is better fetched whole."""
        # With about as many buckets as a bucket has rows, the fewest rows are sent.
        digits = min(len(str(size)) // 2, _MAX_DIGITS, max(len(str(self._limit)) - 1, 1))
        pattern, key = self._of_parts(selections, [part]), f"SUBSTR(STR({self._hash}), 2, {digits})"
        groups = self._groups(pattern, f"BIND({key} AS ?key)", "?key", size)
        with self._endpoint.parsing():
            found = {row["key"].value: _census(row) for row in groups}
        changed = _differing(inventory.by_bucket(part, digits), found)
        if len(changed) > min(len(found) // 2, _MAX_BUCKETS):
            return None
        rows = [row for row in inventory.rows(part) if bucket(row[1], digits) not in changed]
        if wanted := sorted(changed & found.keys()):
            # Bound first, as some stores compute the left side of IN once for each member.
            names = ", ".join(f'"{name}"' for name in wanted if name.isdigit() or not name)
            pattern = f"{{ {pattern} }} BIND({key} AS ?key) FILTER(?key IN ({names}))"
            rows += rows_of(self._in_pages(pattern, sum(found[name].size for name in wanted)))
        return rows

    def _groups(self, pattern: str, binding: str, keys: str, size: int) -> list[QuerySolution]:
        """A census for each value of the keys. They are paged until they add up to the size."""
        sums = f"(COUNT(*) AS ?n) (SUM({self._hash}) AS ?sum)"
        query = f"SELECT {keys} {sums} {{ {{ {pattern} }} {binding} }} GROUP BY {keys} ORDER BY {keys}"
        found: list[QuerySolution] = []
        for _ in range(_MAX_PAGES):
            page = self._endpoint.select(f"{query} LIMIT {self._limit} OFFSET {len(found)}")
            with self._endpoint.parsing():
                page = [row for row in page if _number(row, "n")]  # some stores make a group of no rows
                found += page
                if not page or total(map(_census, found)).size >= size:
                    return found
        raise TooManyParts

    def _ground(self, selections: Collection[Selection]) -> str:
        return f"{{ {self._layout.pattern(selections)} }} FILTER({_IS_GROUND})"

    def _of_parts(self, selections: Collection[Selection], parts: Collection[Part]) -> str:
        """Matches each of their rows as often as the selections do."""
        untyped = Part(RDF.type)  # a literal in the place of a class
        branches = []
        if narrowed := [each for part in parts if part != untyped for each in _narrowed(selections, part)]:
            branches.append(f"{{ {self._ground(narrowed)} }}")
        if untyped in parts and (narrowed := list(_narrowed(selections, untyped))):
            branches.append(f"{{ {self._ground(narrowed)} FILTER(isLiteral(?o)) }}")
        if not branches:
            raise Changed  # the store named a part that it was not asked about
        return " UNION ".join(branches)


class TooManyParts(Exception):
    """The store's row cap makes it cheaper to fetch everything than to ask what has changed."""


def _narrowed(selections: Collection[Selection], part: Part) -> Iterator[Selection]:
    for each in selections:
        if each.predicate in (None, part.predicate) and (not part.kind or each.object in (None, part.kind)):
            yield replace(each, predicate=part.predicate, object=part.kind or each.object)


def _differing(held: Mapping[K, Census], found: Mapping[K, Census]) -> set[K]:
    return {key for key in held.keys() | found.keys() if held.get(key) != found.get(key)}


def _part(row: QuerySolution) -> Part:
    return Part(row["p"], row["key"] if isinstance(row["key"], NamedNode) else None)


def _census(row: QuerySolution) -> Census:
    return Census(_number(row, "n"), _number(row, "sum"))


def _number(row: QuerySolution, name: str) -> int:
    """Some stores leave the sum of nothing unbound."""
    return 0 if row[name] is None else integer(row[name])
