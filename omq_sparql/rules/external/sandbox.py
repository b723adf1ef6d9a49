"""A private copy of the knowledge base, to which inputs are added: the paper's L ∪ λ(I)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import quote

from pyoxigraph import NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import InconsistentError
from omq_sparql.owl.ontology import Closure
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, Node, is_hidden
from omq_sparql.results.result import Result
from omq_sparql.rules.language.constants import PRIVATE, Datum, Row
from omq_sparql.rules.language.query_atoms import Input, Operator

_COMPLEMENT = f"{PRIVATE}complement:"
COUNT_MERGES = Question(f"SELECT (COUNT(*) AS ?n) {{ ?a {OWL.sameAs} ?b }}")


class Assertion(NamedTuple):
    """A member of a class or property, or of its complement."""

    predicate: NamedNode
    row: Row

    @classmethod
    def of(cls, item: Input, row: Row) -> Assertion | None:
        """None if RDF cannot say it, as of a literal in a class."""
        if not isinstance(row[0], Node):
            return None
        return cls(item.target if item.operator is Operator.ADD else _complement(item), row)

    def quad(self) -> Quad:
        subject = self.row[0]
        assert isinstance(subject, Node)
        if len(self.row) == 1:
            return Quad(subject, RDF.type, self.predicate)
        return Quad(subject, self.predicate, self.row[1])


class Sandbox:
    """Only its facts vary, so what is learned of the axioms is kept. Caveats are added to `reasons`."""

    def __init__(self, original: Answerer, inputs: Iterable[Input], reasons: set[str]) -> None:
        self._store = Store()
        self._store.bulk_extend(
            quad for quad in original.store if quad.predicate != OMQ.closed and not is_hidden(quad.graph_name)
        )
        for item in inputs:
            if item.operator is not Operator.ADD:
                self._state_complement(item, original)
        closures = dict.fromkeys(self._settle_closures(original, reasons), Closure.ASSERTED)
        self._answerer = Answerer(
            self._store,
            replace(original.settings, closures=closures),
            original.prefixes,
            original._provided,
            lambda *_: InconsistentError(),  # no one reads the explanation
        )
        self._merged = list(original.answer(COUNT_MERGES))
        self._assertions: frozenset[Assertion] = frozenset()
        self._added: set[Assertion] = set()
        self._is_consistent = True

    def _state_complement(self, item: Input, original: Answerer) -> None:
        is_class, complement = item.source.arity == 1, _complement(item)
        self._store.add(
            Quad(complement, OWL.disjointWith if is_class else OWL.propertyDisjointWith, item.target)
        )
        if item.target in original.terminology.ontology.data_properties and not is_class:
            self._store.add(Quad(complement, RDF.type, OWL.DatatypeProperty))

    def _settle_closures(self, original: Answerer, reasons: set[str]) -> list[NamedNode]:
        """Assert the entailed members, so that an input cannot change them behind the scenes."""
        closed, base = [], original.view().base
        for iri, closure in original.terminology.ontology.closures.items():
            if not any(map(base.theory.is_closed, original.terminology.symbols_of(iri))):
                reasons.update(original.describe(base.caveats))
                continue
            closed.append(iri)
            if closure is Closure.ENTAILED:
                for pattern in (f"?x a {iri}", f"?x {iri} ?y"):
                    triples = original.answer(Question(f"CONSTRUCT WHERE {{ {pattern} }}"))
                    self._store.extend(Quad(*triple) for triple in triples)  # type: ignore[arg-type]
        return closed

    def query(self, sparql: str, assertions: frozenset[Assertion]) -> Result | None:
        """None if there is no model."""
        if assertions != self._assertions:
            self._assume(assertions)
        return self._answerer.answer(Question(sparql)) if self._is_consistent else None

    def _assume(self, assertions: frozenset[Assertion]) -> None:
        stale = self._added - assertions
        new = {each for each in assertions - self._added if each.quad() not in self._store}
        for each in stale:
            self._store.remove(each.quad())
        self._store.extend(each.quad() for each in new)
        self._assertions, self._added = assertions, self._added - stale | new
        if changed := {each.quad().predicate for each in stale | new}:
            self._answerer.changed(changed)
        try:
            # Merging names could undo an answer, so an input that needs it is a contradiction.
            self._is_consistent = list(self._answerer.answer(COUNT_MERGES)) == self._merged
        except InconsistentError:
            self._is_consistent = False


def _complement(item: Input) -> NamedNode:
    return NamedNode(f"{_COMPLEMENT}{item.source.arity}:{quote(item.target.value, safe='')}")


def is_complement(term: Datum) -> bool:
    return isinstance(term, NamedNode) and term.value.startswith(_COMPLEMENT)
