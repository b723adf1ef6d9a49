"""Fetches a document for LOAD.

pyoxigraph's client takes a response without a length for an empty one, and its parsers lack all that
`loading` adds.
"""

from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from string import punctuation
from urllib.parse import quote, urlsplit

from omq_sparql.errors import InputError
from omq_sparql.rdf.iris import resolved

_HEADERS = {
    "Accept": "application/n-triples, text/turtle, application/rdf+xml, */*;q=0.1",
    "User-Agent": "omq-sparql",
}
_CONNECTIONS = {"http": HTTPConnection, "https": HTTPSConnection}
_REDIRECTS = (301, 302, 303, 307, 308)


@dataclass(frozen=True)
class Download:
    url: str  # after redirects
    media_type: str | None
    data: bytes


def download(url: str, allowed: Collection[str]) -> Download:
    """Follows redirects to `allowed` URLs only. The caller bounds the time and the memory."""
    visited = set()
    while url not in visited:
        visited.add(url)
        if isinstance(answer := _get(url), Download):
            return answer
        if answer not in allowed:
            raise InputError(f"<{url}> redirects to <{answer}>, which allowed_loads does not list")
        url = answer
    raise InputError(f"<{url}> redirects in a circle")


def _get(url: str) -> Download | str:
    """The document, or where it has moved to."""
    try:
        parts = urlsplit(url)
        if parts.scheme not in _CONNECTIONS:
            raise InputError(f"<{url}> cannot be fetched: it is neither HTTP nor HTTPS")
        target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        with closing(_CONNECTIONS[parts.scheme](parts.netloc)) as connection:
            connection.request("GET", quote(target, safe=punctuation), headers=_HEADERS)
            response = connection.getresponse()
            if response.status in _REDIRECTS and (location := response.getheader("Location")):
                return resolved(url, location)
            if response.status not in (200, 203, 204):
                raise InputError(f"<{url}> answered {response.status} {response.reason}")
            return Download(url, response.getheader("Content-Type"), response.read())
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"<{url}> cannot be fetched: {getattr(error, 'strerror', None) or error}") from None
