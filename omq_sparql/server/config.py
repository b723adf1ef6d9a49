"""All that can be configured. Each field is a key of the TOML file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from ipaddress import ip_address
from pathlib import Path

from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.options import Options
from omq_sparql.upstream import UpstreamConfig


@dataclass(frozen=True)
class ServerLimits(Limits):
    seconds: float = 300  # for one query or update, and again for its wait for a worker
    memory_bytes: int = 4 * 2**30  # by which one query or update may grow its process
    body_bytes: int = 64 * 2**20
    result_bytes: int = 2**30
    workers: int = 4  # queries at work at once
    queue: int = 64  # requests that may wait for a worker

    def __post_init__(self) -> None:
        for each in fields(self):
            value, may_be_zero = getattr(self, each.name), each.name in ("queue", "explanation_seconds")
            if value < 0 or (value == 0 and not may_be_zero):
                raise InputError(f"limits.{each.name} must be {'0 or more' if may_be_zero else 'positive'}")


@dataclass(frozen=True)
class Config(Options):
    files: tuple[Path, ...] = ()
    store: Path | None = None
    upstream: UpstreamConfig | None = None
    imports: Mapping[str, Path] = field(default_factory=dict)
    contexts: Mapping[str, Path] = field(default_factory=dict)
    prefixes: Mapping[str, str] = field(default_factory=dict)

    host: str = "127.0.0.1"
    port: int = 8000
    allowed_hosts: tuple[str, ...] | None = None  # besides localhost and addresses; None: any
    cors_origins: tuple[str, ...] = ()
    log_requests: bool = True
    shutdown_seconds: float = 20

    updates: bool = False
    token: str | None = field(default=None, repr=False)
    require_consistent: bool = False
    allowed_services: tuple[str, ...] = ()
    allowed_loads: tuple[str, ...] = ()
    limits: ServerLimits = field(default_factory=ServerLimits)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.port <= 65535:
            raise InputError("port must be between 0 and 65535")
        if self.token is not None and not (self.token and all("!" <= each <= "~" for each in self.token)):
            raise InputError("token must be printable ASCII without spaces, and not empty")
        if self.updates and self.token is None and not is_loopback(self.host):
            raise InputError(f"updates on {self.host} need a token: set OMQ_TOKEN, or token in the file")
        if self.upstream and self.store:
            raise InputError("give either a store or an upstream, not both")
        if self.upstream and self.as_written:
            raise InputError("literals as written cannot work with an upstream, which decides their spelling")
        if self.upstream and self.require_consistent:
            raise InputError("require_consistent cannot work with an upstream, which cannot undo an update")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]").removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host.lower() == "localhost"
