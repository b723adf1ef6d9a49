"""Class expressions with holes, which stand for the names of classes, properties, individuals or datatypes.

A hole can be filled with several names at once. The result then includes, or is included in, each expression
that one of those names gives. So one test can rule them all out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import TypeVar

from pyoxigraph import Literal, NamedNode

from omq_sparql.knowledge.hierarchy import Schema
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OMQ, OWL, Term

T = TypeVar("T")
Filling = Mapping[NamedNode, Sequence[Term]]  # the names that each hole may have

_PREFIX = f"{OMQ.iri}hole:"


class Sort(Enum):
    PROPERTY = 0
    CLASS = 1  # or a datatype
    VALUE = 2  # an individual or a literal


class Misfit(Exception):
    """The names make no expression, as when a data property gets a class for its filler."""


def hole(label: str) -> NamedNode:
    return NamedNode(_PREFIX + label.encode().hex())


def is_hole(term: object) -> bool:
    return isinstance(term, NamedNode) and term.value.startswith(_PREFIX)


def holes_in(expression: object) -> Iterator[tuple[NamedNode, Sort]]:
    for part in owl.parts(expression):
        match part:
            case owl.Property(name) if is_hole(name):
                yield name, Sort.PROPERTY
            case owl.Class(NamedNode() as name) | owl.Datatype(name) if is_hole(name):
                yield name, Sort.CLASS
            case owl.OneOf(names):
                yield from ((name, Sort.VALUE) for name in names if is_hole(name))  # type: ignore[misc]


def is_positive(expression: owl.Filler) -> bool:
    """Whether it can be a premise without a case distinction, or a limit on a number."""
    match expression:
        case owl.And(operands) | owl.Or(operands):
            return all(map(is_positive, operands))
        case owl.Some(_, filler) | owl.AtLeast(0 | 1, _, filler):
            return is_positive(filler)
    return not isinstance(expression, owl.Not | owl.Only | owl.AtLeast | owl.AtMost)


class Filler:
    """With `wide`, a result includes every expression that the filling allows. Otherwise they include it."""

    def __init__(self, schema: Schema, filling: Filling) -> None:
        self._schema, self._filling = schema, filling

    def fill(self, expression: owl.ClassExpression, wide: bool = True) -> owl.ClassExpression:
        match expression:
            case owl.Class(name) if name in self._filling:
                names = (each for each in self._filling[name] if self._schema.is_class(each))  # type: ignore[index]
                classes = _some([owl.Class(each) for each in names])  # type: ignore[arg-type]
                return classes[0] if len(classes) == 1 else owl.Or(classes) if wide else owl.And(classes)
            case owl.And(operands) | owl.Or(operands):
                return type(expression)(tuple(self.fill(each, wide) for each in operands))
            case owl.Not(operand):
                return owl.Not(self.fill(operand, not wide))
            case owl.OneOf(names) if names:
                return owl.OneOf(self._values(names, wide, data=False))  # type: ignore[arg-type]
            case owl.Some() | owl.Only() | owl.AtLeast() | owl.AtMost() | owl.HasSelf():
                return self._restriction(expression, wide)
        return expression

    def _restriction(
        self, restriction: owl.Some | owl.Only | owl.AtLeast | owl.AtMost | owl.HasSelf, wide: bool
    ) -> owl.ClassExpression:
        prop = restriction.property
        iri, *others = self._filling.get(prop.iri, [prop.iri])
        if others:
            return owl.THING if wide else owl.NOTHING
        if not isinstance(iri, NamedNode):
            raise Misfit
        is_given, data = iri == prop.iri, self._schema.takes_values(iri)
        prop = replace(prop, iri=iri)
        if not is_given and data and (prop.inverse or isinstance(restriction, owl.HasSelf)):
            raise Misfit
        if isinstance(restriction, owl.HasSelf):
            return owl.HasSelf(prop)
        filler, wide = restriction.filler, wide != isinstance(restriction, owl.AtMost)
        if is_given and not any(holes_in(filler)):
            return restriction
        if data and not prop.inverse:
            return replace(restriction, property=prop, filler=self._range(filler, wide))
        if isinstance(filler, owl.DataRange):
            raise Misfit
        return replace(restriction, property=prop, filler=self.fill(filler, wide))

    def _range(self, filler: owl.Filler, wide: bool) -> owl.DataRange:
        """The filler as one of a data property. It was read before the property was known."""
        match filler:
            case owl.Class(name) | owl.Datatype(name) if name in self._filling:
                known = self._schema.datatypes
                ranges = _some([known[each] for each in self._filling[name] if each in known])  # type: ignore[index]
                return ranges[0] if len(ranges) == 1 else owl.DataOr(ranges) if wide else owl.DataAnd(ranges)
            case owl.Class(OWL.Thing):
                return owl.LITERAL
            case owl.OneOf(names):
                return owl.Values(self._values(names, wide, data=True))  # type: ignore[arg-type]
            case owl.And(operands) | owl.DataAnd(operands):
                return owl.DataAnd(tuple(self._range(each, wide) for each in operands))
            case owl.Or(operands) | owl.DataOr(operands):
                return owl.DataOr(tuple(self._range(each, wide) for each in operands))
            case owl.Not(operand) | owl.DataNot(operand):
                return owl.DataNot(self._range(operand, not wide))
            case owl.Facets(base):
                return replace(filler, base=self._range(base, wide))
            case owl.Datatype() | owl.Values():
                return filler
        raise Misfit

    def _values(self, names: Sequence[Term], wide: bool, data: bool) -> tuple[Term, ...]:
        found: list[Term] = []
        for name in names:
            terms = self._filling.get(name, [name])  # type: ignore[arg-type]
            fitting = _some([each for each in terms if isinstance(each, Literal) == data])
            found += fitting if wide or len(fitting) == 1 else ()
        return _Operands(found)


class _Operands(tuple[T, ...]):
    """There can be thousands, and their expression is looked up once for each class that it includes."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def _some(items: list[T]) -> tuple[T, ...]:
    if not items:
        raise Misfit
    return _Operands(items)
