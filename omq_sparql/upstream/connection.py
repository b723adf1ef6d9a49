"""The `[upstream]` table of the configuration."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from urllib.parse import urlsplit

from pyoxigraph import NamedNode

from omq_sparql.errors import InputError

_HEADER_NAME = re.compile(r"[!#$%&'*+.^_`|~0-9A-Za-z-]+")
_HEADER_VALUE = re.compile(r"[\t -~]*")
_URL = re.compile(r"[!-~]+")
_OWN_HEADERS = ("accept", "accept-encoding", "content-length", "content-type", "transfer-encoding")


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
    default_graphs: tuple[str, ...] = ()  # together they are the default graph; by default, the store's own
    ignored_graphs: tuple[str, ...] = ()  # no axioms are read from these, nor from known system graphs
    default_is_union: bool | None = None  # of the store's graphs; by default, the store is asked
    read_axioms: bool = True  # from upstream, as well as from the local files
    push_down: bool = True  # the store runs rewritten queries and checks, where that spares a copy
    freshness: float = 60.0  # seconds for which a copy is used without asking again
    timeout: float = 60.0  # seconds for one request, with its retries
    retries: int = 3
    page_size: int = 100_000  # rows; less is asked for once the store shows a lower cap
    max_triples: int = 10_000_000  # in the copy; a query that needs more raises `LimitError`

    def __post_init__(self) -> None:
        for key in ("url", "update_url", "graph_store_url"):
            if (url := getattr(self, key)) is not None:
                _check_url(key, url)
        for key in ("default_graphs", "ignored_graphs"):
            for graph in getattr(self, key):
                try:
                    NamedNode(graph)
                except ValueError:
                    raise InputError(f"upstream.{key}: {graph!r} is not an absolute IRI") from None
        for key, least in (("freshness", 0), ("retries", 0), ("page_size", 2), ("max_triples", 1)):
            if not getattr(self, key) >= least:
                raise InputError(f"upstream.{key} must be at least {least}")
        if not 0 < self.timeout < inf:
            raise InputError("upstream.timeout must be a positive number of seconds")
        self._check_credentials()

    def _check_credentials(self) -> None:
        if self.token is not None and self.username is not None:
            raise InputError("upstream: give a token or a username, not both")
        if self.password is not None and self.username is None:
            raise InputError("upstream.password needs upstream.username")
        if self.username is not None and (":" in self.username or not self.username.isprintable()):
            raise InputError("upstream.username cannot have a colon or a control character")
        if self.token is not None and not _HEADER_VALUE.fullmatch(self.token):
            raise InputError("upstream.token must be one line of ASCII")
        for name, value in self.headers.items():
            if not _HEADER_NAME.fullmatch(name):  # it may be a whole header, with its secret
                raise InputError("upstream.headers: a name has a character that HTTP does not allow")
            if name.lower() in _OWN_HEADERS:
                raise InputError(f"upstream.headers: {name} is set by the proxy")
            if not _HEADER_VALUE.fullmatch(value):
                raise InputError(f"upstream.headers: the value of {name} must be one line of ASCII")

    @property
    def address(self) -> str:
        """The URL without its parameters, for logs and errors."""
        return urlsplit(self.url)._replace(query="", fragment="").geturl()


def _check_url(key: str, url: str) -> None:
    try:
        parts = urlsplit(url)
        is_valid = _URL.fullmatch(url) and parts.scheme in ("http", "https") and parts.port != 0
        is_valid = is_valid and bool((parts.hostname or "").encode("idna"))
    except ValueError:
        is_valid = None
    if not is_valid:
        raise InputError(f"upstream.{key} must be an http or https URL, in ASCII and without spaces")
    if "@" in parts.netloc:
        raise InputError(f"upstream.{key} has credentials in it; use upstream.username and upstream.password")
