"""The part of the upstream store that reasoning needs, kept in the answerer's store."""

from omq_sparql.answering.answerer import Answerer, Question
from omq_sparql.upstream.config import UpstreamConfig


class Mirror:
    """Not thread-safe. It keeps no connection or thread between calls, so its process may fork.

    What is in the answerer's store at the start is local, and survives every refresh. A failure
    raises `UpstreamError`, and the next call starts again from what is known to be whole.
    """

    def __init__(self, answerer: Answerer, config: UpstreamConfig) -> None:
        """Fetches nothing yet."""
        self.version = 0  # grows whenever the cache changes

    def prepare(self, question: Question) -> bool:
        """Fetch what the question needs. Call it before every `Answerer.plan`; it is cheap when fresh.

        Returns True if the store's own answer is the right one: forward the query, and the status
        is `exact`. To know that it may reason, and so raise whatever `Answerer.plan` raises.
        """
        raise NotImplementedError

    def prepare_all(self, question: Question | None = None) -> None:
        """Fetch all that reasoning can read, and all that the question needs to be answered here."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Mark everything stale. The next `prepare` fetches again."""
        raise NotImplementedError
