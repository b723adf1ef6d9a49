"""The type game: can a model of the core program be extended with unnamed elements?

Every request of a type is met by an unnamed type, which makes requests in turn, or by named
individuals. One that cannot be met gives a lemma: a clause that holds of every element of every
model, whatever the data, and that the requesting type violates.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import lru_cache

from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl
from omq_sparql.rewriting.core import Core
from omq_sparql.rewriting.normal_form import Clause, clause
from omq_sparql.rewriting.symbols import Concept, Witnessed
from omq_sparql.solving.crowding import Answer, Crowding, Element
from omq_sparql.solving.requests import Request, Requests
from omq_sparql.solving.sharing import Sharing
from omq_sparql.solving.types import Conflict, Type, TypeSolver

_NONE: Type = frozenset()


@dataclass
class Strategy:
    """The outcome of one game. Without new lemmas, the answers describe a model."""

    named: Mapping[Type, int]  # with the number of individuals of each
    true: Set[Concept]  # the propositions that hold
    lemmas: list[Clause] = field(default_factory=list)
    answers: dict[Element, list[Answer]] = field(default_factory=dict)
    demands: dict[Concept, Answer] = field(default_factory=dict)  # those that were met


class Game:
    def __init__(self, core: Core, lemmas: Iterable[Clause]) -> None:
        self._symbols = core.symbols
        self.requests = Requests(core)
        self.crowding = Crowding(core)
        self._lemmas = set(lemmas)
        clauses = [each for each in core.statements if isinstance(each, Clause)]
        clauses += [lemma for lemma in lemmas if all(map(self._symbols.arity, lemma.body))]
        self.solver = TypeSolver(clauses, core.theory.is_closed, self._symbols.arity)

    def play(
        self, named: Mapping[Type, int], true: Set[Concept], demands: Mapping[Concept, Request]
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
            player, _ = todo.popitem()
            if isinstance(player, Element):
                answers = None if player in lost else self._answer_all(player)
                if answers is not None:
                    strategy.answers[player] = answers
                elif player not in lost:
                    lost.add(player)
                    strategy.answers.pop(player, None)
                    todo.update(self._after_loss(player, users))
            else:
                answers = self._answer_demand(player, demands[player])
            for answer in answers or ():
                if (witness := answer.unnamed) is not None:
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

    def _answer_all(self, element: Element) -> list[Answer] | None:
        answers, failed = [], False
        for request in self.requests.of(*element):
            answer = self._answer(request)
            if isinstance(answer, Answer):
                answers.append(answer)
                continue
            failed = True
            for conflict in answer:
                unless = conflict.propositions
                self._learn(self.requests.lemma(element.type, request, conflict.need, conflict.shun, unless))
        return None if failed else self._thin_out(element, answers)

    def _answer_demand(self, proposition: Concept, request: Request) -> list[Answer]:
        self._strategy.demands.pop(proposition, None)
        if isinstance(answer := self._answer(request), Answer):
            self._strategy.demands[proposition] = answer
            return [answer]
        for conflict in answer:
            self._learn(clause([proposition], conflict.propositions, "the class hierarchy"))
        return []

    def _thin_out(self, element: Element, answers: list[Answer]) -> list[Answer] | None:
        """Where separate witnesses would exceed a limit, try whether the same ones can serve."""
        forced = set(answers)
        for limit, room in self.crowding.tight(element, answers):
            crowd = [answer for answer in answers if self.crowding.counts(limit, answer)]
            sharing = Sharing(self.requests, self._answer, element.type, limit)
            fitted = None if self._symbols.is_data(limit.role) else sharing.fit(crowd, room)
            if fitted is None and len(crowd) > 1:
                fitted = sharing.all_at_once(crowd)
            if isinstance(fitted, list):
                answers = [*fitted, *(answer for answer in answers if answer not in crowd)]
            # Nothing follows from witnesses that were shared by choice, for another limit.
            elif fitted and forced.issuperset(crowd):
                self._learn(fitted)
                return None
        return answers

    def _learn(self, lemma: Clause) -> None:
        if lemma not in self._lemmas:
            self._lemmas.add(lemma)
            self._strategy.lemmas.append(lemma)
            if all(map(self._symbols.arity, lemma.body)):
                self.solver.add(lemma)

    def _answer(self, request: Request) -> Answer | list[Conflict]:
        """The witnesses, or conflicts that name no closed class."""
        if self.requests.is_impossible(request):
            return [Conflict(_NONE)]
        if request.existentials and self._symbols.is_data(request.existentials[0].role):
            return self._answer_with_values(request)
        key = request.need, request.shun, request.count
        if key not in self._settled:
            result = self.solver.solve(request.need, request.shun, self._strategy.true)
            if isinstance(result, frozenset):
                return Answer(request, unnamed=result)
            if not result[0].closed:
                return result
            conflict = min(result, key=lambda each: len(self._in_any(each.closed)))
            matches = _matching(self._in_any(conflict.closed), request.need, request.shun)
            if self._size(matches) < request.count:
                return [self._call_for_witness(request, conflict)]
            self._settled[key] = tuple(matches)
        return Answer(request, named=self._settled[key])

    def _in_any(self, concepts: Type) -> list[Type]:
        return list({each: None for concept in sorted(concepts) for each in self._with.get(concept, ())})

    def _size(self, types: Iterable[Type]) -> int:
        return sum(self._strategy.named[each] for each in types)

    def _call_for_witness(self, request: Request, conflict: Conflict) -> Conflict:
        """Add wishes of the request until this model has too few witnesses, so that it is ruled out."""
        need, shun = conflict.need, conflict.shun
        matches = _matching(self._in_any(conflict.closed), need, shun)
        while self._size(matches) >= request.count:
            unfit = next(
                each for each in matches if not (request.need <= each and request.shun.isdisjoint(each))
            )
            if missing := request.need - unfit:
                need |= {min(missing)}
            else:
                shun |= {min(request.shun & unfit)}
            matches = _matching(matches, need, shun)
        witnessed = self._symbols.of(Witnessed(conflict.closed, need, shun, request.count))
        return Conflict(need, shun, _NONE, conflict.propositions | {witnessed})

    def _answer_with_values(self, request: Request) -> Answer | list[Conflict]:
        def values(need: Type, shun: Type) -> datatypes.Solutions:
            return _solutions(
                frozenset(map(self._symbols.range, need)), frozenset(map(self._symbols.range, shun))
            )

        if (solutions := values(request.need, request.shun)).size >= request.count:
            return Answer(request, values=solutions)
        conflict = Conflict(request.need, request.shun)
        for concept in sorted(request.shun):
            if values(conflict.need, conflict.shun - {concept}).size < request.count:
                conflict = replace(conflict, shun=conflict.shun - {concept})
        return [conflict]


def _matching(types: Iterable[Type], need: Type, shun: Type) -> list[Type]:
    return [each for each in types if need <= each and shun.isdisjoint(each)]


@lru_cache(maxsize=4096)
def _solutions(inside: frozenset[owl.DataRange], outside: frozenset[owl.DataRange]) -> datatypes.Solutions:
    complemented = {each for each in outside if isinstance(each, owl.DataNot)}
    return datatypes.solve([*inside, *(each.operand for each in complemented)], [*(outside - complemented)])
