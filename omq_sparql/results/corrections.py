"""Corrections to what pyoxigraph writes, made on its bytes: reading each term in Python is far slower."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, cast

from omq_sparql.errors import InputError


class UnwritableError(InputError):
    """The result holds something that the chosen format cannot. The message names another format."""


class _Pieces:
    def __init__(self, output: IO[bytes], change: Callable[[bytes], bytes], end: bytes) -> None:
        self._output, self._change, self._end = output, change, end
        self._held: list[bytes] = []

    def write(self, data: bytes) -> int:
        if cut := data.rfind(self._end) + 1:
            self._held.append(data[:cut])
            self.pass_on()
        self._held.append(data[cut:])
        return len(data)

    def flush(self) -> None:
        pass

    def pass_on(self) -> None:
        piece, self._held = b"".join(self._held), []
        if piece:
            self._output.write(self._change(piece))


@contextmanager
def corrected(output: IO[bytes], change: Callable[[bytes], bytes], end: bytes = b"\n") -> Iterator[IO[bytes]]:
    """A file that writes to `output` through `change`, in pieces that are cut only after the byte `end`."""
    pieces = _Pieces(output, change, end)
    yield cast("IO[bytes]", pieces)
    pieces.pass_on()
