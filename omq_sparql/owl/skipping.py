"""The most that an unreadable statement could say, judged by its kind and the names in it."""

from collections.abc import Iterable
from itertools import filterfalse

from pyoxigraph import BlankNode, NamedNode

from omq_sparql.owl.nodes import CARDINALITIES, CONSTRUCTORS, Nodes
from omq_sparql.owl.ontology import Skipped
from omq_sparql.owl.swrl import is_variable, may_be_built_in
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SWRL, Node, Term, is_built_in

_STRUCTURE = (*CONSTRUCTORS, RDF.first, RDF.rest)
_POWERFUL = (
    *(RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range),
    *(OWL.sameAs, OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf, SWRL.SameIndividualAtom),
    *(OWL.differentFrom, OWL.disjointWith, OWL.propertyDisjointWith, OWL.disjointUnionOf),
    *(OWL.propertyChainAxiom, OWL.hasKey, OWL.members, OWL.onClass, *CONSTRUCTORS),
)
# Statements of these kinds say nothing unless their subject has a member. The first add none.
_ONLY_FORBID = (
    *(OWL.disjointWith, OWL.propertyDisjointWith, OWL.hasKey),
    *(OWL.FunctionalProperty, OWL.InverseFunctionalProperty, OWL.AsymmetricProperty, OWL.IrreflexiveProperty),
)
_ABOUT_SUBJECT = (*_ONLY_FORBID, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
_CONSTRAINING = frozenset(
    [
        *_ONLY_FORBID,
        *CARDINALITIES,
        *(OWL.disjointUnionOf, OWL.AllDisjointClasses, OWL.AllDisjointProperties, OWL.AllDifferent),
        *(OWL.complementOf, OWL.oneOf, OWL.onProperties, OWL.onDatatype, OWL.datatypeComplementOf),
        *(OWL.sourceIndividual, OWL.targetIndividual, OWL.targetValue, OWL.assertionProperty),
        *(SWRL.DifferentIndividualsAtom, SWRL.BuiltinAtom, SWRL.dataRange, OWL.topDataProperty),
    ]
)


def skip(nodes: Nodes, triple: tuple[Node, NamedNode, Term], cause: str) -> Skipped:
    subject, predicate, value = triple
    kind = value if predicate == RDF.type else predicate
    premises: set[NamedNode] = set()
    roots: list[Term] = [subject, value]
    if kind == SWRL.Imp:
        premises, roots = _body_predicates(nodes, subject), nodes.describe(subject).get(SWRL.head, [])
    elif kind in _ABOUT_SUBJECT and isinstance(subject, NamedNode) and not is_built_in(subject):
        premises, roots = {subject}, [value]
    names, words = _contents(nodes, roots)
    names = {each for each in names if not (kind == SWRL.Imp and is_variable(nodes, each))}
    is_own = not all(map(is_built_in, names | premises))
    is_headless = kind == SWRL.Imp and words.isdisjoint((SWRL.classPredicate, SWRL.propertyPredicate))
    # What the files of RDFS and OWL say about their own terms is no constraint on the data.
    is_vocabulary = (
        not is_own
        and kind in (RDFS.domain, RDFS.range)
        and is_built_in(subject)
        and subject not in (OWL.Thing, RDFS.Resource, OWL.topDataProperty)
        and not nodes.is_data_range(subject)
    )
    constrains = (
        is_headless
        or not _CONSTRAINING.isdisjoint({kind, *names, *words})
        or any(nodes.is_data_range(name) for name in names - {RDFS.Literal})
    )
    is_powerful = is_own and kind not in (RDFS.domain, RDFS.range) and not names.isdisjoint(_POWERFUL)
    is_powerful |= not names.isdisjoint(nodes.aliases.meanings)
    premises.difference_update(nodes.aliases.sources)  # these have members that are not stated
    return Skipped(
        triple, cause, frozenset(premises), frozenset(names), constrains and not is_vocabulary, is_powerful
    )


def _contents(nodes: Nodes, roots: Iterable[Term]) -> tuple[set[NamedNode], set[NamedNode]]:
    """The IRIs in some lists and nested expressions, and the predicates that these are written with."""
    seen, words = set(roots), set()
    stack = list(seen)
    while stack:
        node = stack.pop()
        for predicate, values in nodes.describe(node).items():
            if isinstance(node, BlankNode) or predicate in _STRUCTURE or predicate in SWRL:
                words.add(predicate)
                stack += set(values) - seen
                seen.update(values)
                if predicate == OWL.unionOf and RDF.nil in values:
                    seen.add(OWL.Nothing)
    return {node for node in seen if isinstance(node, NamedNode)}, words


def _body_predicates(nodes: Nodes, rule: Node) -> set[NamedNode]:
    """The user's classes and properties that the atoms of a SWRL rule's body apply directly."""
    found, seen = set[Term](), set[Term]()
    cells = nodes.describe(rule).get(SWRL.body, [])
    while len(cells) == 1 and cells[0] not in seen:
        seen.add(cells[0])
        cell = nodes.describe(cells[0])
        for atom in map(nodes.describe, cell.get(RDF.first, ())):
            found.update(*(atom.get(each, ()) for each in (SWRL.classPredicate, SWRL.propertyPredicate)))
        cells = cell.get(RDF.rest, [])
    own = (each for each in found if isinstance(each, NamedNode) and not is_built_in(each))
    return set(filterfalse(may_be_built_in, own))
