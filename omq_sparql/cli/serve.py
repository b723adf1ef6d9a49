"""`omq-sparql serve`."""

import logging
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace
from pathlib import Path

from omq_sparql.cli.arguments import add_knowledge, reasoning_options
from omq_sparql.cli.terminal import working
from omq_sparql.progress import stage
from omq_sparql.server.config import Config, is_loopback
from omq_sparql.server.config_reading import read_config
from omq_sparql.server.log import logging_to_stderr
from omq_sparql.server.system import require_fork


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser, files="*")
    add = parser.add_argument
    add(
        "--store", type=Path, metavar="DIR", help="keep the data in this Oxigraph store; files are added once"
    )
    add("--upstream", metavar="URL", help="reason over the data of this SPARQL endpoint")
    add("--config", type=Path, metavar="FILE", help="TOML; the environment and these flags overrule it")
    add("--host", metavar="H", help=f"default: {Config.host}")
    add("--port", type=int, metavar="N", help=f"default: {Config.port}; 0 takes any free port")
    add(
        "--updates",
        action=BooleanOptionalAction,
        help="allow SPARQL Update and the Graph Store Protocol; OMQ_TOKEN sets a bearer token for them",
    )
    add(
        "--require-consistent",
        action=BooleanOptionalAction,
        help="refuse an update that adds a violation of the axioms or closures",
    )
    add("--cors-origin", action="append", metavar="ORIGIN", help="let pages of this origin, or *, query")
    add("--workers", type=int, metavar="N", help="how many queries may be at work at once")


def run(options: Namespace) -> int:
    require_fork()
    # Imported late, so that `--help` works on any system.
    from omq_sparql.server.web.app import build_app
    from omq_sparql.server.web.listening import bind, serve

    with logging_to_stderr():
        config = _config(options)
        with bind(config.host, config.port) as listener:
            with working(), stage("Loading"):
                app = build_app(config)
            try:
                serve(app, listener, config)
            finally:
                app.extensions["omq"].close()
    return 0


def _config(options: Namespace) -> Config:
    as_named = ("store", "upstream", "host", "port", "updates", "require_consistent")
    config = read_config(
        options.config,
        {
            **{name: getattr(options, name) for name in as_named},
            **reasoning_options(options),
            "files": options.files or None,
            "imports": dict(options.imports),
            "cors_origins": options.cors_origin,
            "limits": {"seconds": options.time_limit, "workers": options.workers, **dict(options.limits)},
        },
    )
    if not (config.files or config.store or config.upstream or config.updates):
        logging.warning("there is no data: give files, --store, --upstream or --updates")
    if is_loopback(config.host) and config.allowed_hosts is None:
        return replace(config, allowed_hosts=())
    return config
