"""The user's properties that stand for built-in ones, as `wdt:P31` does for `rdf:type`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

from pyoxigraph import Literal, NamedNode, Quad, Triple

from omq_sparql.owl.model import Property
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Node, Term, is_built_in

Lookup = Callable[[Node | None, NamedNode | None, Term | None], Iterator[Quad]]
Links = tuple[Triple, ...]  # those that lead from a built-in property to one of the user's
Table = Mapping[NamedNode, Mapping[Property, Links]]  # by the built-in

_EQUIVALENCES = (OWL.equivalentProperty, OWL.sameAs, OWL.equivalentClass)
TRANSITIVE = (*_EQUIVALENCES, RDFS.subClassOf, RDFS.subPropertyOf)
SYMMETRIC = (*_EQUIVALENCES, OWL.differentFrom, OWL.disjointWith, OWL.propertyDisjointWith, OWL.inverseOf)
_OTHERS = (RDF.type, RDFS.domain, RDFS.range, OWL.disjointUnionOf, OWL.propertyChainAxiom, OWL.hasKey)
BUILT_INS = tuple(dict.fromkeys((*_OTHERS, *TRANSITIVE, *SYMMETRIC)))
_BOTH_WAYS = (OWL.equivalentProperty, OWL.samePropertyAs, OWL.sameAs, OWL.inverseOf)
_VERB = re.compile(r"(?<= )(?:a|<[^<> ]*>)(?= )")


@dataclass(frozen=True)
class Aliases:
    """Each triple of a property `below` a built-in is one of the built-in. For those `above`, the reverse."""

    below: Table = field(default_factory=dict)
    above: Table = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.below or self.above)

    @cached_property
    def meanings(self) -> Mapping[NamedNode, set[Property]]:
        """For each property below a built-in, the built-ins that its triples are read as."""
        return _by_alias(self.below)

    @cached_property
    def sources(self) -> Mapping[NamedNode, set[Property]]:
        """For each property above a built-in, the built-ins that it gets triples from."""
        return _by_alias(self.above)

    @cached_property
    def names(self) -> frozenset[NamedNode]:
        return frozenset({*self.meanings, *self.sources})

    @cached_property
    def equivalents(self) -> Mapping[NamedNode, Property]:
        """Those that have just the triples of one built-in."""
        return {
            name: min(self.meanings[name], key=repr)
            for name in self.meanings.keys() & self.sources.keys()
            if not self.is_bridge(name)
        }

    def is_bridge(self, name: NamedNode) -> bool:
        """Whether it passes the triples of one built-in on to another, or to the same one in reverse."""
        return any(
            source != meaning and not (source.iri == meaning.iri and source.iri in SYMMETRIC)
            for source in self.sources.get(name, ())
            for meaning in self.meanings.get(name, ())
        )

    def restated(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        """What those of the quads that use an alias say of the built-ins."""
        for quad in quads if self.below else ():
            for meaning in self.meanings.get(quad.predicate, ()):
                yield from _under(meaning, quad)

    def spellings(self, quad: Quad) -> Iterator[Quad]:
        """The quad itself, and those that would state it by an alias."""
        yield quad
        for alias in self.below.get(quad.predicate, ()):
            yield from _under(alias, quad)

    def matches(
        self, lookup: Lookup, subject: Node | None, predicate: NamedNode | None, value: Term | None
    ) -> Iterator[Quad]:
        """Those of `lookup`, and the quads of built-ins that aliases state. One may come twice."""
        yield from lookup(subject, predicate, value)
        for built_in in self.below if predicate is None else [predicate]:
            for alias in self.below.get(built_in, ()):
                start, end = (value, subject) if alias.inverse else (subject, value)
                for quad in () if isinstance(start, Literal) else lookup(start, alias.iri, end):
                    yield from _under(Property(built_in, alias.inverse), quad)

    def widened(self, query: str) -> str:
        """So that it matches aliases too. A built-in must occur in it only as a predicate, between spaces."""

        def path(verb: re.Match[str]) -> str:
            iri = RDF.type if verb[0] == "a" else NamedNode(verb[0][1:-1])
            others = [path_text(each) for each in self.below.get(iri, ())]
            return f"({'|'.join([verb[0], *others])})" if others else verb[0]

        return _VERB.sub(path, query) if self.below else query


NO_ALIASES = Aliases()


def path_text(prop: Property) -> str:
    return f"(^{prop.iri})" if prop.inverse else str(prop.iri)


def read_aliases(lookup: Lookup) -> Aliases:
    """The links can be stated by aliases too, so this repeats until it finds no more."""
    used = [each for each in BUILT_INS if any(lookup(each, None, None)) or any(lookup(None, None, each))]
    known = NO_ALIASES
    while True:
        links = partial(known.matches, lookup)
        below, above = (
            {each: found for each in used if (found := _linked(links, each, downwards))}
            for downwards in (True, False)
        )
        if sum(map(len, below.values())) == sum(map(len, known.below.values())):
            return Aliases(below, above)
        known = Aliases(below)


def _linked(lookup: Lookup, built_in: NamedNode, downwards: bool) -> dict[Property, Links]:
    """Breadth first, for the shortest chain. A blank node on the way is a property expression."""
    found: dict[tuple[Node, bool], Links] = {(built_in, False): ()}
    todo = list(found)
    for node, inverse in todo:
        steps = [(quad, quad.object) for each in _BOTH_WAYS for quad in lookup(node, each, None)]
        steps += ((quad, quad.subject) for each in _BOTH_WAYS for quad in lookup(None, each, node))
        if downwards:
            steps += ((quad, quad.subject) for quad in lookup(None, RDFS.subPropertyOf, node))
        else:
            steps += ((quad, quad.object) for quad in lookup(node, RDFS.subPropertyOf, None))
        for quad, other in sorted(steps, key=str):
            if isinstance(other, Node) and not is_built_in(other):
                key = other, inverse != (quad.predicate == OWL.inverseOf)
                if key not in found:
                    found[key] = (quad.triple, *found[node, inverse])
                    todo.append(key)
    return {
        Property(node, inverse): links
        for (node, inverse), links in found.items()
        if isinstance(node, NamedNode) and links
    }


def _by_alias(table: Table) -> dict[NamedNode, set[Property]]:
    found = defaultdict(set)
    for built_in, aliases in table.items():
        for alias in aliases:
            found[alias.iri].add(Property(built_in, alias.inverse))
    return dict(found)


def _under(prop: Property, quad: Quad) -> Iterator[Quad]:
    """The ends of the quad with another property, unless that would make a literal the subject."""
    subject, value = (quad.object, quad.subject) if prop.inverse else (quad.subject, quad.object)
    if isinstance(subject, Node):
        yield Quad(subject, prop.iri, value, quad.graph_name)
