"""Triple patterns to conjunctive queries."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.answering.direct import DIRECT
from omq_sparql.datalog.program import Argument
from omq_sparql.knowledge.hierarchy import SCHEMA
from omq_sparql.knowledge.requested import is_on_request
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDF, Node, Term
from omq_sparql.sparql.syntax import PatternTerm, TriplePattern

EQUALITY = (OWL.sameAs, OWL.differentFrom)
_ABOUT_NAMES = frozenset((*SCHEMA, *EQUALITY, *DIRECT))
Unknown = Variable | BlankNode
Binding = Mapping[PatternTerm, Term]


def unknowns(triples: Iterable[TriplePattern], expressions: Collection[PatternTerm] = ()) -> list[Unknown]:
    """The variables and blank nodes, in order of appearance."""
    terms = (term for triple in triples for term in (triple.subject, triple.predicate, triple.object))
    return list({term: None for term in terms if isinstance(term, Unknown) and term not in expressions})


def components(
    triples: Sequence[TriplePattern], existential: Collection[PatternTerm]
) -> list[list[TriplePattern]]:
    """The triples, grouped by the existential variables that connect them.

    Certainty distributes over the groups, since they share only variables that need a name.
    """
    groups: list[tuple[set[Unknown], list[TriplePattern]]] = []
    for triple in triples:
        links = {term for term in unknowns([triple]) if term in existential}
        joined = [group for group in groups if group[0] & links]
        groups = [group for group in groups if not group[0] & links]
        groups.append(
            (
                links.union(*(group[0] for group in joined)),
                [*(each for group in joined for each in group[1]), triple],
            )
        )
    return [group for _, group in groups]


def is_about_names(triple: TriplePattern) -> bool:
    """Whether only names can match it: it is about the schema, or about what names denote."""
    return triple.predicate in _ABOUT_NAMES or is_on_request(triple.predicate, triple.object)


def bindings(
    triples: Sequence[TriplePattern],
    given: Binding,
    expressions: Collection[PatternTerm],
    predicates: Sequence[NamedNode],
    classes: Sequence[Node],
) -> Iterator[Binding]:
    """`given`, extended in every way to the variables that stand for a property or a class."""
    free = list(
        {
            triple.predicate: None
            for triple in triples
            if isinstance(triple.predicate, Variable) and triple.predicate not in given
        }
    )
    for chosen in product(predicates, repeat=len(free)):
        partial: dict[PatternTerm, Term] = {**given, **dict(zip(free, chosen, strict=True))}
        typing = (
            triple.object for triple in triples if partial.get(triple.predicate, triple.predicate) == RDF.type
        )
        kinds = list(
            {
                kind: None
                for kind in typing
                if isinstance(kind, Unknown) and kind not in partial and kind not in expressions
            }
        )
        for picked in product(classes, repeat=len(kinds)):
            # That everything is an owl:Thing is a tautology, which no variable may bring in.
            if OWL.Thing not in picked:
                yield {**partial, **dict(zip(kinds, picked, strict=True))}


def conjunctive_query(
    triples: Iterable[TriplePattern],
    head: Sequence[Unknown],
    binding: Binding,
    expressions: Mapping[PatternTerm, owl.ClassExpression],
) -> ConjunctiveQuery | None:
    """None if the binding puts a literal or a blank node where only an IRI can match."""

    def argument(term: PatternTerm) -> Argument:
        if term in binding:
            return binding[term]
        return str(term) if isinstance(term, Unknown) else term

    classes, edges = set[tuple[Argument, owl.ClassExpression]](), set()
    for triple in triples:
        subject, predicate, value = map(argument, (triple.subject, triple.predicate, triple.object))
        if not isinstance(predicate, NamedNode):
            return None
        if predicate == OWL.topObjectProperty:
            classes.update((end, owl.THING) for end in (subject, value))
        elif predicate != RDF.type:
            edges.add((subject, predicate, value))
        elif triple.object in expressions:
            classes.add((subject, expressions[triple.object]))
        elif isinstance(value, str | Literal) or value == OWL.Thing:
            return None
        else:
            classes.add((subject, owl.Class(value)))
    return ConjunctiveQuery(tuple(map(argument, head)), frozenset(classes), frozenset(edges))
