"""The SPARQL endpoint: an HTTP request to its response.

>>> app = create_app(updates=True)
>>> client = app.test_client()
>>> client.post("/sparql", data={"update": "INSERT DATA { <ann> a <A> . <A> rdfs:subClassOf <B> }"}).status
'204 NO CONTENT'
>>> response = client.post("/sparql", data={"query": "ASK { <ann> a <B> }"})
>>> response.json["boolean"], response.headers["OMQ-Status"]
(True, 'exact')
>>> app.extensions["omq"].close()

`web` speaks HTTP, and hands jobs to the `service`. That has the `workers` reason and evaluate, and `storage`
keep updates. `config` is what can be set, `negotiation` picks a format, and `failures` gives errors a status.
"""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

from omq_sparql.server.system import require_fork

if TYPE_CHECKING:
    from flask import Flask

__all__ = ["create_app"]


def create_app(
    *files: str | PathLike[str], config: str | PathLike[str] | None = None, **options: Any
) -> Flask:
    """The endpoint as a WSGI application, ready to answer.

        app = create_app("courses.ttl", closed=[":Course"], limits={"seconds": 10})

    `config` is a TOML file. The options are its keys, and overrule it and the environment. The
    worker processes end with the application, or at once on `app.extensions["omq"].close()`.
    """
    require_fork()
    # Imported late, since worker processes and the other commands have no use for Flask.
    from omq_sparql.server.config_reading import read_config
    from omq_sparql.server.web.app import build_app

    return build_app(read_config(config, {**options, "files": files} if files else options))
