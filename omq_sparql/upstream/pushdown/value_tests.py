"""Data ranges as SPARQL expressions. They are exact on *plain* literals, on which stores agree."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.owl.datatypes.literals import literal_of
from omq_sparql.owl.datatypes.numerals import INTEGER_BOUNDS
from omq_sparql.owl.datatypes.values import Boolean, Floating, Number, Unknown, Value, Word
from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.upstream.pushdown.formulas import Test, Unfit

_SIGNS = {XSD.minInclusive: ">=", XSD.minExclusive: ">", XSD.maxInclusive: "<=", XSD.maxExclusive: "<"}
_ZONE = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9])?"
_LEAP_YEAR = "([0-9]{2}(0[48]|[2468][048]|[13579][26])|2000)"
_DAY = (
    "([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
    f"|{_LEAP_YEAR}-02-29)"
)
_TIME = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?"
_FLOATING = "[+-]?[0-9]+([.][0-9]+)?([eE][+-]?[0-9]{1,2})?"
_NOT_XML = "%00|%EF%BF%B[EF]"  # encoded, since stores do not agree on a way to write these characters
_V = "\0"  # stands for the variable


@dataclass(frozen=True)
class _Sort:
    datatype: NamedNode
    form: str | None = None  # that its plain literals have; None for any text

    @property
    def test(self) -> str:
        if self.datatype == RDF.langString:
            return f'LANG({_V}) != ""'
        if self.datatype == XSD.string:
            return f'(LANG({_V}) = "" && DATATYPE({_V}) = {XSD.string})'
        names = ", ".join(map(str, INTEGER_BOUNDS if self.datatype == XSD.integer else [self.datatype]))
        return f'(LANG({_V}) = "" && DATATYPE({_V}) IN ({names}))'

    @property
    def is_exact_number(self) -> bool:
        return self.datatype in (XSD.integer, XSD.decimal)

    @property
    def well_formed(self) -> str:
        checks = [self.test]
        if self.datatype == RDF.langString:  # one with a base direction has another datatype
            checks.append(f"DATATYPE({_V}) = {RDF.langString}")
        if self.is_exact_number:
            checks.append(f"isNumeric({_V})")
        if self.form:
            checks.append(f'REGEX(STR({_V}), "^({self.form})$")')
        else:
            checks.append(f'!REGEX(ENCODE_FOR_URI(STR({_V})), "{_NOT_XML}")')
        return " && ".join(checks)


_SORTS = (
    *(_Sort(each) for each in (XSD.string, RDF.langString, XSD.anyURI)),
    _Sort(XSD.integer, "[+-]?[0-9]{1,18}"),
    _Sort(XSD.decimal, "[+-]?[0-9]{1,18}([.][0-9]{1,15})?"),
    _Sort(XSD.double, _FLOATING),
    _Sort(XSD.float, _FLOATING),
    _Sort(XSD.boolean, "true|false|0|1"),
    _Sort(XSD.dateTime, f"{_DAY}T{_TIME}{_ZONE}"),
    _Sort(XSD.date, _DAY + _ZONE),
    _Sort(XSD.time, _TIME + _ZONE),
    _Sort(XSD.gYear, "[0-9]{4}" + _ZONE),
)


def is_unusual(variable: Variable) -> Test:
    return _test(_is_none_of([each.well_formed for each in _SORTS]), variable)


def has_other_spellings(variable: Variable) -> Test:
    """Unless this holds, two literals have one value only if they are one term."""
    whole = f'DATATYPE({_V}) = {XSD.integer} && REGEX(STR({_V}), "^(0|-?[1-9][0-9]*)$")'
    return _test(_is_none_of([_SORTS[0].test, whole]), variable)


def is_in(values: owl.DataRange, variable: Variable) -> Test:
    """Raises `Unfit` for a range that SPARQL's operators cannot tell."""
    return _test(_membership(values), variable)


def _test(text: str, variable: Variable) -> Test:
    return Test(text.replace(_V, str(variable)), frozenset([variable]))


def _is_none_of(tests: list[str]) -> str:
    return f"!COALESCE({' || '.join(f'({each})' for each in tests)}, false)"


@lru_cache(maxsize=1024)
def _membership(values: owl.DataRange) -> str:
    found = {sort: _within(sort, values) for sort in _SORTS}
    if sum(each is True for each in found.values()) > len(_SORTS) / 2:  # the shorter way round
        outside = (_both(sort.test, _negated(each)) for sort, each in found.items() if each is not True)
        return f"!({' || '.join(outside) or '1 = 0'})"
    return " || ".join(_both(sort.test, each) for sort, each in found.items() if each) or "1 = 0"


def _both(test: str, more: str | bool) -> str:
    return test if more is True else f"({test} && ({more}))"


def _negated(test: str | bool) -> str | bool:
    return not test if isinstance(test, bool) else f"!({test})"


def _joined(tests: Iterable[str | bool], decisive: bool) -> str | bool:
    found = list(tests)
    if decisive in found:
        return decisive
    return (" || " if decisive else " && ").join(
        f"({e})" for e in found if isinstance(e, str)
    ) or not decisive


def _within(sort: _Sort, values: owl.DataRange) -> str | bool:
    """The test for a plain literal of the sort."""
    whole = owl.Datatype(sort.datatype)
    for verdict, solutions in (
        (True, datatypes.solve([whole], [values])),
        (False, datatypes.solve([whole, values], [])),
    ):
        if not solutions.known:
            raise Unfit("the members of a data range are not known")
        if not solutions.size:
            return verdict
    match values:
        case owl.DataNot(operand):
            return _negated(_within(sort, operand))
        case owl.DataAnd(operands) | owl.DataOr(operands):
            return _joined((_within(sort, each) for each in operands), isinstance(values, owl.DataOr))
        case owl.Values(literals):
            return _joined((_equals(sort, each) for each in literals), True)
        case owl.Datatype(iri) if sort.is_exact_number and iri in INTEGER_BOUNDS:
            bounds = zip((">=", "<="), INTEGER_BOUNDS[iri], strict=True)
            limits = [f"{_V} {sign} {each}" for sign, each in bounds if abs(each) < 10**18]
            return _joined([*limits, sort.datatype == XSD.integer or f"{_V} = FLOOR({_V})"], False)
        case owl.Facets(base, facets) if all(facet in _SIGNS for facet, _ in facets):
            limits = [
                f"{_V} {_SIGNS[facet]} {_number(sort, datatypes.value_of(each))}" for facet, each in facets
            ]
            return _joined([_within(sort, base), *limits], False)
    raise Unfit("a data range has a facet that SPARQL cannot test exactly")


def _equals(sort: _Sort, literal: Literal) -> str | bool:
    match value := datatypes.value_of(literal):
        case _ if not datatypes.contains(owl.Datatype(sort.datatype), literal) and not isinstance(
            value, Unknown
        ):
            return False
        case Word(_, text, language) if _V not in text:
            return f'STR({_V}) = {Literal(text)} && LCASE(LANG({_V})) = "{language}"'
        case Boolean(truth):
            return f'STR({_V}) IN ("{str(truth).lower()}", "{int(truth)}")'
        case Number():
            return f"{_V} = {_number(sort, value)}"
    raise Unfit("a value cannot be compared in SPARQL as OWL compares it")


def _number(sort: _Sort, value: Value) -> str:
    is_alike = isinstance(value, Floating) and value.space == sort.datatype and value.rank is not None
    if is_alike or (isinstance(value, Number) and sort.is_exact_number):
        literal = literal_of(value)
        if is_alike or (literal.datatype in (XSD.integer, XSD.decimal) and len(literal.value) <= 16):
            return str(literal)
    raise Unfit("a bound cannot be compared in SPARQL as OWL compares it")
