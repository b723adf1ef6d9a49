"""The `[upstream]` table of the configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class UpstreamConfig:
    """Where the store is, and how to talk to it. A value that cannot be used raises `InputError`."""

    url: str = field(repr=False)  # a URL may carry a key, so only `address` is ever shown
    update_url: str | None = field(default=None, repr=False)  # by default, `url`
    graph_store_url: str | None = field(default=None, repr=False)
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    default_graphs: tuple[str, ...] = ()  # their merge is the default graph; by default, the store's own
    ignored_graphs: tuple[str, ...] = ()  # no axioms are read from these, nor from known system graphs
    read_axioms: bool = True  # from upstream, as well as from the local files
    freshness: float = 60.0  # seconds for which a copy is used without asking again
    timeout: float = 60.0  # seconds for one request, with its retries
    retries: int = 3
    page_size: int = 100_000  # rows; less is asked for once the store shows a lower cap

    @property
    def address(self) -> str:
        """The URL without credentials or parameters, for logs and errors."""
        raise NotImplementedError
