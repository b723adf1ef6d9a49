"""Terms that are hard to write, and readers of every format that owe nothing to pyoxigraph.

A term is `(kind, value, language or datatype)`.
"""

import csv
import json
import re
from collections import Counter
from io import StringIO
from random import Random
from unittest.mock import patch
from warnings import catch_warnings
from xml.etree import ElementTree

import rdflib

EX, XSD = "http://example.org/", "http://www.w3.org/2001/XMLSchema#"
SELECT, CONSTRUCT = "SELECT ?s ?p ?o ?none { ?s ?p ?o }", "CONSTRUCT WHERE { ?s ?p ?o }"
_IN_XML = [
    *",;\"'\\<>&=+-@# \t\n\ra1é😀\x7f\x85\x9b\xa0\u2028\u202e\u2066\ufeff\ufffd",
    *(
        "\r\n",
        "]]>",
        "&amp;",
        "\\n",
        "\\u0041",
        '"""',
        "_:a:b",
        "<<(",
        ")>>",
        "^^<urn:x>",
        ":a\\. ",
        "=1+1",
        "-5",
    ),
]
_NOT_IN_XML = [*"\x00\x08\x0b\x0c\x1b\x1f\ufffe\uffff"]
_IN_IRIS = [*",;'&=+-@()~_:/a1é😀\u202e", "%20", "_:a:b", ".a", "a."]
_NAMESPACES = [EX, "urn:other:", "http://example.com/a,b#", "http://example.com/x?y=1&"]
_RESULTS = "{http://www.w3.org/2005/sparql-results#}"


def triples(seed, count=40, fit_for_xml=False):
    random = Random(seed)
    pieces = _IN_XML if fit_for_xml else _IN_XML + _NOT_IN_XML

    def text(choices):
        return "".join(random.choices(choices, k=random.randrange(5)))

    def iri(end=""):
        return "uri", random.choice(_NAMESPACES) + "x" * random.randrange(2) + text(_IN_IRIS) + end, None

    def node():
        return ("bnode", f"b{random.randrange(3)}", None) if random.random() < 0.2 else iri()

    def value():
        number = "literal", str(random.randrange(-9, 9)), f"{XSD}integer"
        literal = "literal", text(pieces), random.choice([None, None, "@en-gb", iri()[1]])
        return random.choice([node(), number, literal, literal])

    found = []
    while len(found) < count:
        subject = node()
        found.append((subject, ("uri", str(rdflib.RDF.type), None), iri()))
        found += [(subject, iri("p" * fit_for_xml), value()) for _ in range(3)]
    return list(dict.fromkeys(found))


def turtle(triples):
    def write(kind, value, tag):
        if kind != "literal":
            return f"<{value}>" if kind == "uri" else f"_:{value}"
        escaped = "".join(f"\\U{ord(each):08X}" for each in value)
        return f'"{escaped}"' + ("" if not tag else tag if tag[0] == "@" else f"^^<{tag}>")

    prologue = f"@prefix : <{EX}> . @prefix xml: <urn:other:> . @prefix ns: <http://example.com/a,b#> .\n"
    return prologue + "".join(" ".join(write(*term) for term in triple) + " .\n" for triple in triples)


def check_rows(format, body, triples):
    """Asserts that `body` is the result of `SELECT`."""
    rows = [(*triple, None) for triple in triples]
    if format in ("csv", "spreadsheet"):
        head, *found = csv.reader(StringIO(body.decode("utf-8-sig"), newline=""), strict=True)
        found = [tuple(re.sub(r"^_:\w+$", "_:", cell) for cell in row) for row in found]
        rows = [
            tuple("" if not term else "_:" if term[0] == "bnode" else term[1] for term in row) for row in rows
        ]
        if format == "spreadsheet":
            check_inert(body)
            found, rows = (
                [tuple(cell.replace("'", "") for cell in row) for row in each] for each in (found, rows)
            )
        assert (head, Counter(found)) == (["s", "p", "o", "none"], Counter(rows))
    else:
        _check_same({"json": _json_rows, "xml": _xml_rows, "tsv": _tsv_rows}[format](body), rows)


def check_inert(body):
    """No cell is a formula, whichever separator the spreadsheet expects."""
    for separator in ",;\t":
        for row in csv.reader(StringIO(body.decode("utf-8-sig"), newline=""), delimiter=separator):
            for cell in row:
                assert not re.match(r"[\s\x00-\x1f]*[-=+@]", cell) or re.fullmatch(r"[-+]\d+", cell), cell


def check_graph(syntax, body, triples):
    """`syntax` is rdflib's name for it."""
    _check_same(_triples(body, syntax), triples)


def _check_same(found, expected):
    def shape(rows):
        labels = Counter(term[1] for row in rows for term in row if term and term[0] == "bnode")
        return Counter(
            tuple(("bnode", labels[term[1]]) if term and term[0] == "bnode" else term for term in row)
            for row in rows
        )

    assert shape(found) == shape(expected)


def _term(kind, value, language, datatype):
    return kind, value, f"@{language}" if language else datatype and str(datatype)


def _json_rows(body):
    def term(cell):
        return cell and _term(cell["type"], cell["value"], cell.get("xml:lang"), cell.get("datatype"))

    document = json.loads(body)
    names = document["head"]["vars"]
    return [tuple(term(row.get(name)) for name in names) for row in document["results"]["bindings"]]


def _xml_rows(body):
    def term(cell):
        language = cell.get("{http://www.w3.org/XML/1998/namespace}lang")
        return _term(cell.tag.removeprefix(_RESULTS), cell.text or "", language, cell.get("datatype"))

    root = ElementTree.fromstring(body)
    names = [each.get("name") for each in root.iter(f"{_RESULTS}variable")]
    rows = [{each.get("name"): term(each[0]) for each in row} for row in root.iter(f"{_RESULTS}result")]
    return [tuple(map(row.get, names)) for row in rows]


def _tsv_rows(body):
    head, *rows = (line.split(b"\t") for line in body.removesuffix(b"\n").split(b"\n"))
    assert head == [b"?s", b"?p", b"?o", b"?none"]
    assert all(row[3:] == [b""] for row in rows)
    return [
        (*triple, None) for triple in _triples(b"".join(b" ".join(row) + b".\n" for row in rows), "turtle")
    ]


def _triples(body, syntax):
    def term(node):
        if isinstance(node, rdflib.Literal):
            return _term("literal", str(node), node.language, node.datatype)
        return "bnode" if isinstance(node, rdflib.BNode) else "uri", str(node), None

    with (
        patch.object(rdflib, "NORMALIZE_LITERALS", False),
        catch_warnings(action="ignore", category=DeprecationWarning),
    ):
        return [tuple(map(term, triple)) for triple in rdflib.Graph().parse(data=body, format=syntax)]
