"""Conditions on asserted triples, which a store can evaluate. Each stands for a set of solutions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Flag, auto

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.upstream.footprint import Shape

End = Variable | NamedNode | Literal


class Unfit(Exception):
    """The store cannot do this part. The message says why."""


class Kind(Flag):
    """What the object of a triple may be."""

    THING = auto()
    VALUE = auto()  # a literal or a triple term
    ANY = THING | VALUE


@dataclass(frozen=True)
class Path:
    text: str
    steps: frozenset[tuple[NamedNode, bool]]  # each property, and whether it is followed backwards


@dataclass(frozen=True)
class Link:
    """None at an end stands for anything."""

    subject: End | None
    predicate: NamedNode | Variable | Path
    object: End | None
    kind: Kind = Kind.ANY


@dataclass(frozen=True)
class Member:
    """It is asserted to be in one of the classes."""

    term: End
    classes: frozenset[NamedNode]


@dataclass(frozen=True)
class Rows:
    variables: tuple[Variable, ...]
    rows: tuple[tuple[NamedNode | Literal, ...], ...]


@dataclass(frozen=True)
class Test:
    """An expression over variables that other parts bind."""

    text: str
    variables: frozenset[Variable]


@dataclass(frozen=True)
class Lacks:
    part: Formula


@dataclass(frozen=True)
class All:
    parts: tuple[Formula, ...]
    own: frozenset[Variable] = frozenset()  # the variables that occur nowhere else


@dataclass(frozen=True)
class AnyOf:
    """Each part binds the same variables."""

    parts: tuple[Formula, ...]


Formula = Link | Member | Rows | Test | Lacks | All | AnyOf
TRUE, FALSE = All(()), AnyOf(())


def link(
    subject: End | None, predicate: NamedNode | Variable | Path, value: End | None, kind: Kind
) -> Formula:
    if isinstance(value, NamedNode | Literal):
        if (Kind.VALUE if isinstance(value, Literal) else Kind.THING) not in kind:
            return FALSE
        kind = Kind.ANY
    return FALSE if isinstance(subject, Literal) else Link(subject, predicate, value, kind)


def is_of_kind(term: End, kind: Kind) -> str:
    """As an expression. It does without `isTriple`, which SPARQL 1.1 lacks."""
    is_thing = f"isIRI({term}) || isBlank({term})"
    return is_thing if kind == Kind.THING else f"!({is_thing})"


def among(term: End, terms: Iterable[NamedNode | Literal]) -> Formula:
    if not isinstance(term, Variable):
        return TRUE if term in terms else FALSE
    rows = tuple((each,) for each in sorted(terms, key=str))
    return Rows((term,), rows) if rows else FALSE


def all_of(parts: Iterable[Formula], own: Iterable[Variable] = ()) -> Formula:
    found: dict[Formula, None] = {}
    hidden = set(own)
    for part in parts:
        if part == FALSE:
            return FALSE
        found.update(dict.fromkeys(part.parts if isinstance(part, All) else [part]))
        hidden.update(part.own if isinstance(part, All) else ())
    hidden &= set[Variable]().union(*map(variables_of, found))
    return next(iter(found)) if len(found) == 1 and not hidden else All(tuple(found), frozenset(hidden))


def any_of(parts: Iterable[Formula]) -> Formula:
    """Alike parts are merged, and those that another covers are dropped."""
    classes: dict[End, frozenset[NamedNode]] = {}
    links: dict[Link, Kind] = {}
    others: dict[Formula, None] = {}
    for part in (inner for each in parts for inner in (each.parts if isinstance(each, AnyOf) else [each])):
        if part == TRUE:
            return TRUE
        if isinstance(part, Member):
            classes[part.term] = classes.get(part.term, frozenset()) | part.classes
        elif isinstance(part, Link):
            key = replace(part, kind=Kind.ANY)
            links[key] = links.get(key, part.kind) | part.kind
        else:
            others[part] = None

    def is_covered(part: Formula) -> bool:
        match part:
            case Member(term, listed):
                return listed <= classes.get(term, frozenset())
            case Link(subject, predicate, value, kind):
                wider = (Link(*ends) for ends in ((subject, predicate, None), (None, predicate, value)))
                return any(kind in links.get(each, Kind(0)) for each in wider)
            case All(inner):
                return any(map(is_covered, inner))
        return isinstance(part, AnyOf) and all(map(is_covered, part.parts))

    found: list[Formula] = [Member(*each) for each in classes.items()]
    found += (replace(each, kind=kind) for each, kind in links.items())
    found += (each for each in others if not is_covered(each))
    return found[0] if len(found) == 1 else AnyOf(tuple(found))


def knowing(formula: Formula, things: frozenset[End | None] = frozenset()) -> Formula:
    """Without the tests for being a thing of what is the subject of a triple."""
    match formula:
        case Link(kind=Kind.THING) if formula.object and formula.object in things:
            return replace(formula, kind=Kind.ANY)
        case All(parts):
            things = things.union(each.term for each in parts if isinstance(each, Member))
            things = things.union(
                e.subject for e in parts if isinstance(e, Link) and not isinstance(e.predicate, Path)
            )
            return replace(formula, parts=tuple(knowing(each, things) for each in parts))
        case AnyOf(parts):
            return AnyOf(tuple(knowing(each, things) for each in parts))
    return formula


def variables_of(formula: Formula) -> frozenset[Variable]:
    """Those that it shares with what is around it."""
    match formula:
        case Link(subject, predicate, value):
            return frozenset(each for each in (subject, predicate, value) if isinstance(each, Variable))
        case Member(term):
            return frozenset([term] if isinstance(term, Variable) else [])
        case Rows() | Test():
            return frozenset(formula.variables)
        case Lacks(part):
            return variables_of(part)
        case All(parts, own):
            return frozenset[Variable]().union(*map(variables_of, parts)) - own
    return frozenset[Variable]().union(*map(variables_of, formula.parts))


def leaves(formula: Formula) -> Iterator[Link | Member | Rows | Test]:
    if isinstance(formula, All | AnyOf):
        yield from (leaf for part in formula.parts for leaf in leaves(part))
    elif isinstance(formula, Lacks):
        yield from leaves(formula.part)
    else:
        yield formula


def read_by(formula: Formula) -> set[Shape]:
    def iri(term: object) -> NamedNode | None:
        return term if isinstance(term, NamedNode) else None

    found: set[Shape] = set()
    for leaf in leaves(formula):
        match leaf:
            case Link(_, Path(_, steps)):
                found.update((None, each, None) for each, _ in steps)
            case Link(subject, predicate, value):
                found.add((iri(subject), iri(predicate), iri(value)))
            case Member(term, classes):
                found.update((iri(term), RDF.type, each) for each in classes)
    return found
