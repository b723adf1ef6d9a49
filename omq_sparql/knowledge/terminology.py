"""An ontology in normal form, with what has been learned about it."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property

from pyoxigraph import NamedNode

from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.stand_ins import StandIns
from omq_sparql.logic.theory import Naming, Theory
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Ontology


class Terminology:
    """All that depends on the ontology alone, and so outlives changes to the facts."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.theory = Theory(ontology.axioms, Naming.UNIQUE if ontology.unique_names else Naming.FREE)
        self.stand_ins = StandIns(ontology.skipped, self.theory.symbols)
        self.lemmas: dict[Hashable, dict[Clause, None]] = defaultdict(dict)  # by what is closed

    @cached_property
    def mentioned(self) -> set[NamedNode]:
        """The properties that an axiom or a closure is about."""
        return {*self.ontology.closures, *owl.names(self.ontology.axioms)[1]}

    def symbols_of(self, iri: NamedNode) -> list[int]:
        return self.theory.symbols.named(iri)
