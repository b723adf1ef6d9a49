"""The built-ins of SWRL, each as the ways in which some of its arguments give the others.

>>> from omq_sparql.owl.datatypes.values import Number
>>> (way,) = ways(SWRLB.multiply, 3)
>>> way.inputs, way.outputs, [each.value for (each,) in way.run(Number(4), Number(6))]
((1, 2), (0,), ['24'])

`ordering`, `arithmetic`, `strings` and `dates` have the functions, and `coercion` takes their operands.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from inspect import signature

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.built_ins import arithmetic, dates, ordering, strings
from omq_sparql.owl.built_ins.coercion import truth
from omq_sparql.owl.datatypes.literals import value_of
from omq_sparql.owl.datatypes.values import Value
from omq_sparql.rdf.vocabulary import SWRLB

Results = list[tuple[Literal, ...]]

_TESTS = {**ordering.TESTS, **strings.TESTS}
_FUNCTIONS: dict[str, Callable[..., Literal | list[Literal]]] = {
    **arithmetic.FUNCTIONS,
    **strings.FUNCTIONS,
    **dates.FUNCTIONS,
    "booleanNot": lambda value: Literal(not truth(value)),
}


@dataclass(frozen=True)
class Way:
    """From the values at the positions `inputs` to those at `outputs`. A test has none of those."""

    name: str
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    run: Callable[..., Results] = field(compare=False, repr=False)

    @property
    def reads_zones(self) -> bool:
        """Whether it takes each moment as a `dates.Local`."""
        return self.name in dates.FUNCTIONS or self.name == "stringConcat"


def is_known(iri: NamedNode) -> bool:
    name = iri.value.removeprefix(SWRLB.iri)
    return name in _TESTS or name in _FUNCTIONS


@cache
def ways(iri: NamedNode, count: int) -> tuple[Way, ...]:
    """Of a known built-in with so many arguments. There is none if that is the wrong number."""
    name, places = iri.value.removeprefix(SWRLB.iri), tuple(range(count))
    if test := _TESTS.get(name):
        return (Way(name, places, (), lambda *values: [()] * test(*values)),) * _takes(test, count)
    if not (count and _takes(function := _FUNCTIONS[name], count - 1)):
        return ()

    def results(*values: Value) -> Results:
        found = function(*values)
        return [(each,) for each in found] if isinstance(found, list) else [(found,)]

    forwards = Way(name, places[1:], (0,), results)
    if parts := dates.PARTS.get(name):
        backwards = Way(name, (0,), places[1:], lambda whole: [tuple(parts(whole)[: count - 1])])
        # 18 months are P18M, though its parts are 1 and 6. But parts with no zone match a date in any.
        if _takes(function, count):
            return backwards, forwards
        if name not in ("date", "time"):
            return forwards, backwards

        def holds(whole: Value, *given: Value) -> Results:
            """A dateTime has these parts too, but is not what they build."""
            found = _are_equal(parts(whole), given) or _are_equal(results(*given)[0], [whole])
            return [()] * found

        return Way(name, places, (), holds), forwards, backwards
    return (forwards,)


def _are_equal(literals: Sequence[Literal], values: Sequence[Value]) -> bool:
    return all(map(_TESTS["equal"], map(value_of, literals), values))


def _takes(function: Callable[..., object], count: int) -> bool:
    try:
        signature(function).bind(*range(count))
    except TypeError:
        return False
    return True


(EQUAL,) = ways(SWRLB.equal, 2)
