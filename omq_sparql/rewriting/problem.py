"""What an engine is asked, and what it may have to admit."""

from dataclasses import dataclass

from omq_sparql.owl.manchester import Names, render
from omq_sparql.rewriting.datalog import Rule
from omq_sparql.rewriting.normal_form import Origin, Statement
from omq_sparql.rewriting.theory import Theory


@dataclass(frozen=True)
class Problem:
    """Find the certain members of `goals`: concepts, roles, or heads of the query's `rules`."""

    theory: Theory
    statements: tuple[Statement, ...]  # the module
    goals: frozenset[int]
    rules: tuple[Rule, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """Why answers may be missing."""

    origin: Origin
    cause: str
    # If given, it matters only to answers that are derived from one of these predicates.
    about: frozenset[int] = frozenset()

    def describe(self, names: Names) -> str:
        return f"{describe(self.origin, names)}: {self.cause}"


def describe(origin: Origin, names: Names) -> str:
    return origin if isinstance(origin, str) else render(origin, names)
