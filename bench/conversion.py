"""The input in the form that each peer reads best. None of this is timed."""

import gzip
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple, parse, serialize

OWL = "http://www.w3.org/2002/07/owl#"
TYPE = NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
_CONSTRUCTORS = {NamedNode(OWL + name) for name in ("intersectionOf", "unionOf", "complementOf", "oneOf")}


def read_triples(files: Iterable[Path]) -> list[Triple]:
    """One graph, without ontology headers, so that no peer tries to fetch an import."""
    triples: dict[Triple, None] = {}
    for file in files:
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        syntax = RdfFormat.TURTLE if ".ttl" in file.suffixes else RdfFormat.RDF_XML
        content = _repaired(content) if syntax == RdfFormat.RDF_XML else content
        quads = parse(content, syntax, base_iri=file.resolve().as_uri(), rename_blank_nodes=True)
        triples.update(dict.fromkeys(quad.triple for quad in quads))
    ontology, imports = NamedNode(OWL + "Ontology"), NamedNode(OWL + "imports")
    headers = {each.subject for each in triples if each.object == ontology or each.predicate == imports}
    return [each for each in triples if each.subject not in headers]


def _repaired(xml: bytes) -> bytes:
    """pyoxigraph refuses an entity in single quotes, and an `rdf:ID` that starts with a digit."""
    xml = re.sub(rb"(<!ENTITY\s+\S+\s+)'([^']*)'", rb'\1"\2"', xml)
    return re.sub(rb'rdf:ID="(?=\d)', b'rdf:about="#', xml)


def write_ntriples(files: Iterable[Path], target: Path) -> None:
    serialize(read_triples(files), target, RdfFormat.N_TRIPLES)


def write_owl_xml(files: Iterable[Path], target: Path) -> None:
    """Horned-OWL drops what it cannot read without a word, so the result is checked against the input."""
    import pyhornedowl

    triples = list(_in_owl_2_style(read_triples(files)))
    document = serialize(triples, format=RdfFormat.RDF_XML) or b""
    ontology = pyhornedowl.open_ontology_from_string(document.decode(), "rdf")
    kept = parse(ontology.save_to_string("rdf"), RdfFormat.RDF_XML, lenient=True)
    if lost := _census(triples) - _census(quad.triple for quad in kept):
        raise ValueError(f"the conversion to OWL/XML loses triples of {', '.join(sorted(lost))}")
    target.write_text(re.sub(r">\n +<", ">\n<", ontology.save_to_string("owx")), encoding="utf-8")


def _in_owl_2_style(triples: Iterable[Triple]) -> Iterator[Triple]:
    """OWL 1 puts a constructor on the named class itself. Horned-OWL reads only the equivalence."""
    for triple in triples:
        if triple.predicate in _CONSTRUCTORS and isinstance(triple.subject, NamedNode):
            expression = BlankNode()
            yield Triple(triple.subject, NamedNode(OWL + "equivalentClass"), expression)
            yield Triple(expression, TYPE, NamedNode(OWL + "Class"))
            yield Triple(expression, triple.predicate, triple.object)
        else:
            yield triple


def _census(triples: Iterable[Triple]) -> Counter[str]:
    return Counter(each.predicate.value.replace("#distinctMembers", "#members") for each in triples)
