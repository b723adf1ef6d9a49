"""Every error that omq-sparql raises on purpose."""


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

    `explanation` is the clash as an `Explanation`. It has no statements if none were found in time.
    """

    explanation: object = None


class UpstreamError(OMQError):
    """The upstream store failed, or its result cannot be shown to be whole."""

    timed_out = False
