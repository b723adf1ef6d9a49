"""A default graph with the certain triples that queries have needed so far."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

import numpy as np
from pyoxigraph import Literal, NamedNode, Store, Variable

from omq_sparql.answering.schema import SCHEMA, Schema, is_tautology
from omq_sparql.errors import InconsistentError
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDF, XSD, Node
from omq_sparql.rewriting.problem import Doubt
from omq_sparql.rewriting.symbols import NamedClass, NamedRole
from omq_sparql.solving.knowledge import KnowledgeBase, Reason
from omq_sparql.solving.relations import Ids, Relation, distinct, spread
from omq_sparql.sparql.syntax import PatternTerm
from omq_sparql.store.export import Export, GraphName
from omq_sparql.store.overlay import Overlay, Part, Tables
from omq_sparql.store.terms import ANYONE, Terms

EQUALITY = (OWL.sameAs, OWL.differentFrom)
# These are part of OWL's syntax for axioms that follow from others, but are never inferred.
_ASSERTED_ONLY = (OWL.disjointWith, OWL.inverseOf, OWL.propertyDisjointWith, OWL.complementOf)
_UNIVERSAL = (OWL.topObjectProperty, OWL.topDataProperty)
ANY = Variable("any")


def has_spellings(literal: Literal) -> bool:
    """Text is matched as it is written, so that looking up a label never needs all labels."""
    return literal.datatype not in (XSD.string, RDF.langString)


class View:
    def __init__(
        self,
        store: Store,
        graphs: Sequence[GraphName],
        terms: Terms,
        open_base: Callable[[Export], KnowledgeBase],
    ) -> None:
        self.store, self.terms, self._open_base = store, terms, open_base
        self.export = Export(store, graphs, terms)
        self._inferred, self._tautologies = Overlay(store, terms), Overlay(store, terms)
        self.tables = Tables(store, terms)
        self._base: KnowledgeBase | InconsistentError | None = None
        self._fresh: set[Part] = set()
        self._fresh_tautologies: set[Part] = set()

    @property
    def base(self) -> KnowledgeBase:
        if self._base is None:
            try:
                self._base = self._open_base(self.export)
            except InconsistentError as error:
                self._base = error
        if isinstance(self._base, InconsistentError):
            raise self._base.with_traceback(None)
        return self._base

    @cached_property
    def schema(self) -> Schema:
        return Schema(self.base)

    def graphs(self, tautologies: bool = False) -> list[GraphName]:
        return [*self.export.graphs, self._inferred.name, *([self._tautologies.name] if tautologies else [])]

    def changed(self, predicates: Collection[NamedNode] | None) -> None:
        """The asserted triples of these predicates have changed, and the ontology has not."""
        self.export.forget(predicates)
        self._base = None
        self.__dict__.pop("schema", None)
        self._fresh, self._fresh_tautologies = set(), set()
        self.drop_tables()

    def drop_tables(self) -> None:
        self.tables.drop()
        self.tables = Tables(self.store, self.terms)

    def clear(self) -> None:
        """Take all that was inferred out of the store."""
        self._inferred.drop()
        self._tautologies.drop()
        self._inferred, self._tautologies = Overlay(self.store, self.terms), Overlay(self.store, self.terms)
        self._fresh, self._fresh_tautologies = set(), set()
        self.drop_tables()

    def drop_stale(self) -> None:
        """Empty the parts that are out of date, as a path of length zero matches the terms of any triple."""
        for overlay, fresh in ((self._inferred, self._fresh), (self._tautologies, self._fresh_tautologies)):
            overlay.update({part: Relation.empty(2) for part in overlay.parts.keys() - fresh})

    def select(self, query: str, tautologies: bool = False) -> Ids:
        found = self.store.query(
            query, default_graph=self.graphs(tautologies), named_graphs=[self.tables.name]
        )
        return self.terms.read(found)

    def classes(self) -> list[Node]:
        """All that can have a member."""
        return list(dict.fromkeys([*self.schema.classes[1:-1], *self.export.classes()]))

    def predicates(self) -> list[NamedNode]:
        """All that can have a triple."""
        return list(dict.fromkeys([RDF.type, *self.schema.properties, *self.export.predicates()]))

    def parts(self, subject: PatternTerm, predicate: NamedNode | Variable, value: PatternTerm) -> set[Part]:
        """The parts of the overlay in which a triple pattern can match."""
        if isinstance(predicate, Variable):
            written = (each for each, _ in self._inferred.parts)
            every = {*self.predicates(), *SCHEMA, *EQUALITY, *written}.difference(_ASSERTED_ONLY, _UNIVERSAL)
            return {part for each in every for part in self.parts(subject, each, value)}
        if isinstance(value, Literal) and predicate in (RDF.type, *SCHEMA, *EQUALITY):
            return set()
        if predicate == RDF.type:
            if isinstance(value, NamedNode):
                return {(predicate, value)}
            written_classes = (part for part in self._inferred.parts if part[0] == RDF.type)
            return {*((predicate, name) for name in (*self.classes(), OWL.Thing)), *written_classes}
        if predicate in SCHEMA:
            subjects = self.schema.subjects(predicate)
            return {
                (predicate, each)
                for each in subjects
                if each == subject or not isinstance(subject, NamedNode)
            }
        return {(predicate, None)}

    def provide(self, parts: Iterable[Part], tautologies: bool = False) -> set[Reason]:
        """Bring parts of the overlay up to date, and say why they may be incomplete."""
        base, parts = self.base, set(parts)
        goals = {part: self._goals(part) for part in parts}
        growing = {goal for found in goals.values() for goal in found if base.may_grow(goal)}
        certain, reasons = base.certain(growing)
        reasons |= base.reasons(base.theory, (goal for found in goals.values() for goal in found), ())
        if about_schema := [part for part in parts if part[0] in SCHEMA and self._has_schema(tautologies)]:
            self.schema.prepare(about_schema)  # type: ignore[arg-type]
            reasons |= self.schema.reasons
        for predicate, _ in parts:
            if predicate in _UNIVERSAL or (predicate in _ASSERTED_ONLY and base.ontology.axioms):
                reasons.add(Doubt(f"the pattern with {predicate}", "it matches asserted triples only"))

        found = {
            part: self._certain(part, [certain[g] for g in goals[part] if g in certain])
            for part in parts - self._fresh
        }
        self._inferred.update({part: self._unasserted(part, pairs) for part, pairs in found.items()})
        self._fresh |= parts
        if tautologies:
            stale = parts - self._fresh_tautologies
            self._tautologies.update({part: self._unasserted(part, self._trivial(part)) for part in stale})
            self._fresh_tautologies |= parts
        return reasons

    def spellings(self, predicate: NamedNode, literal: Literal) -> list[int]:
        """The ways to write the value, if there are several and the axioms mention the property."""
        base = self.base
        if not has_spellings(literal) or predicate not in base.terminology.mentioned:
            return []
        base.certain([base.symbols.of(NamedRole(predicate, data=True))])  # so that all spellings are known
        return sorted(self.terms.spellings.get(base.facts.constant(literal), ()))

    def _has_schema(self, tautologies: bool = False) -> bool:
        return tautologies or bool(self.base.ontology.axioms or self.base.ontology.closures)

    def _goals(self, part: Part) -> list[int]:
        predicate, name = part
        symbols = self.base.symbols
        if predicate == RDF.type:
            # A blank class is a piece of syntax: it has the members that are asserted.
            return [symbols.of(NamedClass(name))] if isinstance(name, NamedNode) and name != OWL.Thing else []
        if predicate in SCHEMA or predicate in EQUALITY:
            return []
        return [symbols.of(NamedRole(predicate, data)) for data in (False, True)]

    def _certain(self, part: Part, extensions: list[Relation]) -> Relation:
        predicate, name = part
        facts = self.base.facts
        if predicate in SCHEMA:
            return self._schema_pairs(part, trivial=False) if self._has_schema() else Relation.empty(2)
        if predicate == OWL.sameAs:
            return facts.merging.same()
        if predicate == OWL.differentFrom:
            return self._stated_different()
        if not extensions:
            return Relation.empty(2)
        if predicate == RDF.type:
            assert isinstance(name, NamedNode)
            return self._pairs(self.names(extensions[0].rows)[:, 0], self.terms.id(name))
        pairs = Relation.empty(2)
        for edges in filter(None, extensions):
            if self.terms.is_literal(edges.rows[:1, 1])[0] and self.terms.spellings:
                symbols, below = self.base.symbols, self.base.witnesses.roles.below(self._goals(part)[1])
                edges = facts.triples(predicate, edges, (symbols.property(role).iri for role in below))
            pairs |= Relation.of(self.names(edges.rows))
        return pairs

    def names(self, rows: Ids) -> Ids:
        """Rows of the solver under every name of their terms."""
        return self.base.facts.merging.expand(rows[(rows != ANYONE).all(axis=1)])

    @property
    def all_different(self) -> list[owl.DifferentIndividuals]:
        return [each for each in self.base.ontology.axioms if isinstance(each, owl.DifferentIndividuals)]

    def different(self, left: NamedNode | None, right: NamedNode | None) -> Ids:
        """The names that are stated to differ, at least those pairs with the given ends.

        The pairs of an `owl:AllDifferent` are too many for the overlay.
        """
        canonical, found = self.base.facts.merging.canonical, [self._stated_different().rows]
        for axiom in self.all_different:
            ids = distinct(canonical(self.terms.ids(axiom.individuals)))
            lefts, rights = (
                ids if end is None else ids[ids == self.base.facts.constant(end)] for end in (left, right)
            )
            rows, columns = spread(np.zeros_like(lefts), np.full_like(lefts, len(rights)))
            pairs = np.stack((lefts[rows], rights[columns]), axis=1)
            found.append(self.names(pairs[pairs[:, 0] != pairs[:, 1]]))
        return Relation.of(np.concatenate(found)).rows

    def _stated_different(self) -> Relation:
        """That all other names differ as well is left out, like a tautology."""
        rows = self.export.triples(OWL.differentFrom).rows
        rows = self.base.facts.merging.canonical(rows[~self.terms.is_literal(rows[:, 1])])
        return Relation.of(self.names(np.concatenate((rows, rows[:, ::-1]))))

    def asserts(self, subject: NamedNode, predicate: NamedNode, value: PatternTerm) -> bool:
        return isinstance(value, NamedNode) and any(self.store.quads_for_pattern(subject, predicate, value))

    def _schema_pairs(self, part: Part, trivial: bool) -> Relation:
        predicate, subject = part
        assert isinstance(subject, NamedNode)
        values = (
            each
            for each in self.schema.values(predicate, subject)
            if is_tautology(subject, predicate, each) == trivial
        )
        return self._pairs(self.terms.id(subject), self.terms.ids(values))

    def _trivial(self, part: Part) -> Relation:
        if part[0] in SCHEMA:
            return self._schema_pairs(part, trivial=True)
        if part == (RDF.type, OWL.Thing):
            return self._pairs(self.base.facts.individuals, self.terms.id(OWL.Thing))
        if part[0] == OWL.sameAs:
            return self._pairs(self.base.facts.individuals, self.base.facts.individuals)
        return Relation.empty(2)

    def _pairs(self, subjects: Ids | int, values: Ids | int) -> Relation:
        return Relation.of(np.stack(np.broadcast_arrays(subjects, values), axis=1))

    def _unasserted(self, part: Part, pairs: Relation) -> Relation:
        return pairs - self.export.triples(part[0]) if pairs else pairs
