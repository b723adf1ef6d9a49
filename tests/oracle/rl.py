"""Random OWL 2 RL ontologies, and what the owlrl package derives from them."""

from random import Random

import owlrl
from owlrl.Namespaces import ERRNS
from rdflib import OWL, RDF, Graph, Literal

from .case import Case
from .generators import OWL as OWL_CONSTRUCTS
from .grammar import Grammar
from .render import BASE
from .restrictions import is_owl_dl

CONSTRUCTS = OWL_CONSTRUCTS - {"equivalent", "disjoint-union", "reflexive"}


def rl_case(seed):
    """Turtle for a random OWL 2 RL ontology with facts."""
    return rl_ontology(seed).turtle()


def rl_ontology(seed):
    grammar = Grammar(Random(f"rl {seed}"), CONSTRUCTS, individuals="abcde")

    def axiom():
        if grammar.chance(0.45):
            return grammar.shorthand()
        if grammar.chance(0.1):
            return (
                "equivalent",
                grammar.name(),
                ("and", grammar.name(), ("value", grammar.role(), grammar.individual())),
            )
        return ("sub", grammar.body(2), grammar.head(2, "all all all and and value value max not"))

    while True:
        axioms, facts = grammar.some_of(axiom, 3, 7), grammar.some_of(grammar.fact, 5, 10)
        case = Case(
            tuple(dict.fromkeys(axioms)), tuple(dict.fromkeys(facts)), declared=tuple(grammar.individuals)
        )
        if is_owl_dl(case):
            return case


def owlrl_facts(turtle):
    """Facts ("type", a, A) and ("edge", a, r, b) by local name, or None if owlrl reports an inconsistency.

    Asserted facts are included. Those in OWL's own vocabulary, such as owl:sameAs, are not.
    """
    graph = Graph().parse(data=turtle, format="turtle")
    individuals = set(graph.subjects(RDF.type, OWL.NamedIndividual))
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    if (None, ERRNS.error, None) in graph:
        return None
    facts = set()
    for subject in individuals:
        for link, target in graph.predicate_objects(subject):
            if link == RDF.type and target.startswith(BASE):
                facts.add(("type", *local_names(subject, target)))
            elif link.startswith(BASE) and (target in individuals or isinstance(target, Literal)):
                facts.add(("edge", *local_names(subject, link, target)))
    return facts


def local_names(*nodes):
    return (str(node).removeprefix(BASE) for node in nodes)
