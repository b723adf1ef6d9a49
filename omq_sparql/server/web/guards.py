"""Who may ask, who may change the data, and which web pages may read the answers."""

import hmac
from collections.abc import Collection
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import Response, request

from omq_sparql.server.config import is_loopback
from omq_sparql.server.failures import Failure
from omq_sparql.server.web.reading import service

REFUSAL = "omq_sparql.refusal"  # in the environment: the `Failure` of a request that was too large to read


def check_size() -> None:
    if failure := request.environ.get(REFUSAL):
        raise failure


def check_host() -> None:
    if (allowed := service().config.allowed_hosts) is not None:
        _check_host(allowed)


def _check_host(allowed: Collection[str]) -> None:
    """Against DNS rebinding: a page whose own name points here would count as being of our origin."""
    if "*" in allowed or not (header := request.headers.get("Host")):
        return
    with suppress(ValueError):
        host = (urlsplit(f"//{header}").hostname or "").removesuffix(".")
        if host == "localhost" or host.endswith(".localhost") or host in map(str.lower, allowed):
            return
        ip_address(host)
        return
    raise Failure(403, "forbidden", "the name in the Host header is not among allowed_hosts")


def check_updates_are_on() -> None:
    if not service().config.updates:
        message = "updates and the Graph Store Protocol are off; start the server with --updates"
        raise Failure(403, "forbidden", message)


def check_may_update() -> None:
    check_updates_are_on()
    check_sender()
    config = service().config
    # Under another WSGI server, the configuration does not tell where it listens.
    if config.token is None:
        if not is_loopback(request.remote_addr or ""):
            raise Failure(403, "forbidden", "without a token, only clients on this machine may update")
        _check_host(config.allowed_hosts or ())


def check_sender() -> None:
    config = service().config
    if config.token is not None:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        given = token.strip().encode(errors="replace")
        if scheme.lower() != "bearer" or not hmac.compare_digest(given, config.token.encode()):
            raise Failure(401, "unauthorized", "this needs the header Authorization: Bearer, with the token")
    # Any page can make a browser post a form here, but the browser then says whose page it is.
    elif (origin := request.headers.get("Origin")) is not None:
        is_ours = origin.partition("://")[2].lower() == request.host.lower()
        if not is_ours and not _is_listed(origin):
            raise Failure(
                403, "forbidden", "a web page may change data only if cors_origins names its origin"
            )


def _is_listed(origin: str) -> bool:
    return origin.lower() in (
        each.lower().rstrip("/") for each in service().config.cors_origins if each != "*"
    )


def add_headers(response: Response) -> Response:
    origins, origin, headers = service().config.cors_origins, request.headers.get("Origin"), response.headers
    headers["X-Content-Type-Options"] = "nosniff"
    headers.setdefault("Cache-Control", "no-cache")
    headers["Vary"] = "Accept, Origin" if origins else "Accept"
    if origin is not None and ("*" in origins or _is_listed(origin)):
        headers["Access-Control-Allow-Origin"] = "*" if "*" in origins else origin
        headers["Access-Control-Expose-Headers"] = "OMQ-Status, OMQ-Reasons, OMQ-Set-Aside, Retry-After"
        if request.method == "OPTIONS":
            headers["Access-Control-Allow-Methods"] = headers.get("Allow", "")
            headers["Access-Control-Allow-Headers"] = "Accept, Authorization, Content-Type, Content-Encoding"
            headers["Access-Control-Max-Age"] = "600"
    return response
