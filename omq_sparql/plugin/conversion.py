"""pyoxigraph's results in the form that rdflib makes its `Result` from."""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from operator import or_
from typing import Any

import pyoxigraph as ox
from rdflib import Graph, Variable
from rdflib.plugins.sparql.processor import SPARQLResult
from rdflib.term import Node

from omq_sparql.answering.question import Plan
from omq_sparql.plugin.codec import iri_text
from omq_sparql.plugin.spelling import MATCHED, Origin, Speller
from omq_sparql.sparql.outline import Outline
from omq_sparql.store.written_store import Results


class _Solution(dict[Variable, Node]):
    def __bool__(self) -> bool:
        """rdflib counts a solution that binds nothing, but would skip it in a loop."""
        return True


class _Solutions(list[_Solution]):
    status: str
    reasons: tuple[str, ...]
    set_aside: int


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


for _name in ("status", "reasons", "set_aside"):
    if not hasattr(SPARQLResult, _name):
        setattr(SPARQLResult, _name, _FromSolutions(_name))


def converted(
    results: Results, plan: Plan, speller: Speller, outline: Outline, given: Mapping[ox.Variable, Node]
) -> Mapping[str, Any]:
    solutions, decode = _Solutions(), cache(speller.decode)
    solutions.status, solutions.reasons, solutions.set_aside = plan.status, plan.reasons, plan.set_aside
    found: dict[str, Any] = {"type_": plan.form, "bindings": solutions}
    if isinstance(results, ox.QueryBoolean):
        found["askAnswer"] = bool(results)
    elif isinstance(results, ox.QueryTriples):
        found["graph"] = graph = Graph(bind_namespaces="none")
        for prefix, namespace in plan.prefixes.items():
            graph.bind(prefix, iri_text(namespace))
        origin = cache(partial(_of_objects, speller, outline))
        for subject, predicate, value in results:
            graph.add((decode(subject), decode(predicate), decode(value, origin(predicate))))
    else:
        variables = results.variables
        shown = _in_order(variables, outline)
        found["vars_"] = [Variable(each.value) for each in shown]
        columns = [
            (Variable(each.value), variables.index(each), _reader(each, speller, given)) for each in shown
        ]
        solutions += (
            _Solution({name: read(term) for name, at, read in columns if (term := row[at]) is not None})
            for row in results
        )
    return found


def _reader(
    column: ox.Variable, speller: Speller, given: Mapping[ox.Variable, Node]
) -> Callable[[Any], Node]:
    if column in given:
        return lambda _: given[column]
    return cache(partial(speller.decode, origin=speller.origin(column)))


def _of_objects(speller: Speller, outline: Outline, predicate: ox.NamedNode) -> Origin:
    """Where the objects of a graph result's triples with this predicate come from."""
    fitting = (
        each
        for each in outline.template
        if each.predicate == predicate or isinstance(each.predicate, ox.Variable)
    )
    return reduce(or_, [speller.origin(each.object) for each in fitting] or [MATCHED])


def _in_order(columns: list[ox.Variable], outline: Outline) -> list[ox.Variable]:
    """pyoxigraph sorts the columns of `SELECT *` by name. Here they come as the query mentions them."""
    if not outline.top.is_star:
        return columns
    return list(dict.fromkeys(each for _, each in outline.mentions if each in columns))
