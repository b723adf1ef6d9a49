"""Queries and updates from their text, held to what the settings allow."""

from collections.abc import Collection, Mapping

from pyoxigraph import BlankNode, NamedNode, Quad, Store, Variable

from omq_sparql.answering.question import MODES, Question
from omq_sparql.errors import QueryError
from omq_sparql.options import Settings
from omq_sparql.sparql.operations import Data, operations
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.syntax import Query
from omq_sparql.sparql.update import Update, parse_update
from omq_sparql.store.written_store import evaluator


def admitted_query(question: Question, settings: Settings, in_graphs: bool = False) -> Query:
    if question.reasoning not in MODES:
        raise QueryError(f"there is no reasoning mode {question.reasoning!r}; choose certain, w3c or none")
    query = parse_query(
        question.text,
        base=question.base,
        prefixes=dict(question.prefixes),
        bound=question.bound,
        max_depth=settings.limits.query_depth,
        in_graphs=in_graphs,
    )
    _allow("SERVICE", query.services, settings.services)
    return query


def admitted_update(text: str, base: str | None, prefixes: Mapping[str, str], settings: Settings) -> Update:
    update = parse_update(text, base=base, prefixes=prefixes, max_depth=settings.limits.query_depth)
    _allow("SERVICE", update.services, settings.services)
    _allow("LOAD", update.loads, settings.loads)
    return update


def listed_quads(
    update: Update, base: str | None, prefixes: Mapping[str, str], settings: Settings
) -> list[Quad] | None:
    """Those of an update that is nothing but INSERT DATA and DELETE DATA, with no blank node."""
    listed = Store()
    for operation in operations(update.text, base, prefixes, settings.limits.query_depth):
        if not isinstance(operation, Data):
            return None
        evaluator(listed, settings.as_written).update(operation.text, base_iri=base, prefixes=dict(prefixes))
    quads = list(listed)
    return None if any(isinstance(term, BlankNode) for quad in quads for term in quad) else quads


def _allow(keyword: str, targets: Collection[NamedNode | Variable], allowed: Collection[str]) -> None:
    for target in targets:
        if isinstance(target, Variable) or target.value not in allowed:
            raise QueryError(
                f"{keyword} {target} is not allowed: nothing is fetched unless the configuration lists it"
            )
