"""What a knowledge base consists of, and how much of it is used."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InconsistentError
from omq_sparql.owl.manchester import render
from omq_sparql.rdf.vocabulary import OMQ, RDF, is_hidden
from omq_sparql.rewriting.problem import Doubt


@dataclass(frozen=True)
class Report:
    """The outcome of `Reasoner.check`. Names are written with the files' prefixes."""

    clash: str | None  # why there is no model
    closed: Mapping[str, str]  # each closed name, with "asserted" or "entailed"
    exact: tuple[str, ...]  # axioms that are used in full on this data
    partial: tuple[str, ...]  # axioms that are used in part, each with the cause
    unused: tuple[str, ...]  # statements and imports that are not used, each with the cause
    warnings: tuple[str, ...]

    @property
    def consistent(self) -> bool:
        return self.clash is None


def report(answerer: Answerer) -> Report:
    terminology, names = answerer.terminology, answerer.names
    ontology, clash, doubts = terminology.ontology, None, []
    try:
        goals = [
            symbol for iri in ontology.classes | ontology.properties for symbol in terminology.symbols_of(iri)
        ]
        doubts = [reason for reason in answerer.view().base.certain(goals)[1] if isinstance(reason, Doubt)]
    except InconsistentError as error:
        clash = str(error)
    doubted = {doubt.origin for doubt in doubts}
    return Report(
        clash=clash,
        closed={names.term(iri): closure.value for iri, closure in ontology.closures.items()},
        exact=tuple(render(axiom, names) for axiom in ontology.axioms if axiom not in doubted),
        partial=tuple(sorted({doubt.describe(names) for doubt in doubts})),
        unused=(*answerer.unmet_imports, *(each.describe(names) for each in ontology.skipped)),
        warnings=tuple(_warnings(answerer)),
    )


def _warnings(answerer: Answerer) -> Iterator[str]:
    ontology, names, store = answerer.terminology.ontology, answerer.names, answerer.store
    export = answerer.view().export
    for iri in ontology.closures:
        uses = chain(
            store.quads_for_pattern(iri, None, None),
            store.quads_for_pattern(None, iri, None),
            store.quads_for_pattern(None, None, iri),
        )
        if all(quad.predicate == OMQ.closed or is_hidden(quad.graph_name) for quad in uses):
            vocabulary = {*ontology.classes, *ontology.properties, *export.classes(), *export.predicates()}
            known = [names.term(each) for each in vocabulary if isinstance(each, NamedNode)]
            hints = get_close_matches(names.term(iri), known, n=1, cutoff=0.8)
            yield f"{names.term(iri)} is closed but occurs nowhere else" + "".join(
                f"; did you mean {hint}?" for hint in hints
            )
    for predicate in export.predicates():
        if predicate in OMQ and predicate != OMQ.closed:
            yield f"{names.term(predicate)} has no meaning; did you mean omq:closed?"
    if not answerer.settings.union_default_graph and answerer.graph_names and not export.triples(RDF.type):
        yield "the default graph has no class members; named graphs count only with --union-default-graph"
