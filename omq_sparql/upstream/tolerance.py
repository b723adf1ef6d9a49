"""Results that pyoxigraph refuses, put into a form that it reads, with every row kept.

in    {"head": {"vars": ["x"]}, "results": {"bindings": [{"x": {"type": "uri", "value": "a b"}}]}, "ms": 3}
out   the same without "ms", and with a stand-in for the IRI
"""

import re
from collections.abc import Iterator
from io import SEEK_END
from typing import IO, Any
from xml.etree import ElementTree

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse

from omq_sparql.results.ill_formed import usable_datatype, usable_iri, usable_tag
from omq_sparql.results.turtle_text import STRING

Json = dict[str, Any]
ESCAPED = "escaped_"  # starts a blank node label that goes on with the hexadecimal of the real one
_PLACES = ("subject", "predicate", "object")
_XML_KEYS = {
    "datatype": "datatype",
    "{http://www.w3.org/XML/1998/namespace}lang": "xml:lang",
    "{http://www.w3.org/2005/11/its}dir": "its:dir",
}
_META = re.compile(rb'\]\s*\}(\s*,\s*"meta"\s*:\s*\{[^{}]*\}\s*\}\s*)\Z')
_TOKEN = re.compile(
    rb'(<(?!<)[^>\n]*>)|#[^\n]*|\\.|("""(?:[^\\]|\\.)*?"""(?!")|%b)(?:@([^\s.;,)\]]+))?' % STRING, re.DOTALL
)
_LONE_BACKSLASH = re.compile(rb"\\(?!u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})")
_DIRECTION = re.compile(r"(.*?)(--(?:ltr|rtl))?")


def tail(body: IO[bytes], size: int) -> bytes:
    """The last bytes. It leaves the body at its start."""
    body.seek(max(body.seek(0, SEEK_END) - size, 0))
    end = body.read()
    body.seek(0)
    return end


def drop_meta(body: IO[bytes]) -> None:
    """QLever ends every result with this key. Cutting it off spares reading all the rows in Python."""
    if found := _META.search(tail(body, 400)):
        body.seek(-len(found[1]), SEEK_END)
        body.write(b"}")
        body.truncate()
        body.seek(0)


def standard(results: Json) -> Json:
    """SPARQL JSON results with no other keys than the standard's, and no term that pyoxigraph refuses."""
    if complaint := results.get("error") or results.get("exception"):  # the rows may be a part only
        raise ValueError(f"it reports {complaint}")
    if "results" not in results or ("boolean" in results and not results["head"].get("vars")):
        return {"head": {}, "boolean": results["boolean"]}
    names = results["head"]["vars"]
    rows = [
        # QLever writes a row that binds nothing as null.
        {name: _term(row[name]) for name in names if row.get(name)} if row else {}
        for row in results["results"]["bindings"]
    ]
    return {"head": {"vars": names}, "results": {"bindings": rows}}


def _term(term: Json) -> Json:
    kind, value = term["type"], term["value"]
    if kind == "uri":
        return {"type": kind, "value": usable_iri(value)}
    if kind == "bnode":
        return {"type": kind, "value": _label(value)}
    if kind == "triple":
        return {"type": kind, "value": {place: _term(value[place]) for place in _PLACES}}
    literal = {"type": kind, "value": value}
    if tag := term.get("xml:lang"):
        literal["xml:lang"] = usable_tag(tag)
        if direction := term.get("its:dir"):
            literal["its:dir"] = direction
    elif datatype := term.get("datatype"):
        literal["datatype"] = usable_datatype(datatype)
    return literal


def _label(label: str) -> str:
    """JSON allows any label, such as Virtuoso's `nodeID://b10000`; pyoxigraph allows Turtle's."""
    try:
        return BlankNode(label).value
    except ValueError:
        return ESCAPED + label.encode().hex()


def from_xml(body: IO[bytes]) -> Json:
    """SPARQL XML results as JSON ones."""
    root = ElementTree.parse(body).getroot()
    if (answer := root.findtext("{*}boolean")) is not None:
        return {"head": {}, "boolean": {"true": True, "false": False}[answer.strip()]}
    names = [each.attrib["name"] for each in root.iterfind("{*}head/{*}variable")]
    (table,) = root.iterfind("{*}results")
    rows = [
        {each.attrib["name"]: _xml_term(each[0]) for each in row.iterfind("{*}binding")}
        for row in table.iterfind("{*}result")
    ]
    return {"head": {"vars": names}, "results": {"bindings": rows}}


def _xml_term(element: ElementTree.Element) -> Json:
    kind, text = element.tag.rpartition("}")[2], element.text or ""
    if kind == "triple":
        return {"type": kind, "value": {part.tag.rpartition("}")[2]: _xml_term(part[0]) for part in element}}
    keys = {_XML_KEYS[name]: value for name, value in element.attrib.items() if name in _XML_KEYS}
    is_indented = kind != "literal" and text[:1].isspace()
    return {"type": kind, "value": text.strip() if is_indented else text, **keys}


def usable_triples(document: bytes, syntax: RdfFormat) -> Iterator[Triple]:
    """The triples of Turtle or RDF/XML, with stand-ins for ill-formed terms."""
    if syntax == RdfFormat.TURTLE:
        document = _TOKEN.sub(_readable, document)
    return (_usable(quad.triple) for quad in parse(document, syntax, lenient=True))


def _readable(token: re.Match[bytes]) -> bytes:
    """Even a lenient parser stops at a stray backslash, and at `@en_US`."""
    if token[1]:
        return _LONE_BACKSLASH.sub(rb"\\u005C", token[1])
    if token[3] and (parts := _DIRECTION.fullmatch(token[3].decode())):
        return token[2] + f"@{usable_tag(parts[1])}{parts[2] or ''}".encode()
    return token[0]


def _usable(term: Any) -> Any:
    if isinstance(term, Triple):
        return Triple(*map(_usable, term))
    if isinstance(term, NamedNode):
        return NamedNode(usable_iri(term.value))
    if not isinstance(term, Literal):
        return term
    if term.language:
        return Literal(term.value, language=usable_tag(term.language), direction=term.direction)
    return Literal(term.value, datatype=NamedNode(usable_datatype(term.datatype.value)))
