"""The engines, one folder each. All take a `Problem` and the facts, and give a `Solution`.

    in   Student ⊑ ∃attends.Course, Course closed, the goal `attends`; Student(ann), Course(databases)
    out  attends(ann, databases), with no caveat

`lazy` is the default. It looks at the data while it rewrites, and also serves the class hierarchy and the
explanations. The others write a whole program first. To add one, give its package the two functions of
`Rewriter` and a line in `REWRITERS`: every surface takes its choices from `ENGINES`.
"""

from typing import Protocol

from omq_sparql.datalog.program import Program
from omq_sparql.engines import horn, polynomial
from omq_sparql.engines.problem import Problem, Solution
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat
from omq_sparql.store.facts import Facts


class Rewriter(Protocol):
    """An engine whose program does not depend on the data."""

    def rewrite(self, problem: Problem, limits: Limits) -> tuple[Program, set[Caveat]]:
        """The program that `omq-sparql rewrite` prints, and what it leaves out."""

    def solve(self, problem: Problem, facts: Facts, limits: Limits) -> Solution:
        """Raises `Unsatisfiable`. A problem with no goals is the check of consistency."""


LAZY, HORN = "lazy", "horn"
REWRITERS: dict[str, Rewriter] = {"polynomial": polynomial, HORN: horn}
ENGINES = (LAZY, *REWRITERS)
