"""The namespaces that have a built-in meaning."""

from uuid import uuid4

from pyoxigraph import BlankNode, Literal, NamedNode

Node = NamedNode | BlankNode
Term = NamedNode | BlankNode | Literal


class Namespace:
    """`RDF.type` is the term, and `term in RDF` tests for the namespace."""

    def __init__(self, iri: str) -> None:
        self.iri = iri

    def __getattr__(self, name: str) -> NamedNode:
        if name.startswith("__"):
            raise AttributeError(name)
        term = self.__dict__[name] = NamedNode(self.iri + name)
        return term

    def __contains__(self, term: object) -> bool:
        return isinstance(term, NamedNode) and term.value.startswith(self.iri)


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
SWRLB = Namespace("http://www.w3.org/2003/11/swrlb#")
SWRLA = Namespace("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#")
SQWRL = Namespace("http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#")
OMQ = Namespace("urn:omq:")
SESAME = Namespace("http://www.openrdf.org/schema/sesame#")

# Of individuals, and of literals.
UNIVERSAL_PROPERTIES = (OWL.topObjectProperty, OWL.topDataProperty)
EMPTY_PROPERTIES = (OWL.bottomObjectProperty, OWL.bottomDataProperty)

PREFIXES = {"rdf": RDF.iri, "rdfs": RDFS.iri, "owl": OWL.iri, "xsd": XSD.iri, "omq": OMQ.iri}
_BUILT_IN = (*PREFIXES.values(), SWRL.iri)


def is_built_in(term: object) -> bool:
    return isinstance(term, NamedNode) and term.value.startswith(_BUILT_IN)


# Holds what is read for its axioms from an upstream store's unnamed graph. No query is shown it.
UNNAMED_GRAPH = OMQ.unnamedGraph
# The graphs that hold inferred triples. No user can guess their names, and no query is shown them.
_HIDDEN = f"{OMQ.iri}hidden:{uuid4().hex}:"


def hidden_graph() -> NamedNode:
    return NamedNode(_HIDDEN + uuid4().hex)


def is_hidden(graph: object) -> bool:
    return isinstance(graph, NamedNode) and graph.value.startswith(_HIDDEN)
