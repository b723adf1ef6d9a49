"""The wrapped literals of a store, by their canonical form."""

from collections.abc import Collection, Iterable

from pyoxigraph import Literal, NamedNode, Quad, QuerySolutions, Store, Triple

from omq_sparql.rdf.written import is_wrapped, is_wrapped_in_sparql, stored_forms, unwrapped

_IS_WRAPPED = is_wrapped_in_sparql("?o")


class SpellingIndex:
    """It may have some that the store has lost. It is false only if the store has none."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._spellings: dict[Literal, set[Literal]] = {}
        self._values: dict[object, Literal] = {}
        self._unread: set[NamedNode | None] = {None}  # predicates; None stands for all

    def __bool__(self) -> bool:
        self.read()
        return bool(self._spellings)

    def changed(self, predicates: Collection[NamedNode] | None, quads: Collection[Quad] = ()) -> None:
        """Note that these quads, or any of these predicates, may have come."""
        if predicates is None:
            self._spellings, self._values, self._unread = {}, {}, {None}
        else:
            self._unread.update(predicates)
            self._take(quad.object for quad in quads)

    def read(self) -> None:
        for predicate in [None] if None in self._unread else self._unread:
            self._take(self._objects(predicate, f"{_IS_WRAPPED} || isTriple(?o)"))
        self._unread = set()

    def _take(self, terms: Iterable[object]) -> None:
        found: dict[Literal, Literal] = {}
        for term in terms:
            while isinstance(term, Triple):
                term = term.object
            if isinstance(term, Literal) and is_wrapped(term) and term not in self._values:
                found[unwrapped(term)] = term
        for written, value in stored_forms(found).items() if found else ():
            self._values[found[written]] = value
            self._spellings.setdefault(value, set()).add(found[written])

    def of(self, value: Literal) -> Collection[Literal]:
        self.read()
        return self._spellings.get(value, ())

    def shared(
        self, left: Collection[NamedNode | None], right: NamedNode | None
    ) -> list[NamedNode | Literal]:
        """The canonical forms of the objects that both sides have; none if joining terms finds them all."""
        if not (self and any(self._objects(each, _IS_WRAPPED, "LIMIT 1") for each in {*left, right})):
            return []
        lefts, rights = self._by_value(left), self._by_value([right])
        both = lefts.keys() & rights.keys()
        named = [each for each in both if isinstance(each, NamedNode | Literal)]
        # No text can name a blank node, so a table would lose the joins on one.
        is_needed = len(named) == len(both) and any(len(lefts[each] | rights[each]) > 1 for each in both)
        return named if is_needed else []

    def _by_value(self, predicates: Iterable[NamedNode | None]) -> dict[object, set[object]]:
        found: dict[object, set[object]] = {}
        for term in (term for each in predicates for term in self._objects(each)):
            found.setdefault(self._values.get(term, term), set()).add(term)
        return found

    def _objects(self, predicate: NamedNode | None, test: str = "true", limit: str = "") -> list[object]:
        query = f"SELECT DISTINCT ?o {{ ?s {predicate or '?p'} ?o FILTER({test}) }} {limit}"
        rows = self._store.query(query, use_default_graph_as_union=True)
        assert isinstance(rows, QuerySolutions)
        return [row[0] for row in rows]
