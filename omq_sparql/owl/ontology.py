"""What a dataset says about its vocabulary: axioms, closures, and what had to be skipped."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from pyoxigraph import BlankNode, NamedNode

from omq_sparql.owl.model import Axiom
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SWRL, Node, Term, is_built_in

_POWERFUL = (
    *(RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range),
    *(OWL.sameAs, OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf, SWRL.SameIndividualAtom),
    *(OWL.differentFrom, OWL.disjointWith),
)


class Closure(Enum):
    ASSERTED = "asserted"
    ENTAILED = "entailed"


@dataclass(frozen=True)
class Skipped:
    """A statement that is not used at all."""

    triple: tuple[Node, NamedNode, Term]
    cause: str
    mentions: frozenset[NamedNode]

    @property
    def affects_everything(self) -> bool:
        """Whether it gives the user's own terms the power of a built-in one, such as `rdf:type`.

        A key has the power to merge names.
        """
        return self.triple[1] == OWL.hasKey or (
            self.triple[1] not in (RDFS.domain, RDFS.range)
            and not self.mentions.isdisjoint(_POWERFUL)
            and not all(map(is_built_in, self.mentions))
        )

    def describe(self, names: Names) -> str:
        words = ("[...]" if isinstance(term, BlankNode) else names.term(term) for term in self.triple)
        return f"skipped {' '.join(words)}: {self.cause}"


@dataclass(frozen=True)
class Ontology:
    axioms: tuple[Axiom, ...] = ()
    closures: Mapping[NamedNode, Closure] = field(default_factory=dict)
    skipped: tuple[Skipped, ...] = ()
    classes: frozenset[NamedNode] = frozenset()  # declared, or used in an axiom
    properties: frozenset[NamedNode] = frozenset()
    data_properties: frozenset[NamedNode] = frozenset()  # those of them that lead to literals
    annotation_properties: frozenset[NamedNode] = frozenset()
    individuals: frozenset[Node] = frozenset()  # those that axioms name
