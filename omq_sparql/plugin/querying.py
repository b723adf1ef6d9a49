"""One query from rdflib, from its arguments to its result."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from types import FrameType
from typing import Any

from pyoxigraph import DefaultGraph, Variable
from rdflib import BNode, Graph, Literal, URIRef
from rdflib.paths import InvPath
from rdflib.plugins.sparql.sparql import Query

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.evaluation import evaluation_errors, run_plan
from omq_sparql.answering.question import Plan, Question
from omq_sparql.errors import QueryError
from omq_sparql.options import Options, Settings
from omq_sparql.plugin.bindings import Bindings, after_planning, before_planning
from omq_sparql.plugin.codec import RELATIVE, iri
from omq_sparql.plugin.conversion import converted
from omq_sparql.plugin.functions import LANG, custom_functions
from omq_sparql.plugin.graphs import Graphs
from omq_sparql.plugin.registry import replicated
from omq_sparql.plugin.spelling import Speller
from omq_sparql.rdf.vocabulary import PREFIXES
from omq_sparql.sources import Sources, closed_iris, load, stated_scopes
from omq_sparql.sparql.outline import Graph as InGraph
from omq_sparql.sparql.outline import Outline
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.terms import Source

_RDFLIB_PREFIXES = dict(Graph().namespaces())  # its own engine knows these, whatever the graph binds


class IncompleteWarning(UserWarning):
    """The status of a result is `incomplete`: it may lack rows, for the reasons in the message."""


def answer(
    graphs: Graphs,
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
    for name in ("closed_on", "complete"):
        if (scopes := keywords.get(name)) and not isinstance(scopes, str):
            keywords[name] = list(map(_scope_text, scopes))
    options = Options.of(keywords, "reasoning and base")
    mode = next(str(each).lower() for each in (reasoning, infer, "certain") if each is not None)
    question = _question(graphs, query, namespaces, base, mode)
    prefixes = dict(question.prefixes)
    options = replace(
        options,
        closed=_iris(options.closed, prefixes),
        closed_entailed=_iris(options.closed_entailed, prefixes),
    )
    sources, settings = Sources(prefixes=prefixes), Settings.extending(options)
    source = Source(question.text, question.base, prefixes, options.limits.query_depth)
    outline = _outline(question.text, question.base, question.prefixes, options.limits.query_depth)
    used = _used(given, outline)
    # The same words are another scope under other prefixes.
    key = replace(options, closed_on=(), complete=()), frozenset(stated_scopes(options, prefixes))
    with replicated(_naming(graphs, outline), key, lambda: load(sources, settings)) as replica:
        answerer, codec = replica.answerer, replica.codec
        speller = Speller(codec, outline, source, used.values())
        values = {variable: codec.encode(term) for variable, term in used.items()}
        plan = _plan(answerer, question, outline, values, speller.has_cased_tags)
        with custom_functions(graphs.queried, codec, speller) as functions, evaluation_errors():
            result = converted(
                run_plan(plan, answerer.evaluator, functions=functions), plan, speller, outline, used
            )
    if plan.reasons:
        _warn(plan.reasons)
    return result


def _question(
    graphs: Graphs, query: str | Query, namespaces: Mapping[str, Any], base: str | None, mode: str
) -> Question:
    text, own_namespaces, own_base = _arguments(query)
    declared = {
        **_RDFLIB_PREFIXES,
        **PREFIXES,
        **dict(graphs.store.namespaces()),
        **namespaces,
        **own_namespaces,
    }
    prefixes = {str(prefix): iri(str(namespace)).value for prefix, namespace in declared.items()}
    # rdflib ignores FROM where there is just one graph.
    default = () if graphs.is_dataset else (DefaultGraph(),)
    return Question(text, mode, iri(str(own_base or base or RELATIVE)).value, (*prefixes.items(),), default)


def _naming(graphs: Graphs, outline: Outline) -> Graphs:
    """As in rdflib, a query can ask for the default graph by its identifier."""
    names = (*outline.from_graphs, *(each.name for each in outline.parts if isinstance(each, InGraph)))
    is_named = isinstance(graphs.unnamed, URIRef) and iri(str(graphs.unnamed)) in names
    return replace(graphs, unnamed=None) if is_named else graphs


def _plan(
    answerer: Answerer, question: Question, outline: Outline, values: Bindings, has_cased_tags: bool
) -> Plan:
    edits = [(span, f" {LANG}") for span in outline.lang_calls if has_cased_tags]
    if values:
        edits += before_planning(outline, values)
    if edits:
        question = replace(question, text=splice(outline.text, edits))
    plan = answerer.plan(replace(question, bound=frozenset(values), values=(*values.items(),)))
    if not values:
        return plan
    planned = _outline(plan.text, question.base, question.prefixes, sys.maxsize, is_planned=True)
    return replace(plan, text=after_planning(planned, values))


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
def _outline(
    text: str,
    base: str | None,
    prefixes: tuple[tuple[str, str], ...],
    max_depth: int,
    is_planned: bool = False,
) -> Outline:
    return read_outline(Source(text, base, dict(prefixes), max_depth, is_planned))


def _iris(names: Iterable[str], prefixes: Mapping[str, str]) -> tuple[str, ...]:
    """Written out, so that a closure is the same closure under any prefixes."""
    texts = (str(iri(str(name)) if isinstance(name, URIRef) else name) for name in names)
    return tuple(sorted(set(map(str, closed_iris(texts, prefixes)))))


def _scope_text(scope: object) -> str:
    """A pair may have rdflib's terms, and `~property` for an inverse."""
    if isinstance(scope, tuple | list):
        return " ".join(map(_scope_text, scope))
    if isinstance(scope, InvPath):
        return f"^{_scope_text(scope.arg)}"
    return str(iri(str(scope)) if isinstance(scope, URIRef) else scope)


def _used(given: Mapping[str, Any], outline: Outline) -> dict[Variable, URIRef | BNode | Literal]:
    """Those of `initBindings` that the query mentions."""
    variables, found = {variable.value: variable for _, variable in outline.mentions}, {}
    for key, value in given.items():
        if (name := str(key).lstrip("?$")) not in variables or value is None:
            continue
        if not isinstance(value, URIRef | BNode | Literal):
            raise QueryError(
                f"initBindings gives ?{name} the value {value!r}; use a URIRef, BNode or Literal"
            )
        found[variables[name]] = value
    return found


def _warn(reasons: tuple[str, ...]) -> None:
    """A loop over the rows never looks at the status. The warning names the line of the user's call."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("omq_sparql.", "rdflib.")):
        frame, level = frame.f_back, level + 1
    shown = "; ".join(reasons[:3]) + (f"; and {len(reasons) - 3} more" if len(reasons) > 3 else "")
    warnings.warn(f"answers may be missing: {shown}", IncompleteWarning, stacklevel=level)
