"""Results and errors as responses."""

import json
import os
from collections.abc import Sequence
from typing import IO

from flask import Response, jsonify, request
from werkzeug.wsgi import wrap_file

from omq_sparql import upstream
from omq_sparql.results.plain_text import printable
from omq_sparql.server.failures import Failure
from omq_sparql.server.web.reading import preferred

_REASONS_BYTES = 2000  # proxies commonly allow 4 KB for all headers together
_REASON_BYTES = 600
_BLOCK_BYTES = 2**18


def streamed(body: IO[bytes], media_type: str) -> Response:
    size = body.seek(0, os.SEEK_END)
    body.seek(0)
    if size <= _BLOCK_BYTES:
        with body:
            return Response(body.read(), mimetype=media_type)
    blocks = wrap_file(request.environ, body, _BLOCK_BYTES)
    return Response(
        blocks, headers={"Content-Length": str(size)}, mimetype=media_type, direct_passthrough=True
    )


def relayed(response: upstream.Response) -> Response:
    # The store's refusal is quoted, and may well be shown on a terminal.
    body = response.body if response.status < 400 else printable(b"".join(response.body).decode())
    return Response(body, response.status, dict(response.headers))


def no_content(status: int = 204) -> Response:
    response = Response(status=status)
    del response.headers["Content-Type"]
    return response


def with_status(response: Response, reasons: Sequence[str]) -> Response:
    response.headers["OMQ-Status"] = "incomplete" if reasons else "exact"
    if reasons:
        response.headers["OMQ-Reasons"] = _reasons_header(reasons)
    return response


def _reasons_header(reasons: Sequence[str]) -> str:
    """A JSON array, in which all but printable ASCII is escaped."""
    shown: list[str] = []
    for reason in reasons:
        short = reason[:_REASON_BYTES]
        while len(json.dumps(short)) > _REASON_BYTES:
            short = short[: len(short) * 9 // 10]
        short += "" if short == reason else "..."
        if len(json.dumps([*shown, short])) > _REASONS_BYTES - 30:
            return json.dumps([*shown, f"and {len(reasons) - len(shown)} more"])
        shown.append(short)
    return json.dumps(shown)


def failed(failure: Failure) -> Response:
    if preferred(("text/plain", "application/json")) == "application/json":
        explanation = {} if failure.explanation is None else {"explanation": failure.explanation}
        response = jsonify(error=failure.kind, message=failure.message, **explanation, **failure.details)
    else:
        response = Response(f"{printable(failure.message)}\n", mimetype="text/plain")
    response.status = "499 Client Closed Request" if failure.status == 499 else failure.status
    if failure.status == 401:
        response.headers["WWW-Authenticate"] = 'Bearer realm="omq-sparql"'
    if failure.kind == "busy":
        response.headers["Retry-After"] = "1"
    return response
