"""HTTP to the upstream store: credentials, one deadline, retries, and no way to another host."""

import re
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, IncompleteRead
from itertools import count
from tempfile import SpooledTemporaryFile
from typing import IO
from urllib import request as urllib
from urllib.parse import parse_qsl, urljoin, urlsplit

from omq_sparql.errors import LimitError, UpstreamError
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.interruption import watched
from omq_sparql.upstream.tolerance import tail

CHUNK = 2**16
_TRANSIENT = (408, 429, 500, 502, 503)
_REDIRECTS = (301, 302, 307, 308)
_MAX_REDIRECTS = 5
_FIRST_PAUSE = 0.1
# What stores say when a query has met their time limit. Their statuses mean other things too.
_TIME_LIMIT = re.compile(
    rb"Query timed out|Query cancelled due to timeout"  # Fuseki
    rb"|Query evaluation took too long"  # RDF4J, GraphDB
    rb"|S1T00|estimated execution time"  # Virtuoso
    rb"|Operation timed out"  # QLever
    rb"|Query deadline is expired|java\.util\.concurrent\.TimeoutException"  # Blazegraph
    rb"|TimeLimitExceededException"  # Neptune
)


def spool() -> IO[bytes]:
    return SpooledTemporaryFile(max_size=8 * 2**20)


@dataclass(frozen=True)
class Request:
    method: str
    url: str
    body: bytes | None = None
    content_type: str | None = None
    accept: str | None = None
    writes: bool = False
    max_bytes: int | None = None


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Message
    body: IO[bytes]  # all of it has arrived

    @property
    def is_time_out(self) -> bool:
        """Whether the store, or a gateway, gave up on the request. The same request would fare no better."""
        if self.status in _TRANSIENT and "Retry-After" not in self.headers:
            return mentions_time_limit(self.body)
        return self.status == 504


def mentions_time_limit(body: IO[bytes]) -> bool:
    """Of an error, or a result that ends in one. A stack trace can follow the words."""
    return bool(_TIME_LIMIT.search(tail(body, 4 * CHUNK)))


class _GaveUp(Exception):
    """The store met its time limit while it was sending, and dropped the connection."""


class Unavailable(UpstreamError):
    """It is down, busy or slow, so there is no point in asking it in another way."""


class _Unreachable(OSError):
    """Nothing was sent."""


class Transport:
    def __init__(self, config: UpstreamConfig) -> None:
        self._config = config
        self._headers = {"User-Agent": "omq-sparql", "Connection": "close"}
        credentials = ""
        if config.token is not None:
            self._headers["Authorization"] = f"Bearer {config.token}"
        elif config.username is not None:
            credentials = b64encode(f"{config.username}:{config.password or ''}".encode()).decode()
            self._headers["Authorization"] = f"Basic {credentials}"
        self._headers |= {name.title(): value for name, value in config.headers.items()}
        values = [*config.headers.values()]
        values += [word for value in values for word in value.split()[-1:]]
        for url in (config.url, config.update_url, config.graph_store_url):
            query = urlsplit(url or "").query
            values += [query, *(value for _, value in parse_qsl(query))]
        # To hide the 0 of `timeout=0` would only garble messages.
        secrets = {credentials, config.token, config.password, *(each for each in values if len(each) > 3)}
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def quote(self, text: str) -> str:
        """What the store said, which may echo the request, on one line and without secrets."""
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return " ".join(text.split())[:400]

    def excerpt(self, reply: Reply) -> str:
        return self.quote(reply.body.read(CHUNK).decode(errors="replace"))

    def error(self, cause: str, timed_out: bool = False, is_down: bool = False) -> UpstreamError:
        kind = Unavailable if timed_out or is_down else UpstreamError
        error = kind(f"the upstream store at {self._config.address} {cause}")
        error.timed_out = timed_out
        return error

    def refusal(self, reply: Reply) -> UpstreamError:
        if reply.status in (401, 403, 407):
            return self.error(
                f"denied access ({reply.status}); check the credentials in [upstream]", is_down=True
            )
        timed_out, said = reply.is_time_out or reply.status == 408, self.excerpt(reply)
        cause = f"answered {reply.status}{': ' if said else ''}{said}"
        cause = f"ran out of time, and {cause}" if timed_out else cause
        return self.error(cause, timed_out, is_down=reply.status in (429, 502, 503))

    def interruption(self) -> UpstreamError:
        return self.error("ran out of time in the middle of its answer", timed_out=True)

    def send(self, request: Request) -> Reply:
        """The last reply, whatever its status. A write is sent again only if it cannot have been applied."""
        deadline = time.monotonic() + self._config.timeout
        doubt = "; the change may or may not have been made" if request.writes else ""
        for attempt in count():
            pause, is_last = _FIRST_PAUSE * 2 ** min(attempt, 6), attempt >= self._config.retries
            try:
                reply = self._follow(request, deadline)
            except _Unreachable as error:
                if is_last or time.monotonic() + pause >= deadline:
                    timed_out = isinstance(error.__cause__, TimeoutError)
                    raise self.error(f"cannot be reached: {error}", timed_out, is_down=True) from None
            except _GaveUp:
                raise self.interruption() from None
            except TimeoutError:
                raise self.error(f"did not answer in {self._config.timeout:g} s{doubt}", True) from None
            except (OSError, HTTPException) as error:
                if request.writes or is_last or time.monotonic() + pause >= deadline:
                    raise self.error(f"broke off its answer: {self.quote(str(error))}{doubt}") from None
            else:
                if (
                    is_last
                    or reply.status not in ((429,) if request.writes else _TRANSIENT)
                    or reply.is_time_out
                ):
                    return reply
                pause = max(pause, _retry_after(reply.headers))
                if time.monotonic() + pause >= deadline:
                    return reply
            time.sleep(pause)
        raise AssertionError

    def _follow(self, request: Request, deadline: float) -> Reply:
        url, headers = request.url, dict(self._headers)
        for name, value in (("Content-Type", request.content_type), ("Accept", request.accept)):
            if value is not None:
                headers[name] = value
        for _ in range(_MAX_REDIRECTS + 1):
            reply = _exchange(request, url, headers, deadline)
            if reply.status == 401 and self._config.username and "WWW-Authenticate" not in reply.headers:
                # Virtuoso says which scheme it wants only to a request without credentials.
                anonymous = {name: value for name, value in headers.items() if name != "Authorization"}
                reply = _exchange(request, url, anonymous, deadline)
            if reply.status == 401 and (digest := self._digest(request.method, url, reply)):
                reply = _exchange(request, url, {**headers, "Authorization": digest}, deadline)
            # After a write, 301 and 302 may mean "done, now look there".
            if reply.status not in (_REDIRECTS[2:] if request.writes else _REDIRECTS):
                return reply
            target = _on_same_origin(url, reply.headers.get("Location", ""))
            if target is None:
                raise self.error("redirects to another host, port or scheme; configure that URL instead")
            url = target
        raise self.error("redirects in a circle")

    def _digest(self, method: str, url: str, reply: Reply) -> str | None:
        """The answer to a Digest challenge, which is how Virtuoso guards /sparql-auth."""
        for challenge in reply.headers.get_all("WWW-Authenticate", []):
            scheme, _, fields = challenge.partition(" ")
            if scheme.lower() == "digest" and self._config.username is not None:
                passwords = urllib.HTTPPasswordMgrWithDefaultRealm()
                passwords.add_password(None, url, self._config.username, self._config.password or "")
                try:
                    answer = urllib.HTTPDigestAuthHandler(passwords).get_authorization(
                        urllib.Request(url, method=method),
                        urllib.parse_keqv_list(urllib.parse_http_list(fields)),
                    )
                except (ValueError, IndexError, OSError):
                    continue
                return answer and f"Digest {answer}"
        return None


def _exchange(request: Request, url: str, headers: dict[str, str], deadline: float) -> Reply:
    parts = urlsplit(url)
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    with closing(kind(parts.netloc, timeout=_remaining(deadline))) as connection:
        try:
            connection.connect()
        except OSError as error:
            raise _Unreachable(error.strerror or str(error)) from error
        channel = connection.sock  # the connection forgets it once the response has begun
        target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        connection.request(request.method, target, request.body, headers)
        channel.settimeout(_remaining(deadline))
        with watched(channel), connection.getresponse() as response:
            body = spool()
            try:
                for chunk in _chunks(response):
                    body.write(chunk)
                    if request.max_bytes is not None and body.tell() > request.max_bytes:
                        raise LimitError(f"the upstream result has more than {request.max_bytes:,} bytes")
                    if not response.isclosed():
                        channel.settimeout(_remaining(deadline))
            except (IncompleteRead, ConnectionError):
                if not request.writes and mentions_time_limit(body):
                    raise _GaveUp from None
                raise
            body.seek(0)
            return Reply(response.status, response.headers, body)


def _chunks(response: HTTPResponse) -> Iterator[bytes]:
    while chunk := response.read1(CHUNK):
        yield chunk
    if response.length:
        raise IncompleteRead(b"", response.length)


def _remaining(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


def _on_same_origin(url: str, location: str) -> str | None:
    def origin(address: str) -> tuple[str, str | None, str | None, int]:
        parts = urlsplit(address)
        port = parts.port or (443 if parts.scheme == "https" else 80)
        return parts.scheme, parts.username, parts.hostname, port

    try:
        target = urljoin(url, location)
        return target if target.isascii() and origin(target) == origin(url) else None
    except ValueError:
        return None


def _retry_after(headers: Message) -> float:
    value = headers.get("Retry-After", "").strip()
    try:
        if value.replace(".", "", 1).isdigit():
            return float(value)
        return parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
