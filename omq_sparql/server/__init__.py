"""The SPARQL endpoint: `web` speaks HTTP, `workers` reason and evaluate, `storage` keeps updates."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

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
    # Imported late, since worker processes and the other commands have no use for Flask.
    from omq_sparql.server.config_reading import read_config
    from omq_sparql.server.web.app import build_app

    return build_app(read_config(config, {**options, "files": files} if files else options))
