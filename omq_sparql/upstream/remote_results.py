"""The store's results with literals spelled as the embedded store spells them."""

import json
from collections.abc import Collection, Iterable
from io import BytesIO
from typing import Any

from pyoxigraph import (
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    Store,
    Triple,
)

from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.upstream import virtuoso
from omq_sparql.upstream.endpoint import Table
from omq_sparql.upstream.transport import CHUNK

Results = Table | list[Triple]
_MARK = b"datatype"


def readable(results: Results) -> QuerySolutions | QueryBoolean | Iterable[Triple]:
    return results.read() if isinstance(results, Table) else iter(results)


def as_embedded(results: Results, is_virtuoso: bool) -> Results | None:
    """None if digits are lost, or if a value comes in two spellings, which the store has told apart."""
    with releasing_cursors():
        literals = _typed_literals(results)
        if is_virtuoso and any(each.datatype in virtuoso.ROUNDED for each in literals):
            return None
        canonical = _canonical(literals)
        if len(set(canonical.values())) < len(canonical):
            return None
        if not (changes := {old: new for old, new in canonical.items() if old != new}):
            return results
        if isinstance(results, Table):
            return _respelled(results, changes)
    return [Triple(each.subject, each.predicate, changes.get(each.object, each.object)) for each in results]  # type: ignore[arg-type]


def _typed_literals(results: Results) -> set[Literal]:
    terms: Iterable[object] = ()
    if not isinstance(results, Table):
        terms = (each.object for each in results)
    elif _has_datatypes(results) and isinstance(solutions := results.read(), QuerySolutions):
        terms = (term for row in solutions for term in row)
    return {e for e in terms if isinstance(e, Literal) and e.datatype not in (XSD.string, RDF.langString)}


def _has_datatypes(table: Table) -> bool:
    """Far cheaper than a look at each term."""
    table.body.seek(0)
    seen = b""
    while _MARK not in seen and (chunk := table.body.read(CHUNK)):
        seen = seen[-len(_MARK) :] + chunk
    return _MARK in seen


def _canonical(literals: Collection[Literal]) -> dict[Literal, Literal]:
    listed, store = list(literals), Store()
    store.extend(Quad(NamedNode(f"n:{place}"), RDF.type, each) for place, each in enumerate(listed))
    return {listed[int(quad.subject.value[2:])]: quad.object for quad in store}


def _respelled(table: Table, changes: dict[Literal, Literal]) -> Table:
    new = {(old.value, old.datatype.value): each for old, each in changes.items()}

    def term(fields: dict[str, Any]) -> dict[str, Any]:
        key = fields.get("value"), fields.get("datatype")
        if all(isinstance(each, str) for each in key) and (literal := new.get(key)):  # type: ignore[arg-type]
            fields.update(value=literal.value, datatype=literal.datatype.value)
        return fields

    document = json.loads(table.read().serialize(format=QueryResultsFormat.JSON) or b"", object_hook=term)
    return Table(BytesIO(json.dumps(document).encode()), QueryResultsFormat.JSON, table.size)
