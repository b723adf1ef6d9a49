"""The rows without blank nodes that the copy holds, by part, with the hash that the store gave each."""

import zlib
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.upstream.fetching import Batch, Census

Row = tuple[Quad, int]


class Part(NamedTuple):
    """The triples of a property, or the members of a class."""

    predicate: NamedNode
    kind: NamedNode | None = None

    @classmethod
    def of(cls, quad: Quad) -> "Part":
        predicate = quad.predicate
        is_member = predicate == RDF.type and isinstance(quad.object, NamedNode)
        return cls(predicate, quad.object if is_member else None)  # type: ignore[arg-type]


def bucket(checksum: int, digits: int) -> str:
    """The first digit of every hash is the same."""
    return str(checksum)[1 : 1 + digits]


class _Pack:
    """Rows in a few bytes each, since they are read only after a change."""

    def __init__(self, rows: Collection[Row]) -> None:
        self.hashes = array("q", (checksum for _, checksum in rows))
        self.census = Census(len(rows), sum(self.hashes))
        text = serialize((quad for quad, _ in rows), format=RdfFormat.N_QUADS)
        self._text = zlib.compress(text or b"", 1)

    def __iter__(self) -> Iterator[Row]:
        quads = parse(zlib.decompress(self._text), RdfFormat.N_QUADS, lenient=True)
        return zip(list(quads), self.hashes, strict=True)


@dataclass(frozen=True)
class Inventory:
    """A quad has a row for each selection that matches it. Immutable, so a failed refresh leaves no trace."""

    _packs: Mapping[Part, tuple[_Pack, ...]] = field(default_factory=dict)

    @property
    def census(self) -> Census:
        return total(pack.census for packs in self._packs.values() for pack in packs)

    def by_part(self) -> dict[Part, Census]:
        return {part: total(pack.census for pack in packs) for part, packs in self._packs.items()}

    def by_bucket(self, part: Part, digits: int) -> dict[str, Census]:
        hashes = defaultdict(list)
        for pack in self._packs.get(part, ()):
            for checksum in pack.hashes:
                hashes[bucket(checksum, digits)].append(checksum)
        return {name: Census(len(each), sum(each)) for name, each in hashes.items()}

    def rows(self, part: Part) -> list[Row]:
        return [row for pack in self._packs.get(part, ()) for row in pack]

    def plus(self, rows: Iterable[Row]) -> "Inventory":
        parts = defaultdict(list)
        for row in rows:
            parts[Part.of(row[0])].append(row)
        grown = {part: (*self._packs.get(part, ()), _Pack(each)) for part, each in parts.items()}
        return Inventory({**self._packs, **grown})

    def without(self, parts: Collection[Part]) -> "Inventory":
        return Inventory({part: packs for part, packs in self._packs.items() if part not in parts})

    def since(self, earlier: "Inventory") -> tuple[list[Quad], list[Quad]]:
        """The quads to take out of a store that has the earlier rows, and those to put in afterwards."""
        gone: list[Quad] = []
        new: list[Quad] = []
        for part in self._packs.keys() | earlier._packs.keys():
            old, packs = earlier._packs.get(part, ()), self._packs.get(part, ())
            if packs[: len(old)] == old:
                new += (quad for pack in packs[len(old) :] for quad, _ in pack)
                continue
            before, after = ({quad for quad, _ in each.rows(part)} for each in (earlier, self))
            gone += (removed := before - after)
            # "01" and "1" are one integer in the copy, which stays as long as either does.
            subjects = {quad.subject for quad in removed}
            new += (quad for quad in after if quad not in before or quad.subject in subjects)
        return gone, new


def rows_of(batch: Batch) -> Iterator[Row]:
    return zip(batch.quads, batch.hashes, strict=True)


def total(censuses: Iterable[Census]) -> Census:
    return Census(*map(sum, zip(*censuses, strict=True)))
