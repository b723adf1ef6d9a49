"""The certain solutions of patterns whose class expressions have variables."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.lookups import look_up
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.owl_patterns import Branch, OwlReading
from omq_sparql.answering.schema_tables import Table, certain_pairs, table_of
from omq_sparql.answering.templates import Template
from omq_sparql.answering.translation import Binding, Unknown, unknowns
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.knowledge.fillings import Fillings, Names, Row
from omq_sparql.knowledge.hierarchy import EXTREMES, Schema, TooManyCases
from omq_sparql.knowledge.holes import Filler, Misfit, is_hole, is_positive
from omq_sparql.logic.caveats import Reason
from omq_sparql.owl import model as owl
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Term
from omq_sparql.sparql.syntax import PatternTerm, TriplePattern

Expressions = dict[PatternTerm, owl.ClassExpression]


class TemplateRows:
    """`reasons` says afterwards why some may be missing."""

    def __init__(self, view: View, tautologies: bool, exposed: Collection[PatternTerm]) -> None:
        self._view, self._tautologies, self._exposed = view, tautologies, exposed
        self.reasons: set[Reason] = set()

    def solutions(self, branch: Branch, variables: Sequence[Unknown]) -> Ids:
        """Those in which every variable has a name, but for the nodes of the expressions."""
        triples, reading = branch
        triples = [each for each in triples if each not in reading.spelling]
        uses = [each for each in triples if reading.templates_at(each)]
        plain = replace(reading, triples=tuple(each for each in triples if each not in uses))
        lookups = look_up(self._view, [plain], self._tautologies)
        self.reasons |= lookups.reasons
        lookups.tables.update({use: self._table(use, reading) for use in uses})
        matcher = Matcher(self._view, lookups.tables, self._tautologies)
        return matcher.distinct(matcher.text(triples), variables)

    def instances(
        self, templates: Mapping[PatternTerm, Template], given: Binding
    ) -> Iterator[tuple[Binding, Expressions]]:
        """`given`, extended in every way to the holes, with the expressions that result."""
        schema, holes = self._schema(), _holes(templates.values())
        candidates = self._fillings(schema, list(templates.values())).candidates
        choices = (
            [given[holes[name]]] if holes[name] in given else names for name, names in candidates.items()
        )
        for chosen in product(*choices):
            binding = dict(given)
            binding.update(zip(map(holes.__getitem__, candidates), chosen, strict=True))
            if (expressions := filled(schema, templates, binding)) is not None:
                yield binding, expressions

    def _schema(self) -> Schema:
        return Schema(self._view.base, is_bounded=True, sees_facts=True)

    def _fillings(self, schema: Schema, templates: Sequence[Template]) -> Fillings:
        """Where any class will do as the filler of an existential, so will `owl:Thing`."""
        trivial = set(_holes(templates)) if self._tautologies else set()
        for template in templates:
            for part in owl.parts(template.expression) if is_positive(template.expression) else ():
                match part:
                    case owl.Some(_, owl.Class(NamedNode() as name) | owl.Datatype(name)) if is_hole(name):
                        trivial.update([name] if template.holes[name] not in self._exposed else [])
        return Fillings(schema, tuple(each.expression for each in templates), trivial)

    @profiled(patterns=lambda use: [use])
    def _table(self, use: TriplePattern, reading: OwlReading) -> Table:
        view, templates = self._view, reading.templates_at(use)
        holes = _holes(templates)
        ends = unknowns([use], {*reading.expressions, *reading.templates})
        columns: list[Unknown] = [*holes.values(), *ends]
        if (edges := self._edges(use, templates[0])) is not None:
            return edges
        schema, found = self._schema(), [np.zeros((0, len(columns)), dtype=np.int64)]
        try:
            for names, values in self._rows(schema, use, reading):
                cells = view.terms.ids(values)[:, None] if ends else np.zeros((1, 0), dtype=np.int64)
                cells = view.names(cells) if ends and use.predicate == RDF.type else cells
                fixed = np.tile(view.terms.ids(map(names.__getitem__, holes)), (len(cells), 1))
                found.append(np.hstack((fixed, cells)))
        except TooManyCases as error:
            self.reasons.add(error.caveat("a class expression with variables"))
        self.reasons |= schema.reasons
        certain = table_of(np.concatenate(found), columns)
        # The asserted ones can have a blank node in a hole.
        written = [use, *(each for template in templates for each in template.spelling)]
        matcher = Matcher(view, look_up(view, [replace(reading, triples=(use,))], False).tables, False)
        asserted = matcher.distinct(matcher.text(written), certain.terms)  # type: ignore[arg-type]
        return Table((Relation.of(certain.rows) | Relation.of(asserted)).rows, certain.terms)

    def _edges(self, use: TriplePattern, template: Template) -> Table | None:
        """`?x a [ owl:onProperty :p ; owl:hasValue ?y ]` is `?x :p ?y`."""
        match template.expression:
            case owl.Some(prop, owl.OneOf((NamedNode() as name,))) if (
                use.predicate == RDF.type and is_hole(name) and not prop.inverse
            ):
                if OWL.topObjectProperty == prop.iri or (is_hole(prop.iri) and self._tautologies):
                    return None
                schema = self._schema()
                every = (each for data in (False, True) for each in schema.properties(data))
                found = [np.zeros((0, 3), dtype=np.int64)]
                for iri in set(every).difference(EXTREMES) if is_hole(prop.iri) else [prop.iri]:
                    edge = TriplePattern(use.subject, iri, Variable("value"))
                    pairs = certain_pairs(self._view, edge, False, self.reasons).rows
                    found.append(np.hstack((pairs, np.full((len(pairs), 1), self._view.terms.id(iri)))))
                ends = [use.subject, template.holes[name], template.holes.get(prop.iri, prop.iri)]
                return table_of(np.concatenate(found), ends)
        return None

    def _rows(self, schema: Schema, use: TriplePattern, reading: OwlReading) -> Iterator[Row]:
        fillings, predicate = self._fillings(schema, reading.templates_at(use)), use.predicate
        assert isinstance(predicate, NamedNode)
        if predicate == RDF.type:
            yield from fillings.of_members(None if isinstance(use.subject, Unknown) else use.subject)
            return

        def sides(term: PatternTerm, is_property: bool) -> Sequence[owl.ClassExpression | Names]:
            if term in reading.templates:
                return [reading.templates[term].expression]
            if term in reading.expressions:
                return [] if is_property else [reading.expressions[term]]
            names = schema.subjects(predicate) if is_property else schema.classes
            if predicate == RDFS.range and is_property:
                names = schema.properties(False)
            if not isinstance(term, Unknown):
                names = [each for each in names if each == term]
            elif not self._tautologies:
                names = [each for each in names if each not in EXTREMES]
            if not is_property:
                return [{owl.Class(each): each for each in names}]
            # The top and the bottom properties share their classes.
            groups = [
                [each for each in names if each not in EXTREMES],
                *([e] for e in names if e in EXTREMES),
            ]
            return [{schema.left(predicate, each): each for each in group} for group in groups]

        lefts, rights = sides(use.subject, predicate in (RDFS.domain, RDFS.range)), sides(use.object, False)
        for left, right in product(lefts, rights):
            if predicate == OWL.disjointWith:
                left, right = (right, left) if isinstance(right, Mapping) else (left, right)
                right = owl.Not(right)  # type: ignore[arg-type]
            yield from fillings.of_inclusion(left, right, both_ways=predicate == OWL.equivalentClass)


def _holes(templates: Collection[Template]) -> dict[NamedNode, Unknown]:
    return {name: variable for template in templates for name, variable in template.holes.items()}


def filled(schema: Schema, templates: Mapping[PatternTerm, Template], binding: Binding) -> Expressions | None:
    """None if the binding leaves a hole, or puts in what does not fit."""
    holes = _holes(templates.values())
    if not all(each in binding for each in holes.values()):
        return None
    filling: dict[NamedNode, list[Term]] = {name: [binding[variable]] for name, variable in holes.items()}
    try:
        return {root: Filler(schema, filling).fill(each.expression) for root, each in templates.items()}
    except Misfit:
        return None
