"""The upstream triples that a question's own patterns read, and what it asks of the reasoner."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import MODES, Question
from omq_sparql.answering.translation import is_about_names
from omq_sparql.owl.ontology import Ontology
from omq_sparql.sparql.syntax import Query
from omq_sparql.upstream.datasets import Dataset, listed_graphs, within
from omq_sparql.upstream.derived_queries import graph_bodies
from omq_sparql.upstream.footprint import EVERYTHING, Footprints, Shape, matched_by
from omq_sparql.upstream.query_demand import Demand
from omq_sparql.upstream.selection import Layout, Selection


@dataclass(frozen=True)
class Needs:
    """It holds for the axioms as they were when it was made."""

    mode: str
    query: Query
    dataset: Dataset
    matched: set[Shape]  # in the default graph
    in_graphs: set[Selection]
    demand: Demand
    reasons_in_graphs: bool = False

    @classmethod
    def of(cls, answerer: Answerer, question: Question, layout: Layout) -> "Needs":
        query, mode, settings = answerer.parse(question), MODES[question.reasoning], answerer.settings
        dataset = Dataset(listed_graphs(question, query), layout, settings.union_default_graph)
        if mode == "none":
            graphs = set(_graph_patterns(question, query, dataset))
            return cls(mode, query, dataset, matched_by(query), graphs, Demand())
        if aliases := answerer.terminology.ontology.aliases:
            query = answerer.parse(replace(question, text=answerer.read(question).text))
        demand = Demand.of(query, answerer.store, settings.limits.ontology_depth)
        matched = matched_by(query) | {(None, each, None) for each in demand.add_built_ins(aliases)}
        if not (settings.reason_in_graphs and query.graphs):
            return cls(mode, query, dataset, matched, set(_graph_patterns(question, query, dataset)), demand)
        names = (each.name for each in query.graphs if isinstance(each.name, NamedNode))
        scopes = (*(dataset.named if query.ranges_over_graphs else ()), *names)
        return cls(mode, query, dataset, matched, within(scopes, [EVERYTHING]), demand, True)

    @property
    def plain(self) -> set[Selection]:
        """What the store's own evaluation reads."""
        return self.in_graphs | within(self.dataset.default, self.matched)

    def may_be_about(self, ontology: Ontology) -> bool:
        """False if it reaches the schema only as `:ann ?p ?o` does, from a name that no axiom has."""
        if self.query.form == "DESCRIBE" or any(each.paths or each.opaque for each in self.query.patterns):
            return True
        known = (ontology.classes, ontology.properties, ontology.closures)
        return any(
            is_about_names(triple)
            or (
                isinstance(triple.predicate, Variable)
                and (
                    not isinstance(triple.subject, NamedNode) or any(triple.subject in each for each in known)
                )
            )
            for pattern in self.query.patterns
            for triple in pattern.triples
        )

    def for_reasoning(self, footprints: Footprints) -> set[Shape]:
        return {
            *footprints.of_consistency,
            *footprints.of(self.demand, self.mode == "w3c"),
            *footprints.under_any_name(self.demand, self.matched),
        }


def _graph_patterns(question: Question, query: Query, dataset: Dataset) -> Iterator[Selection]:
    for name, body, needs_a_triple in graph_bodies(query, question.base, dict(question.prefixes)):
        # Otherwise it can match a graph of which the copy has nothing, and so does not know.
        shapes = matched_by(body) if needs_a_triple else {EVERYTHING}
        yield from within((name,) if isinstance(name, NamedNode) else dataset.named, shapes)
