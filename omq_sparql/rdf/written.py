"""Literals as they are written, in a store that would give them their canonical form.

Such a literal is *wrapped*: it keeps its text, and gets a datatype of ours that names its own. The store
leaves that alone. All other literals stay as they are. No other module knows the form of that datatype.

>>> odd = Literal("01", datatype=XSD.int)
>>> unwrapped(wrapped(odd)) == odd, canonical(wrapped(odd)) == Literal(1), wrapped(Literal(1)) == Literal(1)
(True, True, True)
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import IO, TypeVar, cast

from pyoxigraph import (
    BlankNode,
    Literal,
    NamedNode,
    Quad,
    QueryResultsFormat,
    QuerySolutions,
    Store,
    Triple,
    parse_query_results,
)

from omq_sparql.rdf.vocabulary import OMQ, XSD

T = TypeVar("T")
_PREFIX = f"{OMQ.iri}written:"
_WRAPPED = _PREFIX + XSD.iri  # the store changes literals of no other namespace
_IN_TEXT = f'"^^<{_WRAPPED}'.encode()
_BATCH = 10_000  # quads


def is_wrapped(term: object) -> bool:
    return isinstance(term, Literal) and term.datatype.value.startswith(_WRAPPED)


def may_change(term: object) -> bool:
    """Whether it is a literal of which the store might keep another spelling."""
    return isinstance(term, Literal) and term.datatype != XSD.string and term.datatype in XSD


def wrapped(term: T) -> T:
    """In the form in which the store keeps its spelling."""
    if isinstance(term, Triple):
        return cast("T", Triple(term.subject, term.predicate, wrapped(term.object)))
    if isinstance(term, Literal) and may_change(term) and _stored(term) != term:
        return cast("T", _wrap(term))
    return term


def unwrapped(term: T) -> T:
    if isinstance(term, Triple):
        return cast("T", Triple(term.subject, term.predicate, unwrapped(term.object)))
    if isinstance(term, Literal) and is_wrapped(term):
        return cast("T", Literal(term.value, datatype=NamedNode(term.datatype.value.removeprefix(_PREFIX))))
    return term


def canonical(term: T) -> T:
    """For a term of a store: what that would hold if it did not keep spellings."""
    if isinstance(term, Triple):
        return cast("T", Triple(term.subject, term.predicate, canonical(term.object)))
    return cast("T", _stored(unwrapped(term))) if is_wrapped(term) else term


def _wrap(literal: Literal) -> Literal:
    return Literal(literal.value, datatype=NamedNode(_PREFIX + literal.datatype.value))


@lru_cache(maxsize=2**14)
def _stored(literal: Literal) -> Literal:
    return stored_forms([literal])[literal]


def stored_forms(literals: Iterable[Literal]) -> dict[Literal, Literal]:
    """Only a store can tell which canonical form it gives a literal."""
    given, scratch = list(dict.fromkeys(literals)), Store()
    scratch.extend(Quad(BlankNode(f"n{index}"), OMQ.term, each) for index, each in enumerate(given))
    return {given[int(subject.value[1:])]: value for subject, _, value, _ in scratch}


def wrapped_quads(quads: Iterable[Quad]) -> Iterator[Quad]:
    quads = iter(quads)
    while batch := list(islice(quads, _BATCH)):
        values = [quad.object for quad in batch]
        forms = stored_forms(filter(may_change, dict.fromkeys(values)))  # type: ignore[arg-type]
        changed: dict[object, Literal] = {each: _wrap(each) for each, form in forms.items() if form != each}
        for quad, value in zip(batch, values, strict=True):
            kept = wrapped(value) if isinstance(value, Triple) else changed.get(value)
            yield quad if kept is None else Quad(quad.subject, quad.predicate, kept, quad.graph_name)


def canonical_quads(quads: Iterable[Quad]) -> Iterator[Quad]:
    """For a store, which does the rest."""
    for quad in quads:
        value = quad.object
        is_plain = not (isinstance(value, Triple) or is_wrapped(value))
        yield quad if is_plain else Quad(quad.subject, quad.predicate, unwrapped(value), quad.graph_name)


def canonical_texts(texts: list[bytes]) -> list[bytes]:
    """`canonical` in bulk, for literals as TSV results have them."""
    places = [place for place, text in enumerate(texts) if _IN_TEXT in text and text.startswith(b'"')]
    if not places:
        return texts
    values = b" ".join([texts[place].replace(_IN_TEXT, f'"^^<{XSD.iri}'.encode()) for place in places])
    rows = Store().query(f"SELECT ?x {{ VALUES ?x {{ {values.decode()} }} }}")
    assert isinstance(rows, QuerySolutions)
    found, lines = list(texts), (rows.serialize(format=QueryResultsFormat.TSV) or b"").splitlines()
    for place, line in zip(places, lines[1:], strict=True):
        found[place] = line
    return found


def has_wrapped(lines: bytes | IO[bytes]) -> bool:
    """Of N-Quads."""
    return _IN_TEXT in lines if isinstance(lines, bytes) else any(_IN_TEXT in line for line in lines)


def unwrapped_solutions(solutions: QuerySolutions, without: str) -> QuerySolutions:
    """In bulk. If the variable `without` is the only column, there is none."""
    text = solutions.serialize(format=QueryResultsFormat.JSON) or b""
    # The quotes keep these from matching inside a string.
    text = text.replace(f'"datatype":"{_WRAPPED}'.encode(), f'"datatype":"{XSD.iri}'.encode())
    text = text.replace(f'"vars":["{without}"]'.encode(), b'"vars":[]', 1)
    return cast("QuerySolutions", parse_query_results(text, QueryResultsFormat.JSON))


# The same in SPARQL, which is several times as fast as a call to Python.


def is_wrapped_in_sparql(variable: str) -> str:
    return f'(isLiteral({variable}) && STRSTARTS(STR(DATATYPE({variable})), "{_WRAPPED}"))'


def datatype_in_sparql(variable: str) -> str:
    """That of a wrapped literal."""
    return f'IRI(STRAFTER(STR(DATATYPE({variable})), "{_PREFIX}"))'
