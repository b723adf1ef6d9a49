"""RDF/XML rewritten, element by element, into the subset that pyoxigraph reads correctly.

Expat settles entities, CDATA, comments and white space. This module settles `rdf:ID`, `rdf:nodeID`,
relative `xml:base`, empty `xml:lang`, attributes without a prefix, and XML literals. It refuses the
attributes that pyoxigraph would ignore.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain
from uuid import uuid4

from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.rdf.xml_prolog import XmlDocument

_UNPREFIXED = {"about", "ID", "resource", "parseType", "type"}  # RDF/XML, section 6.1.4
_SYNTAX = {"about", "ID", "nodeID", "resource", "parseType", "datatype"}
_BESIDE_PARSE_TYPE = {"parseType", "ID", "datatype", "version", "annotation", "annotationNodeID"}
_SIMPLE_NAME = re.compile(r"[^\W\d][\w.-]*")


class _Content(Enum):
    NODES = auto()
    PROPERTIES = auto()
    LITERAL = auto()


@dataclass(slots=True)
class _Element:
    content: _Content
    namespaces: dict[str, str]
    base: str
    language: str = ""
    has_literal_attributes: bool = False
    written: dict[str, str] | None = None  # inside an XML literal, the namespaces that it has declared


def declared_namespaces(attributes: dict[str, str]) -> dict[str, str]:
    return {name[6:]: iri for name, iri in attributes.items() if name.partition(":")[0] == "xmlns"}


def rewritten(document: XmlDocument, base: str | None) -> Iterator[list[tuple[int, str]]]:
    """For each block of the document, its rewritten tags with the lines that they come from."""
    engine = _Rewriter(document, base or "")
    for block in chain(document.blocks(), [b""]):
        document.feed(engine.parser, block)
        yield engine.output
        engine.output = []


class _Rewriter:
    def __init__(self, document: XmlDocument, base: str) -> None:
        self._source, self._has_version = document.source, False
        self.output: list[tuple[int, str]] = []
        self._open = [_Element(_Content.NODES, {}, base)]
        self._text: list[str] = []
        # A start tag waits for the next tag, which shows whether it holds a literal.
        self._waiting: tuple[int, str] | None = None
        self.parser = document.parser()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters

    def _characters(self, text: str) -> None:
        self._text.append(_escaped(text))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        declared = declared_namespaces(attributes)
        namespaces = parent.namespaces | declared if declared else parent.namespaces
        element = _Element(_Content.LITERAL, namespaces, parent.base, parent.language)
        self._open.append(element)
        if parent.content is _Content.LITERAL:
            self._text.append(_literal_tag(name, attributes, element, parent))
            return
        # pyoxigraph cannot unset a language, so it is written only on the elements that need it.
        self._flush("", parent.language if parent.has_literal_attributes else "")
        prefix, _, local = name.rpartition(":")
        is_root = (local, namespaces.get(prefix)) == ("RDF", RDF.iri)
        is_node = parent.content is _Content.NODES and not is_root
        if not self._has_version:
            self._has_version = any(_rdf_name(key, namespaces) == "version" for key in attributes)
        if attributes and not is_root:
            attributes = self._checked(name, attributes, namespaces, is_node)
        element.content = _Content.PROPERTIES if is_node else _Content.NODES
        tag = "".join(_attribute(*each, element, is_node) for each in attributes.items())
        if " _rdf:" in tag and "_rdf" not in declared:
            tag += f' xmlns:_rdf="{RDF.iri}"'
        unsets = parent.language and not element.language
        if unsets and any(each.language and each.has_literal_attributes for each in self._open):
            tag += ' xml:lang=""'  # refused by pyoxigraph, which is better than a wrong language
        self._waiting = self.parser.CurrentLineNumber, f"<{name}{tag}"

    def _checked(
        self, name: str, attributes: dict[str, str], namespaces: dict[str, str], is_node: bool
    ) -> dict[str, str]:
        """The attributes of a node element or a property element, if none of them would be ignored."""
        keys = {_rdf_name(key, namespaces): key for key in attributes if not key.startswith("xml")}
        cause = _misplaced(keys, is_node)
        if "parseType" in keys and attributes[keys["parseType"]] == "Triple" and not self._has_version:
            cause = 'holds a triple term, which needs rdf:version="1.2" on the root element'
        if cause:
            raise self._source.error(f"<{name}> {cause}", self.parser.CurrentLineNumber)
        if not is_node and "type" in keys and not keys.keys() & {"resource", "nodeID"}:
            return attributes | {"_rdf:nodeID": f"_{uuid4().hex}"}  # or pyoxigraph makes it a literal
        return attributes

    def _end(self, name: str) -> None:
        element = self._open.pop()
        if self._open[-1].content is _Content.LITERAL:
            self._text.append(f"</{name}>")
            return
        if element.content is _Content.LITERAL:
            self._text = [_escaped("".join(self._text))]
        self._flush(f"</{name}>", element.language)

    def _flush(self, end_tag: str, language: str) -> None:
        text = "".join(self._text) + end_tag
        self._text.clear()
        if self._waiting:
            line, tag = self._waiting
            self._waiting = None
            marked = f" xml:lang={_quoted(language)}" if language else ""
            self.output.append((line, f"{tag}{marked}>{text}"))
        else:
            self.output.append((self.parser.CurrentLineNumber, text))


def _rdf_name(attribute: str, namespaces: dict[str, str]) -> str:
    """The local name of one of RDF's attributes, and the whole name of any other."""
    prefix, _, local = attribute.rpartition(":")
    return local if namespaces.get(prefix) == RDF.iri else attribute


def _misplaced(attributes: dict[str, str], is_node: bool) -> str | None:
    """Why an element cannot have these attributes, which are given by their `_rdf_name`."""
    if is_node:
        for name in attributes.keys() & {"resource", "datatype", "parseType"}:
            return f"stands for a thing here, so it cannot have {attributes[name]}; rdf:about names a thing"
    elif "about" in attributes:
        return f"is a property here, so it cannot have {attributes['about']}; rdf:resource names its value"
    elif "parseType" in attributes:
        for name in sorted(attributes.keys() - _BESIDE_PARSE_TYPE):
            return f"cannot have both {attributes['parseType']} and {attributes[name]}"
    return None


def _attribute(name: str, value: str, element: _Element, is_node: bool) -> str:
    """The attribute as pyoxigraph should see it. What it says about the content is noted on `element`."""
    prefix, _, local = name.rpartition(":")
    if name in _UNPREFIXED:
        prefix, name = "_rdf", f"_rdf:{name}"
    if name == "xml:lang":
        element.language = value
        return ""
    if name == "xml:base":
        value = element.base = resolved(element.base, value)
    elif local in _SYNTAX and (prefix == "_rdf" or element.namespaces.get(prefix) == RDF.iri):
        match local, value:
            case "ID", _ if is_node:
                name, value = f"{prefix}:about", f"#{value}"
            case "nodeID", _ if not _SIMPLE_NAME.fullmatch(value):
                value = f"_hex-{value.encode().hex()}"
            case "parseType", "Resource":
                element.content = _Content.PROPERTIES
            case "parseType", _ if value not in ("Collection", "Triple"):
                element.content = _Content.LITERAL
                name, value = f"{prefix}:datatype", RDF.XMLLiteral.value
    elif not name.startswith("xml"):
        element.has_literal_attributes = True
    return f" {name}={_quoted(value)}"


def _literal_tag(name: str, attributes: dict[str, str], element: _Element, parent: _Element) -> str:
    """A start tag in exclusive canonical XML: it declares just the namespaces that it is first to use."""
    own = [key.rpartition(":") for key in attributes if key.partition(":")[0] != "xmlns"]
    used = {name.rpartition(":")[0], *(prefix for prefix, _, _ in own if prefix)} - {"xml"}
    written = parent.written or {}
    new = {p: iri for p in sorted(used) if (iri := element.namespaces.get(p, "")) != written.get(p, "")}
    element.written = written | new
    own.sort(key=lambda key: (key[0] and element.namespaces.get(key[0], key[0]), key[2]))
    pairs = [(f"xmlns:{prefix}".rstrip(":"), iri) for prefix, iri in new.items()]
    pairs += [(key, attributes[key]) for key in map("".join, own)]
    return f"<{name}{''.join(f' {key}={_quoted(value)}' for key, value in pairs)}>"


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#xD;")


def _quoted(value: str) -> str:
    value = value.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    return '"' + value.replace("\t", "&#x9;").replace("\n", "&#xA;").replace("\r", "&#xD;") + '"'
