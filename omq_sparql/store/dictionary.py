"""RDF terms as consecutive integers, which is all that the solver sees of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, islice
from uuid import uuid4

import numpy as np
from pyoxigraph import Literal, QueryResultsFormat, QuerySolutions, Store, parse_query_results

from omq_sparql.datalog.relations import Flags, Ids, distinct
from omq_sparql.owl.datatypes.literals import STRING_TYPES
from omq_sparql.owl.datatypes.values import Word
from omq_sparql.rdf.vocabulary import RDF, Term
from omq_sparql.store.literal_index import LiteralIndex

# Stands for some element where a graph names none, since a model cannot be empty.
ANYONE = 0
_PLACEHOLDER = f"_:unnamed{uuid4().hex}n"
_PLAIN_LITERAL = f"^^{RDF.PlainLiteral}".encode()  # its text ends in "@" if it has no language
_STRING_SUFFIXES = (_PLAIN_LITERAL, *(f"^^{each}".encode() for each in STRING_TYPES))


class Terms:
    """A term is keyed by its text in SPARQL's TSV results, which is also valid Turtle."""

    def __init__(self, placing: bool = True) -> None:
        self._ids: dict[bytes, int] = defaultdict(count().__next__)
        self._texts: list[bytes] = []
        self._is_literal = np.zeros(0, dtype=np.bool_)
        self._constants: dict[Term, int] = {}
        self.literals = LiteralIndex(lambda: self.texts, self.terms, placing)
        self._first_spellings = np.zeros(0, dtype=np.int64)  # 0 where the term has not been looked at
        self.spellings: dict[int, set[int]] = defaultdict(set)  # of the values that have several
        self.computed: dict[object, dict[int, int]] = defaultdict(dict)  # how each rule spells its results
        assert self._ids[f"_:anyone{uuid4().hex}".encode()] == ANYONE

    def __len__(self) -> int:
        return len(self._ids)

    def copy(self) -> "Terms":
        """The same numbers for the terms so far. Another thread may be adding more."""
        twin, ids = Terms(), dict.copy(self._ids)
        twin._ids = defaultdict(count(len(ids)).__next__, ids)
        return twin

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

    def literal_ids(self, literals: Sequence[Literal]) -> Ids:
        """`ids`, for many at once."""
        if not literals:
            return np.zeros(0, dtype=np.int64)
        values = " ".join(map(str, literals))
        return self.read(Store().query(f"SELECT ?x {{ VALUES ?x {{ {values} }} }}"))[:, 0]

    def placeholders(self, count: int) -> Ids:
        """Terms of no graph, ascending, which a search may use for things that have no name."""
        return np.fromiter((self._ids[f"{_PLACEHOLDER}{each}".encode()] for each in range(count)), np.int64)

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
        texts = self.texts
        if (missing := len(texts) - len(self._first_spellings)) > 0:
            self._first_spellings = np.pad(self._first_spellings, (0, missing + len(texts) // 4))
        if len(new := distinct(ids[self._first_spellings[ids] == 0])):
            typed = [each for each in new.tolist() if texts[each][-1] != 34]  # not a plain string
            repeats = self._as_plain([each for each in typed if texts[each].endswith(_STRING_SUFFIXES)])
            others = np.array([each for each in typed if each not in repeats], dtype=np.int64)
            repeats |= self.literals.repeats(others)
            for each, first in repeats.items():
                self.spellings[first] |= {first, each}
            self._first_spellings[new] = [repeats.get(each, each) for each in new.tolist()]
        return self._first_spellings[ids]

    def _as_plain(self, ids: list[int]) -> dict[int, int]:
        """The plain string for each literal that denotes one."""
        texts, found = self.texts, {}
        for each, value in zip(ids, self.literals.values(ids), strict=True):
            if isinstance(value, Word) and not value.language:
                quoted, _, suffix = texts[each].rpartition(b'"')
                found[each] = self._ids[(quoted[:-1] if suffix == _PLAIN_LITERAL else quoted) + b'"']
        return found
