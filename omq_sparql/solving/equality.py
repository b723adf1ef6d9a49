"""The merges that functional properties, "at most one" and keys force without case distinction."""

from collections.abc import Callable

from omq_sparql.rewriting.core import Core
from omq_sparql.rewriting.datalog import Rule
from omq_sparql.rewriting.normal_form import Key, Limit, Statement, signature
from omq_sparql.rewriting.problem import Problem
from omq_sparql.rewriting.symbols import NOTHING, THING, Role, Symbols, ValuesIn
from omq_sparql.solving.bounds import Fixpoint
from omq_sparql.solving.database import Database
from omq_sparql.solving.dependencies import dependency, forced_equalities
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.game import Game
from omq_sparql.solving.groups import types_in
from omq_sparql.solving.relations import Relation


def may_merge(statement: Statement, symbols: Symbols) -> bool:
    if isinstance(statement, Limit):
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
        if isinstance(each, Key | Limit)
        and may_merge(each, symbols)
        and (isinstance(each, Key) or each.guard == THING or not is_complete(each.role))
    ]
    if not merging:
        return Relation.empty(2)
    core = Core(problem)
    known = _deterministic(core, facts, with_game)
    return forced_equalities([dependency(known, each) for each in merging])


def _deterministic(core: Core, facts: Facts, with_game: bool) -> Database:
    """What follows from the rules that neither count names nor rely on their being different."""
    known, _ = facts.database(core.statements, core.rules)
    fixpoint, symbols = Fixpoint(known), core.symbols
    fixpoint.add(filter(_ignores_names, core.rules))
    if not with_game:
        return known
    game = Game(core, [])
    concepts = [
        symbol
        for symbol in signature(core.statements) - {THING}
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
            for rule in core.lemma_rules(lemma)
        ]
        if not rules:
            return known
        fixpoint.add(filter(_ignores_names, rules))


def _ignores_names(rule: Rule) -> bool:
    return not (rule.absent or rule.enough)
