"""Rows as SPARQL's XML, and graphs as RDF/XML. What XML 1.0 cannot hold is an error.

RDF/XML is written here. pyoxigraph's is ill-formed for a class such as `<http://example.org/1>` or a prefix
such as `xml`, and invalid for a blank node whose label starts with a digit.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, groupby, islice, takewhile
from operator import attrgetter
from typing import IO
from xml.parsers import expat

from pyoxigraph import BlankNode, Literal, NamedNode, QueryBoolean, QueryResultsFormat, QuerySolutions, Triple

from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.results.corrections import UnwritableError, corrected
from omq_sparql.results.turtle_text import valid_prefixes

_CONTROLS = bytes(set(range(0x20)) - set(b"\t\n\r"))
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_JSON, _TURTLE = "json (application/sparql-results+json)", "turtle (text/turtle)"
_ITS = "http://www.w3.org/2005/11/its"
_XML_NAMESPACES = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")
_LOCAL_PREFIX = "ns"  # declared by each element whose namespace has no prefix
_SYNTAX_TERMS = {
    RDF.iri + name
    for name in (
        *("RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li"),
        *("aboutEach", "aboutEachPrefix", "bagID", "version", "annotation", "annotationNodeID"),
    )
}
_PLAIN_LABEL = re.compile(r"[A-Za-z][A-Za-z0-9_.-]*")
_LINES_AT_ONCE = 1000


def write_xml_rows(results: QuerySolutions | QueryBoolean, output: IO[bytes], _: Mapping[str, str]) -> None:
    with corrected(output, lambda piece: _checked(piece, _JSON), end=b">") as file:
        results.serialize(file, QueryResultsFormat.XML)


def _checked(piece: bytes, other_format: str) -> bytes:
    is_suspect = len(piece.translate(None, _CONTROLS)) < len(piece) or b"\xef\xbf" in piece
    if is_suspect and (found := _FORBIDDEN.search(piece.decode())):
        raise UnwritableError(
            f"the result has the character U+{ord(found[0]):04X}, which XML cannot hold; "
            f"choose {other_format}"
        )
    return piece.replace(b"\r", b"&#13;")  # a parser would read it as a line feed


def write_rdf_xml(triples: Iterable[Triple], output: IO[bytes], prefixes: Mapping[str, str]) -> None:
    lines = _Document(prefixes).lines(triples)
    while piece := "".join(islice(lines, _LINES_AT_ONCE)):
        output.write(_checked(piece.encode(), _TURTLE))


class _Document:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = {
            iri: prefix
            for prefix, iri in valid_prefixes(prefixes).items()
            if prefix not in ("rdf", "its", _LOCAL_PREFIX)
            and not prefix.lower().startswith("xml")
            and _local_name(prefix) == prefix
            and iri not in _XML_NAMESPACES
        } | {RDF.iri: "rdf", _ITS: "its"}
        self._tags: dict[NamedNode, tuple[str, str] | None] = {}

    def lines(self, triples: Iterable[Triple]) -> Iterator[str]:
        declarations = "".join(_declaration(prefix, iri) for iri, prefix in self._prefixes.items())
        yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'
        for subject, group in groupby(triples, attrgetter("subject")):
            first = next(group)
            kind = first.object if first.predicate == RDF.type else None
            tag = self._tag(kind) if isinstance(kind, NamedNode) else None
            name, declaration = tag or ("rdf:Description", "")
            yield f"\t<{name}{declaration} {_reference(subject, 'about')}>\n"
            for triple in group if tag else chain([first], group):
                yield f"\t\t{self._property(triple)}\n"
            yield f"\t</{name}>\n"
        yield "</rdf:RDF>"

    def _property(self, triple: Triple) -> str:
        if not (tag := self._tag(triple.predicate)):
            raise UnwritableError(
                f"the result has the property {triple.predicate}, for which RDF/XML has no element name; "
                f"choose {_TURTLE}"
            )
        (name, declaration), value = tag, triple.object
        if isinstance(value, Literal):
            return f"<{name}{declaration}{_attributes(value)}>{_escaped(value.value)}</{name}>"
        if isinstance(value, Triple):
            about = _reference(value.subject, "about")
            inner = f"<rdf:Description {about}>{self._property(value)}</rdf:Description>"
            return f'<{name}{declaration} rdf:version="1.2" rdf:parseType="Triple">{inner}</{name}>'
        return f"<{name}{declaration} {_reference(value, 'resource')}/>"

    def _tag(self, node: NamedNode) -> tuple[str, str] | None:
        """The name of an element for this IRI, and the declaration that it needs."""
        if node not in self._tags:
            self._tags[node] = self._new_tag(node.value)
        return self._tags[node]

    def _new_tag(self, iri: str) -> tuple[str, str] | None:
        name = _local_name(iri)
        namespace = iri.removesuffix(name)
        if not name or iri in _SYNTAX_TERMS or namespace in _XML_NAMESPACES:
            return None
        if (prefix := self._prefixes.get(namespace)) is None:
            return f"{_LOCAL_PREFIX}:{name}", _declaration(_LOCAL_PREFIX, namespace)
        return f"{prefix}:{name}" if prefix else name, ""


def _declaration(prefix: str, iri: str) -> str:
    return f' xmlns{":" * bool(prefix)}{prefix}="{_escaped(iri)}"'


def _reference(node: NamedNode | BlankNode | Triple, attribute: str) -> str:
    if isinstance(node, NamedNode):
        return f'rdf:{attribute}="{_escaped(node.value)}"'
    assert isinstance(node, BlankNode)  # RDF 1.2 has triple terms as objects only
    label = node.value
    return f'rdf:nodeID="{label if _PLAIN_LABEL.fullmatch(label) else "_" + label.encode().hex()}"'


def _attributes(literal: Literal) -> str:
    if not (language := literal.language):
        datatype = literal.datatype
        return "" if datatype == XSD.string else f' rdf:datatype="{_escaped(datatype.value)}"'
    if direction := literal.direction:
        return f' xml:lang="{language}" rdf:version="1.2-basic" its:version="2.0" its:dir="{direction}"'
    return f' xml:lang="{language}"'


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def _local_name(iri: str) -> str:
    """The longest end of it that is a name, which may be empty."""
    tail = "".join(takewhile(lambda character: _is_name(f"a{character}a"), reversed(iri)))[::-1]
    return next((tail[start:] for start, character in enumerate(tail) if _is_name(character)), "")


@lru_cache(maxsize=4096)
def _is_name(text: str) -> bool:
    """Asked of a parser, since those of Python and Java allow fewer characters than XML's fifth edition."""
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(f"<{text}/>", True)
    except expat.ExpatError:
        return False
    return True
