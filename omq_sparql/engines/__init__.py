"""The engines, one folder each. They find the certain rows of a `Problem` on the facts.

    in   Student ⊑ ∃attends.Course, Course closed, the goal `attends`; Student(ann), Course(databases)
    out  attends(ann, databases), with no caveat

`lazy` is the default. It looks at the data while it rewrites, and also serves merging, the class hierarchy
and explanations, so every knowledge base has one. The others write a whole program first, from a `fragment`
of the problem, and share the `running` of it. To add such an engine, give its package the two functions of
`FixedEngine` and a line in `FIXED_ENGINES`: every surface takes its choices from `ENGINES`.
"""

from typing import Protocol

from omq_sparql.datalog.program import Program
from omq_sparql.engines import horn, polynomial
from omq_sparql.engines.problem import Problem, Solution
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat
from omq_sparql.store.facts import Facts


class FixedEngine(Protocol):
    """An engine whose program does not depend on the data."""

    def rewrite(self, problem: Problem, limits: Limits) -> tuple[Program, set[Caveat]]:
        """The program that `omq-sparql rewrite` prints, and what it leaves out."""

    def solve(self, problem: Problem, facts: Facts, limits: Limits) -> Solution:
        """Raises `Unsatisfiable`. A problem with no goals is the check of consistency."""


LAZY, HORN = "lazy", "horn"
FIXED_ENGINES: dict[str, FixedEngine] = {"polynomial": polynomial, HORN: horn}
ENGINES = (LAZY, *FIXED_ENGINES)
