"""Every error that omq-sparql raises on purpose."""

from collections.abc import Callable
from typing import Any


class OMQError(Exception):
    """The base class. The message names the cause in the user's terms."""


class InputError(OMQError):
    """A file, option or annotation that cannot be used."""


class QueryError(InputError):
    """A query or update that is not valid SPARQL, or is not allowed."""


class LimitError(OMQError):
    """The work would exceed a limit, so there is no result rather than a partial one."""


class InconsistentError(OMQError):
    """The axioms, facts and closures have no model.

    `explanation` is the clash as an `Explanation`, and the message is its text. It is worked out when either
    is first read, for the data as it was. It has no statements if none were found in time.
    """

    _explain: Callable[[], object] | None = None
    _explanation: object = None

    @classmethod
    def explained_by(cls, explain: Callable[[], object]) -> "InconsistentError":
        """Several threads may call `explain` at once."""
        error = cls()
        error._explain = explain
        return error

    def _settle(self) -> None:
        if explain := self._explain:
            self.explanation = explain()

    @property
    def explanation(self) -> object:
        self._settle()
        return self._explanation

    @explanation.setter
    def explanation(self, found: object) -> None:
        self._explanation = found
        if self._explain:
            self.args = (str(found),)
            self._explain = None

    @property
    def args(self) -> tuple[Any, ...]:
        self._settle()
        return super().args

    @args.setter
    def args(self, values: tuple[Any, ...]) -> None:
        vars(BaseException)["args"].__set__(self, values)

    def __str__(self) -> str:
        self._settle()
        return super().__str__()

    def __repr__(self) -> str:
        self._settle()
        return super().__repr__()

    def __reduce__(self) -> str | tuple[Any, ...]:
        self._settle()
        return super().__reduce__()


class UpstreamError(OMQError):
    """The upstream store failed, or its result cannot be shown to be whole."""

    timed_out = False
