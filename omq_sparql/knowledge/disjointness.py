"""Which classes, and which properties, have no member in common.

The pairs are too many to ask for one by one. But if a whole group has a common member, no two in it are
disjoint, so only the groups that have none are split.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import TypeVar

from pyoxigraph import NamedNode

from omq_sparql.clock import checkpoint
from omq_sparql.errors import LimitError
from omq_sparql.knowledge.hierarchy import Schema
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import RDFS

T = TypeVar("T", bound=Hashable)
Expression = owl.ClassExpression

_FAN = 4  # parts into which each side of a group is split
_MOST_PAIRS = 5_000_000


def disjoint_classes(
    schema: Schema, lefts: Sequence[Expression], rights: Sequence[Expression]
) -> Iterator[tuple[Expression, Expression]]:
    def are_empty(groups: Sequence[tuple[Expression, ...]]) -> list[bool]:
        return schema.are_empty([owl.And(group) for group in groups])

    if len(lefts) * len(rights) <= _FAN**2:
        return _clashing(lefts, rights, are_empty)
    stated = _Stated(schema)
    return _clashing(sorted(lefts, key=stated.place), sorted(rights, key=stated.place), are_empty, stated.of)


def complements(
    schema: Schema, lefts: Sequence[Expression], rights: Sequence[Expression]
) -> Iterator[tuple[Expression, Expression]]:
    above = schema.compare([owl.Not(each) for each in lefts], rights)
    covering = [(left, right) for left in lefts for right in above[owl.Not(left)]]
    are_empty = schema.are_empty([owl.And(pair) for pair in covering])
    return (pair for pair, is_empty in zip(covering, are_empty, strict=True) if is_empty)


def disjoint_properties(
    schema: Schema, lefts: Sequence[NamedNode], rights: Sequence[NamedNode], data: bool
) -> Iterator[tuple[NamedNode, NamedNode]]:
    def are_empty(groups: Sequence[tuple[NamedNode, ...]]) -> list[bool]:
        shared = [schema.below([owl.Property(iri) for iri in group], data) for group in groups]
        return schema.are_empty([owl.Some(each, owl.LITERAL if data else owl.THING) for each in shared])

    return _clashing(lefts, rights, are_empty)


class _Stated:
    """What follows at once from the axioms that say that named classes are disjoint. It only spares tests."""

    def __init__(self, schema: Schema) -> None:
        self._above: dict[Expression, set[Expression]] = defaultdict(set)
        self._below: dict[Expression, set[Expression]] = defaultdict(set)
        self._apart: dict[Expression, list[tuple[Expression, ...]]] = defaultdict(list)
        terms = schema.base.facts.terms
        named: dict[int, Expression] = {terms.id(name): owl.Class(name) for name in schema.classes}
        inclusions = schema.taxonomy.related(RDFS.subClassOf, None, None).rows.tolist()
        for sub, sup in (*inclusions, *((each, each) for each in named)):
            self._above[named[sub]].add(named[sup])
            self._below[named[sup]].add(named[sub])
        for axiom in schema.base.ontology.axioms:
            if isinstance(axiom, owl.DisjointClasses):
                for each in axiom.operands:
                    self._apart[each].append(axiom.operands)
        self._ranks = {each: (-len(self._below[each]), number) for number, each in named.items()}
        self._inherited = cache(self._disjoint_from_any)
        self.of = cache(self._of)

    def place(self, expression: Expression) -> list[tuple[int, int]]:
        """A key that puts the classes of one branch side by side, as those tend to overlap."""
        return sorted(map(self._ranks.__getitem__, self._above[expression]))

    def _of(self, expression: Expression) -> frozenset[Expression]:
        return self._inherited(frozenset(self._apart.keys() & self._above[expression]))

    def _disjoint_from_any(self, classes: frozenset[Expression]) -> frozenset[Expression]:
        others = {
            other for each in classes for group in self._apart[each] for other in group if other != each
        }
        return frozenset[Expression]().union(*(self._below[other] for other in others))


def _clashing(
    lefts: Sequence[T],
    rights: Sequence[T],
    are_empty: Callable[[Sequence[tuple[T, ...]]], list[bool]],
    known: Callable[[T], frozenset[T]] = lambda _: frozenset(),
) -> Iterator[tuple[T, T]]:
    """`are_empty` says of groups whether they have no common member."""
    wanted = set(rights)
    shares = {each: each & wanted for each in set(map(known, lefts))}
    if sum(len(shares[known(left)]) for left in lefts) > _MOST_PAIRS:
        raise LimitError(f"more than {_MOST_PAIRS:,} pairs are disjoint; ask about one class at a time")
    yield from ((left, right) for left in lefts for right in shares[known(left)])
    verdicts: dict[frozenset[T], bool] = {}
    blocks = [(lefts, rights)]
    while blocks := [open_part for block in blocks if (open_part := _unknown(*block, known))]:
        groups = [tuple(dict.fromkeys((*ones, *others))) for ones, others in blocks]
        untested = {}
        for group in groups:
            checkpoint()
            if (key := frozenset(group)) not in verdicts:
                verdicts[key] = any(not each.isdisjoint(key) for each in set(map(known, group)))
                if not verdicts[key]:
                    untested[key] = group
        verdicts.update(zip(untested, are_empty(list(untested.values())), strict=True))
        empty = [block for block, group in zip(blocks, groups, strict=True) if verdicts[frozenset(group)]]
        yield from ((ones[0], others[0]) for ones, others in empty if len(ones) == len(others) == 1)
        blocks = [
            part
            for ones, others in empty
            if len(ones) * len(others) > 1
            for part in product(split(ones, _FAN), split(others, _FAN))
        ]


def _unknown(
    lefts: Sequence[T], rights: Sequence[T], known: Callable[[T], frozenset[T]]
) -> tuple[Sequence[T], Sequence[T]] | None:
    """Those that are in some pair of which nothing is known."""
    wanted = set(rights)
    left_open = {each: wanted - each for each in set(map(known, lefts))}
    if not (others := set[T]().union(*left_open.values())):
        return None
    return [each for each in lefts if left_open[known(each)]], [each for each in rights if each in others]


def split(items: Sequence[T], parts: int) -> Iterable[Sequence[T]]:
    size = max(1, -(-len(items) // parts))
    return [items[start : start + size] for start in range(0, len(items), size)]
