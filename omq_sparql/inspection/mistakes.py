"""Slips that are valid RDF, and so would change answers in silence."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import chain

from pyoxigraph import DefaultGraph, NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.inspection.lexicon import built_in
from omq_sparql.inspection.nearest import did_you_mean
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, RDFS, XSD, Node, is_built_in, is_hidden
from omq_sparql.store.export import GraphName

_CLOSING = (OMQ.closed, OMQ.closedOn, OMQ.complete)


def idle_closures(answerer: Answerer) -> Iterator[str]:
    """It costs a few lookups where all is well."""
    ontology, names, store = answerer.terminology.ontology, answerer.names, answerer.store
    for iri in (*ontology.closures, *sorted(ontology.scoped.difference(ontology.closures), key=str)):
        uses = chain(
            store.quads_for_pattern(iri, None, None),
            store.quads_for_pattern(None, iri, None),
            store.quads_for_pattern(None, None, iri),
        )
        if all(quad.predicate in _CLOSING or is_hidden(quad.graph_name) for quad in uses):
            export = answerer.view().asserted
            vocabulary = {*ontology.classes, *ontology.properties, *export.classes(), *export.predicates()}
            known = sorted((each for each in vocabulary if isinstance(each, NamedNode)), key=str)
            yield f"{names.term(iri)} is closed but occurs nowhere else{did_you_mean(iri, known, names)}"
        elif _is_individual(answerer, iri):
            yield f"{names.term(iri)} is closed to no effect: it is used as an individual only"
        elif graph := _graph_of_unused_members(answerer, iri):
            yield (
                f"{names.term(iri)} is closed, but its members in {names.term(graph)} do not count; "
                "named graphs hold facts only with --union-default-graph"
            )


def _members(store: Store, iri: NamedNode, graph: GraphName | None = None) -> Iterator[Quad]:
    quads = chain(
        store.quads_for_pattern(None, RDF.type, iri, graph), store.quads_for_pattern(None, iri, None, graph)
    )
    return (quad for quad in quads if not is_hidden(quad.graph_name))


def _is_individual(answerer: Answerer, iri: NamedNode) -> bool:
    ontology, store = answerer.terminology.ontology, answerer.store
    if iri in ontology.classes or iri in ontology.properties:
        return False
    about = chain(store.quads_for_pattern(iri, None, None), store.quads_for_pattern(None, None, iri))
    return iri in ontology.individuals or any(
        not is_built_in(quad.object) or quad.object in (OWL.NamedIndividual, OWL.Thing)
        if quad.predicate == RDF.type
        else not is_built_in(quad.predicate) and quad.predicate not in ontology.annotation_properties
        for quad in about
    )


def _graph_of_unused_members(answerer: Answerer, iri: NamedNode) -> Node | None:
    """A named graph with members that are not taken as facts, unless the default graph stands alone."""
    store = answerer.store
    settings = answerer.settings
    if settings.union_default_graph or settings.reason_in_graphs or not answerer.graph_names:
        return None
    closing = [quad.graph_name for quad in store.quads_for_pattern(iri, OMQ.closed, None)]
    if any(_members(store, iri, DefaultGraph())) and all(graph == DefaultGraph() for graph in closing):
        return None
    for quad in _members(store, iri):
        if isinstance(quad.graph_name, Node) and Quad(*quad.triple) not in store:
            return quad.graph_name
    return None


def misspellings(answerer: Answerer) -> Iterator[str]:
    """It reads every triple."""
    ontology, names, export = answerer.terminology.ontology, answerer.names, answerer.view().asserted
    terms = [each for each in (*built_in().classes, *built_in().properties) if each not in XSD]
    vocabulary = ontology.classes | ontology.properties
    for used in (*export.predicates(), *export.classes()):
        if not isinstance(used, NamedNode) or used in _CLOSING:
            continue
        if used.value.startswith("urn:omq") or (
            used.value.endswith("closed")
            and used not in vocabulary
            and _is_said_of(answerer, used, vocabulary)
        ):
            yield f"{used} has no meaning here; did you mean {_closure_like(used)}?"
        elif (
            (used in RDFS or used in OWL) and used not in terms and (hint := did_you_mean(used, terms, names))
        ):
            yield f"{names.term(used)} is no term of OWL 2 or RDFS{hint}"
    if not answerer.settings.union_default_graph and answerer.graph_names and not export.triples(RDF.type):
        yield "the default graph has no class members; named graphs count only with --union-default-graph"


def _closure_like(used: NamedNode) -> NamedNode:
    known = [each.value for each in _CLOSING]
    return NamedNode(next(iter(get_close_matches(used.value, known, n=1, cutoff=0.85)), known[0]))


def _is_said_of(answerer: Answerer, predicate: NamedNode, vocabulary: frozenset[NamedNode]) -> bool:
    return any(quad.subject in vocabulary for quad in answerer.store.quads_for_pattern(None, predicate, None))
