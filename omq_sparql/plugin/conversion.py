"""pyoxigraph's results in the form that rdflib makes its `Result` from."""

import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, cast

import pyoxigraph as ox
from rdflib import Graph, Variable
from rdflib.plugins.sparql.processor import SPARQLResult
from rdflib.term import Node

from omq_sparql.answering.answerer import Results
from omq_sparql.answering.question import Plan
from omq_sparql.plugin.codec import Codec, iri_text
from omq_sparql.sparql.outline import Bind, Outline, walk

# An assignment that passes on a term of the graph, where any other computes a new one.
_COPY = re.compile(r"\(\s*(?:[?$]\w+|(?:MIN|MAX|SAMPLE|COALESCE)\s*\([?$\w\s,]*\))\s*AS\s", re.IGNORECASE)


class _Solution(dict[Variable, Node]):
    def __bool__(self) -> bool:
        """rdflib counts a solution that binds nothing, but would skip it in a loop."""
        return True


class _Solutions(list[_Solution]):
    status: str
    reasons: tuple[str, ...]


class _FromSolutions:
    """`Graph.query` builds the result itself, of a class that a processor cannot choose.

    So that class gets these attributes. On the results of other processors they stay absent.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: SPARQLResult | None, owner: type) -> Any:
        if result is None:
            return self
        return getattr(vars(result).get("_bindings"), self._name)


for _name in ("status", "reasons"):
    if not hasattr(SPARQLResult, _name):
        setattr(SPARQLResult, _name, _FromSolutions(_name))


def converted(results: Results, plan: Plan, codec: Codec, outline: Outline) -> Mapping[str, Any]:
    solutions, decode = _Solutions(), cache(codec.decode)
    solutions.status, solutions.reasons = plan.status, plan.reasons
    found: dict[str, Any] = {"type_": plan.form, "bindings": solutions}
    if isinstance(results, ox.QueryBoolean):
        found["askAnswer"] = bool(results)
    elif isinstance(results, ox.QueryTriples):
        found["graph"] = graph = Graph(bind_namespaces="none")
        for prefix, namespace in plan.prefixes.items():
            graph.bind(prefix, iri_text(namespace))
        for subject, predicate, value in results:
            graph.add((decode(subject), decode(predicate), decode(value)))
    else:
        variables, computed = results.variables, _computed(outline)
        shown = _in_order(variables, outline)
        found["vars_"] = [Variable(each.value) for each in shown]
        as_computed = cast(Callable[[Any], Node], cache(partial(codec.decode, respell=False)))
        columns = [
            (Variable(each.value), variables.index(each), as_computed if each in computed else decode)
            for each in shown
        ]
        solutions += (
            _Solution({name: read(term) for name, at, read in columns if (term := row[at]) is not None})
            for row in results
        )
    return found


def _in_order(columns: list[ox.Variable], outline: Outline) -> list[ox.Variable]:
    """pyoxigraph sorts the columns of `SELECT *` by name. Here they come as the query mentions them."""
    if not outline.top.is_star:
        return columns
    return list(dict.fromkeys(each for _, each in outline.mentions if each in columns))


def _computed(outline: Outline) -> set[ox.Variable]:
    """The variables whose values are not the graph's literals, and so do not get its spellings."""
    binds = (each for each in walk(outline.top) if isinstance(each, Bind))
    return {each.variable for each in binds if not _COPY.match(outline.text, each.span[0])}
