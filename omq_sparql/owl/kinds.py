"""Whether a property leads to literals or to individuals, where no declaration says."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from pyoxigraph import Literal, NamedNode

from omq_sparql.digraphs import reachable
from omq_sparql.owl.nodes import Description, Nodes
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SWRL, Term

_DATA, _OBJECT = frozenset({"data"}), frozenset({"object"})
_FILLERS = frozenset({OWL.hasValue, OWL.someValuesFrom, OWL.onClass, OWL.onDataRange})


class Kinds:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._signs: dict[NamedNode, frozenset[str]] = {}

    def takes_values(self, prop: NamedNode) -> bool:
        """By the signs on the property and those below it; failing any, by those above it."""
        if signs := self._declared(prop) or self._signs_below(prop):
            return signs == _DATA
        parents, _ = self._hierarchy
        return any(
            (self._declared(each) or self._signs_below(each)) == _DATA for each in reach([prop], parents)
        )

    @cached_property
    def _hierarchy(self) -> tuple[Mapping[Term, set[Term]], Mapping[Term, set[Term]]]:
        parents, children = defaultdict(set), defaultdict(set)
        equal: list[tuple[Term, Term]] = list(self._nodes.pairs(OWL.equivalentProperty))
        for sub, sup in (*self._nodes.pairs(RDFS.subPropertyOf), *equal, *((b, a) for a, b in equal)):
            parents[sub].add(sup)
            children[sup].add(sub)
        return parents, children

    def _declared(self, prop: NamedNode) -> frozenset[str]:
        if prop in self._nodes.data_properties or prop in (OWL.topDataProperty, OWL.bottomDataProperty):
            return _DATA
        return _OBJECT if OWL.ObjectProperty in self._nodes.describe(prop).get(RDF.type, ()) else frozenset()

    def _signs_below(self, prop: NamedNode) -> frozenset[str]:
        below = reach([prop], self._hierarchy[1])
        for each in below - self._signs.keys():
            self._signs[each] = (
                self._declared(each) or self._used(each) or self._restricted(each) or self._in_rules(each)
            )
        return frozenset[str]().union(*(self._signs[each] for each in below))

    def _used(self, prop: NamedNode) -> frozenset[str]:
        if not any(self._nodes.quads(None, prop, None)):
            return frozenset()
        return _OBJECT if self._nodes.select(f"ASK {{ ?s {prop} ?o FILTER(!isLiteral(?o)) }}") else _DATA

    def _restricted(self, prop: NamedNode) -> frozenset[str]:
        nodes = self._nodes
        fillers = (
            filler
            for restriction, _ in nodes.pairs(OWL.onProperty, prop)
            for kind, values in nodes.structure(restriction).items()
            if kind in _FILLERS
            for filler in values
        )
        kinds = {
            _DATA if isinstance(each, Literal) or nodes.is_data_range(each) else _OBJECT
            for each in set(fillers) - {OWL.Thing, RDFS.Resource}
        }
        return frozenset[str]().union(*kinds)

    def _in_rules(self, prop: NamedNode) -> frozenset[str]:
        atoms = (self._nodes.describe(atom) for atom, _ in self._nodes.pairs(SWRL.propertyPredicate, prop))
        return frozenset[str]().union(*(_DATA if is_about_value(each) else _OBJECT for each in atoms))


def is_about_value(atom: Description) -> bool:
    """Of a SWRL atom that has a property."""
    has_literal = any(isinstance(each, Literal) for each in atom.get(SWRL.argument2, ()))
    return has_literal or SWRL.DatavaluedPropertyAtom in atom.get(RDF.type, ())


def reach(start: Iterable[Term], steps: Mapping[Term, set[Term]]) -> set[NamedNode]:
    """The IRIs among the start and all that it leads to."""
    starts = set(start)
    return {each for each in starts | reachable(steps, starts) if isinstance(each, NamedNode)}
