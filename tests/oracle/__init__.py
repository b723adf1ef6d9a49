"""Certain answers computed from their definition, and random cases to compare the engines on.

    case = generate("shoi", seed=7)
    case.turtle(), case.sparql()    # for the engine
    certain_answers(case)           # what it must return

Nothing here may import omq_sparql: a shared mistake would go unseen.
"""

from .case import Case, Closure, Query, parse_case
from .chase import chase_answers
from .dl import DL_KINDS
from .generators import KINDS, generate
from .large_numbers import large_case
from .rl import owlrl_facts, rl_case
from .search import certain_answers, fix_closures

__all__ = [
    "DL_KINDS",
    "KINDS",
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
    "rl_case",
]
