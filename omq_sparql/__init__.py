"""Certain answers to SPARQL queries under OWL ontologies with closed predicates.

The names in `__all__` are the public interface. The modules are internal, but for what the
docs name in them.
"""

from typing import TYPE_CHECKING

from omq_sparql.errors import InconsistentError, InputError, LimitError, OMQError, QueryError, UpstreamError
from omq_sparql.explaining import Explanation
from omq_sparql.inspection.report import Report
from omq_sparql.limits import Limits
from omq_sparql.reasoner import Reasoner
from omq_sparql.results.result import Result
from omq_sparql.server import create_app

if TYPE_CHECKING:
    from omq_sparql.rules import RulesResult

__all__ = [
    "Explanation",
    "InconsistentError",
    "InputError",
    "LimitError",
    "Limits",
    "OMQError",
    "QueryError",
    "Reasoner",
    "Report",
    "Result",
    "RulesResult",
    "UpstreamError",
    "create_app",
]


def __getattr__(name: str) -> object:
    """The rules package is loaded only for those who use it."""
    if name != "RulesResult":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from omq_sparql.rules import RulesResult

    return RulesResult
