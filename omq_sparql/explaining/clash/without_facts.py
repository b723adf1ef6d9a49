"""Whether axioms and closures clash by themselves, in which case it cannot help to set facts aside."""

from contextlib import suppress
from dataclasses import replace

from omq_sparql.clock import OutOfTime
from omq_sparql.engines.problem import Unsatisfiable
from omq_sparql.errors import LimitError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl.ontology import Closure, Ontology
from omq_sparql.store.export import Export
from omq_sparql.store.withheld import Withheld

_SHARE = 0.25  # of the time that is left


def clash_alone(ontology: Ontology, export: Export, optimisations: Optimisations, deadline: Deadline) -> bool:
    """False if that cannot be shown in time."""
    # What `omq:entailed` allows depends on the facts, so it is left open.
    closures = {iri: kind for iri, kind in ontology.closures.items() if kind is Closure.ASSERTED}
    nothing = Withheld(export, {each: export.triples(each) for each in export.predicates()}, export, closures)
    with suppress(OutOfTime, LimitError, RecursionError, MemoryError), deadline.enforced(_SHARE):
        try:
            KnowledgeBase.open(Terminology(replace(ontology, closures=closures)), nothing, optimisations)
        except Unsatisfiable:
            return True
    return False
