"""Read a SHOI case back from Turtle and a one-pattern SELECT, to check the oracle on recorded answers."""

import re

from rdflib import OWL, RDF, RDFS, BNode, Graph, URIRef

from .case import Case, Closure, Query
from .render import BASE
from .terms import TOP

CONNECTIVES = {OWL.intersectionOf: "and", OWL.unionOf: "or", OWL.oneOf: "one"}
QUANTIFIERS = {OWL.someValuesFrom: "some", OWL.allValuesFrom: "all"}
INCLUSIONS = {RDFS.subClassOf: "sub", RDFS.subPropertyOf: "subproperty"}
SCOPES = {URIRef("urn:omq:closedOn"): "closed-on", URIRef("urn:omq:complete"): "complete"}


def read_case(turtle, sparql):
    graph = Graph().parse(data=turtle, format="turtle")

    def term(node):
        if not isinstance(node, BNode):
            return TOP if node == OWL.Thing else str(node).removeprefix(BASE)
        for link, target in graph.predicate_objects(node):
            if link in CONNECTIVES:
                return (CONNECTIVES[link], *map(term, graph.items(target)))
            if link in QUANTIFIERS:
                return (QUANTIFIERS[link], term(graph.value(node, OWL.onProperty)), term(target))
            if link in (OWL.complementOf, OWL.inverseOf):
                return ("not" if link == OWL.complementOf else "inv", term(target))
        raise ValueError(f"not a SHOI expression: {list(graph.predicate_objects(node))}")

    axioms, facts, closures, individuals = [], [], [], []
    for subject, link, target in graph:
        if link in INCLUSIONS:
            axioms.append((INCLUSIONS[link], term(subject), term(target)))
        elif target == OWL.TransitiveProperty:
            axioms.append(("transitive", term(subject)))
        elif target == OWL.NamedIndividual:
            individuals.append(term(subject))
        elif link == URIRef("urn:omq:closed"):
            closures.append(Closure(term(subject)))
        elif link in SCOPES:
            axioms.append((SCOPES[link], term(subject), term(target)))
        elif link == RDF.type and target.startswith(BASE):
            facts.append(("type", term(subject), term(target)))
        elif link.startswith(BASE):
            facts.append(("edge", term(subject), term(link), term(target)))
    return Case(tuple(axioms), tuple(facts), tuple(closures), read_query(sparql), tuple(individuals))


def read_query(sparql):
    variables, pattern = re.search(r"SELECT DISTINCT (.*) WHERE \{(.*)\}", sparql).groups()
    triples = (triple.replace(":", "").split() for triple in pattern.split(" . "))
    atoms = tuple(("type", x, y) if link == "a" else ("edge", x, link, y) for x, link, y in triples)
    return Query(tuple(variables.split()), (atoms,))
