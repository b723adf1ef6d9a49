"""The names that are forced together without a case distinction.

What forces them is a key, an "at most one", or a *singleton*: a concept with one member. That is an
enumeration of one individual, or the one neighbour that a singleton may have. Here singletons are open
concepts, so that things are derived to be in them. Whatever is known of one member is known of all.

An enumeration merges by itself only where it defines a class. Elsewhere it checks the data, as a longer one
does, unless it takes an "at most one" to put a name in it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Ids, Relation, ids_of
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.detail import Detail
from omq_sparql.engines.lazy.functional_dependencies import (
    Dependency,
    dependency,
    forced_equalities,
    is_key,
    is_violated,
)
from omq_sparql.engines.lazy.game import Game
from omq_sparql.engines.lazy.named_types import types_in
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.normal_form import (
    AtMost,
    Exists,
    Forall,
    Origin,
    Statement,
    clause,
    conclusions,
    signature,
)
from omq_sparql.logic.safe_rules import on_stated_differences
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Nominal, Role, Symbols, ValuesIn
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.store.facts import Facts

_ORIGIN = "a class with one member"
_MAX_PARTS = 2000  # of types whose witnesses clash; each further clash can double them
_MAX_ROUNDS = 50  # neighbours of singletons can be singletons without end


def may_merge(statement: Statement, symbols: Symbols) -> bool:
    """Whatever the data. Even a longer enumeration has one member if its names are merged."""
    if isinstance(statement, AtMost) and _is_at_most_one(statement, symbols):
        return True
    return is_key(statement) or any(isinstance(symbols[each], Nominal) for each in conclusions(statement))


def _is_at_most_one(limit: AtMost, symbols: Symbols) -> bool:
    return (limit.count, limit.otherwise) == (1, NOTHING) and not symbols.is_data(limit.role)


def forced_merges(
    problem: Problem, facts: Facts, is_complete: Callable[[Role], bool], with_game: bool
) -> Relation:
    """`problem` has nothing closed. Only `with_game` is it seen what unnamed things imply.

    On a role that `is_complete` under the real closures, a class's "at most one" checks the data
    and merges nothing.
    """
    symbols = problem.theory.symbols
    problem = replace(
        problem, statements=tuple(on_stated_differences(e, symbols) for e in problem.statements)
    )
    keys = list(filter(is_key, problem.statements))
    ones = [
        each for each in problem.statements if isinstance(each, AtMost) and _is_at_most_one(each, symbols)
    ]
    limits = [each for each in ones if each.guard == THING or not is_complete(each.role)]
    singletons = {
        symbol
        for each in problem.statements
        for symbol in conclusions(each)
        if isinstance(symbols[symbol], Nominal) and len(facts.members(symbol)) == 1
    }
    if not (keys or limits or singletons):
        return Relation.empty(2)
    opened = replace(problem, theory=problem.theory.opening(singletons))
    merging: list[Dependency] = [*keys, *limits]
    known, members = _Chase(opened, facts, singletons, limits).run(merging, with_game)
    if pairs := forced_equalities([dependency(known, each) for each in merging]):
        return pairs

    def members_without(dropped: Callable[[Statement], bool]) -> dict[Concept, int]:
        rest = tuple(filterfalse(dropped, opened.statements))
        kept = [each for each in limits if not dropped(each)]
        return _Chase(replace(opened, statements=rest), facts, singletons, kept).run([], with_game)[1]

    def is_check(statement: Statement) -> bool:
        return statement in ones and statement not in limits

    def is_listing(statement: Statement, defining: bool) -> bool:
        is_direct = not isinstance(statement, Exists) and not singletons.isdisjoint(conclusions(statement))
        return is_direct and _defines_class(statement.origin) == defining

    if any(is_violated(dependency(known, each)) for each in ones):
        members = members_without(is_check)
    if any(bits.bit_count() > 1 for bits in members.values()):
        checked = members_without(lambda each: each in ones or is_listing(each, defining=True))
        if any(bits.bit_count() > 1 for bits in checked.values()):
            forced = members_without(lambda each: is_check(each) or is_listing(each, defining=False))
            members.update({each: members[each] & ~checked[each] | forced[each] for each in singletons})
    return forced_equalities([_all_alike(ids_of(each)) for each in members.values()])


def _defines_class(origin: Origin) -> bool:
    match origin:
        case owl.EquivalentClasses(owl.Class(), owl.OneOf()) | owl.EquivalentClasses(
            owl.OneOf(), owl.Class()
        ):
            return True
    return False


class _Chase:
    def __init__(
        self, problem: Problem, facts: Facts, singletons: set[Concept], limits: list[AtMost]
    ) -> None:
        self._problem, self._facts, self._symbols = problem, facts, problem.theory.symbols
        self._singletons, self._limits = set(singletons), limits
        self._found: dict[Statement, None] = {}  # what has been learned about the singletons
        self._tracked: dict[tuple[Role, Term], None] = {}

    def run(self, merging: list[Dependency], with_game: bool) -> tuple[Database, dict[Concept, int]]:
        """The facts and the members of each singleton, as far as the first merge."""
        for _round in range(_MAX_ROUNDS):
            problem = replace(self._problem, statements=(*self._problem.statements, *self._found))
            program = CoreProgram(problem, Detail(tuple(self._tracked)))
            known, _ = self._facts.database(program.statements, program.rules)
            fixpoint = Fixpoint(known)
            fixpoint.add(filter(_ignores_names, program.rules))
            played = self._play(program, known, fixpoint) if with_game else None
            members = {each: known.bits(each) for each in self._singletons}
            if not (played and members) or any(is_violated(dependency(known, each)) for each in merging):
                break
            if not self._learn(*played):
                break
        return known, members

    def _play(self, program: CoreProgram, known: Database, fixpoint: Fixpoint) -> tuple[Game, list[Type]]:
        """Add what follows from the lemmas. Returns the game, and the types of the named individuals."""
        game, symbols, clashes = Game(program, []), self._symbols, list[Type]()
        concepts = [
            symbol
            for symbol in signature(program.statements) - {THING}
            if symbols.arity(symbol) == 1 and not isinstance(symbols[symbol], ValuesIn)
        ]
        while True:
            for concept in concepts:
                known[concept]  # interns its terms
            types = _viable(types_in(known, concepts, len(self._facts.terms)), clashes)
            lemmas = [
                each for each in game.play(types, set(), {}).lemmas if all(map(symbols.arity, each.head))
            ]
            clashes += (each.body for each in lemmas if not each.head)
            if not (rules := [rule for lemma in lemmas for rule in program.lemma_rules(lemma)]):
                return game, list(types)
            fixpoint.add(filter(_ignores_names, rules))

    def _learn(self, game: Game, named: list[Type]) -> bool:
        """From each element that must exist and is in a singleton. Returns whether anything is new."""
        before = len(self._found), len(self._tracked)
        reached: dict[Concept, list[Type]] = {}
        for parent, roles, child in list(self._forced_edges(game, named)):
            for singleton in child & self._singletons:
                reached.setdefault(singleton, []).append(child - game.challenges.parental)
                self._one_neighbour(singleton, child, roles, parent)
                if isinstance(self._symbols[singleton], Nominal):
                    (member,) = self._facts.members(singleton)
                    self._tracked.update(dict.fromkeys((role, member) for role in roles))
        for singleton, types in reached.items():
            types += (each for each in named if singleton in each)
            # Where they clash they are those of different repairs, and no one thing has them all.
            union = frozenset[Concept]().union(*types)
            self._state(singleton, union if game.solver.closure(union) else frozenset.intersection(*types))
        return before != (len(self._found), len(self._tracked))

    def _forced_edges(self, game: Game, named: list[Type]) -> Iterator[tuple[Type, frozenset[Role], Type]]:
        todo, seen = [(each, True) for each in named], set[Type]()
        while todo:
            parent, is_named = todo.pop()
            for challenge in game.challenges.of(parent, is_named):
                is_data = self._symbols.is_data(challenge.existentials[0].role)
                if not is_data and (child := game.solver.closure(challenge.need)):
                    yield parent, challenge.roles, child
                    if child not in seen:
                        seen.add(child)
                        todo.append((child, False))

    def _state(self, singleton: Concept, concepts: Iterable[Concept]) -> None:
        for concept in concepts:
            if concept not in (THING, singleton) and self._symbols.arity(concept):
                self._found[clause([singleton], [concept], _ORIGIN)] = None

    def _one_neighbour(self, singleton: Concept, child: Type, roles: frozenset[Role], parent: Type) -> None:
        """Where the singleton may have only one neighbour like the parent, that is a singleton too."""
        for limit in self._limits:
            if -limit.role in roles and limit.guard in child and limit.filler in parent:
                only = min(parent & self._singletons, default=self._symbols.helper("only", singleton, limit))
                self._singletons.add(only)
                implied = self._symbols.helper("implies", limit.filler, only)
                self._found[Forall(singleton, limit.role, implied, limit.origin)] = None
                self._found[clause([implied, limit.filler], [only], limit.origin)] = None


def _viable(types: dict[Type, int], clashes: list[Type]) -> dict[Type, int]:
    """A type whose witness clashes tells nothing more, so its parts that a repair may leave stand for it."""
    most = len(types) + _MAX_PARTS
    for clash in clashes:
        checkpoint()
        for each in [each for each in types if clash <= each]:
            parts = [each - {concept} for concept in clash] if len(types) < most else [each - clash]
            types.update(dict.fromkeys(parts if clash else (), types.pop(each)))
    return types


def _all_alike(members: Ids) -> Ids:
    """As a functional dependency in which all rows agree on what determines the member."""
    return np.stack((np.zeros_like(members), members), axis=1)


def _ignores_names(rule: Rule) -> bool:
    """Whether it neither counts names nor relies on their being different."""
    return not (rule.absent or rule.enough)
