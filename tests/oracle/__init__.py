"""Certain answers computed from their definition, and random cases to compare the engines on.

    case = generate("shoi", seed=7)
    case.turtle(), case.sparql()    # for the engine
    certain_answers(case)           # what it must return

Nothing here may import omq_sparql: a shared mistake would go unseen.
"""

from .case import Case, Closure, Query, parse_case
from .chase import chase_answers
from .dirty import DIRTY_KINDS
from .dl import DL_KINDS
from .generators import KINDS, generate
from .large_numbers import large_case
from .repairs import repaired_answers, repairs, set_aside
from .rl import owlrl_facts, rl_case
from .scoped import SCOPED_KINDS
from .search import certain_answers, fix_closures
from .swrl_cases import SWRL_KINDS

__all__ = [
    "DIRTY_KINDS",
    "DL_KINDS",
    "KINDS",
    "SCOPED_KINDS",
    "SWRL_KINDS",
    "Case",
    "Closure",
    "Query",
    "certain_answers",
    "chase_answers",
    "fix_closures",
    "generate",
    "large_case",
    "owlrl_facts",
    "parse_case",
    "repaired_answers",
    "repairs",
    "rl_case",
    "set_aside",
]
