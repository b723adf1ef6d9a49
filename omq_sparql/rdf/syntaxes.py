"""Which syntax a document is in. Its content decides, since names and media types are often wrong."""

import re
from pathlib import PurePath

from pyoxigraph import RdfFormat

from omq_sparql.errors import InputError
from omq_sparql.rdf.source import Source

_LEAD = re.compile(rb"(?:\s+|#[^\r\n]*)*+")
# An IRI in angle brackets holds no space, and the root of RDF/XML needs one for its namespaces.
_XML = re.compile(rb"<\?xml|<!--|<!DOCTYPE|<html>|<[^\s<>/]+\s", re.IGNORECASE)
_JSON = re.compile(rb'\{\s*"|\[\s*\{|(?:\{\s*\}|\[\s*\])\s*\Z')
_NOT_RDF = {
    "OWL functional syntax": re.compile(rb"(?:Prefix|Ontology)\s*\("),
    "Manchester syntax": re.compile(rb"(?:Prefix|Ontology|Class|ObjectProperty|Individual):\s"),
    "OBO format": re.compile(rb"format-version:\s"),
}


def formats(source: Source, media_type: str | None) -> list[RdfFormat]:
    """The formats that the document may be in, the likeliest first."""
    head = next(source.blocks(), b"")
    head = _LEAD.sub(b"", head, count=1)
    for syntax, start in _NOT_RDF.items():
        if start.match(head):
            raise needs_conversion(source, syntax)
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
        case RdfFormat.JSON_LD if head.startswith((b"{", b"[")):
            return [RdfFormat.JSON_LD, RdfFormat.TRIG]
        case RdfFormat.N_TRIPLES | RdfFormat.N_QUADS:
            return [RdfFormat.N_QUADS, RdfFormat.TRIG]
        case _:
            return [RdfFormat.TRIG, RdfFormat.N_QUADS]  # TriG includes Turtle and N-Triples


def needs_conversion(source: Source, syntax: str) -> InputError:
    return source.error(
        f"this is {syntax}, which is not RDF. Save it as Turtle or RDF/XML in Protégé (File > Save as), "
        "or run `robot convert --input FILE --output FILE.ttl`"
    )
