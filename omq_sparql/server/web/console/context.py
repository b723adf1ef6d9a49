"""The job that tells the console what a query can use, and what is closed."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from omq_sparql.answering.question import Question
from omq_sparql.errors import InconsistentError, OMQError
from omq_sparql.owl.model import ClosedOn
from omq_sparql.owl.rendering import render
from omq_sparql.server.workers.worker import State


@dataclass(frozen=True)
class Context:
    """Unlike `Check`, it reads only the axioms, so it can be asked with every query."""

    def run(self, state: State) -> dict[str, Any]:
        answerer = state.answerer
        try:
            with state.reasoning():
                if state.mirror:
                    with suppress(InconsistentError):
                        state.mirror.prepare(Question("ASK {}"))  # fetches the axioms and closures
                ontology = answerer.terminology.ontology
        except OMQError as error:  # `reasoning=none` may still work, and needs the prefixes
            return {"prefixes": answerer.prefixes, "closed": {}, "scopes": [], "problem": str(error)}
        closed = {answerer.names.term(iri): closure.value for iri, closure in ontology.closures.items()}
        scopes = [render(each, answerer.names) for each in ontology.axioms if isinstance(each, ClosedOn)]
        return {"prefixes": answerer.prefixes, "closed": closed, "scopes": scopes, "problem": None}
