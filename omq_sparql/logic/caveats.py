"""The reasons for the status `incomplete`."""

from dataclasses import dataclass

from omq_sparql.logic.normal_form import Origin
from omq_sparql.owl.ontology import Skipped
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import Term


@dataclass(frozen=True)
class Caveat:
    """An axiom, or a part of the query, that could be used only in part."""

    origin: Origin
    cause: str
    # If given, it matters only to answers that are derived from one of these predicates.
    about: frozenset[int] = frozenset()

    def describe(self, names: Names) -> str:
        return f"{describe(self.origin, names)}: {self.cause}"


@dataclass(frozen=True)
class Doubt(Caveat):
    """One that holds only of models in which some unnamed things are left implicit, so others can lift it."""

    roles: frozenset[int] = frozenset()  # if given, it arises from each implicit edge that has one of these


@dataclass(frozen=True)
class RowsInDoubt(Caveat):
    """Some of the `total` rows that one search has neither proved nor refuted."""

    rows: tuple[tuple[Term, ...], ...] = ()
    total: int = 0

    def describe(self, names: Names) -> str:
        shown = [" ".join(map(names.term, row)) or "that the pattern matches" for row in self.rows]
        more = [f"and {self.total - len(shown):,} more"] if self.total > len(shown) else []
        return f"{self.cause}: {', '.join(shown + more)}"


Reason = Caveat | Skipped


def describe(origin: Origin, names: Names) -> str:
    return origin if isinstance(origin, str) else render(origin, names)
