"""RDF terms as clingo symbols, and back.

Strings, booleans and 32-bit integers are clingo's own. Other terms are wrapped in reserved
functions, whose first argument sorts as the value does.
"""

import re
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation
from urllib.parse import quote

from clingo import Function, Number, String, Symbol, SymbolType
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store, Triple

from omq_sparql.owl.datatypes import values
from omq_sparql.owl.datatypes.literals import value_of
from omq_sparql.owl.datatypes.numerals import numeral
from omq_sparql.owl.datatypes.times import month_start
from omq_sparql.rdf.vocabulary import OMQ, XSD, Term

Datum = Term | Triple
Row = tuple[Datum, ...]
RESERVED = "__"
IRI, _BLANK, _OTHER = "__iri", "__blank", "__value"
NUMBER, NAN, _DATE, _TIME, _DURATION = "__number", "__nan", "__date", "__time", "__duration"
ORDERED = (NUMBER, _DATE, _TIME, _DURATION)  # two of one kind compare by their `value_keys`
PRIVATE = "urn:omq-rules:"  # not omq:, as axioms may not use the built-in vocabulary
_OWN = f"{PRIVATE}term:"
_SMALL = re.compile(r"0|-?[1-9][0-9]{0,9}")
_COMPLEMENT = str.maketrans("0123456789", "9876543210")
_EXPONENTS = 10**18  # beyond those of Decimal
# A month has no one length. XSD orders durations by where they end, counted from each of these months.
_REFERENCE_MONTHS = [year * 12 + month - 1 for year, month in ((1696, 9), (1697, 2), (1903, 3), (1903, 7))]


class SymbolMap:
    """A one-to-one map. To the ontology, the program's own terms are individuals in a private namespace."""

    def __init__(self) -> None:
        self._symbols: dict[Datum, Symbol] = {}
        self._terms: dict[Symbol, Datum] = {}
        self.has_values = False  # whether clingo's order of symbols differs from that of their values

    def symbol(self, term: Datum) -> Symbol:
        if (symbol := self._symbols.get(term)) is None:
            symbol = self._symbols[term] = _encode(term)
            self._terms[symbol] = term
            if isinstance(term, Literal) and kind(symbol) in (*ORDERED, NAN):
                self.has_values = True
        return symbol

    def term(self, symbol: Symbol) -> Datum:
        if (term := self._terms.get(symbol)) is None:
            term = self._terms[symbol] = _decode(symbol)
            self._symbols[term] = symbol
        return term


def is_own(term: Datum) -> bool:
    return isinstance(term, NamedNode) and term.value.startswith(_OWN)


def kind(symbol: Symbol) -> str:
    """The name of a function, `NUMBER` for an integer too, and otherwise nothing."""
    if symbol.type == SymbolType.Function:
        return symbol.name
    return NUMBER if symbol.type == SymbolType.Number else ""


def value_keys(symbol: Symbol) -> list[str]:
    """Texts that sort as the value does, among those of its kind. Only a duration has several."""
    if symbol.type == SymbolType.Number:
        return [_number_key(Decimal(symbol.number))]
    return [each.string for each in symbol.arguments[:-1]]


def canonical(literal: Literal) -> Literal:
    """As the store spells it, so that a literal in the program joins with the data."""
    if literal.datatype == XSD.string:
        return literal
    store = Store()
    store.add(Quad(OMQ.term, OMQ.term, literal))
    stored = next(iter(store)).object
    assert isinstance(stored, Literal)
    return stored


def _encode(term: Datum) -> Symbol:
    if isinstance(term, NamedNode):
        return Function(IRI, [String(term.value)])
    if isinstance(term, BlankNode):
        return Function(_BLANK, [String(term.value)])
    text = String(str(term).replace("\0", r"\u0000"))  # a clingo string ends at NUL
    if isinstance(term, Literal):
        value, datatype = term.value, term.datatype
        if datatype == XSD.string and "\0" not in value:
            return String(value)
        if datatype == XSD.integer and _SMALL.fullmatch(value) and abs(int(value)) < 2**31:
            return Number(int(value))
        if datatype == XSD.boolean and value in ("true", "false"):
            return Function(value)
        with suppress(InvalidOperation):  # an exponent beyond those of Decimal
            name, amounts = _measure(term)
            return Function(name, [*(String(_number_key(each)) for each in amounts), text])
    return Function(_OTHER, [text])


def _measure(literal: Literal) -> tuple[str, list[Decimal]]:
    """Its kind, and its place among those. A date is its first instant, and with no zone it is in UTC."""
    match value_of(literal):
        case values.Floating(rank=None):
            return NAN, []
        case values.Number(amount) if "/" in literal.value:
            return NUMBER, [Context(prec=100).divide(amount.numerator, amount.denominator)]
        case values.Number() | values.Floating():
            return NUMBER, [Decimal(literal.value)]
        case values.Moment(space, seconds):
            return _TIME if space == XSD.time else _DATE, [Decimal(numeral(seconds))]
        case values.Duration(months, seconds):
            lengths = (month_start(each + months) - month_start(each) for each in _REFERENCE_MONTHS)
            return _DURATION, [Decimal(numeral(each + seconds)) for each in lengths]
    return _OTHER, []


def _decode(symbol: Symbol) -> Datum:
    if symbol.type == SymbolType.Number:
        return Literal(symbol.number)
    if symbol.type == SymbolType.String:
        return Literal(symbol.string)
    if symbol.match("true", 0) or symbol.match("false", 0):
        return Literal(symbol.name == "true")
    return NamedNode(_OWN + quote(str(symbol), safe=""))


def _number_key(number: Decimal) -> str:
    if not number:
        return "1"
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0")
    size = "9" * 20 if number.is_infinite() else f"{number.adjusted() + 2 * _EXPONENTS:020}{digits}"
    return f"2{size}" if number > 0 else f"0{size.translate(_COMPLEMENT)}~"
