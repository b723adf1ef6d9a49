"""Tables for the triples that a pattern or a path gets only by naming their predicate, or their class.

They are kept out of the overlay, where `?s ?p ?o` would find them once another query had asked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.answering.aliased import infer_with_aliases
from omq_sparql.answering.direct import DIRECT, direct_subclasses, direct_subproperties, direct_types
from omq_sparql.answering.inference import Slice, has_schema, parts_of
from omq_sparql.answering.translation import Unknown
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.knowledge.hierarchy import EXTREMES
from omq_sparql.knowledge.requested import ON_REQUEST, is_on_request, requested
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern
from omq_sparql.store.overlay import Overlay

TABLED = frozenset((*ON_REQUEST, *DIRECT, RDFS.range))
_SUBJECT, _OBJECT = Variable("s"), Variable("o")


@dataclass(frozen=True)
class Table:
    rows: Ids
    terms: Sequence[PatternTerm]  # one for each column


def table_of(rows: Ids, terms: Sequence[PatternTerm]) -> Table:
    """With one column for a term that is given several times."""
    first = {term: terms.index(term) for term in terms}
    rows = rows[(rows == rows[:, [first[term] for term in terms]]).all(axis=1)]
    return Table(rows[:, list(first.values())], list(first))


def triple_table(view: View, triple: TriplePattern, tautologies: bool, reasons: set[Reason]) -> Table | None:
    """None if the store has all the matches."""
    if not (triple.predicate in TABLED or is_on_request(triple.predicate, triple.object)):
        return None
    if not (further := _further(view, triple, tautologies, reasons)):
        return None
    stored = _stored(view, triple.subject, str(triple.predicate), triple.object, tautologies)
    if not (further := further - Relation.of(stored)):
        return None
    return table_of((further | Relation.of(stored)).rows, [triple.subject, triple.object])


def path_table(view: View, path: PathPattern, tautologies: bool, reasons: set[Reason]) -> Table | None:
    """The store follows the path, with the further triples in a graph that lasts no longer."""
    further = {}
    for predicate in filter(TABLED.__contains__, path.properties or ()):
        pairs = reduce(or_, (_further(view, step, tautologies, reasons) for step in _steps(path, predicate)))
        if pairs:
            further[predicate] = pairs - Relation.of(
                _stored(view, _SUBJECT, str(predicate), _OBJECT, tautologies)
            )
    if not any(further.values()):
        return None
    graph = Overlay(view.store, view.terms)
    try:
        graph.update({(predicate, None): pairs for predicate, pairs in further.items()})
        rows = _stored(view, path.subject, path.path, path.object, tautologies, graph.name)
    finally:
        graph.drop()
    return table_of(rows, [path.subject, path.object])


def _steps(path: PathPattern, predicate: NamedNode) -> Iterator[TriplePattern]:
    """Tautologies and datatypes as ranges are given only for a term that is named, as at an end of a path."""
    yield TriplePattern(_SUBJECT, predicate, _OBJECT)
    for end in (path.subject, path.object):
        if end in EXTREMES:
            yield TriplePattern(end, predicate, _OBJECT)
        if end in EXTREMES or (predicate == RDFS.range and isinstance(end, NamedNode)):
            yield TriplePattern(_SUBJECT, predicate, end)


def certain_pairs(view: View, triple: TriplePattern, tautologies: bool, reasons: set[Reason]) -> Relation:
    """The matches of a triple pattern with a variable object, for which the query has made no demand."""
    subjects = None if isinstance(triple.subject, Unknown) else view.terms.ids([triple.subject])
    parts = parts_of(view, triple.subject, triple.predicate, triple.object, subjects)
    inferred = infer_with_aliases(view, [Slice(part, (subjects, None)) for part in parts], tautologies)
    view.write(inferred)
    reasons |= inferred.reasons
    return Relation.of(_stored(view, triple.subject, str(triple.predicate), triple.object, tautologies))


def _stored(
    view: View, subject: PatternTerm, path: str, value: PatternTerm, tautologies: bool, *graphs: NamedNode
) -> Ids:
    ends = [
        (own, own if isinstance(end, Unknown) else end)
        for own, end in ((_SUBJECT, subject), (_OBJECT, value))
    ]
    constants = " ".join(f"BIND({end} AS {own})" for own, end in ends if end != own)
    query = f"SELECT ?s ?o {{ {ends[0][1]} {path} {ends[1][1]} . {constants} }}"
    return view.terms.read(view.evaluator.query(query, default_graph=[*view.graphs(tautologies), *graphs]))


def _further(view: View, triple: TriplePattern, tautologies: bool, reasons: set[Reason]) -> Relation:
    predicate, terms = triple.predicate, view.terms
    assert isinstance(predicate, NamedNode)
    if isinstance(triple.subject, Literal) or isinstance(triple.object, Literal):
        return Relation.empty(2)
    subject, value = (end if isinstance(end, NamedNode) else None for end in (triple.subject, triple.object))
    if predicate in DIRECT:
        rows = _direct(view, triple, subject, value, tautologies, reasons).rows
    elif has_schema(view, tautologies) or view.base.ontology.skipped:
        pairs, doubts = requested(view.base, subject, predicate, value, tautologies)
        rows = terms.ids(end for pair in pairs for end in pair).reshape(-1, 2)
        reasons |= doubts
    else:
        return Relation.empty(2)
    for column, end in enumerate((subject, value)):
        rows = rows if end is None else rows[rows[:, column] == terms.id(end)]
    return Relation.of(rows)


def _direct(
    view: View,
    triple: TriplePattern,
    subject: NamedNode | None,
    value: NamedNode | None,
    tautologies: bool,
    reasons: set[Reason],
) -> Relation:
    under, doubts = DIRECT[triple.predicate], set[Reason]()
    if under == RDF.type:
        typing = TriplePattern(triple.subject, RDF.type, _OBJECT)
        found = direct_types(view, certain_pairs(view, typing, tautologies or value == OWL.Thing, doubts))
    elif under == RDFS.subClassOf:
        found = direct_subclasses(view, subject, value, tautologies)
    else:
        inclusions = certain_pairs(view, TriplePattern(_SUBJECT, under, _OBJECT), False, doubts)
        found = direct_subproperties(view, inclusions, subject, value, tautologies)
    if doubts := doubts | view.schema.reasons:
        cause = "what lies between may be missing, so a match may be certain but not direct"
        reasons |= {*doubts, Caveat(f"the pattern with {triple.predicate}", cause)}
    return found
