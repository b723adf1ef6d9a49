"""Inferred triples and precomputed rows, in graphs of their own beside the asserted ones."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, parse

from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.rdf.vocabulary import hidden_graph
from omq_sparql.store.dictionary import Terms


class _HiddenGraph:
    def __init__(self, store: Store, terms: Terms) -> None:
        self.name = hidden_graph()
        self._store, self._terms = store, terms

    def drop(self) -> None:
        self._store.remove_graph(self.name)

    def _add(self, lines: Iterable[bytes]) -> None:
        # Loading is the fast way, but it renames blank nodes.
        document = b"".join(lines)
        if b"_:" in document:
            self._store.bulk_extend(self._quads(document))
        elif document:
            self._store.load(document, RdfFormat.TURTLE, to_graph=self.name, lenient=True)

    def _quads(self, document: bytes) -> Iterator[Quad]:
        for subject, predicate, value, _ in parse(document, RdfFormat.TURTLE, lenient=True):
            yield Quad(subject, predicate, value, self.name)


Part = tuple[NamedNode, Hashable]  # a predicate, and which of its triples


class Overlay(_HiddenGraph):
    """Triples by parts, each of which is brought up to date when a query needs it."""

    def __init__(self, store: Store, terms: Terms) -> None:
        super().__init__(store, terms)
        self.parts: dict[Part, Relation] = {}

    def update(self, parts: Mapping[Part, Relation]) -> None:
        """Make each part hold just these subjects and objects."""
        added, removed = [], []
        for part, pairs in parts.items():
            before = self.parts.get(part) or Relation.empty(2)
            added.append(self._lines(part[0], pairs - before))
            removed.append(self._lines(part[0], before - pairs))
        for quad in self._quads(b"".join(removed)):
            self._store.remove(quad)
        self._add(added)
        self.parts.update(parts)

    def _lines(self, predicate: NamedNode, pairs: Relation) -> bytes:
        texts, middle = self._terms.texts, f" {predicate} ".encode()
        return b"".join(
            [
                texts[subject] + middle + texts[value] + b" .\n"
                for subject, value in zip(*pairs.rows.T.tolist(), strict=True)
            ]
        )


class Tables(_HiddenGraph):
    """Rows that a query reads through a pattern. Unlike VALUES, they can hold blank nodes."""

    def __init__(self, store: Store, terms: Terms) -> None:
        super().__init__(store, terms)
        self._names: dict[tuple[int, bytes], str] = {}
        self.size = 0

    def pattern(self, rows: Ids, terms: Sequence[object]) -> str:
        """A pattern whose matches give `terms` the values of each row once."""
        if not terms:
            return "{}" if len(rows) else "{ FILTER(false) }"
        key = len(terms), rows.tobytes()
        if key not in self._names:
            self._names[key] = f"urn:omq:table:{len(self._names)}"
            self._add(self._lines(self._names[key], rows))
            self.size += rows.size
        name = self._names[key]
        cells = " ; ".join(f"<{name}:{column}> {term}" for column, term in enumerate(terms))
        return f"GRAPH {self.name} {{ {f'<{name}>' if len(terms) == 1 else '[]'} {cells} }}"

    def _lines(self, name: str, rows: Ids) -> Iterator[bytes]:
        texts = self._terms.texts
        for column, values in enumerate(rows.T.tolist()):
            row = f"<{name}/%d> <{name}:{column}> %s .\n".encode()
            only = f"<{name}> <{name}:{column}> %s .\n".encode()
            for number, value in enumerate(values):
                yield only % texts[value] if rows.shape[1] == 1 else row % (number, texts[value])
