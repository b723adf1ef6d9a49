"""What axioms and closures say of the aliases of built-in properties, beyond their being aliases.

To the engines an alias is an ordinary property with its stated triples. So an axiom is used in full if it
cannot give an alias new edges, and does not read those that a property gets from a built-in.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.owl.nodes import Nodes
from omq_sparql.owl.ontology import Skipped
from omq_sparql.owl.skipping import skip
from omq_sparql.owl.vocabulary_aliases import BUILT_INS, SYMMETRIC, TRANSITIVE, Aliases
from omq_sparql.rdf.vocabulary import OMQ, Node, Term, is_built_in

_HOLDING = {owl.Trait.TRANSITIVE: TRANSITIVE, owl.Trait.SYMMETRIC: SYMMETRIC, owl.Trait.REFLEXIVE: TRANSITIVE}
_ONLY_FORBID = (owl.Trait.ASYMMETRIC, owl.Trait.IRREFLEXIVE)
_ADDS = "what it adds to an alias of a built-in property is not read as triples of the built-in"
_READS = "it is not applied to the triples that a property gets from a built-in one"


def sifted(
    axioms: Iterable[owl.Axiom], triple: tuple[Node, NamedNode, Term], nodes: Nodes, skipped: list[Skipped]
) -> Iterator[owl.Axiom]:
    """Those that the table of aliases does not cover. One that is used only in part goes to `skipped` too."""
    aliases = nodes.aliases
    for axiom in axioms:
        if _is_covered(axiom, aliases):
            continue
        yield axiom
        named = owl.names([axiom])[1]
        if named.isdisjoint(aliases.names) or not named.isdisjoint(BUILT_INS):
            continue
        if _is_link(axiom) and not any(map(is_built_in, named)):
            continue
        if any(name in aliases.meanings for name in _growing(axiom, aliases)):
            skipped.append(replace(skip(nodes, triple, _ADDS), affects_everything=True))
        elif not named.isdisjoint(aliases.sources):
            skipped.append(skip(nodes, triple, _READS))


def ignored_closures(closed: Collection[NamedNode], aliases: Aliases) -> Iterator[Skipped]:
    cause = "an alias of a built-in property cannot be closed"
    for name in sorted(aliases.names.intersection(closed), key=str):
        yield Skipped((name, OMQ.closed, Literal(True)), cause, frozenset(), frozenset([name]), True, True)


def scopes_in_part(scopes: Iterable[owl.ClosedOn], aliases: Aliases) -> Iterator[Skipped]:
    for each in scopes if aliases else ():
        if not aliases.names.isdisjoint(owl.names([each])[1]):
            name = each.closed.iri if isinstance(each.closed, owl.Property) else each.closed.name
            cause = "the scope sees only the stated triples of an alias of a built-in property"
            yield Skipped(
                (name, OMQ.closedOn, BlankNode("scope")), cause, frozenset(), frozenset(), True, True
            )


def _is_link(axiom: owl.Axiom) -> bool:
    is_inclusion = isinstance(axiom, owl.SubPropertyOf) and len(axiom.chain) == 1
    return is_inclusion or isinstance(axiom, owl.EquivalentProperties)


def _is_covered(axiom: owl.Axiom, aliases: Aliases) -> bool:
    if isinstance(axiom, owl.Characteristic):
        built_in = aliases.equivalents.get(axiom.property.iri)
        return built_in is not None and built_in.iri in _HOLDING.get(axiom.trait, ())
    if not _is_link(axiom):
        return False
    named = owl.names([axiom])[1]
    own = named.difference(BUILT_INS)
    if own == named:
        return own <= aliases.equivalents.keys()
    return bool(own) and own <= aliases.names and not any(map(aliases.is_bridge, own))


def _growing(axiom: owl.Axiom, aliases: Aliases) -> Iterator[NamedNode]:
    """The properties to which it may add an edge that their built-ins do not have anyway."""
    match axiom:
        case owl.SubClassOf(sub, sup):
            yield from (*_called_for(sub, False), *_called_for(sup, True))
        case owl.DisjointClasses(operands):
            yield from (name for each in operands for name in _called_for(each, False))
        case owl.Domain(_, filler) | owl.Range(_, filler):
            yield from _called_for(filler, True)
        case owl.SubPropertyOf(_, sup):
            yield sup.iri
        case owl.Characteristic(prop, trait):
            holding = () if trait is owl.Trait.REFLEXIVE else _HOLDING.get(trait, ())
            meanings = aliases.meanings.get(prop.iri, ())
            if trait not in _ONLY_FORBID and any(each.iri not in holding for each in meanings):
                yield prop.iri
        case owl.Rule(body, head):
            yield from (each.property.iri for each in head if isinstance(each, owl.PropertyAtom))
            for atoms, holds in ((body, False), (head, True)):
                kinds = (each.kind for each in atoms if isinstance(each, owl.MemberAtom))
                yield from (name for kind in kinds for name in _called_for(kind, holds))
        case owl.DisjointProperties() | owl.NegativeAssertion():
            pass
        case _:
            yield from (name for name in owl.names([axiom])[1] if not is_built_in(name))


def _called_for(expression: owl.Filler, holds: bool) -> Iterator[NamedNode]:
    """The properties that get an edge where the expression holds, or fails. A merge gives one too."""
    match expression:
        case owl.And(operands) | owl.Or(operands):
            yield from (name for each in operands for name in _called_for(each, holds))
        case owl.Not(operand):
            yield from _called_for(operand, not holds)
        case owl.Some(prop, filler) | owl.Only(prop, filler):
            if holds == isinstance(expression, owl.Some):
                yield prop.iri
            yield from _called_for(filler, holds)
        case owl.AtLeast() | owl.AtMost() | owl.HasSelf():
            yield from (part.iri for part in owl.parts(expression) if isinstance(part, owl.Property))
