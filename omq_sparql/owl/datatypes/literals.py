"""From literals to the values they denote, and back."""

from __future__ import annotations

import re
from base64 import b64decode, b64encode
from collections.abc import Callable
from xml.etree.ElementTree import ParseError, canonicalize

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.datatypes import numerals, times
from omq_sparql.owl.datatypes.automata import Pattern
from omq_sparql.owl.datatypes.values import (
    Boolean,
    Duration,
    Floating,
    Moment,
    Number,
    Unknown,
    Value,
    Word,
    Xml,
)
from omq_sparql.rdf import written
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD

STRING_TYPES = {
    XSD.normalizedString: Pattern(r"[^\t\n\r]*"),
    XSD.token: Pattern(r"(\S+( \S+)*)?"),
    XSD.language: Pattern("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    XSD.NMTOKEN: Pattern(r"\c+"),
    XSD.Name: Pattern(r"\i\c*"),
    XSD.NCName: Pattern(r"[\i-[:]][\c-[:]]*"),
}
BINARIES = (XSD.hexBinary, XSD.base64Binary)
_OUTSIDE_XSD = frozenset(
    (
        RDFS.Literal,
        RDF.PlainLiteral,
        RDF.langString,
        RDF.XMLLiteral,
        RDF.HTML,
        RDF.JSON,
        OWL.real,
        OWL.rational,
    )
)
_NOT_XML = re.compile(r"[\x00\ufffe\uffff]")
_HEX = re.compile("[0-9A-Fa-f]*")
_BOOLEANS = {"true": Boolean(True), "1": Boolean(True), "false": Boolean(False), "0": Boolean(False)}


def is_datatype(iri: object) -> bool:
    return iri in XSD or iri in _OUTSIDE_XSD


def value_of(literal: Literal) -> Value:
    """Two literals have equal values exactly when they are known to denote the same thing."""
    if language := literal.language:
        return (None if literal.direction else _tagged(literal.value, language)) or Unknown(literal)
    datatype = literal.datatype
    read = _READERS.get(datatype)
    if not read and written.is_wrapped(literal):
        return value_of(written.canonical(literal))
    return (read(literal.value, datatype) if read else None) or Unknown(literal)


def is_language_tag(tag: str) -> bool:
    try:
        Literal("", language=tag)
    except ValueError:
        return False
    return True


def _read_word(text: str, space: NamedNode) -> Word | None:
    return None if _NOT_XML.search(text) else Word(space, text)


def _tagged(text: str, language: str) -> Word | None:
    return None if _NOT_XML.search(text) else Word(XSD.string, text, language.lower())


def _read_string_type(text: str, datatype: NamedNode) -> Word | None:
    return _read_word(text, XSD.string) if STRING_TYPES[datatype].matches(text) else None


def _read_plain(text: str, _: NamedNode) -> Word | None:
    string, at, language = text.rpartition("@")
    return _tagged(string, language) if at and (not language or is_language_tag(language)) else None


def _read_hex(text: str, space: NamedNode) -> Word | None:
    if len(text) % 2 or not _HEX.fullmatch(text):
        return None
    return Word(space, bytes.fromhex(text).decode("latin-1"))


def _read_base64(text: str, space: NamedNode) -> Word | None:
    groups = text.split(" ")
    packed = "".join(groups)
    try:
        octets = b64decode(packed, validate=True)
    except ValueError:
        return None
    # XSD allows single spaces between characters, and no stray bits before the padding.
    well_formed = (all(groups) or not text) and b64encode(octets).decode() == packed
    return Word(space, octets.decode("latin-1")) if well_formed else None


def _read_xml(text: str, _: NamedNode) -> Xml | None:
    # Inside an element the text cannot declare entities.
    try:
        return Xml(canonicalize(f"<r>{text}</r>", with_comments=True)[len("<r>") : -len("</r>")])
    except (ParseError, ValueError):
        return None


_READERS: dict[NamedNode, Callable[[str, NamedNode], Value | None]] = {
    XSD.string: _read_word,
    XSD.anyURI: _read_word,
    RDF.PlainLiteral: _read_plain,
    RDF.XMLLiteral: _read_xml,
    XSD.hexBinary: _read_hex,
    XSD.base64Binary: _read_base64,
    XSD.boolean: lambda text, _: _BOOLEANS.get(text),
    XSD.decimal: numerals.read_decimal,
    OWL.rational: numerals.read_rational,
    **dict.fromkeys(STRING_TYPES, _read_string_type),
    **dict.fromkeys(numerals.INTEGER_BOUNDS, numerals.read_integer),
    **dict.fromkeys(numerals.INFINITY_RANK, numerals.read_floating),
    **dict.fromkeys(times.MOMENTS, times.read_moment),
    **dict.fromkeys(times.DURATIONS, times.read_duration),
}
KNOWN_DATATYPES = frozenset((*_READERS, RDFS.Literal, RDF.langString, OWL.real))


def literal_of(value: Value) -> Literal:
    """One of the literals that denote the value."""
    match value:
        case Number(amount):
            return numerals.write_number(amount)
        case Floating():
            return numerals.write_floating(value)
        case Boolean(truth):
            return Literal(truth)
        case Word(XSD.hexBinary, octets):
            return Literal(octets.encode("latin-1").hex().upper(), datatype=XSD.hexBinary)
        case Word(XSD.base64Binary, octets):
            return Literal(b64encode(octets.encode("latin-1")).decode(), datatype=XSD.base64Binary)
        case Word(space, text, language):
            return Literal(text, language=language) if language else Literal(text, datatype=space)
        case Moment():
            return times.write_moment(value)
        case Duration():
            return times.write_duration(value)
        case Xml(canonical):
            return Literal(canonical, datatype=RDF.XMLLiteral)
        case Unknown(literal):
            return literal
