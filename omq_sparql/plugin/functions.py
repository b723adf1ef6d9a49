"""The functions that are registered with rdflib, and a LANG that knows the graph's own case."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from rdflib import Graph, Literal, URIRef
from rdflib.plugins.sparql import operators
from rdflib.plugins.sparql.parserutils import Expr
from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext, SPARQLError
from rdflib.term import Identifier

from omq_sparql.answering.evaluation import Functions
from omq_sparql.errors import QueryError
from omq_sparql.plugin.codec import Codec, iri
from omq_sparql.plugin.spelling import Speller
from omq_sparql.rdf.vocabulary import OMQ, Term

LANG = OMQ.lang


@contextmanager
def custom_functions(graph: Graph, codec: Codec, speller: Speller) -> Iterator[Functions]:
    """pyoxigraph takes any exception for SPARQL's error, so one that is not is raised on leaving."""
    failures: list[BaseException] = []
    context = cache(lambda: FrozenBindings(QueryContext(graph, initBindings={})))

    def guarded(function: Callable[..., Any], *arguments: Term) -> Term | None:
        if failures:
            return None
        try:
            return encoded(function(*map(speller.decode, arguments)))
        except BaseException as error:
            failures.append(error)
            return None

    def registered(name: URIRef, *arguments: Identifier) -> Any:
        return Expr("Function", operators.Function, iri=name, expr=list(arguments)).eval(context())

    def encoded(value: object) -> Term | None:
        if value is None or isinstance(value, SPARQLError):
            return None
        if not isinstance(value, Identifier):
            raise QueryError(
                f"a registered function returned {value!r}; it must return a URIRef, BNode or Literal"
            )
        return codec.encode(value)

    functions: Functions = {
        iri(str(name)): partial(guarded, partial(registered, name))
        for name, (function, _) in operators._CUSTOM_FUNCTIONS.items()
        if function is not operators.default_cast
    }
    yield {**functions, LANG: partial(guarded, _lang)}
    if failures:
        raise failures[0]


def _lang(term: Identifier) -> Literal | None:
    return Literal(term.language or "") if isinstance(term, Literal) else None
