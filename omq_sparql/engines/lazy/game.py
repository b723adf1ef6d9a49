"""The type game: can a model of the core program be extended with unnamed elements?

Every challenge of a type is met by an unnamed type, which makes challenges in turn, or by named
individuals. One that cannot be met gives a lemma: a clause that holds of every element of every
model, whatever the data, and that the challenged type violates.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field

from omq_sparql.clock import checkpoint
from omq_sparql.engines.lazy.challenges import Challenge, Challenges
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.neighbour_counts import NeighbourCounts
from omq_sparql.engines.lazy.responder import Element, Responder, Response
from omq_sparql.engines.lazy.stars import Crowd, fit
from omq_sparql.engines.lazy.types import Type, TypeSolver
from omq_sparql.logic.normal_form import Clause, clause
from omq_sparql.logic.symbols import Concept
from omq_sparql.progress import profiled


@dataclass
class Strategy:
    """The outcome of one game. Without new lemmas, the responses describe a model."""

    named: Mapping[Type, int]  # with the number of individuals of each
    true: Set[Concept]  # the propositions that hold
    lemmas: list[Clause] = field(default_factory=list)
    responses: dict[Element, list[Response]] = field(default_factory=dict)
    crowds: dict[Element, list[Crowd]] = field(default_factory=dict)  # responses that may exceed a limit
    demands: dict[Concept, Response] = field(default_factory=dict)  # those that were met


class Game:
    def __init__(self, program: CoreProgram, lemmas: Iterable[Clause]) -> None:
        self._program, self._symbols = program, program.symbols
        self.challenges = Challenges(program)
        self.counts = NeighbourCounts(program)
        self._lemmas = set(lemmas)
        clauses = [each for each in program.statements if isinstance(each, Clause)]
        clauses += filter(program.holds_of_all, lemmas)
        self.solver = TypeSolver(clauses, program.theory.is_closed, self._symbols.arity)

    @profiled("the type game")
    def play(
        self,
        named: Mapping[Type, int],
        true: Set[Concept],
        demands: Mapping[Concept, Challenge],
        thrifty: bool = False,
    ) -> Strategy:
        """A demand asks for some element anywhere. Its lemmas have its proposition as the body.

        If `thrifty`, witnesses are taken from the core wherever that can be.
        """
        self._is_thrifty = thrifty
        self._strategy = strategy = Strategy(named, true)
        self._responder = Responder(self._symbols, self.challenges, self.solver, named, true)
        todo: dict[Element | Concept, None] = dict.fromkeys(
            [*demands, *(Element(each, True) for each in named)]
        )
        users: dict[Type, dict[Element | Concept, None]] = {}
        lost: set[Element] = set()
        while todo:
            checkpoint()
            player, _ = todo.popitem()
            if isinstance(player, Element):
                responses = None if player in lost else self._respond_to_all(player)
                if responses is not None:
                    strategy.responses[player] = responses
                elif player not in lost:
                    lost.add(player)
                    strategy.responses.pop(player, None)
                    todo.update(self._after_loss(player, users))
            else:
                responses = self._respond_to_demand(player, demands[player])
            for response in responses or ():
                if (witness := response.unnamed) is not None:
                    if witness not in users:
                        todo[Element(witness, False)] = None
                    users.setdefault(witness, {})[player] = None
        return strategy

    def _after_loss(
        self, loser: Element, users: Mapping[Type, dict[Element | Concept, None]]
    ) -> dict[Element | Concept, None]:
        """Who has to play again."""
        if not loser.named:
            self.solver.refute(loser.type)
            return users[loser.type]
        # The next model will have at least this type, so learning for it now saves a round.
        grown = self.solver.closure(loser.type)
        return {Element(grown, True): None} if grown else {}

    def _respond_to_all(self, element: Element) -> list[Response] | None:
        """Each challenge gets witnesses of its own, unless that would exceed a limit."""
        responses, failed = [], False
        for challenge in self.challenges.of(*element):
            found: Response | list[Clause] | None = None
            if self._is_thrifty:
                found = self._responder.in_core(
                    challenge, self.counts.limits(-role for role in challenge.roles)
                )
            if isinstance(found := found or self._responder.respond(element.type, challenge), Response):
                responses.append(found)
                continue
            failed = True
            for lemma in found:
                self._learn(lemma)
        if failed:
            return None
        if not self.counts:
            return responses
        fitted = fit(element, responses, self.counts, self.challenges, self._responder)
        if isinstance(fitted, Clause):
            self._learn(fitted)
            return None
        responses, self._strategy.crowds[element] = fitted
        return responses

    def _respond_to_demand(self, proposition: Concept, challenge: Challenge) -> list[Response]:
        self._strategy.demands.pop(proposition, None)
        if isinstance(response := self._responder.witnesses(challenge), Response):
            self._strategy.demands[proposition] = response
            return [response]
        for conflict in response:
            self._learn(clause([proposition], conflict.propositions, "the class hierarchy"))
        return []

    def forget(self, lemmas: Iterable[Clause]) -> None:
        """The rewriting was not given these, so a later game must report them again."""
        self._lemmas.difference_update(lemmas)

    def _learn(self, lemma: Clause) -> None:
        """One about an element's parent stays in the game, since the elements of a core have none."""
        if lemma not in self._lemmas:
            self._lemmas.add(lemma)
            if self.challenges.parental.isdisjoint(lemma.body):
                self._strategy.lemmas.append(lemma)
            if self._program.holds_of_all(lemma):
                self.solver.add(lemma)
