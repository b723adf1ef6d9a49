"""Axioms and closures, read from every graph of a store."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

from pyoxigraph import BlankNode, Literal, NamedNode, QuerySolutions, Store

from omq_sparql.collector import collector_paused
from omq_sparql.owl import model as owl
from omq_sparql.owl.alias_axioms import ignored_closures, scopes_in_part, sifted
from omq_sparql.owl.closures import Scope, as_axioms, read_closures, read_scopes
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.nodes import CONSTRUCTORS, Unreadable, in_order
from omq_sparql.owl.ontology import Closure, Ontology, Skipped
from omq_sparql.owl.rendering import Names
from omq_sparql.owl.skipping import skip
from omq_sparql.owl.swrl import read_rule
from omq_sparql.owl.vocabulary_aliases import Links
from omq_sparql.rdf.vocabulary import (
    EMPTY_PROPERTIES,
    OWL,
    RDF,
    RDFS,
    SWRL,
    UNIVERSAL_PROPERTIES,
    Node,
    Term,
    is_built_in,
)

TRAITS = {NamedNode(f"{OWL.iri}{trait.value}Property"): trait for trait in owl.Trait}
_CLASS_KINDS = (OWL.Class, RDFS.Class, OWL.DeprecatedClass)
_PROPERTY_KINDS = (OWL.ObjectProperty, OWL.DatatypeProperty, RDF.Property, OWL.DeprecatedProperty)
# Built-in properties that only carry data, so axioms may use them like any other.
_ANNOTATIONS = (
    *(RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, OWL.versionInfo, OWL.deprecated),
    *(OWL.priorVersion, OWL.backwardCompatibleWith, OWL.incompatibleWith),
)
_PLAIN = (
    *_ANNOTATIONS,
    *(RDFS.member, RDF.value, RDF.first, RDF.rest, RDF.subject, RDF.predicate, RDF.object),
    *(OWL.topObjectProperty, *EMPTY_PROPERTIES),
)
_DENIAL = (OWL.sourceIndividual, OWL.targetIndividual, OWL.targetValue, OWL.assertionProperty)

_MANY_LINKS = 10_000  # by `owl:sameAs`, from which one scan of the data beats a look-up for each name
_ALIASES = f"SELECT DISTINCT ?name {{ {{ ?name {OWL.sameAs} [] }} UNION {{ [] {OWL.sameAs} ?name }} }}"
_CONSTRUCTED = " UNION ".join(f"{{ ?node {each} [] }}" for each in CONSTRUCTORS)
_DEFINED = f"""SELECT ?node {{
    {{ SELECT DISTINCT ?node {{ {_CONSTRUCTED} }} }} FILTER(isIRI(?node) || EXISTS {{ [] a ?node }})
}}"""

Reading = Callable[[Node, Term], Iterator[owl.Axiom]]


@collector_paused()
def read_ontology(
    store: Store,
    names: Names,
    max_depth: int,
    closures: Mapping[NamedNode, Closure],
    scopes: Iterable[Scope] = (),
) -> Ontology:
    """`closures` come from outside the data, and overrule it. `scopes` add to its own."""
    reader = _Reader(Expressions(store, max_depth))
    reader.read()
    nodes = reader.nodes
    classes, properties, individuals = reader.signature()
    scopes = [*read_scopes(nodes, names), *scopes]
    everywhere = [each for each in scopes if each.within == owl.THING and not each.closed.inverse]
    closures = {
        **read_closures(nodes, names),
        **{e.closed.iri: Closure.ASSERTED for e in everywhere},
        **closures,
    }
    if aliases := nodes.aliases:
        reader.skipped += ignored_closures({*closures, *(e.closed.iri for e in scopes)}, aliases)
        closures = {iri: how for iri, how in closures.items() if iri not in aliases.names}
        scopes = [each for each in scopes if each.closed.iri not in aliases.names]
    if scoped := list(as_axioms((e for e in scopes if e not in everywhere), nodes, classes, properties)):
        reader.axioms.update(dict.fromkeys(scoped))
        reader.skipped += scopes_in_part(scoped, aliases)
        classes, properties, individuals = reader.signature()
    classes.update(iri for iri in closures if any(nodes.quads(None, RDF.type, iri)))
    properties.update(iri for iri in closures if any(nodes.quads(None, iri, None)))
    return Ontology(
        axioms=tuple(in_order(reader.axioms, key=repr)),  # not by the labels of blank nodes, which vary
        closures=closures,
        scoped=frozenset(each.closed.iri for each in scopes),
        skipped=tuple(reader.skipped),
        classes=frozenset(classes),
        properties=frozenset(properties),
        data_properties=frozenset(filter(nodes.kinds.takes_values, properties)),
        axiom_kinds=frozenset(reader.axiom_kinds),
        annotation_properties=frozenset(reader.annotations),
        individuals=frozenset(individuals),
        aliases=aliases,
        stated_by_alias=reader.stated_by_alias,
        names=names,
    )


def _iris(nodes: Iterable[Node]) -> set[NamedNode]:
    return {node for node in nodes if isinstance(node, NamedNode)}


class _Reader:
    def __init__(self, nodes: Expressions) -> None:
        self.nodes = nodes
        nodes.read_structures()
        self.axioms: dict[owl.Axiom, None] = {}
        self.axiom_kinds: set[NamedNode] = set()
        self.skipped: list[Skipped] = []
        self.stated_by_alias: dict[owl.Axiom, Links] = {}
        # One that is also declared as another kind, as in FOAF, is of that kind.
        logical = nodes.declared(OWL.ObjectProperty, OWL.DatatypeProperty)
        self.annotations = {*_iris(nodes.declared(OWL.AnnotationProperty)), *_ANNOTATIONS}.difference(logical)

    def read(self) -> None:
        nodes = self.nodes
        by_predicate: dict[NamedNode, Reading] = {
            RDFS.subClassOf: self._subclass,
            OWL.equivalentClass: self._equivalent_classes,
            OWL.sameClassAs: self._equivalent_classes,
            OWL.disjointWith: self._disjoint_classes,
            OWL.disjointUnionOf: self._disjoint_union,
            RDFS.subPropertyOf: self._subproperty,
            OWL.propertyChainAxiom: self._chain,
            OWL.equivalentProperty: self._equivalent_properties,
            OWL.samePropertyAs: self._equivalent_properties,
            OWL.inverseOf: self._inverse,
            OWL.propertyDisjointWith: self._disjoint_properties,
            RDFS.domain: self._domain,
            RDFS.range: self._range,
            OWL.hasKey: self._key,
            OWL.distinctMembers: self._all_different,
        }
        by_type: dict[NamedNode, Reading] = {
            **dict.fromkeys(TRAITS, self._trait),
            OWL.AllDisjointClasses: self._all_disjoint_classes,
            OWL.AllDisjointProperties: self._all_disjoint_properties,
            OWL.AllDifferent: self._all_different,
            SWRL.Imp: self._rule,
        }
        for predicate, reading in by_predicate.items():
            for subject, value in nodes.pairs(predicate):
                self._attempt(reading, subject, predicate, value)
        for kind, reading in by_type.items():
            self.axiom_kinds.update(kinds := self._below(kind))
            for subject in nodes.declared(*kinds):
                self._attempt(reading, subject, RDF.type, kind)
        denials = {node: (p, value) for p in _DENIAL for node, value in nodes.pairs(p)}
        for node, (predicate, value) in denials.items():
            self._attempt(self._negative_assertion, node, predicate, value)
        for empty in EMPTY_PROPERTIES:
            if any(nodes.quads(None, empty, None)):
                self.axioms[owl.Domain(owl.Property(empty), owl.NOTHING)] = None
        for node, predicate, value in self._defined():
            self._attempt(self._definition, node, predicate, value)
        self._same_vocabulary()

    def _defined(self) -> Iterator[tuple[Node, NamedNode, Term]]:
        """One constructor triple of each expression that has a name or an asserted member."""
        nodes = self.nodes
        found = nodes.select(_DEFINED)
        assert isinstance(found, QuerySolutions)
        for node in in_order([row[0] for row in found], key=str):
            structure = nodes.structure(node)
            for predicate in [each for each in CONSTRUCTORS if each in structure][-1:]:
                yield node, predicate, max(structure[predicate], key=str)

    def _below(self, kind: NamedNode) -> list[NamedNode]:
        """A kind of axiom and its stated subclasses."""
        found = [kind]
        for each in found:
            found += _iris([sub for sub, _ in self.nodes.pairs(RDFS.subClassOf, each)]).difference(found)
        return found

    def _attempt(self, reading: Reading, subject: Node, predicate: NamedNode, value: Term) -> None:
        try:
            axioms = list(reading(subject, value))
            if self.nodes.aliases:
                axioms = list(sifted(axioms, (subject, predicate, value), self.nodes, self.skipped))
                if links := self.nodes.by_alias(subject, predicate, value):
                    self.stated_by_alias.update(dict.fromkeys(axioms, links))
            for axiom in axioms if self.nodes.has_built_in_property else ():
                _refuse_metamodelling(axiom)
        except Unreadable as error:
            self.skipped.append(skip(self.nodes, (subject, predicate, value), str(error)))
        else:
            for axiom in axioms:
                self.axioms[axiom] = None

    def signature(self) -> tuple[set[NamedNode], set[NamedNode], set[Node]]:
        classes = _iris(self.nodes.declared(*_CLASS_KINDS))
        properties = _iris(self.nodes.declared(*_PROPERTY_KINDS)) | self.nodes.aliases.names
        used_classes, used_properties, individuals = owl.names(self.axioms)
        classes |= _iris(used_classes)
        return classes - {OWL.Thing, OWL.Nothing, RDFS.Resource}, properties | used_properties, individuals

    def _same_vocabulary(self) -> None:
        """`owl:sameAs` between classes or properties makes them equivalent, as in OWL 2 RL."""
        if not (links := len(list(islice(self.nodes.quads(None, OWL.sameAs, None), _MANY_LINKS)))):
            return
        classes, properties, _ = self.signature()
        for known, use, reading in (
            (classes, "[] a ?name", self._equivalent_classes),
            (properties, "[] ?name []", self._equivalent_properties),
        ):
            where = use if links == _MANY_LINKS else f"{{ {_ALIASES} }} FILTER EXISTS {{ {use} }}"
            used = self.nodes.select(f"SELECT DISTINCT ?name {{ {where} }}")
            assert isinstance(used, QuerySolutions)
            seen: set[NamedNode] = set()
            for name in sorted(known | _iris([row[0] for row in used]), key=str):
                if name not in seen:
                    first, *aliases = sorted(self._aliases(name), key=str)
                    seen.update((first, *aliases))
                    for alias in aliases:
                        self._attempt(reading, first, OWL.sameAs, alias)

    def _aliases(self, name: NamedNode) -> set[NamedNode]:
        """Found from the name outwards, as most of `owl:sameAs` is about individuals."""
        found: set[Node] = {name}
        todo = list(found)
        while todo:
            node = todo.pop()
            linked = [quad.object for quad in self.nodes.quads(node, OWL.sameAs, None)]
            linked += (quad.subject for quad in self.nodes.quads(None, OWL.sameAs, node))
            todo += (new := {each for each in linked if isinstance(each, Node)} - found)
            found |= new
        return _iris(list(found))

    def _classes(self, *nodes: Term) -> tuple[owl.ClassExpression, ...]:
        return tuple(map(self.nodes.class_expression, nodes))

    def _subclass(self, sub: Node, sup: Term) -> Iterator[owl.Axiom]:
        yield owl.SubClassOf(self.nodes.class_expression(sub), self.nodes.class_expression(sup))

    def _equivalent_classes(self, left: Node, right: Term) -> Iterator[owl.Axiom]:
        # A datatype definition is unfolded where the datatype is used.
        if not (self.nodes.is_data_range(left) or self.nodes.is_data_range(right)):
            yield owl.EquivalentClasses(*self._classes(left, right))
        elif is_built_in(left) or isinstance(left, BlankNode):
            raise Unreadable("only a datatype of your own can be defined, and it must be the subject")
        elif len(self.nodes.describe(left).get(OWL.equivalentClass, ())) > 1:
            raise Unreadable("a datatype with more than one definition")

    def _definition(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        if not self.nodes.is_data_range(node):
            definition = self.nodes.definition(node)
            if isinstance(node, BlankNode):
                yield owl.SubClassOf(owl.Class(node), definition)
            else:
                yield owl.EquivalentClasses(owl.Class(node), definition)

    def _disjoint_classes(self, left: Node, right: Term) -> Iterator[owl.Axiom]:
        yield owl.DisjointClasses(self._classes(left, right))

    def _all_disjoint_classes(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        yield owl.DisjointClasses(
            self.nodes.items(self.nodes.one(node, OWL.members), self.nodes.class_expression)
        )

    def _disjoint_union(self, whole: Node, items: Term) -> Iterator[owl.Axiom]:
        operands = self.nodes.items(items, self.nodes.class_expression)
        yield owl.EquivalentClasses(self.nodes.class_expression(whole), owl.Or(operands))
        yield owl.DisjointClasses(operands)

    def _subproperty(self, sub: Node, sup: Term) -> Iterator[owl.Axiom]:
        if sup in UNIVERSAL_PROPERTIES:
            return
        if OWL.propertyChain in self.nodes.describe(sub):  # the spelling of the OWL 2 drafts
            yield from self._chain(self.nodes.individual(sup), self.nodes.one(sub, OWL.propertyChain))
        else:
            yield owl.SubPropertyOf(
                (self.nodes.property_expression(sub),), self.nodes.property_expression(sup)
            )

    def _chain(self, sup: Node, items: Term) -> Iterator[owl.Axiom]:
        if not (chain := self.nodes.items(items, self.nodes.property_expression)):
            raise Unreadable("an empty property chain")
        yield owl.SubPropertyOf(chain, self.nodes.property_expression(sup))

    def _equivalent_properties(self, left: Node, right: Term) -> Iterator[owl.Axiom]:
        yield owl.EquivalentProperties(
            self.nodes.property_expression(left), self.nodes.property_expression(right)
        )

    def _inverse(self, left: Node, right: Term) -> Iterator[owl.Axiom]:
        if isinstance(left, NamedNode):  # a blank subject is an inverse property expression
            yield owl.EquivalentProperties(
                self.nodes.property_expression(left), self.nodes.property_expression(right).inverted()
            )

    def _disjoint_properties(self, left: Node, right: Term) -> Iterator[owl.Axiom]:
        yield owl.DisjointProperties(
            (self.nodes.property_expression(left), self.nodes.property_expression(right))
        )

    def _all_disjoint_properties(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        yield owl.DisjointProperties(
            self.nodes.items(self.nodes.one(node, OWL.members), self.nodes.property_expression)
        )

    def _domain(self, prop: Node, domain: Term) -> Iterator[owl.Axiom]:
        if prop not in self.annotations:
            yield owl.Domain(self.nodes.property_expression(prop), self.nodes.class_expression(domain))

    def _range(self, node: Node, target: Term) -> Iterator[owl.Axiom]:
        if node not in self.annotations:
            prop = self.nodes.property_expression(node)
            yield owl.Range(prop, self.nodes.filler(prop, target))

    def _trait(self, prop: Node, kind: Term) -> Iterator[owl.Axiom]:
        assert isinstance(kind, NamedNode)
        yield owl.Characteristic(self.nodes.property_expression(prop), TRAITS[kind])

    def _key(self, owner: Node, items: Term) -> Iterator[owl.Axiom]:
        if not (properties := self.nodes.items(items, self.nodes.property_expression)):
            raise Unreadable("a key without properties")
        yield owl.HasKey(self.nodes.class_expression(owner), properties)

    def _all_different(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        items = self.nodes.one(node, OWL.members, OWL.distinctMembers)
        yield owl.DifferentIndividuals(self.nodes.items(items, self.nodes.individual))

    def _negative_assertion(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        prop = self.nodes.one(node, OWL.assertionProperty)
        source = self.nodes.individual(self.nodes.one(node, OWL.sourceIndividual))
        target = self.nodes.one(node, OWL.targetIndividual, OWL.targetValue)
        if (read := self.nodes.property_expression(prop)).inverse and isinstance(target, Literal):
            raise Unreadable("a literal as the value of an inverse property")
        yield owl.NegativeAssertion(source, read, target)

    def _rule(self, node: Node, _: Term) -> Iterator[owl.Axiom]:
        return read_rule(self.nodes, node)


def _refuse_metamodelling(axiom: owl.Axiom) -> None:
    for part in owl.parts(axiom):
        if isinstance(part, owl.Property) and is_built_in(part.iri) and part.iri not in _PLAIN:
            raise Unreadable("axioms about the built-in vocabulary are not supported")
