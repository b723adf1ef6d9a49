"""The work that the horn rewriting may do where nothing guarantees an end."""

from typing import NoReturn

from omq_sparql.errors import LimitError


class Budget:
    """Counts steps rather than seconds, so that the outcome is the same on every machine."""

    def __init__(self, steps: int) -> None:
        self._steps, self._left = steps, steps
        self.enforced = True

    def spend(self, steps: int = 1) -> None:
        if self.enforced:
            self._left -= steps
            if self._left < 0:
                give_up(f"within {self._steps:,} steps (the limit `horn_steps`)")


def give_up(how: str) -> NoReturn:
    raise LimitError(
        f"the horn engine found no Datalog rewriting {how}. Where a choice between classes is passed along "
        "properties, there may be none. Use the lazy engine, which is the default and needs no rewriting"
    )
