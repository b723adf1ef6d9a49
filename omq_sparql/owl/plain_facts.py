"""Changes after which the ontology need not be read again."""

from collections.abc import Collection

from pyoxigraph import NamedNode, Quad, Store

from omq_sparql.owl.nodes import Nodes
from omq_sparql.owl.ontology import Ontology
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SWRLA, is_built_in


def are_plain_facts(quads: Collection[Quad], ontology: Ontology, store: Store) -> bool:
    """Whether `read_ontology` surely gives the same with and without them."""
    stated, nodes = (*quads, *ontology.aliases.restated(quads)), Nodes(store)
    nodes.aliases = ontology.aliases
    used = {quad.object if quad.predicate == RDF.type else quad.predicate for quad in stated}
    return not ontology.skipped and all(
        isinstance(name, NamedNode) and _is_plain(name, ontology, nodes) for name in used
    )


def _is_plain(name: NamedNode, ontology: Ontology, nodes: Nodes) -> bool:
    def has(subject: NamedNode | None, predicate: NamedNode, value: NamedNode | None) -> bool:
        return any(nodes.quads(subject, predicate, value))

    if (
        name in ontology.closures
        or name in ontology.scoped
        or has(name, OWL.sameAs, None)
        or has(None, OWL.sameAs, name)
    ):
        return False  # it becomes vocabulary by being used
    if name in SWRLA or (is_built_in(name) and name not in (RDFS.label, RDFS.comment, OWL.NamedIndividual)):
        return False
    # Its use tells the kind of an undeclared property, and a class may be a kind of axiom.
    is_declared = has(name, RDF.type, OWL.ObjectProperty) or has(name, RDF.type, OWL.DatatypeProperty)
    return (is_declared or name not in ontology.properties) and name not in ontology.axiom_kinds
