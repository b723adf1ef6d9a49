"""Statements that stand in for skipped ones, so that module extraction can tell which of those matter.

No engine sees them. Each skipped statement gets a concept that holds where its premises do, and that leads to
all that the statement could conclude, a clash included.
"""

from collections.abc import Callable, Collection, Iterable, Iterator

from omq_sparql.logic.modules import module
from omq_sparql.logic.normal_form import Clause, Statement, clause
from omq_sparql.logic.symbols import THING, Concept, Symbols
from omq_sparql.logic.theory import Theory
from omq_sparql.owl.ontology import Skipped

_ORIGIN = "a skipped statement"


class StandIns:
    def __init__(self, skipped: Iterable[Skipped], symbols: Symbols) -> None:
        self._symbols = symbols
        self._skipped = {symbols.helper("skipped", each): each for each in skipped}
        self.statements: list[Statement] = [
            statement for applies, each in self._skipped.items() for statement in self._of(each, applies)
        ]

    def _of(self, skipped: Skipped, applies: Concept) -> Iterator[Clause]:
        symbols, filled = self._symbols, []
        for name in skipped.premises:
            filled.append(symbols.helper("has members", name))
            yield from (clause([symbol], filled[-1:], _ORIGIN) for symbol in symbols.named(name))
        yield clause(filled, [applies], _ORIGIN)
        for symbol in {each for name in skipped.conclusions for each in symbols.named(name)} - {THING}:
            yield clause([applies], [symbol], _ORIGIN)
        if skipped.constrains:
            yield clause([applies], [], _ORIGIN)

    def affecting(
        self, theory: Theory, goals: Collection[int], has_facts: Callable[[int], bool]
    ) -> set[Skipped]:
        """Those that could add to the goals or cause a clash."""
        if not self._skipped:
            return set()
        needed = module(theory, goals, has_facts, self.statements)
        applied = {concept for each in needed if isinstance(each, Clause) for concept in each.head}
        return {
            each for applies, each in self._skipped.items() if each.affects_everything or applies in applied
        }
