"""The names that a graph merges, and those that it keeps apart."""

import numpy as np

from omq_sparql.datalog.relations import Relation, distinct
from omq_sparql.engines.lazy.forced_merges import forced_merges
from omq_sparql.engines.problem import Problem, Unsatisfiable
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.modules import module
from omq_sparql.logic.roles import Roles
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Ontology
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging


def stated_merging(export: Export) -> Merging:
    same = export.triples(OWL.sameAs).rows
    return Merging(Relation.of(same[~export.terms.is_literal(same[:, 1])]))


def merge_names(
    terminology: Terminology, export: Export, merging: Merging, with_game: bool = True
) -> Merging:
    """`merging` itself, if nothing more is forced."""
    theory, ontology = terminology.theory, terminology.ontology
    closed, roles = theory.closing(ontology.closures), Roles(theory.statements)
    while True:
        facts = Facts(export, ontology, theory.symbols, merging)
        problem = Problem(
            theory, tuple(module(theory, (), facts.has_facts)), frozenset(), takes_names_apart=True
        )
        pairs = forced_merges(problem, facts, lambda role: bool(closed_above(closed, roles, role)), with_game)
        if not pairs:
            return merging
        merging |= pairs


def keep_apart(ontology: Ontology, export: Export, merging: Merging) -> None:
    different = merging.canonical(export.triples(OWL.differentFrom).rows)
    if np.any(different[:, 0] == different[:, 1]):
        raise Unsatisfiable
    for axiom in ontology.axioms:
        if isinstance(axiom, owl.DifferentIndividuals):
            ids = distinct(export.terms.ids(axiom.individuals))
            if len(distinct(merging.canonical(ids))) < len(ids):
                raise Unsatisfiable
