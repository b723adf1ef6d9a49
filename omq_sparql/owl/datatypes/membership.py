"""Whether a value is in a data range, in Kleene's three-valued logic."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.datatypes.facets import matches, meets
from omq_sparql.owl.datatypes.literals import KNOWN_DATATYPES, STRING_TYPES, value_of
from omq_sparql.owl.datatypes.numerals import INTEGER_BOUNDS, fraction_digits
from omq_sparql.owl.datatypes.values import (
    Boolean,
    Duration,
    Floating,
    Foreign,
    Irrational,
    Moment,
    Number,
    Sample,
    SomeWord,
    Unknown,
    Value,
    Word,
    Xml,
)
from omq_sparql.owl.model import DataAnd, DataNot, DataOr, DataRange, Datatype, Facets, Values
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD

Test = Callable[[Sample], bool | None]


def contains(range: DataRange, literal: Literal) -> bool | None:
    """None where it cannot be known. Every literal, even an ill-typed one, is in `rdfs:Literal`."""
    return membership_test(range)(value_of(literal))


def membership(range: DataRange, whole_cell: bool = False) -> Test:
    """With `whole_cell`, the test is about all the values in the sample's cell that no enumeration lists."""
    match range:
        case Datatype(iri):
            return partial(_in_datatype, iri)
        case Values(literals):
            return (lambda _: False) if whole_cell else _enumeration(frozenset(map(value_of, literals)))
        case Facets(base, facets):
            tests = [partial(meets, facet=f, limit=value_of(v), whole_cell=whole_cell) for f, v in facets]
            return partial(_combine, False, [membership(base, whole_cell), *tests])
        case DataAnd(operands) | DataOr(operands):
            return partial(_combine, isinstance(range, DataOr), [membership(o, whole_cell) for o in operands])
        case DataNot(operand):
            test = membership(operand, whole_cell)
            return lambda sample: None if (verdict := test(sample)) is None else not verdict


membership_test = lru_cache(maxsize=1024)(membership)


def _combine(decisive: bool, tests: Sequence[Test], sample: Sample) -> bool | None:
    """A disjunction if True is decisive, and a conjunction if False is."""
    result: bool | None = not decisive
    for test in tests:
        verdict = test(sample)
        if verdict is decisive:
            return decisive
        if verdict is None:
            result = None
    return result


def _enumeration(values: frozenset[Value]) -> Test:
    doubtful = any(isinstance(value, Unknown) for value in values)

    def test(sample: Sample) -> bool | None:
        if sample in values:
            return True
        return None if doubtful or (values and isinstance(sample, Unknown)) else False

    return test


def _in_datatype(iri: NamedNode, sample: Sample) -> bool | None:
    if iri == RDFS.Literal:
        return True
    if iri not in KNOWN_DATATYPES:
        own = sample.literal.datatype == iri if isinstance(sample, Unknown) else sample == Foreign(iri)
        return own or None
    match sample:
        case Number(amount) if iri in INTEGER_BOUNDS:
            least, greatest = INTEGER_BOUNDS[iri]
            return amount.denominator == 1 and least <= amount <= greatest
        case Number(amount):
            return (
                fraction_digits(amount) is not None if iri == XSD.decimal else iri in (OWL.rational, OWL.real)
            )
        case Irrational():
            return iri == OWL.real
        case Word(XSD.string) | SomeWord(XSD.string):
            if iri == RDF.PlainLiteral:
                return True
            if sample.language != "":
                return iri == RDF.langString
            return matches(sample, STRING_TYPES[iri]) if iri in STRING_TYPES else iri == XSD.string
        case Moment(XSD.dateTime, _, zoned) if iri == XSD.dateTimeStamp:
            return zoned
        case Word() | SomeWord() | Floating() | Moment():
            return iri == sample.space
        case Duration(months, seconds):
            subtypes = {XSD.yearMonthDuration: seconds == 0, XSD.dayTimeDuration: months == 0}
            return subtypes.get(iri, iri == XSD.duration)
        case Boolean():
            return iri == XSD.boolean
        case Xml():
            return iri == RDF.XMLLiteral
        case Foreign(None):
            return False
    return None
