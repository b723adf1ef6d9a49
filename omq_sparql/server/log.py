"""The log of `omq-sparql serve`, on standard error."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Full, Queue
from threading import Thread

from omq_sparql.results.plain_text import printable


class _Handler(logging.Handler):
    """If nobody reads standard error, lines are dropped rather than requests held up."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: Queue[bytes] = Queue(10_000)

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self.lines.put_nowait(f"{printable(self.format(record))}\n".encode())

    def write(self) -> None:
        while line := self.lines.get():
            with suppress(OSError):
                os.write(2, line)


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    handler, root = _Handler(), logging.getLogger()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    writer = Thread(target=handler.write, name="omq-log", daemon=True)
    writer.start()
    root.addHandler(handler)
    logging.getLogger("omq_sparql").setLevel(logging.INFO)
    try:
        yield
    finally:
        root.removeHandler(handler)
        with suppress(Full):
            handler.lines.put_nowait(b"")
        writer.join(1)
