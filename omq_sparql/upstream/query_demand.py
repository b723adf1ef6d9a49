"""The classes, properties and parts of the schema that a query asks about."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, Literal, NamedNode, Store, Variable

from omq_sparql.answering.direct import DIRECT
from omq_sparql.answering.lookups import has_spellings
from omq_sparql.answering.owl_patterns import OwlReading, read_pattern
from omq_sparql.answering.translation import EQUALITY
from omq_sparql.knowledge.hierarchy import EXTREMES, SCHEMA
from omq_sparql.knowledge.holes import Sort, holes_in
from omq_sparql.knowledge.requested import BETWEEN_CLASSES, ON_REQUEST, is_on_request
from omq_sparql.owl import model as owl
from omq_sparql.owl.vocabulary_aliases import Aliases
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OWL, RDF, RDFS, SESAME, UNIVERSAL_PROPERTIES
from omq_sparql.sparql.syntax import PatternTerm, Query, TriplePattern


@dataclass
class Demand:
    """What a query asks of the reasoner."""

    classes: set[NamedNode] = field(default_factory=set)
    properties: set[NamedNode] = field(default_factory=set)
    expressions: set[owl.ClassExpression] = field(default_factory=set)  # that it spells out
    valued: set[NamedNode] = field(default_factory=set)  # properties with a value that has other spellings
    every_class: bool = False
    every_property: bool = False
    schema: set[NamedNode] = field(default_factory=set)  # the predicates whose entailed triples it reads
    equality: bool = False
    names_extremes: bool = (
        False  # the top or the bottom property, or such a class where it is not spelled out
    )
    direct: bool = False  # it has matches even where there are no axioms

    @classmethod
    def of(cls, query: Query, store: Store, max_depth: int) -> "Demand":
        demand, anything = cls(), Variable("any")
        if query.form == "DESCRIBE":
            demand._add(anything, anything)
        for pattern in query.patterns:
            reading = read_pattern(pattern, store, max_depth)
            for triple in reading.triples:
                demand.names_extremes |= (
                    triple.subject in EMPTY_PROPERTIES or triple.object in UNIVERSAL_PROPERTIES
                )
                if triple in reading.spelling:
                    continue
                demand._add_templates(triple, reading)
                if triple.predicate in (*ON_REQUEST, *DIRECT):
                    demand.names_extremes |= triple.subject in EXTREMES or triple.object in EXTREMES
                if reading.spells(triple):
                    demand._spell(triple, reading.expressions)
                else:
                    demand._add(triple.predicate, triple.object)
            for path in pattern.paths:
                for predicate in path.properties or (anything,):
                    demand._add(predicate, anything)
                    demand.names_extremes |= predicate in DIRECT and OWL.Thing in (path.subject, path.object)
        return demand

    def add_built_ins(self, aliases: Aliases) -> set[NamedNode]:
        """Add, and return, those whose triples the properties that it asks for have too."""
        names = [each for each in aliases.sources if self.every_property or each in self.properties]
        found = {source.iri for name in names for source in aliases.sources[name]}
        for each in found:
            self._add(each, Variable("any"))
        return found

    def _add_templates(self, triple: TriplePattern, reading: OwlReading) -> None:
        """A hole can take any name, and the hierarchy depends on all that such a name can depend on."""
        for template in reading.templates_at(triple):
            self.expressions.add(template.expression)
            self.schema.add(RDFS.subClassOf)
            if any(sort is not Sort.CLASS for _, sort in holes_in(template.expression)):
                self.schema.add(RDFS.subPropertyOf)
                self.every_property = True

    def _spell(self, triple: TriplePattern, expressions: Mapping[PatternTerm, owl.ClassExpression]) -> None:
        ends = (triple.object,) if triple.predicate == RDF.type else (triple.subject, triple.object)
        ends = (OWL.Thing,) if triple.predicate == OWL.topObjectProperty else ends
        for end in ends:
            if end in expressions:
                self.expressions.add(expressions[end])
            elif isinstance(end, NamedNode):
                self.expressions.add(owl.Class(end))
        if triple.predicate in SCHEMA:
            self._add(triple.predicate, triple.object)

    def _add(self, predicate: NamedNode | Variable, value: PatternTerm) -> None:
        if predicate in DIRECT or is_on_request(predicate, value):
            is_of_classes = predicate in (*BETWEEN_CLASSES, SESAME.directType, SESAME.directSubClassOf)
            self.schema.add(RDFS.subClassOf if is_of_classes else RDFS.subPropertyOf)
            self.direct |= predicate in DIRECT
            self.every_class |= predicate == SESAME.directType
        if isinstance(predicate, Variable):
            self.every_class = self.every_property = self.equality = True
            self.schema.update(SCHEMA)
        elif predicate in SCHEMA:
            self.schema.add(predicate)
        elif predicate in EQUALITY:
            self.equality = True
        elif predicate != RDF.type:
            self.properties.add(predicate)
            if isinstance(value, Literal) and has_spellings(value):
                self.valued.add(predicate)
        elif isinstance(value, NamedNode):
            self.classes.add(value)
        elif isinstance(value, Variable | BlankNode):
            self.every_class = True
