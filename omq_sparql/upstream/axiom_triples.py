"""The triples that axioms, closures and imports are read from."""

from pyoxigraph import NamedNode, Quad

from omq_sparql.owl import model as owl
from omq_sparql.owl.nodes import CONSTRUCTORS
from omq_sparql.rdf.vocabulary import EMPTY_PROPERTIES, OMQ, OWL, RDF, RDFS, SWRL, SWRLA, XSD, Namespace
from omq_sparql.upstream.selection import EVERY_GRAPH, BlankEnd, Selection


def _terms(namespace: Namespace, names: str) -> list[NamedNode]:
    return [NamedNode(namespace.iri + name) for name in names.split()]


PREDICATES = frozenset(
    [
        *CONSTRUCTORS,
        *_terms(RDFS, "subClassOf subPropertyOf domain range"),
        *_terms(OWL, "equivalentClass sameClassAs disjointWith disjointUnionOf hasKey"),
        *_terms(OWL, "equivalentProperty samePropertyAs inverseOf propertyDisjointWith"),
        *_terms(OWL, "propertyChainAxiom propertyChain members distinctMembers"),
        *_terms(OWL, "assertionProperty sourceIndividual targetIndividual targetValue"),
        *_terms(OWL, "onClass onDataRange onDatatype withRestrictions datatypeComplementOf"),
        *_terms(OWL, "imports versionIRI"),
        *_terms(XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength"),
        *_terms(XSD, "pattern totalDigits fractionDigits enumeration whiteSpace explicitTimezone assertions"),
        *_terms(SWRL, "body head classPredicate propertyPredicate dataRange argument1 argument2"),
        *(SWRL.builtin, SWRL.arguments, SWRLA.isRuleEnabled),
        RDF.langRange,
        *_terms(OMQ, "closed closedOn complete"),
    ]
)
KINDS = frozenset(
    [
        *(NamedNode(f"{OWL.iri}{trait.value}Property") for trait in owl.Trait),
        *_terms(OWL, "Class DeprecatedClass Restriction DataRange Ontology"),
        *_terms(OWL, "ObjectProperty DatatypeProperty AnnotationProperty DeprecatedProperty"),
        *_terms(OWL, "AllDisjointClasses AllDisjointProperties AllDifferent"),
        *(RDFS.Class, RDFS.Datatype, RDF.Property, SWRL.Imp, SWRL.Variable),
        *_terms(SWRL, "SameIndividualAtom DifferentIndividualsAtom DatavaluedPropertyAtom BuiltinAtom"),
    ]
)
# These give a name a blank node, which another name could get in its place with no other change.
OWNING = (
    *(RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, OWL.disjointUnionOf, OWL.hasKey),
    *(RDFS.domain, RDFS.range, OWL.propertyChainAxiom, OMQ.closedOn),
)
# Axioms are read from these too, but so are facts.
SHARED = (RDF.first, RDF.rest, OWL.sameAs, *EMPTY_PROPERTIES)

SELECTIONS = frozenset(
    [
        *(Selection(scope, None, each) for scope in EVERY_GRAPH for each in (*PREDICATES, *SHARED)),
        *(Selection(scope, None, RDF.type, each) for scope in EVERY_GRAPH for each in KINDS),
        # A class expression is an axiom as soon as it has a member, and no query can name it.
        *(Selection(scope, None, RDF.type, BlankEnd(PREDICATES | {RDF.first})) for scope in EVERY_GRAPH),
    ]
)


def is_schema(quad: Quad) -> bool:
    return quad.predicate in PREDICATES or (quad.predicate == RDF.type and quad.object in KINDS)


def is_about_schema(selection: Selection) -> bool:
    """Whether all that it matches is part of an axiom."""
    return selection.predicate in PREDICATES or (
        selection.predicate == RDF.type and selection.object in KINDS
    )


def may_match_schema(selection: Selection) -> bool:
    if selection.predicate == RDF.type:
        return selection.object is None or selection.object in KINDS
    return selection.predicate is None or selection.predicate in PREDICATES
