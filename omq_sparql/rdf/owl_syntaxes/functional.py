"""Reads OWL 2 functional syntax, which is the tree of OWL/XML in other brackets."""

import re

from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.lines import line_ends
from omq_sparql.rdf.owl_syntaxes.elements import Element, Unreadable, check_depth
from omq_sparql.rdf.owl_syntaxes.mapping import ENTITIES, Translator

_SPACE = r"(?:\s++|\#[^\r\n]*+)*+"
_NAME = r"""<[^<>\s]*+>|(?:[^\s()<>"=@^\#\\]++|\\.)++"""
_TOKEN = re.compile(
    rf"""{_SPACE}(?P<token>
        Prefix{_SPACE}\({_SPACE}(?P<prefix>[^\s:=()]*+):?{_SPACE}={_SPACE}<(?P<namespace>[^<>\s]*+)>{_SPACE}\)
      | (?:(?P<call>[A-Za-z]++){_SPACE})?(?P<open>\()
      | (?P<close>\))
      | "(?P<text>(?:[^"\\]++|\\.)*+)"
        (?:{_SPACE}(?:\^\^{_SPACE}(?P<datatype>{_NAME})|@(?P<language>[\w-]++)))?
      | (?P<name>{_NAME})
      | (?P<other>.)
      | \Z
    )""",
    re.VERBOSE | re.DOTALL,
)


def read_functional(text: str, source: Source, base: str) -> Translator:
    translator, line, counted = Translator(), 1, 0
    opened: list[Element] = []
    is_done = False
    for token in _TOKEN.finditer(text):
        line += line_ends(text, counted, counted := token.start("token"))
        found = token["token"]
        if not found:
            break
        if token["namespace"] is not None and not opened:
            translator.add(
                Element("Prefix", {"name": token["prefix"], "IRI": token["namespace"]}, base, line)
            )
        elif token["open"] and (opened or (token["call"] == "Ontology" and not is_done)):
            opened.append(Element(token["call"] or "", {}, base, line))
            check_depth(opened, source)
        elif token["close"] and opened:
            element = opened.pop()
            if len(opened) > 1:
                # HasKey has its properties in brackets without a name.
                opened[-1].children += [_reshaped(element)] if element.name else element.children
            elif opened:
                _start(translator, opened[0])
                translator.add(_reshaped(element))
            else:
                _start(translator, element)
                is_done = True
        elif opened and (token["name"] or token["text"] is not None):
            opened[-1].children.append(_leaf(token, base, line))
        else:
            raise Unreadable(f"unexpected {found[:40]!r}", line)
    if opened:
        raise Unreadable(f"the bracket of {opened[-1].name or 'a list'} is not closed", opened[-1].line)
    if not is_done:
        raise Unreadable("there is no Ontology(...)", line)
    return translator


def _start(translator: Translator, root: Element) -> None:
    """The IRI and the version come before all else in the ontology."""
    names, root.children = root.children, []
    if names and (translator.is_started or len(names) > 2):
        raise Unreadable(f"unexpected {''.join(names[-1].text)[:40]!r}", names[-1].line)
    if not translator.is_started:
        translator.start(*names)


def _leaf(token: re.Match[str], base: str, line: int) -> Element:
    if token["text"] is None:
        return _name(token["name"], base, line)
    text = re.sub(r'\\(["\\])', r"\1", token["text"])
    datatype = [_name(token["datatype"], base, line)] if token["datatype"] else []
    return Element("Literal", {"xml:lang": token["language"] or ""}, base, line, datatype, [text])


def _name(text: str, base: str, line: int) -> Element:
    if text.startswith("<"):
        return Element("IRI", {}, base, line, text=[text[1:-1]])
    if text.startswith("_:"):
        return Element("AnonymousIndividual", {"nodeID": text}, base, line)
    if ":" not in text and not text.isdigit():
        raise Unreadable(f"unexpected {text[:40]!r}; a name needs a prefix, as in :{text[:40]}", line)
    return Element(
        "Number" if text.isdigit() else "AbbreviatedIRI", {}, base, line, text=[text.replace("\\", "")]
    )


def _reshaped(element: Element) -> Element:
    """Moves the arguments that OWL/XML has as attributes."""
    name, children = element.name, element.children
    if children and children[0].name == "Number" and name.endswith("Cardinality"):
        element.attributes["cardinality"] = children.pop(0).text[0]
    elif children and (name in ENTITIES or name in ("Variable", "BuiltInAtom")):
        element.attributes |= _as_attribute(children.pop(0))
    elif name == "DatatypeRestriction" and len(children) % 2:
        children[1:] = [
            Element("FacetRestriction", _as_attribute(facet), facet.base, facet.line, [value])
            for facet, value in zip(children[1::2], children[2::2], strict=True)
        ]
    return element


def _as_attribute(name: Element) -> dict[str, str]:
    if name.name not in ("IRI", "AbbreviatedIRI"):
        raise Unreadable(f"expected an IRI, not {name.name}", name.line)
    return {"IRI" if name.name == "IRI" else "abbreviatedIRI": name.text[0]}
