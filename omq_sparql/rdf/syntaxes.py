"""Which syntax a document is in. Its content decides, since names and media types are often wrong."""

import re
from collections.abc import Sequence
from enum import Enum
from pathlib import PurePath

from pyoxigraph import RdfFormat

from omq_sparql.rdf.decoding import Source

_LEAD = re.compile(rb"(?:\s+|#[^\r\n]*)*+")
# An IRI in angle brackets holds no space, and the root of RDF/XML needs one for its namespaces.
_XML = re.compile(rb"<\?xml|<!--|<!DOCTYPE|<html>|<[^\s<>/]+\s", re.IGNORECASE)
_JSON = re.compile(rb'\{\s*"|\[\s*\{|(?:\{\s*\}|\[\s*\])\s*\Z')
_OBO = re.compile(rb"format-version:\s")
HOW_TO_CONVERT = (
    "save it as Turtle or RDF/XML in Protégé (File > Save as), "
    "or run `robot convert --input FILE --output FILE.ttl`"
)


class OwlSyntax(Enum):
    """By how a document starts."""

    FUNCTIONAL = re.compile(rb"(?:Prefix|Ontology)\s*\(")
    MANCHESTER = re.compile(
        rb"(?:Prefix|Ontology|Class|(?:Object|Data|Annotation)Property|Individual):(?:\s|\Z)"
    )


def formats(source: Source, media_type: str | None) -> Sequence[RdfFormat | OwlSyntax]:
    """The formats that the document may be in, the likeliest first. OWL/XML counts as RDF/XML here."""
    head = next(source.blocks(), b"")
    head = _LEAD.sub(b"", head, count=1)
    if owl := [syntax for syntax in OwlSyntax if syntax.value.match(head)]:
        return owl
    if _OBO.match(head):
        raise source.error(f"this is OBO format, which is not RDF; {HOW_TO_CONVERT}")
    if _XML.match(head):
        return [RdfFormat.RDF_XML]
    if _JSON.match(head):
        return [RdfFormat.JSON_LD]
    stated = RdfFormat.from_media_type(media_type) if media_type else None
    # A request that promises triples must not be able to write to other graphs.
    if stated in (RdfFormat.TURTLE, RdfFormat.N_TRIPLES):
        return [RdfFormat.TURTLE]
    extension = PurePath(source.name.lower().removesuffix(".gz")).suffix.removeprefix(".")
    match stated or RdfFormat.from_extension(extension):
        case RdfFormat.JSON_LD:
            return [RdfFormat.JSON_LD, RdfFormat.TRIG]
        case RdfFormat.N_TRIPLES | RdfFormat.N_QUADS:
            return [RdfFormat.N_QUADS, RdfFormat.TRIG]
        case _:
            return [RdfFormat.TRIG, RdfFormat.N_QUADS]  # TriG includes Turtle and N-Triples
