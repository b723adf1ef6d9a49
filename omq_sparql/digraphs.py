"""Reachability in a graph that is given as each node's successors."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(edges: Mapping[T, Collection[T]], starts: Iterable[T]) -> set[T]:
    """By one edge or more."""
    found: set[T] = set()
    stack = list(starts)
    while stack:
        new = [each for each in edges.get(stack.pop(), ()) if each not in found]
        found.update(new)
        stack += new
    return found
