"""What goes into answering, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import Variable

from omq_sparql.rdf.vocabulary import SESAME, Term
from omq_sparql.store.export import GraphName

MODES = {"certain": "certain", "true": "certain", "w3c": "w3c", "none": "none", "false": "none"}


@dataclass(frozen=True)
class Question:
    """A query with all that its meaning depends on."""

    text: str
    reasoning: str = "certain"
    base: str | None = None
    prefixes: tuple[tuple[str, str], ...] = ()
    # The dataset of the SPARQL protocol, which overrules FROM and FROM NAMED.
    default_graphs: tuple[GraphName, ...] = ()
    named_graphs: tuple[GraphName, ...] = ()
    bound: frozenset[Variable] = frozenset()  # given a value from outside, so not existential
    values: tuple[tuple[Variable, Term], ...] = ()  # theirs, if the plan need hold for no others
    piecewise: bool = False  # pieces of the plan will be run, so no pattern may rely on another

    def __post_init__(self) -> None:
        """`sesame:` is known only to a query that uses it, so that it is not written into other results."""
        if "sesame:direct" in self.text and "sesame" not in dict(self.prefixes):
            object.__setattr__(self, "prefixes", (("sesame", SESAME.iri), *self.prefixes))


@dataclass(frozen=True)
class Plan:
    """A plain query. It is good until the store changes or the next plan is made."""

    question: Question
    text: str
    form: str
    default_graphs: Sequence[GraphName]
    named_graphs: Sequence[GraphName] | None  # None: all, as each GRAPH of the text lists its own
    prefixes: Mapping[str, str]  # to write the results with
    reasons: tuple[str, ...] = ()
    set_aside: int = 0  # facts
    lists_terms: bool = False  # so it is good only until the next plan infers more

    @property
    def status(self) -> str:
        return "incomplete" if self.reasons else "exact"
