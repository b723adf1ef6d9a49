"""Stand-ins for the ill-formed IRIs and language tags of another store, which pyoxigraph refuses.

    stored     <http://example.org/a b>              "x"@en_US
    stand-in   <http://example.org/a«MARK20»b>       "x"@x-MARK-656e5f55-53

A stand-in is well-formed, belongs to one term, and keeps what it can of the text, for string functions to
see. The writers of results put the stored spelling back.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from secrets import token_hex
from threading import Event
from typing import IO, Any

from pyoxigraph import Literal, NamedNode, Quad

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.results.corrections import UnwritableError, corrected

_MARK = f"q{token_hex(4)[1:]}"  # random, so that no data has it
_SCHEME = f"{_MARK}:!"  # makes a path of all that follows
# No name in Turtle or XML can have the guillemets, so no writer abbreviates such an IRI.
_STAND_IN = re.compile(rf"{_SCHEME}|«{_MARK}([0-9a-f]*)»|x-{_MARK}((?:-[0-9a-f]{{2,8}})+)")
_SUSPECT = re.compile(r"%(?![0-9A-Fa-f]{2})|[^A-Za-z0-9%._~:/?@!$&'()*+,;=-]")
_in_use = Event()

Spelling = Callable[[str], str]
Writer = Callable[[Any, IO[bytes], Mapping[str, str]], object]


def usable_iri(text: str) -> str:
    """The text itself if it is an IRI, and else its stand-in."""
    if _is_iri(text):
        return text
    _in_use.set()

    def escaped(found: re.Match[str]) -> str:
        is_valid = found.start() == text.find("#") if found[0] == "#" else _is_iri(f"a:{found[0]}")
        return found[0] if is_valid else f"«{_MARK}{ord(found[0]):x}»"

    iri = _SUSPECT.sub(escaped, text)
    return iri if _is_iri(iri) else _SCHEME + iri


def usable_datatype(text: str) -> str:
    """For a literal that has no language tag."""
    if text not in (RDF.langString.value, RDF.dirLangString.value):
        return usable_iri(text)
    _in_use.set()
    return f"{text}«{_MARK}»"


def usable_tag(text: str) -> str:
    """The text itself if it is a language tag, and else its stand-in."""
    if _is_tag(text):
        return text
    _in_use.set()
    language, _, rest = text.partition("-")
    kept, rest = (f"{language}-", rest) if rest and _is_tag(f"{language}-x-a") else ("", text)
    return f"{kept}x-{_MARK}-{rest.encode(errors='replace').hex('-', -4)}"


def _is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def _is_tag(text: str) -> bool:
    try:
        Literal("", language=text)
    except ValueError:
        return False
    return True


def has_stand_in(text: str | bytes) -> bool:
    return _in_use.is_set() and (_MARK in text if isinstance(text, str) else _MARK.encode() in text)


def with_stand_ins(quads: Iterable[Quad]) -> list[Quad]:
    return [quad for quad in quads if _MARK in str(quad)] if _in_use.is_set() else []


def as_stored(text: str, spell: Spelling = str) -> str:
    def original(found: re.Match[str]) -> str:
        if found[2]:
            return spell(bytes.fromhex(found[2].replace("-", "")).decode(errors="replace"))
        return spell(chr(int(found[1], 16))) if found[1] else ""

    return _STAND_IN.sub(original, text)


def in_json(text: str) -> str:
    return json.dumps(text)[1:-1]


def in_turtle(text: str) -> str:
    return re.sub(r'[\x00-\x20<>"{}|^`\\\ud800-\udfff]', lambda found: f"\\u{ord(found[0]):04X}", text)


def in_xml(text: str) -> str:
    if found := re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
        raise UnwritableError(
            f"the result has the character U+{ord(found[0]):04X}, which XML cannot hold; choose json"
        )
    return re.sub(r"""[\t\n\r<>&"']""", lambda found: f"&#{ord(found[0])};", text)


def restoring(write: Writer, spell: Spelling) -> Writer:
    """The writer, with each stand-in replaced by what the store has."""

    def change(piece: bytes) -> bytes:
        return as_stored(piece.decode(), spell).encode() if has_stand_in(piece) else piece

    def restored(results: Any, output: IO[bytes], prefixes: Mapping[str, str]) -> object:
        if not _in_use.is_set():
            return write(results, output, prefixes)
        with corrected(output, change, end=b"}" if spell is in_json else b">") as file:
            return write(results, file, prefixes)

    return restored
