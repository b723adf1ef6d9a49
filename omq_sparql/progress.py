"""What the reasoner is busy with, for a terminal to show."""

from collections.abc import Iterator
from contextlib import contextmanager

_stages: list[str] = []


@contextmanager
def stage(label: str) -> Iterator[None]:
    _stages.append(label)
    try:
        yield
    finally:
        _stages.remove(label)


def current() -> str | None:
    """The innermost stage. Any thread may ask."""
    return next(iter(_stages[-1:]), None)
