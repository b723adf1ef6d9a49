"""A private copy of the knowledge base, to which inputs are added: the paper's L ∪ λ(I)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import InconsistentError
from omq_sparql.owl.ontology import Closure
from omq_sparql.rdf.vocabulary import OMQ, OWL, RDF, Node, is_hidden
from omq_sparql.rdf.written import canonical_quads
from omq_sparql.results.result import Result
from omq_sparql.rules.language.constants import PRIVATE, Datum, Row
from omq_sparql.rules.language.query_atoms import Input, Operator

_COMPLEMENT = f"{PRIVATE}complement:"
_DENIALS = NamedNode(f"{PRIVATE}denials")
COUNT_MERGES = Question(f"SELECT (COUNT(*) AS ?n) {{ ?a {OWL.sameAs} ?b }}")


class Assertion(NamedTuple):
    """A member of a class or property, or of its complement."""

    predicate: NamedNode
    row: Row
    is_denied: bool

    @classmethod
    def of(cls, item: Input, row: Row) -> Assertion | None:
        """None if RDF cannot say it, as of a literal in a class."""
        if not isinstance(row[0], Node):
            return None
        return cls(item.target, row, item.operator is not Operator.ADD)

    def as_fact(self) -> Quad:
        """A denial is a fact about a predicate of our own, which is disjoint from the denied one."""
        subject = self.row[0]
        assert isinstance(subject, Node)
        predicate = _complement(self.predicate, len(self.row)) if self.is_denied else self.predicate
        if len(self.row) == 1:
            return Quad(subject, RDF.type, predicate)
        return Quad(subject, predicate, self.row[1])

    def as_axiom(self) -> list[Quad]:
        """A denial, in a graph that no query reads."""
        node, members = BlankNode(), BlankNode()
        triples: list[tuple[BlankNode, NamedNode, Datum]]
        if len(self.row) == 1:
            triples = [
                (node, OWL.disjointWith, self.predicate),
                (node, OWL.oneOf, members),
                (members, RDF.first, self.row[0]),
                (members, RDF.rest, RDF.nil),
            ]
        else:
            subject, value = self.row
            triples = [
                (node, RDF.type, OWL.NegativePropertyAssertion),
                (node, OWL.sourceIndividual, subject),
                (node, OWL.assertionProperty, self.predicate),
                (node, OWL.targetValue if isinstance(value, Literal) else OWL.targetIndividual, value),
            ]
        return [Quad(*each, _DENIALS) for each in triples]


class Sandbox:
    """Only its facts vary, so what is learned of the axioms is kept. Caveats are added to `reasons`.

    If it `is_watched`, its queries could match the facts that stand for denials. So there these are axioms,
    which is slower.
    """

    def __init__(
        self, original: Answerer, inputs: Iterable[Input], reasons: set[str], is_watched: bool
    ) -> None:
        self._store, self._is_watched = Store(), is_watched
        self._graphs = tuple(original.default_graphs())
        self._store.bulk_extend(
            quad for quad in original.store if quad.predicate != OMQ.closed and not is_hidden(quad.graph_name)
        )
        for item in inputs:
            if item.operator is not Operator.ADD and not is_watched:
                self._state_complement(item, original)
        closures = dict.fromkeys(self._settle_closures(original, reasons), Closure.ASSERTED)
        unusable = original.terminology.ontology.closures.keys() - closures.keys()
        self._store.extend(
            quad
            for quad in original.store.quads_for_pattern(None, OMQ.closed, None)
            if quad.subject not in unusable
        )
        self._answerer = Answerer(
            self._store,
            # An input can clash, and is never set aside.
            replace(original.settings, closures=closures, on_clash="fail", assume_consistent=False),
            original.prefixes,
            original._provided,
            lambda *_: InconsistentError(),  # no one reads the explanation
        )
        self._merged = list(original.answer(COUNT_MERGES))
        self._assertions: frozenset[Assertion] = frozenset()
        self._added: dict[Assertion, list[Quad]] = {}
        self._is_consistent = True

    def _state_complement(self, item: Input, original: Answerer) -> None:
        is_class, complement = item.source.arity == 1, _complement(item.target, item.source.arity)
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
        return self._answer(sparql) if self._is_consistent else None

    def _answer(self, sparql: str) -> Result:
        return self._answerer.answer(Question(sparql, default_graphs=self._graphs))

    def _assume(self, assertions: frozenset[Assertion]) -> None:
        stale = [quad for each in self._assertions - assertions for quad in self._added.pop(each)]
        for quad in stale:
            self._store.remove(quad)
        added = {each: self._lacking(each) for each in assertions - self._assertions}
        new = [quad for quads in added.values() for quad in quads]
        self._store.extend(new)
        self._assertions = assertions
        self._added.update(added)
        if changed := {quad.predicate for quad in (*stale, *new)}:
            self._answerer.changed(changed)
        try:
            # To merge unique names could undo an answer, so an input that needs it is a contradiction.
            merged = list(self._answer(COUNT_MERGES.text))
            self._is_consistent = merged == self._merged or not self._answerer.settings.unique_names
        except InconsistentError:
            self._is_consistent = False

    def _lacking(self, assertion: Assertion) -> list[Quad]:
        if assertion.is_denied and self._is_watched:
            return assertion.as_axiom()
        return [] if (fact := assertion.as_fact()) in self._store else [fact]


def with_canonical_literals(original: Answerer) -> Answerer:
    """A program joins and computes with symbols, so a value must have just one."""
    if not original.settings.as_written:
        return original
    store = Store()
    store.bulk_extend(canonical_quads(quad for quad in original.store if not is_hidden(quad.graph_name)))
    settings = replace(original.settings, literals="canonical")
    return Answerer(store, settings, original.prefixes, original._provided, original._diagnose)


def _complement(predicate: NamedNode, arity: int) -> NamedNode:
    return NamedNode(f"{_COMPLEMENT}{arity}:{quote(predicate.value, safe='')}")
