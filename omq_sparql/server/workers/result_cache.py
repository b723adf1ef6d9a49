"""The latest results of a worker, for queries that are asked again."""

import re
from typing import IO

from omq_sparql.answering.question import Plan, Question

_LARGEST_BYTES = 2**25
_TOTAL_BYTES = 2**26
_MOST = 256
# Found in a name or a string, these merely stop a result from being kept.
_VARIES = re.compile(r"(?:RAND|NOW|UUID|BNODE)\s*[(#]|SERVICE", re.IGNORECASE)


class RecentResults:
    """A result is good for as long as its plan is, and every change to the data drops all plans."""

    def __init__(self) -> None:
        self._kept: dict[tuple[Question, str], tuple[Plan, bytes]] = {}

    def get(self, plan: Plan, media_type: str) -> bytes | None:
        entry = self._kept.pop(key := (plan.question, media_type), None)
        if entry is None or entry[0] is not plan:
            return None
        self._kept[key] = entry
        return entry[1]

    def keep(self, plan: Plan, media_type: str, file: IO[bytes]) -> None:
        """`file` has just been written, and is left at its end."""
        # A CONSTRUCT makes new blank nodes each time.
        if file.tell() > _LARGEST_BYTES or plan.form == "CONSTRUCT" or _VARIES.search(plan.question.text):
            return
        file.seek(0)
        self._kept[plan.question, media_type] = plan, file.read()
        while len(self._kept) > _MOST or sum(len(body) for _, body in self._kept.values()) > _TOTAL_BYTES:
            del self._kept[next(iter(self._kept))]
