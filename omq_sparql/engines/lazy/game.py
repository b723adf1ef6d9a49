"""The type game: can a model of the core program be extended with unnamed elements?

Every challenge of a type is met by an unnamed type, which makes challenges in turn, or by named
individuals. One that cannot be met gives a lemma: a clause that holds of every element of every
model, whatever the data, and that the challenged type violates.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import lru_cache

from omq_sparql.clock import checkpoint
from omq_sparql.engines.lazy.challenges import Challenge, Challenges
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.neighbour_counts import Element, NeighbourCounts, Response
from omq_sparql.engines.lazy.types import Conflict, Type, TypeSolver
from omq_sparql.engines.lazy.witness_merging import WitnessMerging
from omq_sparql.logic.normal_form import Clause, clause
from omq_sparql.logic.symbols import Concept, Witnessed
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.progress import profiled

_NONE: Type = frozenset()


@dataclass
class Strategy:
    """The outcome of one game. Without new lemmas, the responses describe a model."""

    named: Mapping[Type, int]  # with the number of individuals of each
    true: Set[Concept]  # the propositions that hold
    lemmas: list[Clause] = field(default_factory=list)
    responses: dict[Element, list[Response]] = field(default_factory=dict)
    demands: dict[Concept, Response] = field(default_factory=dict)  # those that were met


class Game:
    def __init__(self, program: CoreProgram, lemmas: Iterable[Clause]) -> None:
        self._symbols = program.symbols
        self.challenges = Challenges(program)
        self.counts = NeighbourCounts(program)
        self._lemmas = set(lemmas)
        clauses = [each for each in program.statements if isinstance(each, Clause)]
        clauses += [lemma for lemma in lemmas if all(map(self._symbols.arity, lemma.body))]
        self.solver = TypeSolver(clauses, program.theory.is_closed, self._symbols.arity)

    @profiled("the type game")
    def play(
        self, named: Mapping[Type, int], true: Set[Concept], demands: Mapping[Concept, Challenge]
    ) -> Strategy:
        """A demand asks for some element anywhere. Its lemmas have its proposition as the body."""
        self._strategy = strategy = Strategy(named, true)
        self._with: dict[Concept, list[Type]] = defaultdict(list)
        for each in named:
            for concept in each:
                self._with[concept].append(each)
        self._settled: dict[tuple[Type, Type, int], tuple[Type, ...]] = {}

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
        responses, failed = [], False
        for challenge in self.challenges.of(*element):
            response = self._respond(challenge)
            if isinstance(response, Response):
                responses.append(response)
                continue
            failed = True
            for conflict in response:
                unless = conflict.propositions
                self._learn(
                    self.challenges.lemma(element.type, challenge, conflict.need, conflict.shun, unless)
                )
        return None if failed else self._thin_out(element, responses)

    def _respond_to_demand(self, proposition: Concept, challenge: Challenge) -> list[Response]:
        self._strategy.demands.pop(proposition, None)
        if isinstance(response := self._respond(challenge), Response):
            self._strategy.demands[proposition] = response
            return [response]
        for conflict in response:
            self._learn(clause([proposition], conflict.propositions, "the class hierarchy"))
        return []

    def _thin_out(self, element: Element, responses: list[Response]) -> list[Response] | None:
        """Where separate witnesses would exceed a limit, try whether the same ones can serve."""
        forced = set(responses)
        for limit, room in self.counts.tight(element, responses):
            crowd = [response for response in responses if self.counts.counts(limit, response)]
            merging = WitnessMerging(self.challenges, self._respond, element.type, limit)
            fitted = None if self._symbols.is_data(limit.role) else merging.fit(crowd, room)
            if fitted is None and len(crowd) > 1:
                fitted = merging.all_at_once(crowd)
            if isinstance(fitted, list):
                responses = [*fitted, *(response for response in responses if response not in crowd)]
            # Nothing follows from witnesses that were shared by choice, for another limit.
            elif fitted and forced.issuperset(crowd):
                self._learn(fitted)
                return None
        return responses

    def _learn(self, lemma: Clause) -> None:
        if lemma not in self._lemmas:
            self._lemmas.add(lemma)
            self._strategy.lemmas.append(lemma)
            if all(map(self._symbols.arity, lemma.body)):
                self.solver.add(lemma)

    @profiled(origins=lambda challenge: [each.origin for each in challenge.existentials])
    def _respond(self, challenge: Challenge) -> Response | list[Conflict]:
        """The witnesses, or conflicts that name no closed class."""
        if self.challenges.is_impossible(challenge):
            return [Conflict(_NONE)]
        if challenge.existentials and self._symbols.is_data(challenge.existentials[0].role):
            return self._respond_with_values(challenge)
        key = challenge.need, challenge.shun, challenge.count
        if key not in self._settled:
            result = self.solver.solve(challenge.need, challenge.shun, self._strategy.true)
            if isinstance(result, frozenset):
                return Response(challenge, unnamed=result)
            if not result[0].closed:
                return result
            conflict = min(result, key=lambda each: len(self._in_any(each.closed)))
            matches = _matching(self._in_any(conflict.closed), challenge.need, challenge.shun)
            if self._size(matches) < challenge.count:
                return [self._call_for_witness(challenge, conflict)]
            self._settled[key] = tuple(matches)
        return Response(challenge, named=self._settled[key])

    def _in_any(self, concepts: Type) -> list[Type]:
        return list({each: None for concept in sorted(concepts) for each in self._with.get(concept, ())})

    def _size(self, types: Iterable[Type]) -> int:
        return sum(self._strategy.named[each] for each in types)

    def _call_for_witness(self, challenge: Challenge, conflict: Conflict) -> Conflict:
        """Add wishes of the challenge until this model has too few witnesses, so that it is ruled out."""
        need, shun = conflict.need, conflict.shun
        matches = _matching(self._in_any(conflict.closed), need, shun)
        while self._size(matches) >= challenge.count:
            unfit = next(
                each for each in matches if not (challenge.need <= each and challenge.shun.isdisjoint(each))
            )
            if missing := challenge.need - unfit:
                need |= {min(missing)}
            else:
                shun |= {min(challenge.shun & unfit)}
            matches = _matching(matches, need, shun)
        witnessed = self._symbols.of(Witnessed(conflict.closed, need, shun, challenge.count))
        return Conflict(need, shun, _NONE, conflict.propositions | {witnessed})

    def _respond_with_values(self, challenge: Challenge) -> Response | list[Conflict]:
        def values(need: Type, shun: Type) -> datatypes.Solutions:
            return _solutions(
                frozenset(map(self._symbols.range, need)), frozenset(map(self._symbols.range, shun))
            )

        if (solutions := values(challenge.need, challenge.shun)).size >= challenge.count:
            return Response(challenge, values=solutions)
        conflict = Conflict(challenge.need, challenge.shun)
        for concept in sorted(challenge.shun):
            if values(conflict.need, conflict.shun - {concept}).size < challenge.count:
                conflict = replace(conflict, shun=conflict.shun - {concept})
        return [conflict]


def _matching(types: Iterable[Type], need: Type, shun: Type) -> list[Type]:
    return [each for each in types if need <= each and shun.isdisjoint(each)]


@lru_cache(maxsize=4096)
def _solutions(inside: frozenset[owl.DataRange], outside: frozenset[owl.DataRange]) -> datatypes.Solutions:
    complemented = {each for each in outside if isinstance(each, owl.DataNot)}
    return datatypes.solve([*inside, *(each.operand for each in complemented)], [*(outside - complemented)])
