"""`omq-sparql serve`."""

from argparse import ArgumentParser, Namespace

import waitress
from flask import Flask, Response, request

from omq_sparql.cli.options import add_knowledge, open_reasoner
from omq_sparql.errors import InconsistentError, OMQError


def add_arguments(parser: ArgumentParser) -> None:
    add_knowledge(parser, files="*")
    parser.add_argument("--port", type=int, default=8000)


def run(options: Namespace) -> int:
    reasoner, app = open_reasoner(options), Flask(__name__)

    @app.route("/sparql", methods=["GET", "POST"])
    def sparql() -> Response:
        try:
            result = reasoner.query(
                request.values["query"], reasoning=request.values.get("reasoning", "certain")
            )
        except OMQError as error:
            return Response(str(error), 409 if isinstance(error, InconsistentError) else 400)
        media_type = "application/sparql-results+json" if result.form in ("SELECT", "ASK") else "text/turtle"
        return Response(result.serialize(), 200, {"OMQ-Status": result.status}, media_type)

    app.add_url_rule("/health", "health", lambda: "ok\n")
    waitress.serve(app, host="127.0.0.1", port=options.port)
    return 0
