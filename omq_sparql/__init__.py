"""Certain answers to SPARQL queries under OWL ontologies with closed predicates.

The names in `__all__` are the public interface. The modules are internal.
"""

from omq_sparql.answering.report import Report
from omq_sparql.errors import InconsistentError, InputError, LimitError, OMQError, QueryError
from omq_sparql.limits import Limits
from omq_sparql.reasoner import Reasoner
from omq_sparql.results import Result

__all__ = [
    "InconsistentError",
    "InputError",
    "LimitError",
    "Limits",
    "OMQError",
    "QueryError",
    "Reasoner",
    "Report",
    "Result",
]
