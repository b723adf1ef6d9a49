"""The closures that would make a row an answer."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InconsistentError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.what_if import edited
from omq_sparql.explaining.why_not.interpretation import Interpretation
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.owl.ontology import Closure
from omq_sparql.rdf.vocabulary import Node, is_built_in

_VALUES = {Closure.ASSERTED: "true", Closure.ENTAILED: "omq:entailed"}


def missing_closures(
    inquiry: Inquiry,
    whole: Whole,
    row: Solution,
    model: Interpretation,
    candidates: Iterable[Node],
    may_hold: Callable[[KnowledgeBase], bool],
    deadline: Deadline,
) -> tuple[list[str], list[str]]:
    """Suggestions, and notes on them. `may_hold` is a cheap test that the row must pass."""
    suggestions: list[str] = []
    for iri in dict.fromkeys(candidates):
        if not isinstance(iri, NamedNode) or iri in whole.ontology.closures or is_built_in(iri):
            continue
        for kind, value in _VALUES.items():
            if kind is Closure.ASSERTED and model.is_derived(iri):
                continue
            if deadline.passed:
                return suggestions, [f"not every closure could be tried within {deadline}."]
            if base := edited(whole, closures={iri: kind}):
                if may_hold(base) and _gives(inquiry, row, iri, kind):
                    name = inquiry.names.term(iri)
                    suggestions.append(f"close {name}: {name} omq:closed {value}")
                break
    return suggestions, []


def _gives(inquiry: Inquiry, row: Solution, iri: NamedNode, kind: Closure) -> bool:
    """Run the query itself, as its filters and negations have a say too."""
    answerer = inquiry.answerer
    settings = replace(answerer.settings, closures={**answerer.settings.closures, iri: kind})
    other = Answerer(answerer.store, settings, answerer.prefixes, frozenset(), lambda *_: InconsistentError())
    try:
        again = Inquiry(other, inquiry.question)
        again.plan()
        return again.row(again.top, row) is not None
    except InconsistentError:
        return False
    finally:
        other.hide_inferences()
