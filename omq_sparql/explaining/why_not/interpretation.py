"""A model that the lazy engine has found, as individuals with classes and edges."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from pyoxigraph import Literal, NamedNode

from omq_sparql.datalog.relations import Ids, Relation, as_relation, bits_of, has
from omq_sparql.engines.lazy.challenges import Challenge
from omq_sparql.engines.lazy.responder import Element, Response
from omq_sparql.engines.lazy.search import Model, Search
from omq_sparql.engines.lazy.types import Type
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.normal_form import Loop, signature
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role


@dataclass(frozen=True, eq=False)
class Unnamed:
    """Each is a thing of its own. They form trees, which may go on for ever."""

    type: Type
    parent: Thing | None = field(default=None, repr=False)
    back: frozenset[Role] = frozenset()  # the roles of the edge to the parent

    @property
    def repeats(self) -> Unnamed | None:
        """The ancestor from which on the tree looks the same as from here."""
        above = self.parent
        while isinstance(above, Unnamed) and (above.type, above.back) != (self.type, self.back):
            above = above.parent
        return above if isinstance(above, Unnamed) else None


Thing = int | Unnamed  # the number is that of a term, which may be a placed witness


@dataclass(frozen=True)
class Witness:
    """A neighbour that an existential calls for, over an edge that no triple shows."""

    role: Role  # that of the existential
    roles: frozenset[Role]  # all that the edge has
    target: Thing | Literal | None  # None: a data value that occurs nowhere else


class Interpretation:
    """Individuals go by their `first` terms. Edges that chains add through witnesses are left implicit."""

    def __init__(self, base: KnowledgeBase, search: Search, model: Model) -> None:
        self.symbols, self._facts, self._search, self._model = base.symbols, base.facts, search, model
        self._terminology = base.terminology
        self._groups = model.rewriting.residual.groups
        self._types = {leader: kind for kind, leaders in model.core.leaders.items() for leader in leaders}
        self._facts_of_core = model.rewriting.facts_of(model.core)
        self._extensions: dict[int, Relation] = {}
        equality = model.rewriting.equality
        self._placed = equality.placed if equality else 0
        # From each term that is another's thing in this model, to that term.
        self._moves = as_relation(self._facts_of_core[self.symbols.helper("to", arity=2)], 2)

    def is_placed(self, thing: Thing) -> bool:
        """Whether it is a term that stands for something with no name."""
        return not isinstance(thing, Unnamed) and bool(self._placed >> thing & 1)

    @cached_property
    def aliases(self) -> Relation:
        """From the first name of a thing to the others that this model gives it."""
        return self._model.rewriting.of_names(self._moves).inverse

    def first(self, terms: Ids) -> Ids:
        """The term under which the model has the thing of each."""
        found = terms.flatten()
        positions, targets = self._moves.successors(found)
        found[positions] = targets
        return found.reshape(terms.shape)

    def members(self) -> Ids:
        """The terms that are elements."""
        names = as_relation(self._facts.asserted(THING), 1)
        return (self._on_firsts(names) | self.extension(THING)).keys

    def _on_firsts(self, rows: Relation) -> Relation:
        return Relation.of(self.first(rows.rows)) if self._moves and rows.width else rows

    @cached_property
    def predicates(self) -> list[int]:
        """The user's classes and properties that the search has looked at."""
        rewriting = self._model.rewriting
        used = {atom.predicate for rule in rewriting.rules for atom in rule.atoms()}
        used.update(signature(rewriting.program.statements))
        return [
            each for each in sorted(used - {THING, NOTHING}) if isinstance(self.symbols.name(each), NamedNode)
        ]

    def settled(self, predicate: int) -> Relation:
        """The members that it has before any case is chosen."""
        lower = as_relation(self._model.rewriting.lower[predicate], self.symbols.arity(predicate))
        return self._on_firsts(self._model.rewriting.of_names(lower))

    def extension(self, predicate: int) -> Relation:
        """The members that are terms. Of an alias only what is given counts: its cases are idle."""
        if predicate not in self._extensions:
            arity = self.symbols.arity(predicate)
            rows = as_relation(self._facts_of_core[predicate], arity)
            if self._moves and arity:
                is_moved = has(bits_of(self._moves.rows[:, 0]), rows.rows).any(axis=1)
                given = as_relation(self._facts.asserted(predicate), arity)
                rows = Relation(rows.keys[~is_moved], arity) | self._on_firsts(given)
            self._extensions[predicate] = rows
        return self._extensions[predicate]

    def has(self, thing: Thing, concept: Concept) -> bool:
        if isinstance(thing, Unnamed):
            return concept in thing.type
        return bool(self.extension(concept).holds(np.array([thing]))[0])

    def classes(self, thing: Thing) -> list[Concept]:
        return [each for each in self.predicates if self.symbols.arity(each) == 1 and self.has(thing, each)]

    def narrowest(self, classes: Sequence[Concept]) -> list[Concept]:
        """The classes without those that plainly follow from another of them."""
        above = {each: self._search.game.solver.closure(frozenset({THING, each})) or () for each in classes}
        return [
            each
            for each in classes
            if not any(each in above[other] and other not in above[each] for other in classes)
        ]

    def is_derived(self, name: NamedNode) -> bool:
        """Whether it surely has members that are not asserted."""
        if not self._terminology.ontology.unique_names:  # they may be asserted under other names
            return False
        symbols = self._terminology.symbols_of(name)
        return any(
            self.settled(each) - as_relation(self._facts.asserted(each), self.symbols.arity(each))
            for each in symbols
        )

    def neighbours(self, individual: int, role: Role) -> Ids:
        """Those over edges that are explicit."""
        edges = self.extension(abs(role))
        return (edges if role > 0 else edges.inverse).successors(np.array([individual]))[1]

    def loops(self, thing: Unnamed) -> set[Role]:
        """The roles that lead from it to itself. Only a check of the whole model needs them."""
        core = self._model.rewriting.program
        own = (each.role for each in core.statements if isinstance(each, Loop) and each.concept in thing.type)
        return {abs(role) for each in own for role in core.roles.above(each)}

    def witnesses(self, thing: Thing) -> Iterator[Witness]:
        element = Element(self._type(thing), not isinstance(thing, Unnamed))
        for response in self._model.strategy.responses.get(element, []):
            challenge = response.challenge
            if not self._is_met(thing, challenge):
                for target in self._targets(thing, response, response.amount):
                    yield Witness(challenge.existentials[0].role, challenge.roles, target)

    def demanded(self, proposition: Concept) -> Thing:
        """The element that meets a demand of `Search.meet`."""
        response = self._model.strategy.demands[proposition]
        return Unnamed(response.unnamed) if response.unnamed is not None else self._named(response)[0]

    def _type(self, thing: Thing) -> Type:
        if isinstance(thing, Unnamed):
            return thing.type
        representative = self._groups.representative
        leader = int(representative[thing]) if thing < len(representative) else -1
        return self._types.get(leader, frozenset({THING}))

    def _is_met(self, thing: Thing, challenge: Challenge) -> bool:
        """Whether an explicit neighbour will do, which the game does not look at."""
        role, *others = {each.role for each in challenge.existentials}
        if isinstance(thing, Unnamed) or others or challenge.count > 1 or self.symbols.is_data(role):
            return False
        kinds = map(self._type, self.neighbours(thing, role).tolist())
        return any(challenge.need <= kind and challenge.shun.isdisjoint(kind) for kind in kinds)

    def _targets(self, thing: Thing, response: Response, count: int) -> Sequence[Thing | Literal | None]:
        role = response.challenge.existentials[0].role
        if response.unnamed is not None:
            back = frozenset(-each for each in response.challenge.roles)
            return [Unnamed(response.unnamed, thing, back) for _ in range(count)]
        taken = (
            set()
            if isinstance(thing, Unnamed) or response.challenge.count == 1
            else set(self.neighbours(thing, role).tolist())
        )
        if response.values is None:
            return [each for each in self._named(response) if each not in taken][:count]
        literals = [each for each in response.values.literals if self._facts.constant(each) not in taken]
        return literals[:count] if response.values.literals else [None] * count

    def _named(self, response: Response) -> list[int]:
        leaders = [leader for kind in response.named for leader in self._model.core.leaders[kind]]
        return self._groups.everyone(leaders).tolist()  # type: ignore[no-any-return]
