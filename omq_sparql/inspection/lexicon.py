"""The classes and properties that a query can name: those in use, and the built-in ones."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from pyoxigraph import DefaultGraph, NamedNode, QuerySolutions

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.evaluation import evaluation_errors
from omq_sparql.errors import OMQError
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, RDFS, SESAME, XSD, Term

_BEYOND_RDFLIB = {
    RDF.iri: ("reifies", "dirLangString", "langRange"),
    OMQ.iri: ("closed", "closedOn", "complete", "entailed"),
    SESAME.iri: ("directType", "directSubClassOf", "directSubPropertyOf"),
}
# SWRL's namespaces, and `rdf:_1`, `rdf:_2`...
_UNLISTED = re.compile(rf"http://www\.w3\.org/2003/11/swrlb?#.*|{re.escape(RDF.iri)}_[1-9][0-9]*")


@dataclass(frozen=True)
class Lexicon:
    """Each list is sorted. A punned name is in both."""

    classes: list[NamedNode]
    properties: list[NamedNode]


def in_use(answerer: Answerer) -> Lexicon:
    """In any graph. It reads every triple, but does not reason."""
    classes = {each for (each,) in _select(answerer, "SELECT DISTINCT ?c { ?s a ?c }")}
    properties = {each for (each,) in _select(answerer, "SELECT DISTINCT ?p { ?s ?p ?o }")}
    with suppress(OMQError):  # a query without reasoning works whatever is wrong with the axioms
        ontology = answerer.terminology.ontology
        classes |= ontology.classes
        properties |= ontology.properties | ontology.annotation_properties
    return Lexicon(_sorted_names(classes), _sorted_names(properties))


def _sorted_names(terms: set[Term]) -> list[NamedNode]:
    return sorted((each for each in terms if isinstance(each, NamedNode)), key=lambda each: each.value)


def occurs(answerer: Answerer, name: NamedNode) -> bool:
    """In any place of an asserted triple of any graph, or of a triple that is reified."""
    places = (f"{name} ?p ?o", f"?s {name} ?o", f"?s ?p {name}")
    patterns = (*places, *(f"?r {RDF.reifies} <<( {each} )>>" for each in places))
    return any(_select(answerer, f"SELECT ?s {{ {each} }} LIMIT 1") for each in patterns)


def _select(answerer: Answerer, query: str) -> list[tuple[Term, ...]]:
    """Over the asserted triples of all graphs."""
    with evaluation_errors():
        rows = answerer.store.query(query, default_graph=[DefaultGraph(), *answerer.graph_names])
        assert isinstance(rows, QuerySolutions)
        return list(map(tuple, rows))


@cache
def built_in() -> Lexicon:
    """Datatypes count as classes."""
    import rdflib  # slow to import

    names = {
        NamedNode(each)
        for namespace in (rdflib.RDF, rdflib.RDFS, rdflib.OWL, rdflib.XSD)
        for each in dir(namespace)
    }
    names |= {NamedNode(namespace + each) for namespace, more in _BEYOND_RDFLIB.items() for each in more}
    classes = {each for each in names if each in XSD or each.value.rpartition("#")[2][0].isupper()}
    return Lexicon(_sorted_names({*classes}), _sorted_names({*names - classes}))


def is_correct_built_in(name: NamedNode) -> bool:
    if name.value.startswith((*_BEYOND_RDFLIB, RDFS.iri, OWL.iri, XSD.iri)) and (
        name in built_in().classes or name in built_in().properties
    ):
        return True
    return bool(_UNLISTED.fullmatch(name.value))
