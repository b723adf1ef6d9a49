"""Reads OWL/XML, one axiom at a time."""

from itertools import chain

from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.owl_syntaxes.elements import Element, check_depth
from omq_sparql.rdf.owl_syntaxes.mapping import Translator
from omq_sparql.rdf.xml_prolog import XmlDocument


def read_owlxml(document: XmlDocument, base: str) -> Translator:
    translator, parser = Translator(), document.parser()
    opened: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        own_base, line = opened[-1].base if opened else base, parser.CurrentLineNumber
        if "xml:base" in attributes:
            own_base = resolved(own_base, attributes["xml:base"])
        if "facet" in attributes:
            attributes["IRI"] = attributes["facet"]
        element = Element(name.rpartition(":")[2], attributes, own_base, line)
        if len(opened) > 1:
            opened[-1].children.append(element)
        elif not opened:
            names = (attributes[key] for key in ("ontologyIRI", "versionIRI") if attributes.get(key))
            translator.start(*(Element("IRI", {}, own_base, line, text=[each]) for each in names))
        opened.append(element)
        check_depth(opened, document.source)

    def end(_name: str) -> None:
        element = opened.pop()
        if len(opened) == 1:
            translator.add(element)

    def characters(text: str) -> None:
        if len(opened) > 1:
            opened[-1].text.append(text)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
    for block in chain(document.blocks(), [b""]):
        document.feed(parser, block)
    return translator
