"""Decides which variables are existential, from the innermost pattern outwards."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, Variable

from omq_sparql.sparql.syntax import BasicPattern, PathPattern, PatternTerm, Span, TriplePattern, path_ends


@dataclass(eq=False)
class Block:
    """A basic pattern or a template while it is being read."""

    is_template: bool = False  # so it has no paths
    triples: list[TriplePattern] = field(default_factory=list)
    paths: list[PathPattern] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)  # also those inside triple terms
    used_elsewhere: set[Variable] = field(default_factory=set)
    middles: set[PatternTerm] = field(default_factory=set)  # of sequence paths
    operands: int = 0  # of the join that evaluates it
    opaque: bool = False
    reifies: bool = False  # it implies triples with rdf:reifies, which `triples` leaves out

    def freeze(self) -> BasicPattern:
        ends = set(path_ends(self.paths))
        unknowns = frozenset(
            term
            for triple in self.triples
            for term in (triple.subject, triple.predicate, triple.object)
            if isinstance(term, Variable | BlankNode)
        )
        existential = unknowns - self.used_elsewhere - ends
        denied = existential if self.opaque else frozenset()
        exposed = (unknowns - existential) | denied
        return BasicPattern(
            tuple(self.triples),
            tuple(self.paths),
            tuple(self.spans),
            exposed,
            self.opaque,
            denied,
            frozenset(self.middles),
        )


class Scope:
    """The variables that a part of a query shares with the parts around it."""

    def __init__(self) -> None:
        # Each variable that occurs, with the blocks where it is existential so far.
        self._existential: dict[Variable, list[Block]] = {}
        self.visible: set[Variable] = set()  # "in scope", as the standard says: what `*` stands for

    def use(self, variables: Iterable[Variable]) -> None:
        """Records an occurrence outside any basic pattern."""
        for variable in variables:
            for block in self._existential.get(variable, ()):
                block.used_elsewhere.add(variable)
            self._existential[variable] = []

    def bind(self, variables: Iterable[Variable]) -> None:
        variables = list(variables)
        self.use(variables)
        self.visible.update(variables)

    def add_block(self, block: Block) -> None:
        scope = Scope()
        scope._existential = {variable: [block] for variable in block.variables}
        scope.visible.update(block.variables)
        self.join(scope)

    def join(self, other: "Scope", *, binds: bool = True) -> None:
        """Adds a part that sees the same solutions. EXISTS and MINUS bind nothing in them."""
        shared = [variable for variable in other._existential if variable in self._existential]
        self.use(shared)
        other.use(shared)
        self._existential.update(other._existential)
        if binds:
            self.visible |= other.visible

    def unite(self, other: "Scope") -> None:
        """Adds a branch of a UNION, where the same name is not a join."""
        for variable, blocks in other._existential.items():
            self._existential.setdefault(variable, []).extend(blocks)
        self.visible |= other.visible
