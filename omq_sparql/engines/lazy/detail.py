"""How much the core program makes explicit. It starts with nothing, and the model check asks for more."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from omq_sparql.engines.lazy.placement import Placement
from omq_sparql.logic.symbols import Has, Role
from omq_sparql.rdf.vocabulary import Term

Edges = tuple[tuple[Role, Term], ...]  # to witnesses that have names, by role and target


@dataclass(frozen=True)
class Detail:
    tracked: Edges = ()
    steps: frozenset[Has] = frozenset()  # numbers of explicit neighbours that types tell apart
    # The composite roles that are followed through unnamed things, each with the edges by which paths leave.
    routes: Mapping[Role, Edges] = field(default_factory=dict)
    placement: Placement | None = None
