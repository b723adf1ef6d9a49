"""The names with which the holes of a class expression give a certain statement.

Each round splits the names of one hole into blocks, tests them all in one search, and keeps those that pass.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product

from pyoxigraph import Literal, NamedNode

from omq_sparql.knowledge.disjointness import disjoint_classes, split
from omq_sparql.knowledge.hierarchy import EXTREMES, Schema
from omq_sparql.knowledge.holes import Filler, Filling, Misfit, Sort, holes_in, is_positive
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDFS, Term
from omq_sparql.store.dictionary import ANYONE

Expression = owl.ClassExpression
Names = Mapping[Expression, Term]  # the classes that a plain variable can stand for, with its value for each
Row = tuple[dict[NamedNode, Term], Collection[Term]]  # a name for each hole, and the values of that variable

_AT_ONCE = 4000  # expressions that are Horn
_FEW = 16  # those that are not: each puts a case distinction on every element
_DATATYPES = 3  # each value is sorted into all that one search has
_FAN = 8


class Fillings:
    """`trivial` are the holes that may be `owl:Thing` and the like. It adds to the schema's `reasons`."""

    def __init__(self, schema: Schema, expressions: tuple[Expression, ...], trivial: Collection[NamedNode]):
        self._schema, self._expressions = schema, expressions
        holes = sorted(holes_in(expressions), key=lambda each: each[1].value)
        self._sorts = dict(reversed(holes))
        self.candidates: Filling = {
            name: self._names(self._sorts[name], name in trivial) for name, _ in holes
        }

    def _names(self, sort: Sort, trivial: bool) -> list[Term]:
        schema = self._schema
        if sort is Sort.VALUE:
            return [*schema.base.facts.terms.terms(schema.base.facts.individuals.tolist()), *self._literals]
        if sort is Sort.PROPERTY:
            names = [*schema.properties(False), *schema.properties(True)]
            names.remove(OWL.topDataProperty)  # OWL 2 allows it in no restriction
        else:
            names = [*schema.classes, *(schema.datatypes if self._data_properties else ())]
        return [each for each in names if trivial or each not in (*EXTREMES, RDFS.Literal)]

    @cached_property
    def _data_properties(self) -> list[NamedNode]:
        if Sort.PROPERTY in self._sorts.values():
            return [each for each in self._schema.properties(True) if each not in EXTREMES]
        used = (each.iri for each in owl.parts(self._expressions) if isinstance(each, owl.Property))
        return list(filter(self._schema.takes_values, used))

    @cached_property
    def _literals(self) -> list[Term]:
        """One spelling of each value that the axioms have, or that the facts give these properties."""
        if not self._data_properties:
            return []
        base = self._schema.base
        certain, reasons = base.certain(
            base.symbols.role(owl.Property(each), True) for each in self._data_properties
        )
        self._schema.reasons |= reasons
        values = sorted({value for edges in certain.values() for value in edges.rows[:, 1].tolist()})
        written = (each for each in owl.parts(base.ontology.axioms) if isinstance(each, Literal))
        spelled: dict[int, Term] = dict(zip(values, base.facts.terms.terms(values), strict=True))
        return list((spelled | {base.facts.constant(each): each for each in written}).values())

    def of_members(self, member: Term | None) -> Iterator[Row]:
        """With the individuals that are in the one expression, under their least names."""
        schema, base = self._schema, self._schema.base
        [expression] = self._expressions

        def test(fillings: Sequence[Filling], _: Collection[Term] | None) -> list[set[Term]]:
            filled = self._filled(expression, fillings, wide=True)
            members: dict[Expression | None, set[Term]] = {None: set()}
            for batch in _batches(list(dict.fromkeys(filter(None, filled)))):
                schema.spend(len(batch) * (1 if is_positive(batch[0]) else _FEW))
                theory = base.theory.fork()
                concepts = [*map(theory.weaker, batch)]
                solution = base.solve(theory, concepts)
                schema.reasons |= base.reasons(theory, concepts, solution.caveats)
                for each, concept in zip(batch, concepts, strict=True):
                    ids = solution.certain[concept].rows[:, 0]
                    ids = ids[ids != ANYONE] if member is None else ids[ids == base.facts.constant(member)]
                    members[each] = set(base.facts.terms.terms(ids.tolist()))
            return [members[each] for each in filled]

        return self._search(test)

    def of_inclusion(
        self, left: Expression | Names, right: Expression | Names, both_ways: bool
    ) -> Iterator[Row]:
        """At most one side has `Names`. Without any, the values of a row are a stand-in."""

        def side(
            given: Expression | Names, fillings: Sequence[Filling], among: Collection[Term] | None, wide: bool
        ) -> Names | list[Expression | None]:
            if isinstance(given, Mapping):
                return {each: name for each, name in given.items() if among is None or name in among}
            return self._filled(given, fillings, wide)

        def test(fillings: Sequence[Filling], among: Collection[Term] | None) -> list[set[Term]]:
            found = self._included(side(left, fillings, among, False), side(right, fillings, among, True))
            if both_ways and (passed := [number for number, values in enumerate(found) if values]):
                fillings, among = [fillings[number] for number in passed], set[Term]().union(*found)
                back = self._included(side(right, fillings, among, False), side(left, fillings, among, True))
                for number, values in zip(passed, back, strict=True):
                    found[number] = found[number] & values
            return found

        return self._search(test)

    def _included(
        self, subs: Names | list[Expression | None], sups: Names | list[Expression | None]
    ) -> list[set[Term]]:
        lefts, rights = (list(dict.fromkeys(filter(None, side))) for side in (subs, sups))
        pairs = _inclusions(self._schema, lefts, rights) if lefts and rights else ()
        values: dict[Expression | None, set[Term]] = defaultdict(set)
        if isinstance(subs, Mapping):
            for sub, sup in pairs:
                values[sup].add(subs[sub])
            return [values[each] for each in sups]
        if isinstance(sups, Mapping):
            for sub, sup in pairs:
                values[sub].add(sups[sup])
            return [values[each] for each in subs]
        holding = set(pairs)
        return [{OWL.Thing} if pair in holding else set() for pair in zip(subs, sups, strict=True)]

    def _filled(
        self, expression: Expression, fillings: Sequence[Filling], wide: bool
    ) -> list[Expression | None]:
        found: list[Expression | None] = [None] * len(fillings)
        for number, filling in enumerate(fillings):
            with suppress(Misfit):
                found[number] = Filler(self._schema, filling).fill(expression, wide)
        return found

    def _search(
        self, test: Callable[[Sequence[Filling], Collection[Term] | None], list[set[Term]]]
    ) -> Iterator[Row]:
        if not all(self.candidates.values()):
            return
        fillings: list[Filling] = [self.candidates]
        among: set[Term] | None = None
        while fillings:
            fillings = [part for each in fillings for part in self._split(each, len(fillings))]
            self._schema.spend(len(fillings))
            passed = [each for each in zip(fillings, test(fillings, among), strict=True) if each[1]]
            fillings, among = [], set()
            for filling, values in passed:
                if all(len(names) == 1 for names in filling.values()):
                    yield {name: names[0] for name, names in filling.items()}, values
                else:
                    fillings.append(filling)
                    among |= values

    def _split(self, filling: Filling, others: int) -> list[Filling]:
        for name, names in filling.items():
            if len(names) > 1:
                parts = _FAN
                if self._sorts[name] is Sort.PROPERTY:  # a block of them says nothing
                    parts = len(names)
                elif self._sorts[name] is Sort.CLASS or len(names) * others <= _AT_ONCE:
                    parts = max(_FAN, _AT_ONCE // others) if self._is_cheap else _FAN
                elif listed := [each for each in names if each in self._schema.base.ontology.individuals]:
                    # Those that axioms name are the likely ones, and a block that passes is slow to prove.
                    rest = [each for each in names if each not in self._schema.base.ontology.individuals]
                    blocks = (*([each] for each in listed), rest)
                    return [{**filling, name: block} for block in blocks if block]
                return [{**filling, name: block} for block in split(names, parts)]
        return [filling]

    @cached_property
    def _is_cheap(self) -> bool:
        return all(is_positive(_unwrapped(each)[1]) for each in self._expressions)


def _unwrapped(expression: Expression) -> tuple[tuple[owl.Property, ...], Expression]:
    """∀p.∀q.C as the path p, q and C."""
    path = []
    while isinstance(expression, owl.Only) and not isinstance(expression.filler, owl.DataRange):
        path.append(expression.property)
        expression = expression.filler
    return tuple(path), expression


def _batches(expressions: Sequence[Expression]) -> Iterator[Sequence[Expression]]:
    """The top property ties all things together, so it is kept away from the rest."""
    groups: dict[tuple[int, bool], list[Expression]] = defaultdict(list)
    for each in expressions:
        is_global = getattr(each, "property", None) == owl.Property(OWL.topObjectProperty)
        size = _DATATYPES if _has_datatype(each) else len(expressions) if is_positive(each) else _FEW
        groups[size, is_global].append(each)
    for (size, _), group in groups.items():
        yield from split(group, -(-len(group) // size))


def _has_datatype(expression: Expression) -> bool:
    filler = getattr(expression, "filler", None)
    return isinstance(filler, owl.DataRange) and not isinstance(filler, owl.Values)


def _inclusions(
    schema: Schema, lefts: Sequence[Expression], rights: Sequence[Expression]
) -> Iterator[tuple[Expression, Expression]]:
    """C ⊑ ∀p.D is asked as ∃p⁻.C ⊑ D, and C ⊑ ¬D as a disjointness, since those need no cases."""
    by_path: dict[tuple[owl.Property, ...], dict[Expression, Expression]] = defaultdict(dict)
    for right in rights:
        path, inner = _unwrapped(right)
        by_path[path][inner] = right
    alike: dict[tuple[Expression, ...], list[tuple[owl.Property, ...]]] = defaultdict(list)
    for path, inners in by_path.items():
        alike[tuple(inners)].append(path)
    schema.check(len(lefts) * len(by_path))
    for sups, paths in alike.items():
        subs: dict[Expression, list[tuple[Expression, tuple[owl.Property, ...]]]] = defaultdict(list)
        for left in lefts:
            for path in paths:
                sub = left
                for step in path:
                    sub = owl.Some(step.inverted(), sub)
                subs[sub].append((left, path))
        for sub, sup in _compared(schema, list(subs), sups):
            yield from ((left, by_path[path][sup]) for left, path in subs[sub])


def _compared(
    schema: Schema, subs: Sequence[Expression], sups: Sequence[Expression]
) -> Iterator[tuple[Expression, Expression]]:
    if denied := [each.operand for each in sups if isinstance(each, owl.Not)]:
        yield from ((sub, owl.Not(other)) for sub, other in disjoint_classes(schema, subs, denied))
    batches = list(_batches([each for each in sups if not isinstance(each, owl.Not)]))
    schema.check(len(subs) * len(batches))
    groups = [[each for each in subs if not _has_datatype(each)], *_batches([*filter(_has_datatype, subs)])]
    for group, batch in product(groups, batches):
        yield from ((sub, sup) for sub, above in schema.compare(group, batch).items() for sup in above)
