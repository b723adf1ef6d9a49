"""Class expressions of a pattern that have variables, as in `[ owl:onProperty :p ; owl:someValuesFrom ?x ]`.

Their triples stay in the pattern, and match the asserted ones. What the expression means adds further rows.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from pyoxigraph import BlankNode, NamedNode, Quad, Store, Variable

from omq_sparql.knowledge.holes import hole, holes_in
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.nodes import CONSTRUCTORS, RESTRICTIONS, STRUCTURAL, Unreadable
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD, Term
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, TriplePattern

CLASS_SUBJECTS = (RDFS.subClassOf, OWL.equivalentClass)
CLASS_OBJECTS = (*CLASS_SUBJECTS, RDF.type, RDFS.domain, RDFS.range)
KINDS = (OWL.Class, OWL.Restriction, RDFS.Class, RDFS.Datatype)
_SYNTAX = frozenset((*STRUCTURAL, OWL.inverseOf, OWL.withRestrictions, RDF.langRange))


@dataclass(frozen=True)
class Template:
    expression: owl.ClassExpression
    holes: Mapping[NamedNode, Variable | BlankNode]
    spelling: frozenset[TriplePattern]

    @property
    def nodes(self) -> set[PatternTerm]:
        return {triple.subject for triple in self.spelling}


def class_places(triple: TriplePattern) -> list[PatternTerm]:
    """The ends of the triple at which a class expression can be read."""
    if triple.predicate in (*CLASS_SUBJECTS, OWL.disjointWith):
        return [triple.subject, triple.object]
    return [triple.object] if triple.predicate in CLASS_OBJECTS else []


def read_templates(
    pattern: BasicPattern, triples: Collection[TriplePattern], store: Store, max_depth: int
) -> tuple[dict[PatternTerm, Template], dict[PatternTerm, str]]:
    """Those among the triples, by their node; and for each other expression, why it is not read."""
    about: dict[PatternTerm, list[TriplePattern]] = defaultdict(list)
    for triple in triples:
        if isinstance(triple.subject, Variable | BlankNode) and triple.subject not in pattern.exposed:
            about[triple.subject].append(triple)
    about = {node: own for node, own in about.items() if any(_is_syntax(each.predicate) for each in own)}
    found, unread = {}, {}
    for root in dict.fromkeys(node for triple in triples for node in class_places(triple)):
        # A variable is meant to look at the triples, unless it spells out a restriction.
        marks = CONSTRUCTORS if isinstance(root, BlankNode) else RESTRICTIONS
        if root in pattern.middles or not any(each.predicate in marks for each in about.get(root, ())):
            continue
        try:
            found[root] = _read(root, about, triples, store, max_depth)
        except Unreadable as error:
            unread[root] = str(error)
    return found, unread


def _is_syntax(predicate: object) -> bool:
    return predicate in _SYNTAX or predicate in XSD


def _read(
    root: PatternTerm,
    about: Mapping[PatternTerm, list[TriplePattern]],
    triples: Collection[TriplePattern],
    store: Store,
    max_depth: int,
) -> Template:
    nodes, spelling, stack = {root: BlankNode()}, set(), [root]
    while stack:
        for triple in about[stack.pop()]:
            if _is_syntax(triple.predicate) or (
                triple.predicate == RDF.type and triple.object in (*KINDS, RDF.List)
            ):
                spelling.add(triple)
                if triple.object in about and triple.object not in nodes:
                    nodes[triple.object] = BlankNode()
                    stack.append(triple.object)
    for triple in set(triples) - spelling:
        uses = [each for each in (triple.subject, triple.predicate, triple.object) if each in nodes]
        if uses and (uses != [root] or root not in class_places(triple)):
            raise Unreadable("the pattern says more about its node")
    scratch, holes = Store(), {}
    for triple in spelling:
        value: Term
        if triple.object in nodes:
            value = nodes[triple.object]
        elif isinstance(triple.object, Variable | BlankNode):
            holes[value := hole(str(triple.object))] = triple.object
        else:
            value = triple.object
        assert isinstance(triple.predicate, NamedNode)
        scratch.add(Quad(nodes[triple.subject], triple.predicate, value))
    expression = Expressions(scratch, max_depth, Expressions(store, max_depth)).definition(nodes[root])
    if {name for name, _ in holes_in(expression)} != holes.keys():
        raise Unreadable("it has a variable that stands for no class, property or value")
    return Template(expression, holes, frozenset(spelling))
