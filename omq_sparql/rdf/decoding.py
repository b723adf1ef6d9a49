"""A document's bytes as blocks of UTF-8, whatever their compression and encoding."""

import codecs
import gzip
import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

from omq_sparql.errors import InputError, LimitError
from omq_sparql.limits import Limits
from omq_sparql.rdf.lines import line_ends

BLOCK_BYTES = 2**18
_BEST_DEFLATE_RATIO = 1032
_OTHER_PACKINGS = {
    "a zip": re.compile(rb"PK\x03\x04"),
    "a bzip2": re.compile(rb"BZh[1-9]1AY&SY"),
    "an xz": re.compile(rb"\xfd7zXZ\0"),
    "a Zstandard": re.compile(rb"\x28\xb5\x2f\xfd"),
    "a tar": re.compile(rb".{257}ustar(?:\0|  \0)", re.DOTALL),
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


class Source:
    """A seekable document. It is read again from the start for each pass, unless it is held."""

    def __init__(self, file: IO[bytes], name: str, limits: Limits, charset: str | None = None) -> None:
        self.name = name
        self.limits = limits
        self._file = file
        self._charset = charset
        self._held: list[bytes] | None = None
        self._gzipped = file.read(2) == b"\x1f\x8b"
        if self._gzipped and file.seek(0, io.SEEK_END) * _BEST_DEFLATE_RATIO > limits.decompressed_bytes:
            self._check_size()

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def hold(self, most_bytes: int) -> bool:
        """Keeps the blocks, if they are not too many. The file is then not needed."""
        blocks, size = [], 0
        for block in self.blocks():
            if (size := size + len(block)) > most_bytes:
                return False
            blocks.append(block)
        self._held = blocks
        return True

    def blocks(self) -> Iterator[bytes]:
        return self._decoded_blocks() if self._held is None else iter(self._held)

    def _decoded_blocks(self) -> Iterator[bytes]:
        raw = self._raw_blocks()
        head = next(raw, b"")
        for packing, start in _OTHER_PACKINGS.items():
            if start.match(head):
                raise self.error(f"this is {packing} file; unpack it first, as only gzip is read")
        encoding = self._encoding(head)
        decoder = codecs.getincrementaldecoder(encoding)()
        line, follows_return = 1, False
        for block in chain([head], raw, [b""]):
            try:
                text = decoder.decode(block, final=not block)
                encoded = text.encode()
            except UnicodeError as error:
                if isinstance(error, UnicodeDecodeError):
                    line += line_ends(error.object[: error.start].decode(encoding, "replace"))
                cause = f"the text is not valid {encoding.removesuffix('-sig').upper()}; save it as UTF-8"
                raise self.error(cause, line) from None
            line += line_ends(text) - (follows_return and text.startswith("\n"))
            follows_return = text.endswith("\r")
            if encoded:
                yield encoded

    def _raw_blocks(self) -> Iterator[bytes]:
        self._file.seek(0)
        file = gzip.GzipFile(fileobj=self._file, mode="rb") if self._gzipped else self._file
        try:
            while block := file.read(BLOCK_BYTES):
                yield block
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or cut short ({error})") from None

    def _check_size(self) -> None:
        """Unpacking is far cheaper than parsing, so an oversized file is refused before any of it is kept."""
        size = 0
        for block in self._raw_blocks():
            size += len(block)
            if size > self.limits.decompressed_bytes:
                limit = self.limits.decompressed_bytes
                raise LimitError(f"{self.name}: unpacks to more than {limit} bytes (decompressed_bytes)")

    def _encoding(self, head: bytes) -> str:
        """A byte-order mark outranks the charset parameter, which outranks the XML declaration."""
        # This also tells UTF-16 and UTF-32 without a mark, by the zero bytes of the first characters.
        if (marked := json.detect_encoding(head)) != "utf-8":
            return marked
        declared = _DECLARED_ENCODING.match(head)
        encoding = self._charset or (declared[1].decode() if declared else "utf-8")
        try:
            wide = b"\0" in "<".encode(encoding)
        except (LookupError, ValueError):
            raise self.error(f"unknown encoding {encoding!r}; save it as UTF-8", 1) from None
        # Editors that convert a file to UTF-8 leave its declaration as it was.
        return "utf-8" if wide else encoding


def decoded(data: bytes, name: str) -> str:
    """A query, a program or a configuration, however its editor encoded it."""
    return b"".join(Source(io.BytesIO(data), name, Limits()).blocks()).decode()


class BlockReader(io.BytesIO):
    """Blocks as a file for pyoxigraph. A block is taken only once the one before is used up."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        super().__init__()
        self._blocks = filter(None, blocks)
        self._current = io.BytesIO()

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or size < 0:
            return self._current.read() + b"".join(self._blocks)
        if data := self._current.read(size):
            return data
        self._current = io.BytesIO(next(self._blocks, b""))
        return self._current.read(size)
