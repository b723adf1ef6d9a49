"""Elements to triples, by "OWL 2 Mapping to RDF Graphs", section 2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from omq_sparql.rdf.iris import resolved
from omq_sparql.rdf.owl_syntaxes.elements import Element, Unreadable
from omq_sparql.rdf.vocabulary import OWL, PREFIXES, RDF, RDFS, SWRL, XSD, Node, Term

ENTITIES = {
    "Class": OWL.Class,
    "Datatype": RDFS.Datatype,
    "ObjectProperty": OWL.ObjectProperty,
    "DataProperty": OWL.DatatypeProperty,
    "AnnotationProperty": OWL.AnnotationProperty,
    "NamedIndividual": OWL.NamedIndividual,
}
_LISTS = {"IntersectionOf": OWL.intersectionOf, "UnionOf": OWL.unionOf, "OneOf": OWL.oneOf}
_FILLERS = {
    "SomeValuesFrom": OWL.someValuesFrom,
    "AllValuesFrom": OWL.allValuesFrom,
    "HasValue": OWL.hasValue,
}
_COUNTS = {
    "MinCardinality": (OWL.minCardinality, OWL.minQualifiedCardinality),
    "MaxCardinality": (OWL.maxCardinality, OWL.maxQualifiedCardinality),
    "ExactCardinality": (OWL.cardinality, OWL.qualifiedCardinality),
}
_KINDS = ("Object", "Data", "Annotation")
_BINARY = {
    "SubClassOf": RDFS.subClassOf,
    "InverseObjectProperties": OWL.inverseOf,
    **{f"Sub{kind}PropertyOf": RDFS.subPropertyOf for kind in _KINDS},
    **{f"{kind}PropertyDomain": RDFS.domain for kind in _KINDS},
    **{f"{kind}PropertyRange": RDFS.range for kind in _KINDS},
}
_EQUIVALENCES = {
    "EquivalentClasses": OWL.equivalentClass,
    "EquivalentObjectProperties": OWL.equivalentProperty,
    "EquivalentDataProperties": OWL.equivalentProperty,
    "SameIndividual": OWL.sameAs,
}
_DIFFERENCES = {
    "DisjointClasses": (OWL.disjointWith, OWL.AllDisjointClasses),
    "DisjointObjectProperties": (OWL.propertyDisjointWith, OWL.AllDisjointProperties),
    "DisjointDataProperties": (OWL.propertyDisjointWith, OWL.AllDisjointProperties),
    "DifferentIndividuals": (OWL.differentFrom, OWL.AllDifferent),
}
_TRAITS = (
    "Functional",
    "InverseFunctional",
    "Reflexive",
    "Irreflexive",
    "Symmetric",
    "Asymmetric",
    "Transitive",
)
_CHARACTERISTICS = {
    "FunctionalDataProperty": OWL.FunctionalProperty,
    **{f"{trait}ObjectProperty": getattr(OWL, f"{trait}Property") for trait in _TRAITS},
}
_PAIR = (SWRL.argument1, SWRL.argument2)
_ATOMS = {
    "ClassAtom": (SWRL.ClassAtom, (SWRL.classPredicate, SWRL.argument1)),
    "DataRangeAtom": (SWRL.DataRangeAtom, (SWRL.dataRange, SWRL.argument1)),
    "ObjectPropertyAtom": (SWRL.IndividualPropertyAtom, (SWRL.propertyPredicate, *_PAIR)),
    "DataPropertyAtom": (SWRL.DatavaluedPropertyAtom, (SWRL.propertyPredicate, *_PAIR)),
    "SameIndividualAtom": (SWRL.SameIndividualAtom, _PAIR),
    "DifferentIndividualsAtom": (SWRL.DifferentIndividualsAtom, _PAIR),
}


class Translator:
    def __init__(self) -> None:
        self.triples: list[Triple] = []
        self.prefixes: dict[str, str] = {}
        self.is_started = False
        self._anonymous: dict[str, BlankNode] = defaultdict(BlankNode)
        self._ontology: Term = BlankNode()
        self._line = 1

    def start(self, name: Element | None = None, version: Element | None = None) -> None:
        self.is_started = True
        if name:
            self._ontology = self._term(name)
        self._add(self._ontology, RDF.type, OWL.Ontology)
        if version:
            self._add(self._ontology, OWL.versionIRI, self._term(version))

    def add(self, element: Element) -> None:
        """Translates a child of the ontology."""
        self._line = element.line
        match element.name, element.children:
            case "Prefix", []:
                reference = element.attribute("IRI")  # resolving an empty one would cut the `#` off a base
                namespace = resolved(element.base, reference) if reference else element.base
                self.prefixes[element.attribute("name").removesuffix(":")] = namespace
            case "Import", []:
                self._add(self._ontology, OWL.imports, element.iri("".join(element.text)))
            case "Import", [name]:
                self._add(self._ontology, OWL.imports, self._term(name))
            case "Annotation", _:
                self._annotate(self._ontology, [element])
            case _:
                for main in self._axiom(element):
                    if annotations := element.split()[0]:
                        node = self._reified(main, OWL.Axiom) if isinstance(main, Triple) else main
                        self._annotate(node, annotations)

    def _axiom(self, element: Element) -> Sequence[Triple | BlankNode]:
        """Returns what carries the axiom's annotations."""
        name, parts = element.name, element.split()[1]
        add, kinds = self._add, [part.name for part in parts]
        if name.endswith("ObjectPropertyAssertion") and len(parts) == 3 and kinds[0] == "ObjectInverseOf":
            return self._axiom(replace(element, children=[*parts[0].children, parts[2], parts[1]]))
        match name, [self._term(part) for part in parts]:
            case "Declaration", [entity] if kinds[0] in ENTITIES:
                return [add(entity, RDF.type, ENTITIES[kinds[0]])]
            case "SubObjectPropertyOf", [chain, above] if kinds[0] == "ObjectPropertyChain":
                return [add(above, OWL.propertyChainAxiom, chain)]
            case _, [first, second] if name in _BINARY:
                return [add(first, _BINARY[name], second)]
            case _, [subject] if name in _CHARACTERISTICS:
                return [add(subject, RDF.type, _CHARACTERISTICS[name])]
            case _, terms if name in _EQUIVALENCES:
                return [add(first, _EQUIVALENCES[name], second) for first, second in pairwise(terms)]
            case _, [first, second] if name in _DIFFERENCES:
                return [add(first, _DIFFERENCES[name][0], second)]
            case _, terms if name in _DIFFERENCES:
                return [self._node(_DIFFERENCES[name][1], (OWL.members, self._list(terms)))]
            case "DisjointUnion", [whole, *terms]:
                return [add(whole, OWL.disjointUnionOf, self._list(terms))]
            case "HasKey", [owner, *terms]:
                return [add(owner, OWL.hasKey, self._list(terms))]
            case "DatatypeDefinition", [datatype, values]:
                add(datatype, RDF.type, RDFS.Datatype)
                return [add(datatype, OWL.equivalentClass, values)]
            case "ClassAssertion", [kind, individual]:
                return [add(individual, RDF.type, kind)]
            case "ObjectPropertyAssertion" | "DataPropertyAssertion" | "AnnotationAssertion", [p, s, o]:
                return [add(s, p, o)]
            case "NegativeObjectPropertyAssertion" | "NegativeDataPropertyAssertion", [p, s, o]:
                target = OWL.targetValue if isinstance(o, Literal) else OWL.targetIndividual
                about = (OWL.sourceIndividual, s), (OWL.assertionProperty, p), (target, o)
                return [self._node(OWL.NegativePropertyAssertion, *about)]
            case "DLSafeRule", [body, head] if kinds == ["Body", "Head"]:
                return [self._node(SWRL.Imp, (SWRL.body, body), (SWRL.head, head))]
        raise element.is_no("axiom")

    def _term(self, element: Element) -> Term:
        name = element.name
        match name, [self._term(child) for child in element.children]:
            case _, [] if name in ENTITIES:
                return self._name(element)
            case "IRI", []:
                return element.iri("".join(element.text))
            case "AbbreviatedIRI", []:
                return self._expanded("".join(element.text), element)
            case "AnonymousIndividual", []:
                return self._anonymous[element.attribute("nodeID").removeprefix("_:")]
            case "Literal", []:
                return _literal(element, element.iri(element.attributes.get("datatypeIRI", XSD.string.value)))
            case "Literal", [NamedNode() as datatype]:
                return _literal(element, datatype)
            case "ObjectInverseOf", [inner]:
                return self._node(None, (OWL.inverseOf, inner))
            case "ObjectPropertyChain" | "Body" | "Head", terms:
                return self._list(terms)
            case "FacetRestriction", [value]:
                return self._node(None, (self._name(element), value))
            case "DatatypeRestriction", [datatype, *facets]:
                about = (OWL.onDatatype, datatype), (OWL.withRestrictions, self._list(facets))
                return self._node(RDFS.Datatype, *about)
            case "Variable", []:
                self._add(variable := self._name(element), RDF.type, SWRL.Variable)
                return variable
            case "BuiltInAtom", terms:
                about = (SWRL.builtin, self._name(element)), (SWRL.arguments, self._list(terms))
                return self._node(SWRL.BuiltinAtom, *about)
            case _, terms if name in _ATOMS and len(terms) == len(_ATOMS[name][1]):
                return self._node(_ATOMS[name][0], *zip(_ATOMS[name][1], terms, strict=True))
            case _, terms if name.startswith(("Object", "Data")):
                return self._expression(element, terms)
        raise element.is_no("expression")

    def _expression(self, element: Element, terms: Sequence[Term]) -> BlankNode:
        is_data = element.name.startswith("Data")
        kind = RDFS.Datatype if is_data else OWL.Class
        match element.name.removeprefix("Data" if is_data else "Object"), terms:
            case name, _ if name in _LISTS:
                return self._node(kind, (_LISTS[name], self._list(terms)))
            case "ComplementOf", [inner]:
                return self._node(kind, (OWL.datatypeComplementOf if is_data else OWL.complementOf, inner))
            case "HasSelf", [role]:
                return self._node(OWL.Restriction, (OWL.onProperty, role), (OWL.hasSelf, Literal(True)))
            case name, [role, filler] if name in _FILLERS:
                return self._node(OWL.Restriction, (OWL.onProperty, role), (_FILLERS[name], filler))
            case name, [*roles, filler] if name in _FILLERS and roles and is_data:
                return self._node(
                    OWL.Restriction, (OWL.onProperties, self._list(roles)), (_FILLERS[name], filler)
                )
            case name, [role, *fillers] if name in _COUNTS and len(fillers) < 2:
                count = Literal(element.attribute("cardinality").strip(), datatype=XSD.nonNegativeInteger)
                on = [(OWL.onDataRange if is_data else OWL.onClass, filler) for filler in fillers]
                return self._node(
                    OWL.Restriction, (OWL.onProperty, role), (_COUNTS[name][len(on)], count), *on
                )
        raise element.is_no("expression")

    def _annotate(self, node: Term, annotations: Iterable[Element]) -> None:
        for annotation in annotations:
            own, parts = annotation.split()
            if len(parts) != 2:
                raise annotation.is_no("annotation")
            triple = self._add(node, *map(self._term, parts))
            if own:
                self._annotate(self._reified(triple, OWL.Annotation), own)

    def _reified(self, triple: Triple, kind: NamedNode) -> BlankNode:
        roles = OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget
        return self._node(kind, *zip(roles, triple, strict=True))

    def _name(self, element: Element) -> NamedNode:
        if "abbreviatedIRI" in element.attributes:
            return self._expanded(element.attributes["abbreviatedIRI"], element)
        return element.iri(element.attribute("IRI"))

    def _expanded(self, name: str, element: Element) -> NamedNode:
        prefix, _, local = name.strip().partition(":") if ":" in name else ("", "", name.strip())
        if (namespace := self.prefixes.get(prefix, PREFIXES.get(prefix))) is None:
            raise Unreadable(f"the prefix of {name!r} is not declared", element.line)
        return element.iri(namespace + local)

    def _add(self, subject: Term, predicate: Term, value: Term) -> Triple:
        if isinstance(subject, Literal) or not isinstance(predicate, NamedNode):
            raise Unreadable("a literal or an expression stands where a name belongs", self._line)
        self.triples.append(triple := Triple(subject, predicate, value))
        return triple

    def _node(self, kind: NamedNode | None, *about: tuple[NamedNode, Term]) -> BlankNode:
        node = BlankNode()
        for predicate, value in ((RDF.type, kind), *about) if kind else about:
            self._add(node, predicate, value)
        return node

    def _list(self, terms: Sequence[Term]) -> Node:
        rest: Node = RDF.nil
        for term in reversed(terms):
            rest = self._node(None, (RDF.first, term), (RDF.rest, rest))
        return rest


def _literal(element: Element, datatype: NamedNode) -> Literal:
    text, language = "".join(element.text), element.attributes.get("xml:lang")
    try:
        if language:
            return Literal(text, language=language)
        # OWL/XML gives this datatype to a string without a language, and does not write its `@`.
        is_plain = datatype == RDF.PlainLiteral and not element.children
        return Literal(text, datatype=XSD.string if is_plain else datatype)
    except ValueError as error:
        raise Unreadable(f"the literal {text[:40]!r} is not valid: {error}", element.line) from None
