"""Where each predicate occurs, so that a walk over statements costs only as much as it finds."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from omq_sparql.logic.normal_form import Clause, Exists, Loop, Statement, conclusions, premises


class Occurrences:
    """Statements are given by their positions. `before` has the statements that these follow."""

    def __init__(self, statements: Sequence[Statement], before: "Occurrences | None" = None) -> None:
        self.statements: list[Statement] = [*(before.statements if before else ()), *statements]
        self.reads: list[Collection[int]] = list(before.reads) if before else []
        self.gives: list[Collection[int]] = list(before.gives) if before else []
        # Those that can fail although each of their conclusions is true of everything.
        self.constraints: list[int] = list(before.constraints) if before else []
        readers, sources = defaultdict(list), defaultdict(list)
        for position, statement in enumerate(statements, len(self.reads)):
            reads: Collection[int]
            gives: Collection[int]
            if type(statement) is Clause:
                reads, gives = statement.body, statement.head
            else:
                gives = tuple(conclusions(statement))
                reads = gives if isinstance(statement, Loop) else set(premises(statement))
            if not gives or (type(statement) is Exists and statement.count > 1):
                self.constraints.append(position)
            self.reads.append(reads)
            self.gives.append(gives)
            for symbol in reads:
                readers[symbol].append(position)
            for symbol in gives:
                sources[symbol].append(position)
        self.readers: dict[int, list[int]] = _joined(before.readers if before else {}, readers)
        self.sources: dict[int, list[int]] = _joined(before.sources if before else {}, sources)

    def of(self, statements: Sequence[Statement]) -> "Occurrences":
        """Those in other statements, which mostly begin with these."""
        known = len(self.statements)
        if statements[:known] != self.statements:
            return Occurrences(statements)
        return Occurrences(statements[known:], self) if len(statements) > known else self


def _joined(first: dict[int, list[int]], second: dict[int, list[int]]) -> dict[int, list[int]]:
    return first | second | {key: first[key] + second[key] for key in first.keys() & second.keys()}
