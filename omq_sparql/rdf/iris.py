"""Base IRIs, and references resolved against them."""

import os
import re
from functools import lru_cache
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, parse

_SCHEME = re.compile(r"[A-Za-z][\w+.-]*:")


def file_iri(path: Path) -> str:
    """Without `.gz`, so that compressing a file does not rename what it describes."""
    uri = Path(os.path.normpath(path.absolute())).as_uri()
    return uri[:-3] if uri.lower().endswith(".gz") else uri


def is_absolute(reference: str) -> bool:
    return bool(_SCHEME.match(reference))


def is_valid(iri: str) -> bool:
    try:
        NamedNode(iri)
    except ValueError:
        return False
    return True


def is_prefix(name: str) -> bool:
    """Whether Turtle and SPARQL allow it before a colon."""
    parser = parse(f"@prefix {name}: <a:> .".encode(errors="replace"), RdfFormat.TURTLE)
    try:
        return not list(parser) and list(parser.prefixes) == [name]
    except SyntaxError:
        return False


def resolved(base: str, reference: str) -> str:
    """By RFC 3986. The result need not be valid; against a base that is no IRI, it is the reference."""
    return reference if is_absolute(reference) else _resolved(base, reference)


@lru_cache(maxsize=4096)
def _resolved(base: str, reference: str) -> str:
    # pyoxigraph offers its resolver only through its parsers.
    escaped = reference.replace("\\", r"\u005C").replace("<", r"\u003C").replace(">", r"\u003E")
    try:
        (quad,) = parse(f"<a:> <{escaped}> <a:> .".encode(), RdfFormat.TURTLE, base_iri=base, lenient=True)
    except (ValueError, SyntaxError):
        return reference
    return str(quad.predicate.value)
