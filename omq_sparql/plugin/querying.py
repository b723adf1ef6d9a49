"""One query from rdflib, from its arguments to its result."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from types import FrameType
from typing import Any

from pyoxigraph import DefaultGraph
from rdflib import BNode, Literal, URIRef
from rdflib.plugins.sparql.sparql import Query

from omq_sparql.answering.answerer import evaluation_errors
from omq_sparql.answering.question import Question
from omq_sparql.errors import QueryError
from omq_sparql.options import Options, Settings
from omq_sparql.plugin import bindings
from omq_sparql.plugin.codec import RELATIVE, iri
from omq_sparql.plugin.conversion import IncompleteWarning, converted
from omq_sparql.plugin.graphs import Selection
from omq_sparql.plugin.registry import mirrored
from omq_sparql.rdf.vocabulary import PREFIXES
from omq_sparql.sources import Sources, load
from omq_sparql.sparql.outline import Outline
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.terms import Source


def answer(
    selection: Selection,
    query: str | Query,
    namespaces: Mapping[str, Any],
    given: Mapping[str, Any],
    /,
    *,
    reasoning: str | bool | None = None,
    base: str | None = None,
    infer: str | bool | None = None,
    **keywords: Any,
) -> Mapping[str, Any]:
    options = Options.of(keywords)
    text, own_namespaces, own_base = _arguments(query)
    declared = {**PREFIXES, **dict(selection.store.namespaces()), **namespaces, **own_namespaces}
    prefixes = {str(prefix): iri(str(namespace)).value for prefix, namespace in declared.items()}
    base = iri(str(own_base or base or RELATIVE)).value
    mode = next(str(each).lower() for each in (reasoning, infer, "certain") if each is not None)
    question = Question(text, mode, base, (*prefixes.items(),))
    if not selection.is_dataset:  # rdflib ignores FROM where there is just one graph
        question = replace(question, default_graphs=(DefaultGraph(),))
    options = replace(
        options,
        closed=_iris(options.closed, prefixes),
        closed_entailed=_iris(options.closed_entailed, prefixes),
    )
    sources, settings = Sources(prefixes=prefixes), Settings.extending(options)

    outline = _outline(text, base, question.prefixes, options.limits.query_depth)
    variables = {variable.value: variable for _, variable in outline.mentions}
    used = {
        variables[name]: _term(name, value)
        for key, value in given.items()
        if (name := str(key).lstrip("?$")) in variables and value is not None
    }
    with mirrored(selection, options, lambda: load(sources, settings)) as mirror:
        values = {variable: mirror.codec.encode(term) for variable, term in used.items()}
        if values:
            question = replace(
                question, text=bindings.before_planning(outline, values), bound=frozenset(values)
            )
        plan = mirror.answerer.plan(question)
        if values:
            planned = _outline(plan.text, base, question.prefixes, sys.maxsize)
            plan = replace(plan, text=bindings.after_planning(planned, values))
        with evaluation_errors():
            result = converted(mirror.answerer.run(plan), plan, mirror.codec, outline)
    if plan.reasons:
        _warn(plan.reasons)
    return result


def _arguments(query: str | bytes | Query) -> tuple[str, Mapping[str, Any], str | None]:
    """The text, and the prefixes and base that it was prepared with."""
    if isinstance(query, str | bytes):
        return query.decode() if isinstance(query, bytes) else str(query), {}, None
    if arguments := getattr(query, "_original_args", None):
        return _arguments(arguments[0])[0], arguments[1] or {}, arguments[2]
    raise QueryError(
        f"a {type(query).__name__} object without its text cannot be answered; "
        "pass the text, or the result of prepareQuery"
    )


@lru_cache(maxsize=64)
def _outline(text: str, base: str, prefixes: tuple[tuple[str, str], ...], max_depth: int) -> Outline:
    return read_outline(Source(text, base, dict(prefixes), max_depth))


def _iris(names: Iterable[str], prefixes: Mapping[str, str]) -> tuple[str, ...]:
    """Written out, so that a closure is the same closure under any prefixes."""
    found = set()
    for name in names:
        prefix, colon, local = str(name).partition(":")
        if isinstance(name, URIRef):
            found.add(str(iri(str(name))))
        elif colon and prefix in prefixes and not local.startswith("//"):
            found.add(f"<{prefixes[prefix]}{local}>")
        else:
            found.add(str(name))
    return tuple(sorted(found))


def _term(name: str, value: object) -> URIRef | BNode | Literal:
    if not isinstance(value, URIRef | BNode | Literal):
        raise QueryError(f"initBindings gives ?{name} the value {value!r}; use a URIRef, BNode or Literal")
    return value


def _warn(reasons: tuple[str, ...]) -> None:
    """A loop over the rows never looks at the status. The warning names the line of the user's call."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("omq_sparql.", "rdflib.")):
        frame, level = frame.f_back, level + 1
    shown = "; ".join(reasons[:3]) + (f"; and {len(reasons) - 3} more" if len(reasons) > 3 else "")
    warnings.warn(f"answers may be missing: {shown}", IncompleteWarning, stacklevel=level)
