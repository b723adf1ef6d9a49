"""The OWL 2 datatype map: what literals denote, and which values a data range holds."""

from omq_sparql.owl.datatypes.literals import is_datatype, value_of
from omq_sparql.owl.datatypes.membership import contains
from omq_sparql.owl.datatypes.solver import Solutions, solve
from omq_sparql.owl.datatypes.values import Unknown

__all__ = ["Solutions", "Unknown", "contains", "is_datatype", "solve", "value_of"]
