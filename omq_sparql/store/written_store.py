"""Evaluates queries and updates on a store whose literals may be wrapped."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from pyoxigraph import Literal, NamedNode, QueryBoolean, QuerySolutions, QueryTriples, Store, Triple

from omq_sparql.rdf.language_tags import CasedTags, note_tags
from omq_sparql.rdf.vocabulary import RDF, XSD, Term
from omq_sparql.rdf.written import canonical, unwrapped, unwrapped_solutions, wrapped
from omq_sparql.sparql.as_written import operands
from omq_sparql.sparql.as_written.editors import edited_query, edited_update
from omq_sparql.sparql.as_written.matches import NO_COLUMN
from omq_sparql.store.spelling_index import SpellingIndex

Results = QuerySolutions | QueryBoolean | QueryTriples
Shown = QuerySolutions | QueryBoolean | Iterator[Triple]


class WrittenStore:
    """`query` and `update` are those of a `Store`. The results are still wrapped, until they are `shown`."""

    def __init__(self, store: Store, tags: CasedTags) -> None:
        self._store, self._tags = store, tags
        self._functions: dict[NamedNode, Any] = {**_FUNCTIONS, operands.TAG: partial(_cased, tags)}
        self.spellings = SpellingIndex(store)
        self.spellings.read()  # before a server forks its workers

    def query(self, text: str, **arguments: Any) -> Results:
        base, prefixes = arguments.get("base_iri"), arguments.get("prefixes", {})
        text = edited_query(text, base, prefixes, self.spellings, bool(self._tags))
        functions = {**(arguments.pop("custom_functions", None) or {}), **self._functions}
        return self._store.query(
            text, custom_functions=functions, custom_aggregate_functions=_AGGREGATES, **arguments
        )

    def update(self, text: str, *, base_iri: str | None, prefixes: dict[str, str]) -> None:
        text, inserted = edited_update(text, base_iri, prefixes, self.spellings, bool(self._tags))
        self._store.update(
            text,
            base_iri=base_iri,
            prefixes=prefixes,
            custom_functions=self._functions,
            custom_aggregate_functions=_AGGREGATES,
        )
        note_tags(self._tags, map(str.encode, inserted))


Evaluator = Store | WrittenStore


def evaluator(store: Store, as_written: bool, tags: CasedTags | None = None) -> Evaluator:
    """As written, LANG goes by `tags`, and updates add to them."""
    return WrittenStore(store, {} if tags is None else tags) if as_written else store


def shown(results: Results) -> Shown:
    if isinstance(results, QuerySolutions):
        return unwrapped_solutions(results, NO_COLUMN)
    return map(unwrapped, results) if isinstance(results, QueryTriples) else results


def _datatype(term: Term | Triple) -> NamedNode | None:
    return unwrapped(term).datatype if isinstance(term, Literal) else None


def _cased(tags: CasedTags, term: Term | Triple) -> Term | Triple:
    is_text = isinstance(term, Literal) and term.datatype == XSD.string
    return Literal(tags[term.value]) if is_text and term.value in tags else term  # type: ignore[union-attr]


def _typed(text: Term | Triple, datatype: Term | Triple) -> Literal | None:
    is_text = isinstance(text, Literal) and text.datatype == XSD.string
    if not (is_text and isinstance(datatype, NamedNode)) or datatype in (RDF.langString, RDF.dirLangString):
        return None
    return wrapped(Literal(text.value, datatype=datatype))  # type: ignore[union-attr]


class _Extreme:
    """MIN or MAX by the store's own order of values, in the spelling of a term that has that value."""

    def __init__(self, aggregate: str) -> None:
        self._aggregate = aggregate
        self._terms: dict[Term | Triple, None] = {}

    def accumulate(self, term: Term | Triple) -> None:
        self._terms[term] = None

    def finish(self) -> Term | Triple | None:
        if len(terms := list(self._terms)) < 2:
            return terms[0] if terms else None
        values = list(map(canonical, terms))
        numbers = " ".join(map(str, range(len(values))))
        rows = Store().query(
            f"SELECT ({self._aggregate}({operands.VALUE}(?n)) AS ?x) {{ VALUES ?n {{ {numbers} }} }}",
            custom_functions={operands.VALUE: lambda number: values[int(number.value)]},
        )
        assert isinstance(rows, QuerySolutions)
        return terms[values.index(next(rows)[0])]


_FUNCTIONS: dict[NamedNode, Callable[..., Any]] = {
    operands.VALUE: canonical,
    operands.DATATYPE: _datatype,
    operands.STRDT: _typed,
}
_AGGREGATES: dict[NamedNode, Any] = {
    operands.MIN: partial(_Extreme, "MIN"),
    operands.MAX: partial(_Extreme, "MAX"),
}
