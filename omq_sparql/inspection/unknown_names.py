"""Why a result may be empty: the query names a class or property that occurs nowhere."""

from collections.abc import Callable, Iterator
from itertools import islice

from pyoxigraph import NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.inspection.lexicon import built_in, in_use, is_correct_built_in, occurs
from omq_sparql.inspection.nearest import is_same_locally, nearest
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SESAME
from omq_sparql.sparql.outline import Service, Triples, walk
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm
from omq_sparql.sparql.terms import Source

_MOST = 5
_CLASS, _PROPERTY = "class", "property"
# What the subject and the object of these predicates are.
_ENDS: dict[tuple[str | None, str | None], tuple[NamedNode, ...]] = {
    (None, _CLASS): (
        RDF.type,
        SESAME.directType,
        OWL.someValuesFrom,
        OWL.allValuesFrom,
        OWL.onClass,
        OWL.complementOf,
    ),
    (None, _PROPERTY): (OWL.onProperty,),
    (_CLASS, _CLASS): (RDFS.subClassOf, SESAME.directSubClassOf, OWL.equivalentClass, OWL.disjointWith),
    (_PROPERTY, _CLASS): (RDFS.domain, RDFS.range),
    (_PROPERTY, _PROPERTY): (
        RDFS.subPropertyOf,
        SESAME.directSubPropertyOf,
        OWL.equivalentProperty,
        OWL.inverseOf,
        OWL.propertyDisjointWith,
    ),
}
_KINDS = {predicate: kinds for kinds, predicates in _ENDS.items() for predicate in predicates}


def unknown_names(
    answerer: Answerer, question: Question, occurs_upstream: Callable[[NamedNode], bool] = lambda _: False
) -> list[str]:
    """A sentence on each of the first few. If there is none, it costs a few lookups for each name."""
    unknown = (
        (name, kind)
        for name, kind in _named(answerer, question).items()
        if not (occurs(answerer, name) or is_correct_built_in(name) or occurs_upstream(name))
    )
    if not (first := list(islice(unknown, _MOST))):
        return []
    names = Names({**answerer.prefixes, **dict(answerer.parse(question).prefixes)})
    used, absent = in_use(answerer), {name for name, _ in first}
    classes, properties = [*used.classes, *built_in().classes], [*used.properties, *built_in().properties]
    known = {_CLASS: classes + properties, _PROPERTY: properties + classes}
    return [
        _sentence(name, kind, nearest(name, (each for each in known[kind] if each not in absent)), names)
        for name, kind in first
    ]


def _sentence(name: NamedNode, kind: str, meant: NamedNode | None, names: Names) -> str:
    if meant and is_same_locally(name, meant):
        names = Names({})  # the slip is in the namespace, which a prefix would hide
    advice = f"; did you mean {names.term(meant)}?" if meant else ""
    return f"the {kind} {names.term(name)} occurs nowhere in the data or the axioms{advice}"


def _named(answerer: Answerer, question: Question) -> dict[NamedNode, str]:
    """The classes and properties of the patterns. Those in a SERVICE are another store's."""
    source = Source(
        question.text, question.base, dict(question.prefixes), answerer.settings.limits.query_depth
    )
    return {
        term: kind
        for part in walk(read_outline(source).top, outside=Service)
        if isinstance(part, Triples)
        for term, kind in _places(part.pattern)
        if kind and isinstance(term, NamedNode)
    }


def _places(pattern: BasicPattern) -> Iterator[tuple[PatternTerm, str | None]]:
    for triple in pattern.triples:
        yield triple.predicate, _PROPERTY
        if isinstance(triple.predicate, NamedNode) and triple.predicate in _KINDS:
            yield from zip((triple.subject, triple.object), _KINDS[triple.predicate], strict=True)
    for path in pattern.paths:
        properties = sorted(path.properties or (), key=str)
        yield from ((each, _PROPERTY) for each in properties)
        kinds = {_KINDS.get(each, (None, None)) for each in properties}
        for kind in (_CLASS, _PROPERTY):
            if kinds == {(kind, kind)}:  # such as `rdfs:subClassOf*`
                yield from ((path.subject, kind), (path.object, kind))
        if kinds == {(None, _CLASS), (_CLASS, _CLASS)} and "^" not in path.path:  # `a/rdfs:subClassOf*`
            yield path.object, _CLASS
