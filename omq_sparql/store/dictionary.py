"""RDF terms as consecutive integers, which is all that the solver sees of them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count, islice
from uuid import uuid4

import numpy as np
from pyoxigraph import Literal, QueryResultsFormat, QuerySolutions, Store, parse_query_results

from omq_sparql.datalog.relations import Flags, Ids, distinct
from omq_sparql.owl.datatypes import value_of
from omq_sparql.rdf.vocabulary import Term

# Stands for some element where a graph names none, since a model cannot be empty.
ANYONE = 0


class Terms:
    """A term is keyed by its text in SPARQL's TSV results, which is also valid Turtle."""

    def __init__(self) -> None:
        self._ids: dict[bytes, int] = defaultdict(count().__next__)
        self._texts: list[bytes] = []
        self._is_literal = np.zeros(0, dtype=np.bool_)
        self._constants: dict[Term, int] = {}
        self._value_ids: dict[int, int] = {}
        self._by_value: dict[Hashable, int] = {}
        self.spellings: dict[int, set[int]] = defaultdict(set)  # of the values that have several
        assert self._ids[f"_:anyone{uuid4().hex}".encode()] == ANYONE

    def __len__(self) -> int:
        return len(self._ids)

    def read(self, solutions: object) -> Ids:
        """The rows of a result in which every variable is bound."""
        assert isinstance(solutions, QuerySolutions)
        width = len(solutions.variables)
        text = solutions.serialize(format=QueryResultsFormat.TSV)
        assert text is not None
        if not width:
            return np.zeros((text.count(b"\n") - 1, 0), dtype=np.int64)
        cells = text.replace(b"\n", b"\t").split(b"\t")[width:-1]
        return np.fromiter(map(self._ids.__getitem__, cells), np.int64, len(cells)).reshape(-1, width)

    def id(self, term: Term) -> int:
        if not isinstance(term, Literal):
            return self._ids[str(term).encode()]
        if term not in self._constants:
            self._constants[term] = int(
                self.read(Store().query(f"SELECT ?x {{ VALUES ?x {{ {term} }} }}"))[0, 0]
            )
        return self._constants[term]

    def ids(self, terms: Iterable[Term]) -> Ids:
        return np.fromiter(map(self.id, terms), np.int64)

    @property
    def texts(self) -> list[bytes]:
        if missing := len(self._ids) - len(self._texts):
            self._texts += list(islice(reversed(self._ids), missing))[::-1]
        return self._texts

    def terms(self, ids: Iterable[int]) -> list[Term]:
        texts = self.texts
        document = b"\n".join([b"?x", *(texts[each] for each in ids), b""])
        solutions = parse_query_results(document, QueryResultsFormat.TSV)
        assert isinstance(solutions, QuerySolutions)
        return [solution[0] for solution in solutions]

    def is_literal(self, ids: Ids) -> Flags:
        """RDF 1.2 triple terms count as literals: they are never subjects."""
        if new := self.texts[len(self._is_literal) :]:
            flags = [text[0] not in b"<_" or text[1] == 60 for text in new]
            self._is_literal = np.concatenate((self._is_literal, flags))
        return self._is_literal[ids]

    def is_blank(self, ids: Ids) -> Flags:
        texts = self.texts
        return np.array([texts[each].startswith(b"_:") for each in ids.tolist()], dtype=np.bool_)

    def by_value(self, ids: Ids) -> Ids:
        """Literals replaced by one spelling of their value."""
        texts, present = self.texts, distinct(ids)
        typed = [each for each in present.tolist() if texts[each][-1] != 34]  # not a plain string
        new = [each for each in typed if each not in self._value_ids]
        for each, term in zip(new, self.terms(new), strict=True):
            self._value_ids[each] = first = self._first_spelling(each, term)
            if first != each:
                self.spellings[first] |= {first, each}
        if not self.spellings:
            return ids
        mapped = np.array([self._value_ids.get(each, each) for each in present.tolist()], dtype=np.int64)
        return mapped[np.searchsorted(present, ids)]

    def _first_spelling(self, own: int, term: Term) -> int:
        if not isinstance(term, Literal):
            return own
        value = value_of(term)
        for plain in (Literal(term.value), Literal(term.value.removesuffix("@"))):
            if value == value_of(plain):
                return self.id(plain)
        return self._by_value.setdefault(value, own)
