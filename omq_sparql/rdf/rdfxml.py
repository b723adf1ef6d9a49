"""Loading of RDF/XML.

pyoxigraph's parser is fast, but it accepts a file that is cut short, misreads or rejects much valid XML,
and gives no line numbers. A plain document, as nearly all are, goes to it in whole blocks. Any other,
and any that fails, is read by expat and rewritten tag by tag.
"""

import re
from collections import deque
from collections.abc import Iterator

from pyoxigraph import NamedNode, RdfFormat, parse

from omq_sparql.rdf.decoding import BlockReader, Source
from omq_sparql.rdf.intake import Intake
from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.rdf.xml_prolog import REFERENCE, IllFormedError, Root, XmlDocument
from omq_sparql.rdf.xml_rewriting import declared_namespaces, rewritten

_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_SPECIAL = re.compile(rb"<[!?]")
_PLAIN_ENTITY = re.compile(rb"""[^&<>"'\t\r\n]*""")
# What pyoxigraph would misread without an error: an XML literal, and white space in an attribute.
_XML_LITERAL = re.compile(rb"""parseType\s*=\s*["'](?!Collection["']|Resource["'])""")
_BROKEN_VALUE = re.compile(rb"""=[\t\n]*+(?:"[^"\t\n]*+[\t\n]|'[^'\t\n]*+[\t\n])""")
# It also ignores attributes where they do not belong. Only rewriting can tell a node element from a property
# element for sure, so this goes by the custom that a property's name starts in lower case.
_DOUBTFUL_TAG = re.compile(
    rb"""<(?:[\w.-]++:)?+
    (?: (?:Description|Class|Thing|NamedIndividual) \s++ \w++:(?:resource|datatype|parseType)
      | [a-z][\w.-]*+
        (?: \s++ \w++:(?:about|type)\b
          | \s++ [\w:.-]++=(?:"[^"]*+"|'[^']*+') \s++ [\w:]  # several attributes
          | (?:\s++ \w++:parseType=.Collection.)?+ > \s*+ <[\w:.-]++ \s++ \w++:(?:resource|datatype|parseType)
        ) )""",
    re.VERBOSE,
)
_NO_MARKUP = bytes(set(range(256)) - set(b"<=\"'\t\n"))  # without these, that search is far shorter


class _NotPlainError(Exception):
    pass


def load_rdfxml(
    store: Intake, document: XmlDocument, base: str | None, to_graph: NamedNode | None
) -> tuple[dict[str, str], str | None]:
    """Returns the `declarations`."""
    source = document.source
    _check_root(source, document.root)

    def load(blocks: Iterator[bytes]) -> None:
        store.load(BlockReader(blocks), RdfFormat.RDF_XML, base_iri=base, to_graph=to_graph)

    def load_plain(trusting: bool) -> bool:
        try:
            load(_plain_blocks(document, trusting))
        except (_NotPlainError, SyntaxError):  # a failed load leaves the store as it was
            return False
        return True

    if not load_plain(trusting=False):
        try:
            load("".join(text for _, text in tags).encode() for tags in rewritten(document, base))
        except SyntaxError as error:
            raise source.error(error.msg, _line_of_error(document, base)) from None
        except IllFormedError:
            # Expat refuses more than pyoxigraph, such as Ethiopic names. A mere doubt is no reason to.
            if not load_plain(trusting=True):
                raise
    return declarations(document, base)


def plain_text(document: XmlDocument) -> bytes | None:
    """What pyoxigraph is given, if the document is plain."""
    _check_root(document.source, document.root)
    try:
        return b"".join(_plain_blocks(document))
    except _NotPlainError:
        return None


def declarations(document: XmlDocument, base: str | None) -> tuple[dict[str, str], str | None]:
    """The namespaces and the base of the root element."""
    attributes = document.root.attributes
    if "xml:base" in attributes:
        base = resolved(base or "", attributes["xml:base"])
    return declared_namespaces(attributes), base


def is_owlxml(root: Root) -> bool:
    return root.name.rpartition(":")[2] == "Ontology" and not _uses_rdf(root)


def _uses_rdf(root: Root) -> bool:
    namespaces = declared_namespaces(root.attributes)
    return any(namespaces.get(name.rpartition(":")[0]) == RDF.iri for name in [root.name, *root.attributes])


def _check_root(source: Source, root: Root) -> None:
    """RDF/XML may leave out `rdf:RDF`, so most other XML would parse, into nonsense."""
    is_html = root.name.rpartition(":")[2] == "html"
    if not _uses_rdf(root) and (is_html or RDF.iri not in declared_namespaces(root.attributes).values()):
        cause = f"not RDF/XML: the root element <{root.name}> does not use the namespace {RDF.iri}"
        raise source.error(cause, root.line)


def _plain_blocks(document: XmlDocument, trusting: bool = False) -> Iterator[bytes]:
    """The root element, with entities expanded, comments dropped and line endings made uniform."""
    plain = {name: value for name, value in document.entities.items() if _PLAIN_ENTITY.fullmatch(value)}

    def expanded(block: bytes) -> bytes:
        # pyoxigraph knows the predefined entities. It fails on the others, as it is not shown the DTD.
        pieces = REFERENCE.split(block)
        pieces[1::2] = [plain[name] if name in plain else b"&%b;" % name for name in pieces[1::2]]
        return b"".join(pieces)

    if document.root.name.rpartition(":")[2] != "RDF":
        raise _NotPlainError  # the end tag of any other root may also be that of an inner element
    end = b""
    prolog = document.root.offset
    comment = b""  # the start of one that goes on in the next block
    for whole in document.blocks():
        block, prolog = comment + whole[prolog:], max(prolog - len(whole), 0)
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if _SPECIAL.search(block):
            if b"<![CDATA[" in block or b"<?" in block:
                raise _NotPlainError
            block, comment, _ = _COMMENT.sub(b"", block).partition(b"<!--")
        if plain:
            block = expanded(block)
        if _XML_LITERAL.search(block) or _BROKEN_VALUE.search(block.translate(None, _NO_MARKUP)):
            raise _NotPlainError
        if not trusting and _DOUBTFUL_TAG.search(block):
            raise _NotPlainError
        end = block.rstrip() or end
        yield block
    if comment or not end.endswith(f"</{document.root.name}>".encode()):
        raise _NotPlainError


def _line_of_error(document: XmlDocument, base: str | None) -> int | None:
    """Parses again one tag at a time, and sees how far the parser gets."""
    line = None

    def one_by_one() -> Iterator[bytes]:
        nonlocal line
        for tags in rewritten(document, base):
            for tag in tags:
                line = tag[0]
                yield tag[1].encode()

    try:
        deque(parse(BlockReader(one_by_one()), RdfFormat.RDF_XML, base_iri=base), maxlen=0)
    except SyntaxError:
        return line
    return None
