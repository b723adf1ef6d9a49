"""What an engine is asked, and what it answers."""

from dataclasses import dataclass, field
from functools import cached_property

from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.errors import InconsistentError
from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.modules import can_merge_names
from omq_sparql.logic.normal_form import AtMost, Exists, Statement
from omq_sparql.logic.theory import Theory
from omq_sparql.store.merging import Merging


@dataclass(frozen=True)
class Problem:
    """Find the certain members of `goals`: concepts, roles, or heads of the query's `rules`."""

    theory: Theory
    statements: tuple[Statement, ...]  # the module
    goals: frozenset[int]
    rules: tuple[Rule, ...] = ()
    deterministic: bool = False  # no case distinction reaches the goals, so any one model settles them
    unsplit: frozenset[Doubt] = frozenset()  # where the rules match the elements of the core alone
    takes_names_apart: bool = False  # it is about the models in which names differ, even if they need not
    # In a search for repairs: the classes and roles that have `optional_facts`,
    optional: frozenset[int] | None = None
    mergeable: Merging | None = None  # and the names that may be one thing or not, even if names are unique

    @cached_property
    def names_merge(self) -> bool:
        """Whether two names may denote one thing, and that can matter here."""
        is_settled = self.deterministic or self.takes_names_apart
        return self.mergeable is not None or (
            not is_settled and can_merge_names(self.theory, self.statements)
        )


@dataclass
class Solution:
    """Each row is certain. Without caveats, no certain row is missing."""

    certain: dict[int, Relation]
    caveats: set[Caveat] = field(default_factory=set)


@dataclass(frozen=True)
class Shortage:
    """Owners to whom the existentials give more witnesses than the limit leaves places for."""

    existentials: tuple[Exists, ...]
    limit: AtMost
    owners: Ids
    witnesses: Ids  # all that they can still have
    needed: int  # beyond those that they have
    places: int


class Unsatisfiable(InconsistentError):
    """The problem has no model. An `Answerer` replaces this by an error that says why."""

    def __init__(self, shortage: Shortage | None = None) -> None:
        super().__init__()
        self.shortage = shortage

    def __str__(self) -> str:
        return "The axioms, facts and closures contradict each other."
