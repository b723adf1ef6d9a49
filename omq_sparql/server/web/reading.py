"""The parts of a request. Text that is not UTF-8 is refused, never guessed at."""

import re
from collections.abc import Collection
from urllib.parse import parse_qsl

from flask import current_app, request
from pyoxigraph import NamedNode
from werkzeug.datastructures import MultiDict
from werkzeug.http import parse_list_header

from omq_sparql.answering.question import MODES, Question
from omq_sparql.results.formats import GRAPH_TYPES
from omq_sparql.server.failures import Failure, bad_request
from omq_sparql.server.negotiation import not_acceptable
from omq_sparql.server.service import Service

_FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_MOST_PARAMETERS = 10_000
_QUALITY = re.compile(r";\s*q=([01]?\.[0-9]+|[01])")
_RDFLIB_DEFAULT = (NamedNode("urn:x-rdflib:default"),)  # what rdflib asks for when it means the default graph


def service() -> Service:
    found: Service = current_app.extensions["omq"]
    return found


class Parameters:
    """Those of the URL and, `with_body`, those of a POST's form or its direct query or update."""

    def __init__(self, with_body: bool = True) -> None:
        try:
            pairs = _pairs(request.query_string)
            if with_body and request.method == "POST":
                pairs += _body_pairs()
        except UnicodeDecodeError:
            raise bad_request("the request is not valid UTF-8") from None
        except ValueError:
            raise bad_request(f"the request has more than {_MOST_PARAMETERS} parameters") from None
        self._values = MultiDict(pairs)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def one(self, name: str) -> str | None:
        if len(self._values.getlist(name)) > 1:
            raise bad_request(f"the parameter {name} is given more than once")
        return self._values.get(name)

    def flag(self, name: str) -> bool | None:
        value = self.one(name)
        if value is not None and value.lower() not in ("true", "false"):
            raise bad_request(f"the parameter {name} must be true or false")
        return None if value is None else value.lower() == "true"

    def count(self, name: str) -> int | None:
        value = self.one(name)
        if value is not None and not re.fullmatch("[1-9][0-9]{0,17}", value):
            raise bad_request(f"the parameter {name} must be a positive whole number")
        return None if value is None else int(value)

    def iris(self, name: str) -> tuple[NamedNode, ...]:
        try:
            # A form sends its empty fields too.
            return tuple(NamedNode(each) for each in self._values.getlist(name) if each)
        except ValueError as error:
            raise bad_request(f"the parameter {name} must be an absolute IRI: {error}") from None

    def question(self, default: str | None = None) -> Question:
        if (text := self.one("query") if "query" in self else default) is None:
            raise bad_request("the parameter query is missing")
        default_graphs = self.iris("default-graph-uri")
        return Question(
            text.removeprefix("\ufeff"),
            self._reasoning(),
            request.base_url,
            default_graphs=() if default_graphs == _RDFLIB_DEFAULT else default_graphs,
            named_graphs=self.iris("named-graph-uri"),
        )

    def _reasoning(self) -> str:
        mode, infer = self.one("reasoning"), self.flag("infer")
        if not mode:
            return "none" if infer is False else "certain"
        if mode.lower() not in MODES:
            raise bad_request(f"there is no reasoning mode {mode[:40]!r}; choose certain, w3c or none")
        mode = MODES[mode.lower()]
        if infer is not None and infer == (mode == "none"):
            raise bad_request("the parameters reasoning and infer contradict each other")
        return mode


def _pairs(data: bytes) -> list[tuple[str, str]]:
    return parse_qsl(data.decode(), keep_blank_values=True, errors="strict", max_num_fields=_MOST_PARAMETERS)


def _body_pairs() -> list[tuple[str, str]]:
    if not (data := body()) and request.mimetype not in _DIRECT:
        return []
    if request.mimetype == _FORM:
        return _pairs(data)
    if request.mimetype not in _DIRECT:
        raise unsupported(f"the Content-Type must be one of {', '.join((_FORM, *_DIRECT))}")
    is_plain = data.isascii() and b"\0" not in data
    if request.mimetype_params.get("charset", "utf-8").lower() not in ("utf-8", "utf8") and not is_plain:
        raise unsupported("the charset must be UTF-8")
    return [(_DIRECT[request.mimetype], data.decode("utf-8-sig"))]


def body(encodings: Collection[str] = ()) -> bytes:
    if request.headers.get("Content-Encoding", "identity").lower() not in ("identity", *encodings):
        raise unsupported("this Content-Encoding is not supported")
    data, limit = request.get_data(), service().config.limits.body_bytes
    if len(data) > limit:  # Flask is allowed one byte more, since it silently cuts a chunked body
        raise too_large(limit)
    return data


def too_large(limit: int) -> Failure:
    return Failure(413, "body-limit", f"the body is larger than {limit} bytes (limits.body_bytes)")


def unsupported(message: str) -> Failure:
    return Failure(415, "unsupported-media-type", message)


def graph_type() -> str:
    if not (media_type := preferred(GRAPH_TYPES)):
        raise not_acceptable(GRAPH_TYPES)
    return media_type


def preferred(choices: Collection[str]) -> str | None:
    """By quality, then by how exactly the Accept header names it, then by the order of `choices`."""
    ranges: dict[str, float] = {}
    # Werkzeug's parser would drop `*/*; q=.2`, which Java sends by default.
    for item in parse_list_header(request.headers.get("Accept", "").lower()):
        name, quality = item.partition(";")[0].strip(), _QUALITY.search(item)
        ranges[name] = max(ranges.get(name, 0), float(quality[1]) if quality else 1)

    def rank(choice: str) -> tuple[float, int]:
        for vagueness, name in enumerate((choice, choice.partition("/")[0] + "/*", "*/*", "*")):
            if name in ranges:
                return ranges[name], -vagueness
        return (0 if ranges else 1), 0

    best = max(choices, key=rank)
    return best if rank(best)[0] > 0 else None
