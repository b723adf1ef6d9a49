"""What a dataset says about its vocabulary: axioms, closures, and what had to be skipped."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import filterfalse

from pyoxigraph import BlankNode, NamedNode

from omq_sparql.limits import Limits
from omq_sparql.owl.model import Axiom
from omq_sparql.owl.rendering import Names
from omq_sparql.owl.vocabulary_aliases import Aliases, Links
from omq_sparql.rdf.vocabulary import PREFIXES, SWRL, Node, Term, is_built_in


class Closure(Enum):
    ASSERTED = "asserted"
    ENTAILED = "entailed"


@dataclass(frozen=True)
class Skipped:
    """A statement that is not used at all, and the most that it could say."""

    triple: tuple[Node, NamedNode, Term]
    cause: str
    premises: frozenset[NamedNode]  # it says nothing unless each of these has a member
    conclusions: frozenset[NamedNode]  # those that it may give members
    constrains: bool  # whether it may be false even where these hold of everything
    affects_everything: bool  # it gives a user's term the power of a built-in one, such as `rdf:type`

    @property
    def own_names(self) -> frozenset[NamedNode]:
        """Each may be a class or a property."""
        return frozenset(filterfalse(is_built_in, self.premises | self.conclusions))

    def describe(self, names: Names) -> str:
        if self.triple[2] == SWRL.Imp:
            concluded = sorted(map(names.term, filterfalse(is_built_in, self.conclusions)))
            return f"skipped a SWRL rule{' for ' * bool(concluded)}{', '.join(concluded)}: {self.cause}"
        words = ("[...]" if isinstance(term, BlankNode) else names.term(term) for term in self.triple)
        return f"skipped {' '.join(words)}: {self.cause}"


@dataclass(frozen=True)
class Ontology:
    axioms: tuple[Axiom, ...] = ()
    closures: Mapping[NamedNode, Closure] = field(default_factory=dict)
    scoped: frozenset[NamedNode] = frozenset()  # the names that some scope closes
    skipped: tuple[Skipped, ...] = ()
    classes: frozenset[NamedNode] = frozenset()  # declared, or used in an axiom
    properties: frozenset[NamedNode] = frozenset()
    data_properties: frozenset[NamedNode] = frozenset()  # those of them that lead to literals
    annotation_properties: frozenset[NamedNode] = frozenset()
    axiom_kinds: frozenset[NamedNode] = frozenset()  # the classes whose members are axioms
    individuals: frozenset[Node] = frozenset()  # those that axioms name
    aliases: Aliases = field(default_factory=Aliases)  # of the built-in properties
    # For an axiom that an alias states: that triple, and the links from the alias to the built-in.
    stated_by_alias: Mapping[Axiom, Links] = field(default_factory=dict)
    unique_names: bool = True
    rule_rounds: int = Limits.rule_rounds
    names: Names = field(default=Names(PREFIXES), compare=False)  # for errors that cite an axiom
