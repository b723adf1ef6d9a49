"""The jobs that help to write a query: the names to complete, and hints on an empty result."""

from contextlib import suppress
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import OMQError
from omq_sparql.inspection.lexicon import built_in, in_use
from omq_sparql.inspection.unknown_names import unknown_names
from omq_sparql.rdf.vocabulary import RDFS
from omq_sparql.server.workers.worker import State

_MOST_NAMES = 200_000  # of each kind; a browser holds them all
_LONGEST_LABEL = 100


@dataclass(frozen=True)
class Completions:
    """Pairs of an IRI and a label. An upstream store is not scanned: only the copy of it is read."""

    def run(self, state: State) -> dict[str, list[tuple[str, str]]]:
        _fetch_axioms(state)
        used = in_use(state.answerer)
        kinds = {
            "class": dict.fromkeys([*used.classes[:_MOST_NAMES], *built_in().classes]),
            "property": dict.fromkeys([*used.properties[:_MOST_NAMES], *built_in().properties]),
        }
        return {
            kind: [(name.value, _label(state.answerer, name)) for name in names]
            for kind, names in kinds.items()
        }


def _label(answerer: Answerer, name: NamedNode) -> str:
    """One in English or in no language, if there is one."""
    quads = answerer.store.quads_for_pattern(name, RDFS.label, None)
    labels = (quad.object for quad in quads if isinstance(quad.object, Literal))
    ranked = ((not (each.language or "en").startswith("en"), each.value) for each in labels)
    return min(ranked, default=(False, ""))[1][:_LONGEST_LABEL]


@dataclass(frozen=True)
class Hints:
    question: Question

    def run(self, state: State) -> list[str]:
        answerer = state.answerer
        question = replace(self.question, prefixes=tuple(answerer.prefixes.items()))
        if not state.mirror:
            return unknown_names(answerer, question)
        _fetch_axioms(state)
        return unknown_names(answerer, question, state.mirror.occurs_upstream)


def _fetch_axioms(state: State) -> None:
    """They only add names to offer, so a failure is left for a query to report."""
    if state.mirror:
        with state.reasoning(), suppress(OMQError):
            state.mirror.prepare(Question("ASK {}"))
