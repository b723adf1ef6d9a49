"""Errors as HTTP reports them."""

from collections.abc import Mapping
from typing import Any

from omq_sparql.errors import InconsistentError, InputError, LimitError, OMQError, UpstreamError
from omq_sparql.results.corrections import UnwritableError


class Failure(OMQError):
    """`kind` is for programs to tell causes apart, and `explanation` is a clash as JSON.

    The `details` are further fields of the JSON body.
    """

    def __init__(
        self, status: int, kind: str, message: str, explanation: Any = None, details: Mapping[str, Any] = {}
    ) -> None:
        super().__init__(status, kind, message, explanation, details)  # so that it can be pickled
        self.details = details
        self.status, self.kind, self.message, self.explanation = status, kind, message, explanation

    def __str__(self) -> str:
        return self.message


def bad_request(message: str) -> Failure:
    return Failure(400, "bad-request", message)


def internal_error() -> Failure:
    return Failure(
        500, "internal", "an internal error, which is a bug in omq-sparql; the server's log has more"
    )


def as_failure(error: OMQError) -> Failure:
    match error:
        case Failure():
            return error
        case InconsistentError():
            to_json = getattr(error.explanation, "to_json", None)
            return Failure(409, "inconsistent", str(error), to_json and to_json())
        case UpstreamError():
            return Failure(504 if error.timed_out else 502, "upstream", str(error))
        case LimitError():
            return Failure(400, "limit", str(error))
        case UnwritableError():
            return Failure(406, "not-acceptable", str(error))
        case InputError():
            return bad_request(str(error))
    return Failure(500, "internal", str(error))


def too_large(limit: int) -> Failure:
    return Failure(413, "result-limit", f"the result is larger than {limit} bytes (limits.result_bytes)")
