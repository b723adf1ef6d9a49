"""The merges that functional properties, "at most one" and keys force without case distinction."""

from collections.abc import Callable

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Relation
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.functional_dependencies import dependency, forced_equalities
from omq_sparql.engines.lazy.game import Game
from omq_sparql.engines.lazy.named_types import types_in
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.normal_form import AtMost, Key, Statement, signature
from omq_sparql.logic.symbols import NOTHING, THING, Role, Symbols, ValuesIn
from omq_sparql.store.facts import Facts


def may_merge(statement: Statement, symbols: Symbols) -> bool:
    if isinstance(statement, AtMost):
        return (statement.count, statement.otherwise) == (1, NOTHING) and not symbols.is_data(statement.role)
    return isinstance(statement, Key)


def forced_merges(
    problem: Problem, facts: Facts, is_complete: Callable[[Role], bool], with_game: bool
) -> Relation:
    """`problem` has nothing closed. Only `with_game` is it seen what unnamed things imply.

    On a role that `is_complete` under the real closures, a class's "at most one" checks the data
    and merges nothing.
    """
    symbols = problem.theory.symbols
    merging = [
        each
        for each in problem.statements
        if isinstance(each, Key | AtMost)
        and may_merge(each, symbols)
        and (isinstance(each, Key) or each.guard == THING or not is_complete(each.role))
    ]
    if not merging:
        return Relation.empty(2)
    program = CoreProgram(problem)
    known = _deterministic(program, facts, with_game)
    return forced_equalities([dependency(known, each) for each in merging])


def _deterministic(program: CoreProgram, facts: Facts, with_game: bool) -> Database:
    """What follows from the rules that neither count names nor rely on their being different."""
    known, _ = facts.database(program.statements, program.rules)
    fixpoint, symbols = Fixpoint(known), program.symbols
    fixpoint.add(filter(_ignores_names, program.rules))
    if not with_game:
        return known
    game = Game(program, [])
    concepts = [
        symbol
        for symbol in signature(program.statements) - {THING}
        if symbols.arity(symbol) == 1 and not isinstance(symbols[symbol], ValuesIn)
    ]
    while True:
        for concept in concepts:
            known[concept]  # interns its terms
        lemmas = game.play(types_in(known, concepts, len(facts.terms)), set(), {}).lemmas
        rules = [
            rule
            for lemma in lemmas
            if all(map(symbols.arity, lemma.head))
            for rule in program.lemma_rules(lemma)
        ]
        if not rules:
            return known
        fixpoint.add(filter(_ignores_names, rules))


def _ignores_names(rule: Rule) -> bool:
    return not (rule.absent or rule.enough)
