"""Class expressions that a pattern spells out, as in `?x a [ owl:complementOf :A ]`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from pyoxigraph import BlankNode, NamedNode, Quad, Store, Variable

from omq_sparql.answering.templates import (
    CLASS_OBJECTS,
    CLASS_SUBJECTS,
    KINDS,
    Template,
    class_places,
    read_templates,
)
from omq_sparql.answering.translation import Unknown, is_about_names, unknowns
from omq_sparql.logic.caveats import Caveat
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.nodes import CONSTRUCTORS, Unreadable
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, Query, TriplePattern, path_ends


@dataclass(frozen=True)
class OwlReading:
    """A pattern without the triples that only spell expressions."""

    triples: tuple[TriplePattern, ...]
    expressions: Mapping[PatternTerm, owl.ClassExpression]
    caveats: frozenset[Caveat]
    browses: frozenset[str] = frozenset()  # why expressions in its schema triples are left as triples
    templates: Mapping[PatternTerm, Template] = field(default_factory=dict)

    @cached_property
    def spelling(self) -> frozenset[TriplePattern]:
        """The triples of the templates."""
        return frozenset(triple for each in self.templates.values() for triple in each.spelling)

    def templates_at(self, triple: TriplePattern) -> list[Template]:
        return [self.templates[node] for node in class_places(triple) if node in self.templates]

    def named(self, triples: Iterable[TriplePattern]) -> list[Unknown]:
        """The variables and blank nodes of the triples, but for those that stand for an expression."""
        nodes = (node for each in self.templates.values() for node in each.nodes)
        return unknowns(triples, {*self.expressions, *nodes})

    def without_axioms(self) -> "OwlReading":
        """Then the only expressions are those that a pattern asks the members of, by a blank node."""
        others = {node for each in self.triples if each.predicate != RDF.type for node in class_places(each)}
        kept = {root for root in self.templates if isinstance(root, BlankNode) and root not in others}
        return replace(self, templates={root: each for root, each in self.templates.items() if root in kept})

    def spells(self, triple: TriplePattern) -> bool:
        """Whether the triple's matches are worked out for it alone, tautologies included."""
        if triple.predicate == OWL.topObjectProperty:
            return OWL.Thing in self.expressions
        if triple.predicate in CLASS_SUBJECTS and triple.subject in self.expressions:
            return True
        if (
            triple.predicate in CLASS_SUBJECTS
            and isinstance(triple.subject, NamedNode)
            and triple.subject == triple.object
        ):
            return True
        return triple.predicate in CLASS_OBJECTS and triple.object in self.expressions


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
        is_use = triple.predicate in CLASS_OBJECTS and not (
            triple.predicate == RDF.type and triple.object in KINDS
        )
        if is_use:
            uses.append(triple)
        elif isinstance(triple.subject, BlankNode):
            spelling[triple.subject].append(triple)
    consumed: set[TriplePattern] = set()
    for use in uses:
        for node in (use.object, *([use.subject] if use.predicate in CLASS_SUBJECTS else [])):
            if (
                node in pattern.exposed
                or node in pattern.middles
                or not any(each.predicate in CONSTRUCTORS for each in spelling.get(node, ()))
            ):
                continue
            triples = _reachable(node, spelling)
            with suppress(Unreadable):
                expressions[node] = _read(node, triples, store, max_depth)
                consumed |= triples
    kept = tuple(triple for triple in pattern.triples if triple not in consumed)
    templates, unread = read_templates(pattern, kept, store, max_depth)
    caveats, browses = set(), set()
    for triple in kept:
        for node in unread.keys() & class_places(triple):
            if isinstance(node, BlankNode) and triple.predicate == RDF.type:
                cause = f"a class expression matches asserted triples only: {unread[node]}"
                caveats.add(Caveat("the query", cause))
            else:
                browses.add(unread[node])
    reading = OwlReading(kept, expressions, frozenset(caveats), templates=templates)
    if _has_stray_expression(pattern, reading, unread):
        browses.add("none is read in this place")
    return replace(reading, browses=frozenset(browses))


def _has_stray_expression(
    pattern: BasicPattern, reading: OwlReading, unread: Collection[PatternTerm]
) -> bool:
    """As in `[ owl:inverseOf :p ] rdfs:subPropertyOf ?q` or at the end of a path, where it is not read."""
    triples = [each for each in reading.triples if each not in reading.spelling]
    steps = {*CLASS_OBJECTS, OWL.disjointWith}
    ends = path_ends(path for path in pattern.paths if not steps.isdisjoint(path.properties or steps))
    for spelled in triples:
        node = spelled.subject
        if (
            spelled.predicate not in (*CONSTRUCTORS, OWL.inverseOf)
            or not isinstance(node, BlankNode)
            or node in (*unread, *pattern.middles)
        ):
            continue
        uses = (each for each in triples if each != spelled and node in (each.subject, each.object))
        if node in ends or (node not in pattern.exposed and any(map(is_about_names, uses))):
            return True
    return False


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
