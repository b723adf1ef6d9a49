"""The reasons for the status `incomplete`."""

from dataclasses import dataclass

from omq_sparql.logic.normal_form import Origin
from omq_sparql.owl.ontology import Skipped
from omq_sparql.owl.rendering import Names, render


@dataclass(frozen=True)
class Caveat:
    """An axiom, or a part of the query, that could be used only in part."""

    origin: Origin
    cause: str
    # If given, it matters only to answers that are derived from one of these predicates.
    about: frozenset[int] = frozenset()

    def describe(self, names: Names) -> str:
        return f"{describe(self.origin, names)}: {self.cause}"


Reason = Caveat | Skipped


def describe(origin: Origin, names: Names) -> str:
    return origin if isinstance(origin, str) else render(origin, names)
