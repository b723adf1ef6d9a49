"""The start of an XML document: its entities, the bound on their expansion, and its root element."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from xml.parsers import expat

from omq_sparql.errors import InputError, LimitError
from omq_sparql.rdf.decoding import Source

REFERENCE = re.compile(rb"&([^\s&;<#]++);")
_DECLARATION = re.compile(rb"\A\s*<\?xml\s[^>]*\?>")
# Expat expands entities by recursion, and a long chain of them overflows its stack.
_MOST_NESTING_ENTITIES = 1000


@dataclass(frozen=True)
class Root:
    name: str
    attributes: dict[str, str]
    offset: int  # of its start tag, in `XmlDocument.blocks`
    line: int


class _StopError(Exception):
    """Expat can be halted only by an exception from a handler."""


class IllFormedError(InputError):
    """Expat refuses the document."""


class XmlDocument:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.entities = self._read_entities()
        self._sizes = self._expanded_sizes()
        self.root = self._read_root()

    @staticmethod
    def parser() -> expat.XMLParserType:
        return expat.ParserCreate("utf-8")

    def feed(self, parser: expat.XMLParserType, block: bytes) -> None:
        """An empty block ends the document."""
        try:
            parser.Parse(block, not block)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if "amplification" in cause:
                raise LimitError(f"{self.source.name}: XML entities expand it over 100 times") from None
            if cause == expat.errors.XML_ERROR_NO_ELEMENTS:
                cause = "the document ends early"
            raise IllFormedError(
                *self.source.error(f"not well-formed XML: {cause}", error.lineno).args
            ) from None

    def blocks(self) -> Iterator[bytes]:
        """The text, each block counted against the entity limit before a parser can expand it."""
        added, limit = 0, self.source.limits.entity_bytes
        for block in self._whole_tags():
            if self._sizes:
                uses = Counter(REFERENCE.findall(block))
                added += sum(self._sizes.get(name, 0) * count for name, count in uses.items())
            if added > limit:
                raise LimitError(f"{self.source.name}: XML entities add over {limit} bytes (entity_bytes)")
            yield block

    def _whole_tags(self) -> Iterator[bytes]:
        """Blocks cut before a `<`, so that no tag, reference or line ending is split."""
        blocks = self.source.blocks()
        # The declaration may name the former encoding, or follow a blank line, which XML forbids.
        held = [_DECLARATION.sub(lambda found: b"\n" * found[0].count(b"\n"), next(blocks, b""))]
        for block in blocks:
            before, bracket, after = block.rpartition(b"<")
            if bracket:
                if whole := b"".join([*held, before]):
                    yield whole
                held = [bracket]
            held.append(after)
        if rest := b"".join(held):
            yield rest

    def _read_entities(self) -> dict[bytes, bytes]:
        entities: dict[bytes, bytes] = {}
        nesting: list[str] = []
        parser = self.parser()

        def refuse(cause: str) -> None:
            raise self.source.error(cause, parser.CurrentLineNumber)

        def declare(name: str, _parameter: bool, value: str | None, *_: object) -> None:
            if value is None:
                return refuse(f"the entity {name!r} is external and is not read; write its text in its place")
            entities[name.encode()] = value.encode()
            if "&" in value:
                nesting.append(name)
            if len(nesting) > _MOST_NESTING_ENTITIES:
                raise LimitError(f"{self.source.name}: over {_MOST_NESTING_ENTITIES} XML entities use others")
            return None

        def declare_attribute(_element: str, name: str, _type: str, default: str | None, _: int) -> None:
            if default is not None:
                refuse(f"the DTD gives {name!r} a default, which is not supported; write it on the elements")

        def depend_on_outside() -> int:
            # Expat would go on, and silently drop the references that it cannot resolve.
            refuse("external DTDs and parameter entities are not read; declare each entity in the file")
            return 0

        def stop(*_: object) -> None:
            raise _StopError

        parser.EntityDeclHandler = declare
        parser.AttlistDeclHandler = declare_attribute
        parser.NotStandaloneHandler = depend_on_outside
        parser.EndDoctypeDeclHandler = parser.StartElementHandler = stop
        with suppress(_StopError):
            for block in chain(self._whole_tags(), [b""]):
                self.feed(parser, block)
        return entities

    def _expanded_sizes(self) -> dict[bytes, int]:
        """Inner references count too, so that nested empty entities are not free."""
        uses = {name: REFERENCE.findall(value) for name, value in self.entities.items()}
        sizes: dict[bytes, int] = {}
        try:
            for name in TopologicalSorter(uses).static_order():
                if name in uses:
                    sizes[name] = len(self.entities[name]) + sum(sizes.get(used, 0) for used in uses[name])
        except CycleError as error:
            raise self.source.error(f"the entity {error.args[1][0].decode()!r} refers to itself") from None
        return sizes

    def _read_root(self) -> Root:
        parser = self.parser()
        found: list[Root] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            found.append(Root(name, attributes, parser.CurrentByteIndex, parser.CurrentLineNumber))
            raise _StopError

        parser.StartElementHandler = start
        with suppress(_StopError):
            for block in chain(self.blocks(), [b""]):
                self.feed(parser, block)
        return found[0]
