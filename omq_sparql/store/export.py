"""The asserted triples of a default graph, interned one predicate at a time, when first needed."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Store

from omq_sparql.datalog.relations import Ids, Relation, distinct
from omq_sparql.owl.vocabulary_aliases import NO_ALIASES, Aliases
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import RDF, Node, Term
from omq_sparql.store.dictionary import Terms

GraphName = NamedNode | BlankNode | DefaultGraph


class Export:
    bounded: frozenset[NamedNode] = frozenset()  # the closed names of which `listing` has more than this

    def __init__(
        self, store: Store, graphs: Sequence[GraphName], terms: Terms, aliases: Aliases = NO_ALIASES
    ) -> None:
        self.store, self.graphs, self.terms, self.aliases = store, list(graphs), terms, aliases
        self._triples: dict[NamedNode, Relation] = {}
        self._predicates: set[NamedNode] | None = None

    @property
    def whole(self) -> "Export":
        """Where this lacks some facts, one with those too. It has the individuals, and what scopes allow."""
        return self

    @property
    def listing(self) -> "Export":
        """What the `bounded` closures allow, which may be more than is asserted."""
        return self.whole

    def forget(self, predicates: Collection[NamedNode] | None) -> None:
        """Note that the triples of these predicates, or of any, have changed."""
        if predicates is None:
            self._triples, self._predicates = {}, None
        meanings = (each.iri for name in predicates or () for each in self.aliases.meanings.get(name, ()))
        for predicate in (*(predicates or ()), *meanings):
            self._triples.pop(predicate, None)
            if self._predicates is not None:
                self._predicates.add(predicate)

    def amend(self, quads: Collection[Quad]) -> None:
        """Note that these quads, and no others, may have come or gone."""
        rows: dict[tuple[NamedNode, bool], list[int]] = defaultdict(list)
        for subject, predicate, value, _ in (*quads, *self.aliases.restated(quads)):
            if self._predicates is not None:
                self._predicates.add(predicate)
            if not isinstance(value, Term):
                self.forget([predicate])
            elif predicate in self._triples:
                stated = (Quad(subject, predicate, value, graph) for graph in self.graphs)
                is_there = any(each in self.store for quad in stated for each in self.aliases.spellings(quad))
                rows[predicate, is_there] += self.terms.id(subject), self.terms.id(value)
        for (predicate, is_there), ids in rows.items():
            if (before := self._triples.get(predicate)) is not None:
                pairs = Relation.of(np.array(ids, dtype=np.int64).reshape(-1, 2))
                self._triples[predicate] = before | pairs if is_there else before - pairs

    @profiled("reading the facts")
    def triples(self, predicate: NamedNode) -> Relation:
        """The subjects and objects of a predicate. A built-in has those of its aliases too."""
        if predicate not in self._triples:
            self._triples[predicate] = reduce(or_, self.by_aliases(predicate), self.as_written(predicate))
        return self._triples[predicate]

    def as_written(self, predicate: NamedNode) -> Relation:
        return Relation.of(self._select(f"SELECT ?s ?o {{ ?s {predicate} ?o }}"))

    def by_aliases(self, built_in: NamedNode) -> Iterator[Relation]:
        """The subjects and objects that each of its aliases gives it."""
        for alias in self.aliases.below.get(built_in, ()):
            pairs = self.triples(alias.iri)
            if alias.inverse:
                pairs = Relation.of(pairs.rows[~self.terms.is_literal(pairs.rows[:, 1]), ::-1])
            yield pairs

    def members(self, *classes: Node) -> Ids:
        """With repeats, if there are several classes."""
        return self.triples(RDF.type).inverse.successors(self.terms.ids(classes))[1]

    def mentions(self, term: Term) -> bool:
        """Whether it is the subject or the object of a triple."""
        quads = self.store.quads_for_pattern
        return any(
            (isinstance(term, Node) and any(quads(term, None, None, graph)))
            or any(quads(None, None, term, graph))
            for graph in self.graphs
        )

    def classes(self) -> list[Node]:
        """The objects of `rdf:type`."""
        found = self.terms.terms(distinct(self.triples(RDF.type).rows[:, 1]).tolist())
        return [each for each in found if isinstance(each, Node)]

    def predicates(self) -> list[NamedNode]:
        """All that occur, and perhaps some that did."""
        if self._predicates is None:
            found = self.terms.terms(self._select("SELECT DISTINCT ?p { ?s ?p ?o }")[:, 0].tolist())
            self._predicates = {each for each in found if isinstance(each, NamedNode)}
            self._predicates.update(self.aliases.below)
        return sorted(self._predicates, key=str)

    def _select(self, query: str) -> Ids:
        return self.terms.read(self.store.query(query, default_graph=self.graphs))
