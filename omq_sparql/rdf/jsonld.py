"""Reads JSON-LD, and says what its rules would leave out in silence.

JSON-LD drops each statement that has a malformed term, and each key that the context does not map.
pyoxigraph's lenient mode keeps them, so a second parse shows what the first has lost.
"""

import json
import logging
import re
from collections.abc import Iterable, Mapping
from itertools import accumulate
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse

from omq_sparql.errors import InputError, LimitError
from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.iris import is_absolute
from omq_sparql.rdf.jsonld_contexts import json_tree, with_local_contexts

_log = logging.getLogger(__name__)
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
# pyoxigraph recurses for each object, and overflows a stack of 8 MB before 5,000.
_DEEPEST = 1000
_KEYS_SHOWN = 10


def read_jsonld(
    source: Source, base: str | None, contexts: Mapping[str, Path]
) -> tuple[list[Quad], dict[str, str], str | None]:
    """The quads, the prefixes and the base. `contexts` maps the URLs of contexts to files."""
    text = b"".join(source.blocks())
    _check_depth(source, text)
    try:
        return _read(source, text, base)
    except SyntaxError as error:
        if "remote context" not in error.msg:
            raise
    return _read(source, with_local_contexts(source, text, base, contexts), base)


def _check_depth(source: Source, text: bytes) -> None:
    brackets = _STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    if max(accumulate(1 if each in b"[{" else -1 for each in brackets), default=0) > _DEEPEST:
        raise LimitError(f"{source.name}: the JSON is nested more than {_DEEPEST} deep")


def _read(source: Source, text: bytes, base: str | None) -> tuple[list[Quad], dict[str, str], str | None]:
    quads = list(parser := parse(text, RdfFormat.JSON_LD, base_iri=base, rename_blank_nodes=True))
    if sum(1 for _ in _lenient(text, base)) > len(quads) and (keys := _unmapped_keys(source, text, base)):
        listed = ", ".join(map(repr, keys[:_KEYS_SHOWN])) + ", ..." * (len(keys) > _KEYS_SHOWN)
        if not quads:
            raise source.error(
                f'this JSON holds no triples; it needs a "@context" that maps {listed} to IRIs'
            )
        _log.warning(
            '%s: keys that the "@context" does not map to IRIs are left out: %s', source.name, listed
        )
    is_in_blank_graphs = quads and all(isinstance(quad.graph_name, BlankNode) for quad in quads)
    if is_in_blank_graphs and isinstance(root := json_tree(source, text), dict) and "@graph" in root:
        # Beside an unmapped key, pyoxigraph takes the document's own "@graph" for a named graph.
        text = json.dumps({key: root[key] for key in root if _may_matter(key, root[key])}).encode()
        quads = list(parse(text, RdfFormat.JSON_LD, base_iri=base, rename_blank_nodes=True))
    return quads, parser.prefixes, parser.base_iri


def _may_matter(key: str, value: object) -> bool:
    """A key with the label of a blank node may be an alias of "@id"."""
    return key.startswith("@") or ":" in key or (isinstance(value, str) and value.startswith("_:"))


def _lenient(text: bytes, base: str | None) -> Iterable[Quad]:
    return parse(text, RdfFormat.JSON_LD, base_iri=base, lenient=True)


def _unmapped_keys(source: Source, text: bytes, base: str | None) -> list[str]:
    """Authors leave keys unmapped on purpose. A malformed term is an error, as in every other syntax."""
    predicates = (quad.predicate.value for quad in _lenient(text, base))
    keys = dict.fromkeys(each for each in predicates if not is_absolute(each))
    try:
        _check_terms(source, _lenient(text, base))
    except InputError as error:
        # What is under an unmapped key may be any JSON. Mapped to null, the key hides it.
        hidden = b'{"@context": %b, "@graph": %b}' % (json.dumps(keys).encode(), text)
        try:
            _check_terms(source, _lenient(hidden, base))
        except SyntaxError:
            raise error from None
    return list(keys)


def _check_terms(source: Source, quads: Iterable[Quad]) -> None:
    for quad in quads:
        if is_absolute(quad.predicate.value):
            for term in (quad.subject, quad.predicate, quad.object, quad.graph_name):
                _check_term(source, term)


def _check_term(source: Source, term: object) -> None:
    try:
        match term:
            case NamedNode():
                cause = f"{term.value!r} is not a valid IRI"
                NamedNode(term.value)
            case BlankNode():
                cause = f"{str(term)!r} cannot be used as the label of a blank node"
                BlankNode(term.value)
            case Literal() if term.language is not None:
                cause = f"{term.language!r} is not a valid language tag"
                Literal("", language=term.language)
    except ValueError as error:
        raise source.error(f"{cause}: {error}") from None
