"""Class expressions that a pattern spells out, as in `?x a [ owl:complementOf :A ]`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import BlankNode, NamedNode, Quad, Store, Variable

from omq_sparql.logic.caveats import Caveat
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.nodes import CONSTRUCTORS, Unreadable
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, Query, TriplePattern

_CLASS_SUBJECTS = (RDFS.subClassOf, OWL.equivalentClass)
_CLASS_OBJECTS = (*_CLASS_SUBJECTS, RDF.type, RDFS.domain, RDFS.range)
_KINDS = (OWL.Class, OWL.Restriction, RDFS.Class, RDFS.Datatype)


@dataclass(frozen=True)
class OwlReading:
    """A pattern without the triples that only spell expressions."""

    triples: tuple[TriplePattern, ...]
    expressions: Mapping[PatternTerm, owl.ClassExpression]
    caveats: frozenset[Caveat]
    browses: bool = False  # a schema triple has an expression with variables, which is left as triples

    def spells(self, triple: TriplePattern) -> bool:
        """Whether the triple's matches are worked out for it alone, tautologies included."""
        if triple.predicate == OWL.topObjectProperty:
            return OWL.Thing in self.expressions
        if triple.predicate in _CLASS_SUBJECTS and triple.subject in self.expressions:
            return True
        if (
            triple.predicate in _CLASS_SUBJECTS
            and isinstance(triple.subject, NamedNode)
            and triple.subject == triple.object
        ):
            return True
        return triple.predicate in _CLASS_OBJECTS and triple.object in self.expressions


Branch = tuple[Sequence[TriplePattern], OwlReading]  # some of a pattern's triples


def read_patterns(query: Query, store: Store, max_depth: int) -> dict[BasicPattern, OwlReading]:
    return {pattern: read_pattern(pattern, store, max_depth) for pattern in query.patterns}


def read_pattern(pattern: BasicPattern, store: Store, max_depth: int) -> OwlReading:
    expressions: dict[PatternTerm, owl.ClassExpression] = {OWL.Thing: owl.THING, OWL.Nothing: owl.NOTHING}
    if pattern.opaque:
        return OwlReading(pattern.triples, {}, frozenset())
    spelling: dict[PatternTerm, list[TriplePattern]] = defaultdict(list)
    uses = []
    for triple in pattern.triples:
        is_use = triple.predicate in _CLASS_OBJECTS and not (
            triple.predicate == RDF.type and triple.object in _KINDS
        )
        if is_use:
            uses.append(triple)
        elif isinstance(triple.subject, BlankNode):
            spelling[triple.subject].append(triple)
    consumed: set[TriplePattern] = set()
    caveats, browses = set(), False
    for use in uses:
        for node in (use.object, *([use.subject] if use.predicate in _CLASS_SUBJECTS else [])):
            if (
                node in pattern.exposed
                or node in pattern.middles
                or not any(each.predicate in CONSTRUCTORS for each in spelling.get(node, ()))
            ):
                continue
            triples = _reachable(node, spelling)
            try:
                expressions[node] = _read(node, triples, store, max_depth)
                consumed |= triples
            except Unreadable as error:
                browses |= use.predicate != RDF.type
                if use.predicate == RDF.type:
                    caveats.add(
                        Caveat("the query", f"a class expression matches asserted triples only: {error}")
                    )
    kept = tuple(triple for triple in pattern.triples if triple not in consumed)
    return OwlReading(kept, expressions, frozenset(caveats), browses)


def _reachable(root: PatternTerm, spelling: Mapping[PatternTerm, list[TriplePattern]]) -> set[TriplePattern]:
    found: set[TriplePattern] = set()
    stack = [root]
    while stack:
        new = set(spelling.get(stack.pop(), ())) - found
        found |= new
        stack += (triple.object for triple in new)
    return found


def _read(
    root: PatternTerm, triples: set[TriplePattern], store: Store, max_depth: int
) -> owl.ClassExpression:
    scratch, subjects = Store(), {triple.subject for triple in triples}
    for triple in triples:
        subject, predicate, value = triple.subject, triple.predicate, triple.object
        if (
            isinstance(predicate, Variable)
            or isinstance(value, Variable)
            or (isinstance(value, BlankNode) and value not in subjects)
        ):
            raise Unreadable("it has a variable")
        assert isinstance(subject, BlankNode)
        scratch.add(Quad(subject, predicate, value))
    assert isinstance(root, BlankNode)
    return Expressions(scratch, max_depth, Expressions(store, max_depth)).definition(root)
