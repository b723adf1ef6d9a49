"""The error for a knowledge base that has no model."""

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InconsistentError
from omq_sparql.store.export import Export


def inconsistency(answerer: Answerer, export: Export) -> InconsistentError:
    return InconsistentError("the axioms, facts and closures contradict each other")
