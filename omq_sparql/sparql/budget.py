"""Refuses what would overflow pyoxigraph's stack or stall it before it reads any data.

An overflow ends the process, and pyoxigraph cannot be interrupted.
"""

from omq_sparql.errors import LimitError

# A chain of operators becomes a tree as deep as the chain is long. Planning is quadratic in it,
# and a stack of 8 MB overflows somewhere above 4,096.
MAX_OPERATORS = 2000
# Ordering the operands of a join can take time n⁴: two seconds for a star of 128.
MAX_JOINED = 128
# Characters that are parsed, copied or evaluated again. Nesting multiplies them.
MAX_REPEATED = 2**22


class Budget:
    def __init__(self) -> None:
        self._operators = 0
        self._planning = 0
        self.repeated = 0

    def operator(self) -> None:
        self._operators += 1
        if self._operators > MAX_OPERATORS:
            raise LimitError(
                f"the query has more than {MAX_OPERATORS} operators and clauses; "
                "write long lists of alternatives with VALUES or IN"
            )

    def pattern(self, operands: int) -> int:
        """Charges for a new join of so many triple patterns, and returns that number."""
        self._plan(operands**4)
        return operands

    def join(self, left: int, right: int) -> int:
        """Merges two joins of so many operands, and returns the size of the result."""
        self._plan((left + right) ** 4 - left**4 - right**4)
        return left + right

    def _plan(self, work: int) -> None:
        self._planning += work
        if self._planning > MAX_JOINED**4:
            raise LimitError(
                f"the query joins too many triple patterns: the limit is {MAX_JOINED} in one group, "
                "and lower for several large groups"
            )

    def repeat(self, characters: int, cause: str) -> None:
        self.repeated += characters
        if self.repeated > MAX_REPEATED:
            raise LimitError(f"the query would take too long to prepare: {cause}")


class Paid(Budget):
    """The user's text has kept to its budget. What reasoning has added to it does not count."""

    def operator(self) -> None:
        pass

    def repeat(self, characters: int, cause: str) -> None:
        pass

    def _plan(self, work: int) -> None:
        pass
