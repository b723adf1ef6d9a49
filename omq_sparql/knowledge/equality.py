"""The names that a graph merges, and those that it keeps apart."""

from collections.abc import Callable

import numpy as np

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.engines.lazy.forced_merges import UNNAMED_CASE, forced_merges, may_merge
from omq_sparql.engines.problem import Problem
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.modules import module
from omq_sparql.logic.normal_form import Clause, Exists, Statement, Within, clause, conclusions
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import NOTHING, Role, Symbols
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Ontology
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging

Reading = Callable[[Statement, Symbols], list[Statement]]


def stated_merging(export: Export) -> Merging:
    same = export.triples(OWL.sameAs).rows
    return Merging(Relation.of(same[~export.terms.is_literal(same[:, 1])]))


def merge_names(
    terminology: Terminology,
    export: Export,
    merging: Merging,
    with_game: bool = True,
    reading: Reading | None = None,
) -> Merging:
    """`merging` itself, if nothing more is forced. A `reading` puts other statements for each one."""
    theory, ontology = terminology.theory, terminology.ontology
    closed, roles = theory.closing(ontology.closures), Roles(theory.statements)
    scoped = {sign * each.role for each in theory.statements if isinstance(each, Within) for sign in (1, -1)}

    def is_complete(role: Role) -> bool:
        return bool(closed_above(closed, roles, role) or scoped & roles.above(role))

    while True:
        facts = Facts(export, ontology, theory.symbols, merging)
        statements = module(theory, (), facts.has_facts)
        if reading:
            statements = [read for each in statements for read in reading(each, theory.symbols)]
            statements.sort(key=lambda each: each.origin == UNNAMED_CASE)  # of equal ones the first is kept
        problem = Problem(theory, tuple(statements), frozenset(), takes_names_apart=True)
        pairs = forced_merges(problem, facts, is_complete, with_game)
        if not pairs:
            return merging
        merging |= pairs


def possible_merges(terminology: Terminology, export: Export, merging: Merging) -> Merging:
    """For facts that clash. What only clashes can hide a merge, but also force one by excluding a case."""
    while True:
        more = merge_names(terminology, export, merging, reading=_despite_clashes)
        if not _may_merge_by_exclusion(terminology.theory):
            return more
        if (merging := merge_names(terminology, export, more)) is more:
            return more


def merges_at_stake(terminology: Terminology, export: Export, merging: Merging, names: Ids) -> Ids:
    """Pairs that some case of an unnamed thing would merge, of the groups that have one of `names`."""
    if not (len(names) and _may_merge_by_exclusion(terminology.theory)):
        return Relation.empty(2).rows
    most = merge_names(terminology, export, merging, reading=_in_every_case)
    pairs = most.aliases.rows
    pairs = pairs[np.not_equal(*merging.canonical(pairs).T)]
    return pairs[np.isin(pairs[:, 0], most.canonical(names))]


def _may_merge_by_exclusion(theory: Theory) -> bool:
    """Whether a merge could follow from the last case that is left for an unnamed thing."""
    statements = theory.statements
    return (
        any(isinstance(each, Exists) for each in statements)
        and any(isinstance(each, Clause) and len(each.head) > 1 for each in statements)
        and any(may_merge(each, theory.symbols) for each in statements)
    )


def _despite_clashes(statement: Statement, symbols: Symbols) -> list[Statement]:
    only_clashes = {NOTHING}.issuperset(conclusions(statement)) and not may_merge(statement, symbols)
    return [] if only_clashes else [statement]


def _in_every_case(statement: Statement, symbols: Symbols) -> list[Statement]:
    if isinstance(statement, Clause) and len(statement.head) > 1:
        return [clause(statement.body, [each], UNNAMED_CASE) for each in statement.head]
    return _despite_clashes(statement, symbols)


def wrongly_merged(ontology: Ontology, export: Export, merging: Merging) -> Ids:
    """The least names of the things that are said to differ from themselves."""
    different = merging.canonical(export.triples(OWL.differentFrom).rows)
    found = [different[different[:, 0] == different[:, 1], 0]]
    for axiom in ontology.axioms:
        if isinstance(axiom, owl.DifferentIndividuals):
            least = np.sort(merging.canonical(distinct(export.terms.ids(axiom.individuals))))
            found.append(least[1:][least[1:] == least[:-1]])
    return distinct(np.concatenate(found))
