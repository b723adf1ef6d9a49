"""The names that a graph merges, and those that it keeps apart."""

import numpy as np

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.engines.lazy.forced_merges import forced_merges
from omq_sparql.engines.problem import Problem
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.modules import module
from omq_sparql.logic.normal_form import Within
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import Role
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
    scoped = {sign * each.role for each in theory.statements if isinstance(each, Within) for sign in (1, -1)}

    def is_complete(role: Role) -> bool:
        return bool(closed_above(closed, roles, role) or scoped & roles.above(role))

    while True:
        facts = Facts(export, ontology, theory.symbols, merging)
        problem = Problem(
            theory, tuple(module(theory, (), facts.has_facts)), frozenset(), takes_names_apart=True
        )
        pairs = forced_merges(problem, facts, is_complete, with_game)
        if not pairs:
            return merging
        merging |= pairs


def wrongly_merged(ontology: Ontology, export: Export, merging: Merging) -> Ids:
    """The least names of the things that are said to differ from themselves."""
    different = merging.canonical(export.triples(OWL.differentFrom).rows)
    found = [different[different[:, 0] == different[:, 1], 0]]
    for axiom in ontology.axioms:
        if isinstance(axiom, owl.DifferentIndividuals):
            least = np.sort(merging.canonical(distinct(export.terms.ids(axiom.individuals))))
            found.append(least[1:][least[1:] == least[:-1]])
    return distinct(np.concatenate(found))
