"""What the reasoner is busy with, for a terminal to show and for a profile to sample."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import get_ident
from types import CodeType
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Reader = Callable[..., Iterable[Any]]  # its parameters are named after variables of the marked function

_stages: list[tuple[int, str]] = []


@contextmanager
def stage(label: str) -> Iterator[None]:
    _stages.append(entry := (get_ident(), label))
    try:
        yield
    finally:
        _stages.remove(entry)


def current(thread: int | None = None) -> str | None:
    """The innermost stage of one thread, or of any. Any thread may ask."""
    return next((label for own, label in _stages[::-1] if thread in (None, own)), None)


@dataclass(frozen=True)
class Mark:
    step: str | None
    origins: Reader | None
    patterns: Reader | None


MARKS: dict[CodeType, Mark] = {}


def profiled(
    step: str | None = None, *, origins: Reader | None = None, patterns: Reader | None = None
) -> Callable[[F], F]:
    """Say what a function's time is spent on. It is not wrapped: a sampler finds it on the stack.

    `origins` gives those of the rules or statements at work, as a mapping if they have weights. `patterns`
    gives a question, or those of its triple patterns or parts that are at work. Both run on the sampler's
    thread, so they must change nothing. Of each of the three, the innermost on the stack counts.
    """

    def mark(function: F) -> F:
        code = function.__code__
        for reader in filter(None, (origins, patterns)):
            assert {*parameters(reader)} <= {*code.co_varnames, *code.co_cellvars}, code.co_name
        MARKS[code] = Mark(step, origins, patterns)
        return function

    return mark


def parameters(reader: Reader) -> tuple[str, ...]:
    return reader.__code__.co_varnames[: reader.__code__.co_argcount]
